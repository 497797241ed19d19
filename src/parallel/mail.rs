//! Messages to vertices, whether their owner is another thread or another rank.

use super::Ranks;
use crate::store::{Slot, Store};
use bytemuck::Pod;

/// A message for the owner of a vertex.
pub(crate) trait Addressed: Pod + Send {
    fn to(&self) -> Slot;
}

impl Addressed for Slot {
    fn to(&self) -> Slot {
        *self
    }
}

/// One thread's mail. What one sender sends to one vertex arrives in order.
pub(crate) struct Mail<M> {
    /// By route: this rank's threads, then the ranks.
    pub outgoing: Vec<Vec<M>>,
    /// By sending thread, then one for all other ranks.
    pub incoming: Vec<Vec<M>>,
}

impl<M> Default for Mail<M> {
    fn default() -> Self {
        Mail { outgoing: Vec::new(), incoming: Vec::new() }
    }
}

impl<M: Addressed> Mail<M> {
    pub fn new(threads: usize, ranks: usize) -> Self {
        Mail { outgoing: vec![Vec::new(); threads + ranks], incoming: vec![Vec::new(); threads + 1] }
    }

    #[inline]
    pub fn send(&mut self, store: &Store, message: M) {
        self.outgoing[store.route(message.to())].push(message);
    }

    pub fn clear(&mut self) {
        self.outgoing.iter_mut().chain(&mut self.incoming).for_each(Vec::clear);
    }
}

/// Moves all mail to its owners, who must have emptied their inboxes. Each rank's `status` travels
/// with it, and all are merged.
pub(crate) fn deliver<W, M: Addressed, S: Pod>(
    store: &Store,
    ranks: &Ranks,
    owners: &mut [W],
    mail_of: impl Fn(&mut W) -> &mut Mail<M>,
    status: S,
    merge: impl Fn(S, S) -> S,
) -> S {
    let threads = owners.len();
    for from in 0..threads {
        for to in 0..threads {
            if !mail_of(&mut owners[from]).outgoing[to].is_empty() {
                let mut mail = std::mem::take(&mut mail_of(&mut owners[from]).outgoing[to]);
                std::mem::swap(&mut mail, &mut mail_of(&mut owners[to]).incoming[from]);
                debug_assert!(mail.is_empty());
                mail_of(&mut owners[from]).outgoing[to] = mail;
            }
        }
    }
    if !ranks.is_cluster() {
        return status;
    }
    let mut parcels = vec![Vec::new(); ranks.count()];
    for (rank, parcel) in parcels.iter_mut().enumerate() {
        for owner in owners.iter_mut() {
            let mail = &mut mail_of(owner).outgoing[threads + rank];
            parcel.extend_from_slice(bytemuck::cast_slice(mail));
            mail.clear();
        }
    }
    let (parcels, status) = ranks.exchange_with(parcels, status, merge);
    for parcel in parcels {
        for message in parcel.chunks_exact(size_of::<M>()).map(bytemuck::pod_read_unaligned::<M>) {
            mail_of(&mut owners[store.route(message.to())]).incoming[threads].push(message);
        }
    }
    status
}
