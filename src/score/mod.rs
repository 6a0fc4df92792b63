//! Scoring: a pure function from each test's fraction to each group's points.

mod number;
mod skip;
#[cfg(test)]
mod tests;
pub mod tree;
pub mod verdict;

use serde::{Deserialize, Serialize};

pub use number::Score;
pub use skip::Skipper;

use crate::score::verdict::Verdict;
use crate::util::error::{Error, Result};
use tree::{Custom, Fold, Mark, Tree};

/// The most groups that a problem may have.
pub const MAX_GROUPS: usize = 2000;

/// How a group's tests and subgroups make its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Scoring {
    /// Each earns its share.
    Each,
    /// The lowest fraction.
    Worst,
    /// Everything if all earn full marks, else nothing.
    All,
    /// The highest fraction.
    Best,
    /// The product of the fractions.
    Product,
}

/// Tests that are scored together. A test may be in several groups.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Group {
    pub name: String,
    /// What it is worth. For a subgroup, this is its weight in its parent.
    pub points: Score,
    pub scoring: Scoring,
    /// Each test's index, and its weight under [`Scoring::Each`].
    pub tests: Vec<(usize, Score)>,
    /// Groups that must be wholly accepted, or this one earns nothing.
    pub requires: Vec<usize>,
    pub parent: Option<usize>,
    /// Whether what a top-level group earns is rounded down to whole points.
    pub rounds_down: bool,
    /// Whether it stands in for groups that the package lacks. No jury program knows its name.
    pub is_implicit: bool,
    /// Whether some credit on each of its own tests is enough for the groups that require it.
    pub passes_with_any_credit: bool,
}

/// The total of a submission that passes every group, where that is not the sum of their points.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Completion {
    pub points: Score,
    /// A group that need not be passed for it, and the points that failing that one costs.
    pub penalty: Option<(usize, Score)>,
}

/// A problem's groups, known to be free of cycles.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scheme {
    groups: Vec<Group>,
    children: Vec<Vec<usize>>,
    /// Each group comes after its subgroups and the groups that it requires.
    order: Vec<usize>,
    /// If there is one, it scores, and the groups only show its nodes.
    tree: Option<Tree>,
    /// The decimal places that the total is rounded to.
    #[serde(default)]
    decimals: Option<u32>,
    completion: Option<Completion>,
}

/// What a submission earned.
pub struct Scored {
    pub total: Score,
    /// One for each group.
    pub groups: Vec<Earned>,
    /// From the graders of a [`Tree`].
    pub verdict: Option<Verdict>,
}

/// What one group earned.
#[derive(Clone, Debug)]
pub struct Earned {
    pub points: Score,
    /// The first required group that was not wholly accepted.
    pub blocked_by: Option<usize>,
    fraction: Score,
}

impl Group {
    /// A top-level group of equally weighted tests that requires no other.
    pub fn new(
        name: &str,
        points: Score,
        scoring: Scoring,
        tests: impl IntoIterator<Item = usize>,
    ) -> Self {
        Group {
            name: name.to_owned(),
            points,
            scoring,
            tests: tests.into_iter().map(|test| (test, Score::one())).collect(),
            requires: Vec::new(),
            parent: None,
            rounds_down: false,
            is_implicit: false,
            passes_with_any_credit: false,
        }
    }

    /// The one group of a package that has none.
    pub fn implicit(
        points: Score,
        scoring: Scoring,
        tests: impl IntoIterator<Item = usize>,
    ) -> Self {
        Group {
            is_implicit: true,
            ..Group::new("all", points, scoring, tests)
        }
    }

    /// A top-level group in which each test earns its own points.
    pub fn summed(name: &str, tests: impl IntoIterator<Item = (usize, Score)>) -> Self {
        let tests: Vec<(usize, Score)> = tests.into_iter().collect();
        let points = tests.iter().map(|(_, points)| points.clone()).sum();
        Group {
            tests,
            ..Group::new(name, points, Scoring::Each, [])
        }
    }
}

impl Scheme {
    /// Fails on a group with nothing in it, or on a cycle.
    pub fn new(groups: Vec<Group>) -> Result<Self> {
        if groups.len() > MAX_GROUPS {
            let message = format!(
                "{} groups are more than the limit of {MAX_GROUPS}",
                groups.len()
            );
            return Err(Error::usage(message).help("score the tests one by one in fewer groups"));
        }
        let mut children = vec![Vec::new(); groups.len()];
        for (child, group) in groups.iter().enumerate() {
            if let Some(parent) = group.parent {
                children[parent].push(child);
            }
        }
        if let Some((group, _)) = groups
            .iter()
            .zip(&children)
            .find(|(g, c)| g.tests.is_empty() && c.is_empty())
        {
            let message = format!("group `{}` has no test", group.name);
            return Err(Error::usage(message).help("give it tests, or remove it"));
        }
        let mut scheme = Scheme {
            groups,
            children,
            order: Vec::new(),
            tree: None,
            decimals: None,
            completion: None,
        };
        let mut placed = vec![false; scheme.groups.len()];
        for group in 0..placed.len() {
            scheme.place(group, &mut placed, &mut Vec::new())?;
        }
        Ok(scheme)
    }

    /// A scheme that `tree` scores, and whose nodes `groups` show.
    pub fn graded(groups: Vec<Group>, tree: Tree) -> Result<Self> {
        Ok(Scheme {
            tree: Some(tree),
            ..Self::new(groups)?
        })
    }

    pub fn rounded_to(self, decimals: Option<u32>) -> Self {
        Scheme { decimals, ..self }
    }

    fn rounded(&self, total: Score) -> Score {
        self.decimals.map(|it| total.rounded(it)).unwrap_or(total)
    }

    pub fn completed_by(self, completion: Completion) -> Self {
        Scheme {
            completion: Some(completion),
            ..self
        }
    }

    /// Whether the total is the sum of the groups, each of which needs full marks to be passed.
    pub fn is_plain(&self) -> bool {
        let mut required = self.groups.iter().flat_map(|group| &group.requires);
        self.completion.is_none() && !required.any(|&it| self.groups[it].passes_with_any_credit)
    }

    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref()
    }

    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The tests of a group and of its subgroups, in package order.
    pub fn tests_of(&self, group: usize) -> Vec<usize> {
        let own = self.groups[group].tests.iter().map(|(test, _)| *test);
        let below = self.children[group]
            .iter()
            .flat_map(|&child| self.tests_of(child));
        let mut tests: Vec<usize> = own.chain(below).collect();
        tests.sort_unstable();
        tests.dedup();
        tests
    }

    /// For each of `tests` tests, the groups that hold it directly.
    pub fn groups_by_test(&self, tests: usize) -> Vec<Vec<usize>> {
        let mut holders = vec![Vec::new(); tests];
        for (index, group) in self.groups.iter().enumerate() {
            group
                .tests
                .iter()
                .for_each(|(test, _)| holders[*test].push(index));
        }
        holders
    }

    pub fn max_score(&self) -> Score {
        if let Some(completion) = &self.completion {
            return completion.points.clone();
        }
        let points = self.top_level().map(|it| self.groups[it].points.clone());
        self.rounded(points.sum())
    }

    /// What a submission with these marks earns. It fails only if `custom` does.
    pub fn grade(&self, marks: &[Mark], custom: Custom) -> Result<Scored> {
        let Some(tree) = &self.tree else {
            let fractions: Vec<Score> = marks.iter().map(|mark| mark.fraction.clone()).collect();
            let (total, groups) = self.score(&fractions);
            return Ok(Scored {
                total: self.rounded(total),
                groups,
                verdict: None,
            });
        };
        let (whole, grades) = tree.grade(marks, custom)?;
        let mut scored = Scored {
            total: whole.points,
            verdict: Some(whole.verdict),
            ..self.nothing()
        };
        for (node, grade) in tree.nodes.iter().zip(&grades) {
            // Samples that do not count are graded all the same.
            if let Some(index) = node.group.filter(|&g| !self.groups[g].points.is_zero()) {
                scored.groups[index].points = grade.points.clone();
            }
            let failed = |&&other: &&usize| grades[other].verdict != Verdict::Accepted;
            if let Some((index, &other)) = node.group.zip(node.requires.iter().find(failed)) {
                scored.groups[index].blocked_by = tree.nodes[other].group;
            }
        }
        Ok(scored)
    }

    /// No points at all.
    pub fn nothing(&self) -> Scored {
        let nothing = Earned {
            points: Score::zero(),
            blocked_by: None,
            fraction: Score::zero(),
        };
        Scored {
            total: Score::zero(),
            groups: vec![nothing; self.groups.len()],
            verdict: None,
        }
    }

    /// The total and what each group earned by the groups alone, given each test's fraction.
    fn score(&self, fractions: &[Score]) -> (Score, Vec<Earned>) {
        let mut earned = self.nothing().groups;
        let mut accepted = vec![false; self.groups.len()];
        let mut passed = accepted.clone();
        for &index in &self.order {
            let (group, children) = (&self.groups[index], &self.children[index]);
            let blocked_by = group
                .requires
                .iter()
                .copied()
                .find(|&required| !passed[required]);
            accepted[index] = blocked_by.is_none()
                && group
                    .tests
                    .iter()
                    .all(|(test, _)| fractions[*test].is_one())
                && children.iter().all(|&child| accepted[child]);
            let has_credit = |(test, _): &(usize, Score)| !fractions[*test].is_zero();
            passed[index] = accepted[index]
                || group.passes_with_any_credit
                    && blocked_by.is_none()
                    && group.tests.iter().all(has_credit);
            let tests = group
                .tests
                .iter()
                .map(|(test, weight)| (&fractions[*test], weight));
            let subgroups = children
                .iter()
                .map(|&child| (&earned[child].fraction, &self.groups[child].points));
            let parts: Vec<(&Score, &Score)> = tests.chain(subgroups).collect();
            let shares = parts.iter().map(|part| part.0.clone());
            let fraction = match group.scoring {
                _ if accepted[index] => Score::one(),
                _ if blocked_by.is_some() => Score::zero(),
                Scoring::All => Score::zero(),
                Scoring::Worst => Fold::Least.of(shares),
                Scoring::Best => Fold::Most.of(shares),
                Scoring::Product => shares.fold(Score::one(), |so_far, next| &so_far * &next),
                Scoring::Each => weighted_mean(&parts),
            };
            let points = &fraction * &group.points;
            earned[index] = Earned {
                points: if group.rounds_down {
                    points.floor()
                } else {
                    points
                },
                blocked_by,
                fraction,
            };
        }
        let mut total = self.top_level().map(|g| earned[g].points.clone()).sum();
        if let Some(Completion { points, penalty }) = &self.completion {
            let mut failed = self.top_level().filter(|&group| !accepted[group]);
            total = match (failed.next(), failed.next(), penalty) {
                (None, ..) => points.clone(),
                (Some(only), None, Some((group, cost))) if only == *group => points - cost,
                _ => total,
            };
        }
        (total, earned)
    }

    fn top_level(&self) -> impl Iterator<Item = usize> {
        (0..self.groups.len()).filter(|&group| self.groups[group].parent.is_none())
    }

    /// Appends `group` to the order, after all that it needs. `path` leads to it.
    fn place(&mut self, group: usize, placed: &mut [bool], path: &mut Vec<usize>) -> Result<()> {
        if placed[group] {
            return Ok(());
        }
        if let Some(start) = path.iter().position(|&earlier| earlier == group) {
            let cycle = path[start..].iter().chain([&group]);
            let names: Vec<_> = cycle
                .map(|&g| format!("`{}`", self.groups[g].name))
                .collect();
            let message = format!(
                "the groups' dependencies form a cycle: {}",
                names.join(" requires ")
            );
            return Err(Error::usage(message).help("remove one of these dependencies"));
        }
        path.push(group);
        for needed in [
            self.groups[group].requires.clone(),
            self.children[group].clone(),
        ]
        .concat()
        {
            self.place(needed, placed, path)?;
        }
        path.pop();
        placed[group] = true;
        self.order.push(group);
        Ok(())
    }
}

fn weighted_mean(parts: &[(&Score, &Score)]) -> Score {
    let weight: Score = parts.iter().map(|(_, weight)| (*weight).clone()).sum();
    let earned: Score = parts
        .iter()
        .map(|&(fraction, weight)| fraction * weight)
        .sum();
    if weight.is_zero() {
        weight
    } else {
        &earned / &weight
    }
}
