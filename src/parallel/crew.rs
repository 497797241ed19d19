//! This rank's threads.

use crate::{Error, Result};
use rayon::prelude::*;

pub(crate) struct Crew {
    pool: rayon::ThreadPool,
}

impl Crew {
    pub fn new(threads: usize) -> Result<Self> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let pool = builder.thread_name(|index| format!("graphfly-{index}")).build();
        Ok(Crew {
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
