//! Scoring as Kattis does it: a tree of groups, each of which grades its members' results in points.

use serde::{Deserialize, Serialize};

use super::Score;
use crate::score::verdict::Verdict;
use crate::util::error::Result;

/// Each node comes after its members and the nodes that it requires. The last is the root.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tree {
    pub nodes: Vec<Node>,
    /// In a pass-fail problem, the points for being accepted.
    pub for_passing: Option<Score>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    /// In the order in which they are graded.
    pub members: Vec<Member>,
    /// Whether it ends at its first member that is not accepted.
    pub stops: bool,
    /// The points of an accepted test to which the validator gives none.
    pub accept: Score,
    /// The points of any other test.
    pub reject: Score,
    pub grader: Grader,
    /// Nodes that must be accepted, or this one is not graded.
    pub requires: Vec<usize>,
    /// The scheme's group that shows it in reports.
    pub group: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Member {
    Test(usize),
    Node(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Grader {
    Default(Flags),
    /// These points if every member is accepted, and otherwise none.
    AllOrNothing(Score),
    /// The package's own grader, with these arguments.
    Custom(Vec<String>),
}

/// The settings of the default grader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Flags {
    pub verdict: Blame,
    pub points: Fold,
    pub accepts_any: bool,
    /// Only the last member counts.
    pub ignores_sample: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Blame {
    #[default]
    Worst,
    First,
    Never,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fold {
    #[default]
    Sum,
    Mean,
    Least,
    Most,
}

/// What a submission got on one test.
pub struct Mark {
    pub verdict: Verdict,
    pub fraction: Score,
    /// From a validator that accepted the output, even if they are none.
    pub points: Option<Score>,
}

/// A result as graders see it. An accepted one is `AC`, whatever its points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grade {
    pub verdict: Verdict,
    pub points: Score,
}

/// Runs the package's own grader, with these arguments, on these results.
pub type Custom<'a> = &'a dyn Fn(&[String], &[Grade]) -> Result<Grade>;

impl Mark {
    pub fn is_accepted(&self) -> bool {
        match self.verdict {
            Verdict::Accepted | Verdict::PartialCredit => true,
            Verdict::WrongAnswer => self.points.is_some(),
            _ => false,
        }
    }
}

impl Grade {
    fn nothing(verdict: Verdict) -> Self {
        Grade {
            verdict,
            points: Score::zero(),
        }
    }

    fn is_accepted(&self) -> bool {
        self.verdict == Verdict::Accepted
    }
}

impl Fold {
    pub fn of(self, points: impl ExactSizeIterator<Item = Score>) -> Score {
        let count = Score::whole(points.len().max(1));
        match self {
            Fold::Sum => points.sum(),
            Fold::Mean => &points.sum() / &count,
            Fold::Least => points.min().unwrap_or_else(Score::zero),
            Fold::Most => points.max().unwrap_or_else(Score::zero),
        }
    }
}

impl Flags {
    /// Of two modes the last counts. The words that mean nothing are returned.
    pub fn parse(words: &[String]) -> (Self, Vec<&String>) {
        let (mut flags, mut unknown) = (Flags::default(), Vec::new());
        for word in words {
            match word.as_str() {
                "worst_error" | "no_errors" => flags.verdict = Blame::Worst,
                "first_error" => flags.verdict = Blame::First,
                "always_accept" => flags.verdict = Blame::Never,
                "sum" => flags.points = Fold::Sum,
                "avg" => flags.points = Fold::Mean,
                "min" => flags.points = Fold::Least,
                "max" => flags.points = Fold::Most,
                "accept_if_any_accepted" => flags.accepts_any = true,
                "ignore_sample" => flags.ignores_sample = true,
                _ => unknown.push(word),
            }
        }
        (flags, unknown)
    }

    /// Those of a group's members, or of their results, that count.
    pub fn counted<'a, T>(&self, members: &'a [T]) -> &'a [T] {
        match self.ignores_sample {
            true => &members[members.len().saturating_sub(1)..],
            false => members,
        }
    }

    fn grade(&self, results: &[Grade]) -> Grade {
        use Verdict::*;
        let results = self.counted(results);
        let mut errors = results.iter().filter(|result| !result.is_accepted());
        let worst_first = [RuntimeError, MemoryLimit, TimeLimit, OutputLimit];
        let rank = |result: &&Grade| {
            let place = worst_first.iter().position(|v| *v == result.verdict);
            place.unwrap_or(worst_first.len() + usize::from(result.verdict == Skipped))
        };
        let error = match self.verdict {
            _ if self.accepts_any && results.iter().any(Grade::is_accepted) => None,
            Blame::Never => None,
            Blame::First => errors.next(),
            Blame::Worst => errors.min_by_key(rank),
        };
        Grade {
            verdict: error.map_or(Accepted, |result| result.verdict),
            points: self.points.of(results.iter().map(|r| r.points.clone())),
        }
    }
}

impl Tree {
    /// The submission's grade, and that of each node. One that is not reached is `SKIP`.
    pub fn grade(&self, marks: &[Mark], custom: Custom) -> Result<(Grade, Vec<Grade>)> {
        let mut grades = vec![Grade::nothing(Verdict::Skipped); self.nodes.len()];
        let mut whole = self.grade_node(self.nodes.len() - 1, marks, custom, &mut grades)?;
        match &self.for_passing {
            _ if !whole.is_accepted() => whole.points = Score::zero(),
            Some(points) => whole.points = points.clone(),
            None => {}
        }
        grades[self.nodes.len() - 1] = whole.clone();
        Ok((whole, grades))
    }

    fn grade_node(
        &self,
        index: usize,
        marks: &[Mark],
        custom: Custom,
        grades: &mut [Grade],
    ) -> Result<Grade> {
        let node = &self.nodes[index];
        let is_open = node.requires.iter().all(|&n| grades[n].is_accepted());
        let mut results: Vec<Grade> = Vec::new();
        for member in node.members.iter().filter(|_| is_open) {
            let result = match *member {
                Member::Node(child) => self.grade_node(child, marks, custom, grades)?,
                Member::Test(test) => node.grade_test(&marks[test]),
            };
            let is_last = node.stops && !result.is_accepted();
            results.push(result);
            if is_last {
                break;
            }
        }
        let has = |verdict| results.iter().filter(|r| r.verdict == verdict).count();
        grades[index] = match &node.grader {
            _ if has(Verdict::JudgeError) > 0 => Grade::nothing(Verdict::JudgeError),
            _ if has(Verdict::Skipped) == results.len() => Grade::nothing(Verdict::Skipped),
            Grader::Default(flags) => flags.grade(&results),
            Grader::AllOrNothing(points) => match results.iter().find(|r| !r.is_accepted()) {
                Some(first) => Grade::nothing(first.verdict),
                None => Grade {
                    verdict: Verdict::Accepted,
                    points: points.clone(),
                },
            },
            Grader::Custom(arguments) => custom(arguments, &results)?,
        };
        Ok(grades[index].clone())
    }
}

impl Member {
    pub fn test(&self) -> Option<usize> {
        match *self {
            Member::Test(test) => Some(test),
            Member::Node(_) => None,
        }
    }

    pub fn node(&self) -> Option<usize> {
        match *self {
            Member::Node(node) => Some(node),
            Member::Test(_) => None,
        }
    }
}

impl Node {
    /// A node that grades all its members, and requires no other.
    pub fn new(members: Vec<Member>, accept: Score, grader: Grader) -> Self {
        Node {
            members,
            stops: false,
            accept,
            reject: Score::zero(),
            grader,
            requires: Vec::new(),
            group: None,
        }
    }

    pub fn all_or_nothing(members: Vec<Member>, points: Score) -> Self {
        Node {
            stops: true,
            ..Node::new(members, Score::zero(), Grader::AllOrNothing(points))
        }
    }

    fn grade_test(&self, mark: &Mark) -> Grade {
        match mark.verdict {
            _ if mark.is_accepted() => Grade {
                verdict: Verdict::Accepted,
                // They come as decimals, in which a ninth of 100 is not exact.
                points: (mark.points.as_ref())
                    .map_or_else(|| &self.accept * &mark.fraction, Score::simplest),
            },
            Verdict::Skipped | Verdict::JudgeError => Grade::nothing(mark.verdict),
            verdict => Grade {
                verdict,
                points: self.reject.clone(),
            },
        }
    }
}

/// Follows which tests a [`Tree`] can still reach. As with [`super::Skipper`], a test that is cut
/// off stays so, and its result changes nothing here.
pub struct Pruner<'a> {
    tree: &'a Tree,
    rejected: Vec<bool>,
    reached: Vec<bool>,
    /// Whether any failure can cut anything off.
    cuts: bool,
}

impl<'a> Pruner<'a> {
    pub fn new(tree: &'a Tree, tests: usize) -> Self {
        Pruner {
            tree,
            rejected: vec![false; tests],
            reached: vec![true; tests],
            cuts: tree.nodes.iter().any(|n| n.stops || !n.requires.is_empty()),
        }
    }

    pub fn needs(&self, test: usize) -> bool {
        self.reached[test]
    }

    pub fn reject(&mut self, test: usize) {
        self.rejected[test] = true;
        if !self.cuts {
            return;
        }
        let nodes = &self.tree.nodes;
        // Which nodes are not accepted, whatever comes.
        let mut lost: Vec<bool> = Vec::new();
        let is_lost = |member: &Member, lost: &[bool]| match *member {
            Member::Test(test) => self.rejected[test],
            Member::Node(node) => lost[node],
        };
        for node in nodes {
            let is_lost = |member| is_lost(member, &lost);
            let by_grader = match &node.grader {
                Grader::Default(flags) if flags.verdict != Blame::Never => {
                    let members = flags.counted(&node.members);
                    match flags.accepts_any {
                        true if node.stops => members.first().is_some_and(is_lost),
                        true => members.iter().all(is_lost),
                        false => members.iter().any(is_lost),
                    }
                }
                Grader::AllOrNothing(_) => node.members.iter().any(is_lost),
                _ => false,
            };
            lost.push(by_grader || node.requires.iter().any(|&other| lost[other]));
        }
        self.reached.fill(false);
        let mut open = vec![nodes.len() - 1];
        while let Some(node) = open.pop().map(|index| &nodes[index]) {
            let is_blocked = node.requires.iter().any(|&other| lost[other]);
            for member in node.members.iter().filter(|_| !is_blocked) {
                match *member {
                    Member::Test(test) => self.reached[test] = true,
                    Member::Node(child) => open.push(child),
                }
                if node.stops && is_lost(member, &lost) {
                    break;
                }
            }
        }
    }
}
