//! Converts a problem's scoring to a flat list of subtasks, for both Kattis and Hydro exports.

use super::refusal;
use crate::problem::Problem;
use crate::score::tree::{Blame, Fold, Grader, Node, Tree};
use crate::score::{Group, Score, Scoring};
use crate::util::error::Result;

/// The groups, in which each test's weight is the points that it is worth.
pub fn of(problem: &Problem) -> Result<Vec<Group>> {
    let mut groups = problem.scheme.groups().to_vec();
    if groups.iter().any(|group| group.parent.is_some()) {
        return Err(refusal("a group inside a group"));
    }
    if groups.iter().any(|group| group.scoring == Scoring::Product) {
        return Err(refusal("a group that multiplies its tests' scores"));
    }
    if !problem.scheme.is_plain() {
        return Err(refusal("this way of scoring"));
    }
    if let Some(tree) = problem.scheme.tree() {
        require_plain_graders(tree)?;
        for (node, group) in tree
            .nodes
            .iter()
            .filter_map(|node| Some((node, node.group?)))
        {
            let required = node
                .requires
                .iter()
                .filter_map(|&other| tree.nodes[other].group);
            groups[group].requires = required.collect();
        }
    }
    for group in &mut groups {
        let total: Score = group.tests.iter().map(|(_, weight)| weight.clone()).sum();
        for (_, weight) in &mut group.tests {
            *weight = match group.scoring {
                Scoring::Each if !total.is_zero() => &(&group.points * weight) / &total,
                _ => group.points.clone(),
            };
        }
    }
    Ok(groups)
}

/// Fails unless the tree scores just as the groups that show it would.
fn require_plain_graders(tree: &Tree) -> Result<()> {
    let is_plain = |node: &Node| match &node.grader {
        Grader::Custom(_) => false,
        Grader::AllOrNothing(_) => true,
        Grader::Default(flags) => {
            let is_lenient = flags.accepts_any || flags.verdict == Blame::Never;
            match flags.points {
                _ if tree.for_passing.is_some() => !is_lenient && !flags.ignores_sample,
                _ if !node.reject.is_zero() => false,
                Fold::Least => true,
                _ if node.accept.is_zero() && node.group.is_some() => true,
                // One that only adds up the subtasks.
                _ if node.group.is_none() => !node.stops,
                _ => !node.stops && (is_lenient || node.group != Some(0)),
            }
        }
    };
    match tree.nodes.iter().all(is_plain) {
        true => Ok(()),
        false => Err(refusal("this package's way of grading")),
    }
}

/// The tests that must all be accepted before the group of this index earns anything.
pub fn required_tests(groups: &[Group], index: usize) -> Vec<usize> {
    let (mut seen, mut open) = (vec![false; groups.len()], groups[index].requires.clone());
    let mut tests = Vec::new();
    while let Some(next) = open.pop() {
        if !std::mem::replace(&mut seen[next], true) {
            tests.extend(groups[next].tests.iter().map(|(test, _)| *test));
            open.extend(&groups[next].requires);
        }
    }
    tests.sort_unstable();
    tests.dedup();
    tests
}
