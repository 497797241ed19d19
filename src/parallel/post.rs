//! Messages to vertices, whether their owner is another thread or another rank.

use super::{Ranks, Unpacker, pack};
use crate::store::{Slot, Store};
use bytemuck::Pod;
use smallvec::{SmallVec, smallvec};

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
pub(crate) struct Post<M> {
    /// By lane: this rank's threads, then the ranks.
    pub outgoing: Vec<Vec<M>>,
    /// By sending thread, then one for all other ranks.
    pub incoming: Vec<Vec<M>>,
}

impl<M> Default for Post<M> {
    fn default() -> Self {
        Post { outgoing: Vec::new(), incoming: Vec::new() }
    }
}

impl<M: Addressed> Post<M> {
    pub fn new(threads: usize, ranks: usize) -> Self {
        Post { outgoing: vec![Vec::new(); threads + ranks], incoming: vec![Vec::new(); threads + 1] }
    }

    #[inline]
    pub fn send(&mut self, store: &Store, message: M) {
        self.outgoing[store.lane(message.to())].push(message);
    }

    pub fn clear(&mut self) {
        self.outgoing.iter_mut().chain(&mut self.incoming).for_each(Vec::clear);
    }
}

/// Moves all mail to its owners, who must have emptied their inboxes. Each rank's `status` travels
/// with it, and all are returned in rank order.
pub(crate) fn deliver<W, M: Addressed, S: Pod>(
    store: &Store,
    ranks: &Ranks,
    workers: &mut [W],
    post: impl Fn(&mut W) -> &mut Post<M>,
    status: S,
) -> SmallVec<[S; 1]> {
    let threads = workers.len();
    for from in 0..threads {
        for to in 0..threads {
            if !post(&mut workers[from]).outgoing[to].is_empty() {
                let mut mail = std::mem::take(&mut post(&mut workers[from]).outgoing[to]);
                std::mem::swap(&mut mail, &mut post(&mut workers[to]).incoming[from]);
                debug_assert!(mail.is_empty());
                post(&mut workers[from]).outgoing[to] = mail;
            }
        }
    }
    if !ranks.is_cluster() {
        return smallvec![status];
    }
    let mut parcels = vec![Vec::new(); ranks.count()];
    for (rank, parcel) in parcels.iter_mut().enumerate() {
        pack(parcel, &[status]);
        for worker in workers.iter_mut() {
            let mail = &mut post(worker).outgoing[threads + rank];
            pack(parcel, mail);
            mail.clear();
        }
    }
    let open = |parcel: &Vec<u8>| {
        let mut parcel = Unpacker(parcel);
        let status = parcel.one();
        while !parcel.0.is_empty() {
            for message in parcel.iter::<M>() {
                post(&mut workers[store.lane(message.to())]).incoming[threads].push(message);
            }
        }
        status
    };
    ranks.exchange(parcels).iter().map(open).collect()
}
