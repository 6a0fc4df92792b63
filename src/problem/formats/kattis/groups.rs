//! Turns the tree of a Kattis package's graders into the groups that reports show.

use crate::score::tree::{Blame, Fold, Grader, Member, Node};
use crate::score::{Group, Score, Scoring};

/// Makes a group for a node and for each below it. A node at the top that only adds up others
/// gets none, so that the subtasks are at the top. `counts` is false for samples that do not.
pub fn show(
    nodes: &mut [Node],
    labels: &[(String, Score)],
    index: usize,
    parent: Option<usize>,
    counts: bool,
    groups: &mut Vec<Group>,
) {
    let node = nodes[index].clone();
    let flags = match node.grader {
        Grader::Default(flags) => Some(flags),
        _ => None,
    };
    let tests: Vec<usize> = node.members.iter().filter_map(Member::test).collect();
    let only_adds = flags.is_some_and(|flags| {
        let is_lenient = flags.accepts_any || flags.ignores_sample || flags.verdict == Blame::Never;
        flags.points == Fold::Sum && is_lenient
    });
    if !(only_adds && parent.is_none() && tests.is_empty() && node.requires.is_empty()) {
        let (name, most) = &labels[index];
        let most = if counts { most.clone() } else { Score::zero() };
        let name = if name.is_empty() { "all" } else { name };
        let scoring = match flags.map(|flags| flags.points) {
            _ if matches!(node.grader, Grader::AllOrNothing(_)) => Scoring::All,
            Some(Fold::Least) => Scoring::Worst,
            Some(Fold::Most) => Scoring::Best,
            _ => Scoring::Each,
        };
        nodes[index].group = Some(groups.len());
        groups.push(Group {
            parent,
            ..Group::new(name, most, scoring, tests)
        });
    }
    let counted = flags.map_or(&node.members[..], |flags| flags.counted(&node.members));
    for member in &node.members {
        if let Member::Node(child) = *member {
            let (parent, counts) = (nodes[index].group, counts && counted.contains(member));
            show(nodes, labels, child, parent, counts, groups);
        }
    }
}
