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
/// with it, and all are returned in rank order.
pub(crate) fn deliver<W, M: Addressed, S: Pod>(
    store: &Store,
    ranks: &Ranks,
    owners: &mut [W],
    mail_of: impl Fn(&mut W) -> &mut Mail<M>,
    status: S,
) -> SmallVec<[S; 1]> {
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
        return smallvec![status];
    }
    let mut parcels = vec![Vec::new(); ranks.count()];
    for (rank, parcel) in parcels.iter_mut().enumerate() {
        pack(parcel, &[status]);
        for owner in owners.iter_mut() {
            let mail = &mut mail_of(owner).outgoing[threads + rank];
            pack(parcel, mail);
            mail.clear();
        }
    }
    let open = |parcel: &Vec<u8>| {
        let mut parcel = Unpacker(parcel);
        let status = parcel.one();
        while !parcel.0.is_empty() {
            for message in parcel.iter::<M>() {
                mail_of(&mut owners[store.route(message.to())]).incoming[threads].push(message);
            }
        }
        status
    };
    ranks.exchange(parcels).iter().map(open).collect()
}
