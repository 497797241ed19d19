//! The best offers that a thread has sent to other ranks in this repair, so that it sends no worse ones.
//!
//! It is a direct-mapped cache, whose size follows the rank's own vertices. A forgotten offer only costs a message.

use crate::solver::Context;
use crate::store::Slot;
use bytemuck::Zeroable;

#[derive(Clone, Copy, Zeroable)]
struct Entry {
    to: Slot,
    repair: u32,
    offer: u64,
}

#[derive(Default)]
pub(super) struct Offered {
    entries: Vec<Entry>,
    repair: u32,
}

impl Offered {
    /// Forgets all offers.
    #[inline]
    pub fn clear(&mut self, cx: Context) {
        if cx.owns_all_flows() {
            return;
        }
        let size =
            (cx.store.local_flows().count() << cx.store.shape.shift) / cx.thread_pool.threads() / 2 + 1;
        self.repair = self.repair.wrapping_add(1);
        if self.repair == 0 || !(size..4 * size).contains(&self.entries.len()) {
            self.entries = vec![Entry::zeroed(); size * 3 / 2];
        }
    }

    #[inline(always)]
    fn place(&self, to: Slot) -> usize {
        ((u64::from(to.wrapping_mul(0x9E37_79B9)) * self.entries.len() as u64) >> 32) as usize
    }

    /// Records an offer, unless one as good is known. Says whether it did.
    #[inline]
    pub fn improve(&mut self, to: Slot, offer: u64) -> bool {
        let (place, repair) = (self.place(to), self.repair);
        let entry = &mut self.entries[place];
        let improves = entry.to != to || entry.repair != repair || offer < entry.offer;
        if improves {
            *entry = Entry { to, repair, offer };
        }
        improves
    }
}
