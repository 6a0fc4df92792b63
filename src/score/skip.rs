//! Decides which tests can be skipped, because they can no longer change the score.

use super::tree::{Mark, Pruner};
use super::{Scheme, Score, Scoring};

#[derive(Clone, Copy, Default)]
struct State {
    /// It cannot be wholly accepted any more.
    failed: bool,
    /// Its fraction is 0, whatever comes.
    zeroed: bool,
    /// Its fraction can still change the total.
    counts: bool,
    /// Whether it is wholly accepted can still change the total.
    watched: bool,
}

/// Follows a submission's results. A test that it no longer needs stays so, and the result of such
/// a test changes nothing here; that is what makes skipping the same for any number of jobs.
pub struct Skipper<'a> {
    scheme: &'a Scheme,
    groups_by_test: Vec<Vec<usize>>,
    states: Vec<State>,
    /// Decides alone, in a scheme that has a tree.
    pruner: Option<Pruner<'a>>,
}

impl<'a> Skipper<'a> {
    pub fn new(scheme: &'a Scheme, tests: usize) -> Self {
        let open = State {
            counts: true,
            ..State::default()
        };
        Skipper {
            scheme,
            groups_by_test: scheme.groups_by_test(tests),
            states: vec![open; scheme.groups.len()],
            pruner: scheme.tree().map(|tree| Pruner::new(tree, tests)),
        }
    }

    /// A test in no group, as a sample may be, is always needed.
    pub fn needs(&self, test: usize) -> bool {
        if let Some(pruner) = &self.pruner {
            return pruner.needs(test);
        }
        let groups = &self.groups_by_test[test];
        groups.is_empty()
            || groups
                .iter()
                .any(|&g| self.states[g].counts || self.states[g].watched)
    }

    pub fn record(&mut self, test: usize, mark: &Mark) {
        match &mut self.pruner {
            Some(_) if mark.is_accepted() => {}
            Some(pruner) => pruner.reject(test),
            None => self.weigh(test, &mark.fraction),
        }
    }

    pub(super) fn weigh(&mut self, test: usize, fraction: &Score) {
        if fraction.is_one() {
            return;
        }
        let mut changed = false;
        for &group in &self.groups_by_test[test] {
            if self.scheme.groups[group].passes_with_any_credit && !fraction.is_zero() {
                continue;
            }
            let state = &mut self.states[group];
            let zeroes = fraction.is_zero()
                && matches!(
                    self.scheme.groups[group].scoring,
                    Scoring::Worst | Scoring::Product
                );
            changed |= !state.failed || zeroes && !state.zeroed;
            state.failed = true;
            state.zeroed |= zeroes;
        }
        if changed {
            self.spread_failure();
            self.spread_interest();
        }
    }

    /// From subgroups and required groups to the groups that rest on them.
    fn spread_failure(&mut self) {
        for &index in &self.scheme.order {
            let (group, children) = (&self.scheme.groups[index], &self.scheme.children[index]);
            let blocked = group
                .requires
                .iter()
                .any(|&required| self.states[required].failed);
            let child_failed = children.iter().any(|&child| self.states[child].failed);
            let child_zeroed = children.iter().any(|&child| self.states[child].zeroed);
            let state = &mut self.states[index];
            state.failed |= blocked || child_failed;
            state.zeroed |= blocked
                || match group.scoring {
                    Scoring::All => state.failed,
                    Scoring::Worst | Scoring::Product => child_zeroed,
                    Scoring::Each | Scoring::Best => false,
                };
        }
    }

    /// From the groups that still matter to those that they rest on.
    fn spread_interest(&mut self) {
        let mut required = vec![false; self.states.len()];
        for &index in self.scheme.order.iter().rev() {
            let group = &self.scheme.groups[index];
            let parent = group.parent.map(|parent| self.states[parent]);
            let state = &mut self.states[index];
            state.counts = !state.zeroed && parent.is_none_or(|parent| parent.counts);
            state.watched = !state.failed && (required[index] || parent.is_some_and(|p| p.watched));
            if state.counts || state.watched {
                group
                    .requires
                    .iter()
                    .for_each(|&other| required[other] = true);
            }
        }
    }
}
