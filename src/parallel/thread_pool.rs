//! This rank's threads.

use super::affinity::Affinity;
use crate::{Error, Result};
use parking_lot::Mutex;
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long a thread that is kept awake looks for work, before it sleeps after all.
const STAY_AWAKE: Duration = Duration::from_millis(1);
/// For this long at first it keeps its core, as a system call would make it late for the next step.
const SPIN: Duration = Duration::from_micros(30);

pub(crate) struct ThreadPool {
    pool: rayon::ThreadPool,
    moves_threads: bool,
}

impl ThreadPool {
    /// With `may_move`, woken threads move to idle cores where that is safe.
    pub fn new(threads: usize, may_move: bool) -> Result<Self> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let pool = builder.thread_name(|index| format!("graphfly-{index}")).build();
        Ok(ThreadPool {
            moves_threads: may_move && threads > 1 && Affinity::are_safe(),
            pool: pool.map_err(|error| Error::Options(format!("cannot start {threads} threads: {error}")))?,
        })
    }

    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Runs `work` where its parallel iterators use these threads. Entering wakes them, which takes
    /// tens of microseconds; from inside it is free.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    /// Runs `here` on the calling thread, and `beside` on one of these meanwhile.
    pub fn join<A, B: Send>(&self, here: impl FnOnce() -> A, beside: impl FnOnce() -> B + Send) -> (A, B) {
        let mut second = None;
        let first = self.pool.in_place_scope(|scope| {
            scope.spawn(|_| second = Some(beside()));
            here()
        });
        (first, second.expect("a scope waits for its work"))
    }

    /// As [`ThreadPool::install`], for work of many short parallel steps, between which no thread goes to sleep.
    pub fn keep_awake<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        if self.threads() == 1 || self.pool.current_thread_index().is_some() {
            return self.install(work);
        }
        let (work, is_done, affinity) = (Mutex::new(Some(work)), AtomicBool::new(false), Affinity::default());
        let results = self.pool.broadcast(|_| {
            // The first to wake leads, as another may have to wait for a core.
            let work = work.lock().take();
            if self.moves_threads {
                affinity.take();
            }
            let result = work.map(|work| work());
            is_done.fetch_or(result.is_some(), Relaxed);
            let mut last_busy = Instant::now();
            while !is_done.load(Relaxed) && last_busy.elapsed() < STAY_AWAKE {
                match rayon::yield_now() {
                    Some(rayon::Yield::Executed) => last_busy = Instant::now(),
                    _ if last_busy.elapsed() < SPIN => std::hint::spin_loop(),
                    _ => std::thread::yield_now(),
                }
            }
            result
        });
        results.into_iter().flatten().next().expect("the first thread took the work")
    }

    /// Runs `work` on every item: on all threads if `parallel`, or else on this one.
    #[inline]
    pub fn each<T: Send>(&self, parallel: bool, items: &mut [T], work: impl Fn(&mut T) + Sync + Send) {
        if parallel && items.len() > 1 && self.threads() > 1 {
            self.install(|| items.par_iter_mut().with_max_len(1).for_each(work));
        } else {
            items.iter_mut().for_each(work);
        }
    }
}
