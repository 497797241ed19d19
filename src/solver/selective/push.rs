//! Making offers along edges, where a repair spends most of its time.
//!
//! Whether an offer wins is as good as random, and its target's key is rarely in the cache. So the
//! edges of a whole bucket are first sifted without a branch, which lets the misses overlap, and only
//! the offers that may win are then made.

use super::job::{Directions, Job};
use super::search::{Candidate, SIEVE_SIZE, Search};
use crate::algorithm::{Keyed, Selective};
use crate::store::Slot;

const STRETCH: usize = SIEVE_SIZE / 2;

impl Search {
    /// Has `vertices`, which all have this key, make their offers.
    pub fn push<A: Selective>(&mut self, job: &Job<A>, vertices: &[Slot], key: u64) {
        let (algorithm, keys) = (job.algorithm, job.paths.keys.reader());
        let mut count = 0;
        for &side in A::downstream(job) {
            for &from in vertices {
                let mut row = job.cx.store.row(side, from);
                self.work += row.span() as u64;
                loop {
                    let (stretch, sieve) = (row.take_front(STRETCH), &mut *self.sieve);
                    // The key of `NIL` is 0 while threads run, so the gaps in a row never pass.
                    let sift = |to: Slot, weight: f64| {
                        let offer = algorithm.offer(key, weight);
                        sieve[count % SIEVE_SIZE] = Candidate { from, to, offer };
                        count += usize::from(offer < keys(to));
                    };
                    if A::WEIGHTED { stretch } else { stretch.unweighted() }.for_each_padded(sift);
                    if count >= STRETCH {
                        self.make_offers(job, std::mem::take(&mut count), key);
                    }
                    if row.span() == 0 {
                        break;
                    }
                }
            }
        }
        self.make_offers(job, count, key);
    }

    fn make_offers<A: Selective>(&mut self, job: &Job<A>, count: usize, key: u64) {
        self.sieve[..count].iter().for_each(|candidate| job.paths.links.prefetch(candidate.to));
        for index in 0..count {
            let Candidate { from, to, offer } = self.sieve[index];
            self.make_offer(job, from, key, to, offer);
        }
    }

    #[inline(always)]
    fn make_offer<A: Selective>(&mut self, job: &Job<A>, from: Slot, key: u64, to: Slot, offer: u64) {
        if offer >= job.paths.key(to) {
            return;
        }
        let link = job.paths.link_below(from, key, offer);
        if self.owns(job, to) {
            return self.accept(job, to, offer, link);
        }
        if job.cx.store.is_local(to) || self.offered.improve(to, offer) {
            self.send_offer(job, to, offer, link);
        }
    }
}
