//! The threads that all parallel work shares, so that `--jobs` bounds it as a whole.
//!
//! Work reaches rayon as trait objects. Its generic entry points would be compiled anew for each
//! caller, which would make up a tenth of this crate's code.

use std::num::NonZero;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::util::error::{Doing, Result};
use crate::util::sync::lock;

pub struct Workers(rayon::ThreadPool);

impl Workers {
    /// With no `count`, one for each usable core.
    pub fn new(count: Option<NonZero<usize>>) -> Result<Self> {
        let count = count.or_else(|| std::thread::available_parallelism().ok());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count.map_or(1, NonZero::get));
        pool.build().map(Workers).doing("start the worker threads")
    }

    pub fn count(&self) -> usize {
        self.0.current_num_threads()
    }

    /// Does `work` once for each worker, side by side as far as they are free.
    pub fn each(&self, work: &(dyn Fn() + Sync)) {
        self.scope(&|scope| (0..self.count()).for_each(|_| scope.spawn(|_| work())));
    }

    /// Does `work` on each item. Items are begun in order, and the results are in that order too.
    pub fn map<T, R: Send>(
        &self,
        items: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let shared = Mutex::new((items.into_iter().fuse(), Vec::new()));
        let take = || {
            let (items, results) = &mut *lock(&shared);
            let item = items.next()?;
            results.push(None);
            Some((results.len() - 1, item))
        };
        self.each(&|| {
            while let Some((place, item)) = take() {
                let result = work(item);
                lock(&shared).1[place] = Some(result);
            }
        });
        let results = std::mem::take(&mut lock(&shared).1);
        results.into_iter().flatten().collect()
    }

    /// Works through `items` until one gives a hit. It returns the first hit in their order, and how
    /// many items there were up to it, so neither depends on the number of workers.
    pub fn first_hit<T, R: Send>(
        &self,
        items: impl IntoIterator<Item = T, IntoIter: Send>,
        work: impl Fn(T) -> Option<R> + Sync,
    ) -> (usize, Option<R>) {
        let is_hit = AtomicBool::new(false);
        let wanted = items.into_iter().take_while(|_| !is_hit.load(Relaxed));
        let mut results = self.map(wanted, |item| {
            let hit = work(item)?;
            is_hit.store(true, Relaxed);
            // Boxed, so that the many misses of a long search take little room.
            Some(Box::new(hit))
        });
        match results.iter().position(Option::is_some) {
            Some(first) => (first + 1, results.swap_remove(first).map(|hit| *hit)),
            None => (results.len(), None),
        }
    }

    /// Does two things, side by side if a worker is free.
    pub fn join<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let (mut a, mut b) = (None, None);
        self.both(
            Box::new(|| a = Some(first())),
            Box::new(|| b = Some(second())),
        );
        a.zip(b).expect("both have returned")
    }

    fn both(&self, first: Box<dyn FnOnce() + Send + '_>, second: Box<dyn FnOnce() + Send + '_>) {
        self.0.join(first, second);
    }

    /// Returns when all that `start` has spawned on the workers is done.
    pub fn scope<'a>(&self, start: &dyn Fn(&rayon::Scope<'a>)) {
        self.0.in_place_scope(start);
    }
}

#[cfg(test)]
#[test]
fn results_keep_the_order_of_items_however_they_finish() {
    let workers = Workers::new(NonZero::new(3)).unwrap();
    let (done, finished) = std::sync::mpsc::channel();
    let finished = Mutex::new(finished);
    let squares = workers.map(0..50, |n| {
        match n {
            0 => lock(&finished).recv().unwrap(),
            49 => done.send(()).unwrap(),
            _ => {}
        }
        workers.map(0..n, |_| n).into_iter().sum::<i32>()
    });
    assert_eq!(squares, Vec::from_iter((0..50).map(|n| n * n)));
}
