//! The threads that all parallel work shares, so that `--jobs` bounds it as a whole.
//!
//! A plain map is a parallel iterator inside [`Workers::install`]. Those begin their items in any
//! order, so work that stops early uses [`Workers::map_in_order`] or [`Workers::first_hit`].

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use crate::util::error::{Doing, Result};

#[derive(Clone)]
pub struct Workers(Arc<rayon::ThreadPool>);

impl Workers {
    /// With no `count`, one for each usable core.
    pub fn new(count: Option<NonZero<usize>>) -> Result<Self> {
        let count = count.or_else(|| std::thread::available_parallelism().ok());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count.map_or(1, NonZero::get));
        let pool = pool.build().doing("start the worker threads")?;
        Ok(Workers(Arc::new(pool)))
    }

    pub fn count(&self) -> usize {
        self.0.current_num_threads()
    }

    /// Runs `work`, whose parallel iterators then use these threads and not rayon's global ones.
    pub fn install<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        self.0.install(work)
    }

    /// Does `work` once for each worker, side by side as far as they are free.
    pub fn each(&self, work: impl Fn() + Sync) {
        self.scope(|scope| (0..self.count()).for_each(|_| scope.spawn(|_| work())));
    }

    /// Does `work` on each item. An item is taken only when a worker is free for it, so `items` can
    /// end early and the results, which keep their order, still have no gap.
    pub fn map_in_order<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let items = items.into_iter().enumerate().par_bridge();
        let mut results: Vec<_> =
            self.install(|| items.map(|(place, item)| (place, work(item))).collect());
        results.sort_unstable_by_key(|&(place, _)| place);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// Works through `items` until one gives a hit. It returns the first hit in their order, and
    /// how many items there were up to it, so neither depends on the number of workers.
    pub fn first_hit<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(T) -> Option<R> + Sync,
    ) -> (usize, Option<R>) {
        let (is_hit, mut taken) = (AtomicBool::new(false), 0);
        let wanted = items.into_iter().take_while(|_| !is_hit.load(Relaxed));
        let wanted = wanted.inspect(|_| taken += 1).enumerate().par_bridge();
        let hits = wanted.filter_map(|(place, item)| {
            let hit = work(item)?;
            is_hit.store(true, Relaxed);
            Some((place, hit))
        });
        match self.install(|| hits.min_by_key(|&(place, _)| place)) {
            Some((place, hit)) => (place + 1, Some(hit)),
            None => (taken, None),
        }
    }

    /// Does two things, side by side if a worker is free.
    pub fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        self.0.join(first, second)
    }

    /// Returns when all that `start` has spawned on the workers is done.
    pub fn scope<'a>(&self, start: impl FnOnce(&rayon::Scope<'a>)) {
        self.0.in_place_scope(start);
    }
}

#[cfg(test)]
#[test]
fn results_keep_the_order_of_items_however_they_finish() {
    let workers = Workers::new(NonZero::new(3)).unwrap();
    let first_and_last = std::sync::Barrier::new(2);
    let squares = workers.map_in_order(0..50, |n| {
        if n == 0 || n == 49 {
            first_and_last.wait();
        }
        n * n
    });
    assert_eq!(squares, Vec::from_iter((0..50).map(|n| n * n)));
    let nested = workers.map_in_order(0..50, |n| {
        workers.map_in_order(0..n, |_| n).iter().sum::<i32>()
    });
    assert_eq!(nested, squares);
}

#[cfg(test)]
#[test]
fn the_first_hit_does_not_depend_on_the_number_of_workers() {
    for count in [1, 4] {
        let workers = Workers::new(NonZero::new(count)).unwrap();
        assert_eq!(
            workers.first_hit(0.., |n| (n >= 70).then_some(n)),
            (71, Some(70))
        );
        assert_eq!(workers.first_hit(0..9, |_| None::<()>), (9, None));
    }
}
