//! The other ranks, if any, and the steps that all ranks take together.

use super::{Unpacker, packed};
use bytemuck::{Pod, Zeroable};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The rank that reads the input and owns no flow, when there are several.
pub(crate) const MANAGER: usize = 0;

/// Carries bytes between ranks, on two independent channels.
///
/// Messages from one rank to another arrive in order on each channel. Sending never waits for the
/// receiver. A transport that fails ends the process, so nothing here returns an error.
pub trait Transport: Send + Sync {
    /// This process's number.
    fn rank(&self) -> usize;
    /// How many processes there are.
    fn ranks(&self) -> usize;
    /// Sends on the channel of the steps that ranks take together.
    fn send(&self, to: usize, message: Vec<u8>);
    /// Waits for the next message that `from` gave to [`Transport::send`].
    fn receive(&self, from: usize) -> Vec<u8>;
    /// Sends on the channel of event mode, from any thread. `to` may be this rank.
    fn send_event(&self, to: usize, message: Vec<u8>);
    /// Waits for the next message given to [`Transport::send_event`], and says who sent it.
    fn receive_event(&self) -> (usize, Vec<u8>);
}

/// What a rank has sent since it started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Traffic {
    /// Bytes of payload.
    pub bytes: u64,
    /// Messages.
    pub messages: u64,
    /// Exchanges among all ranks.
    pub rounds: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Ranks {
    transport: Option<Arc<dyn Transport>>,
    pub rank: usize,
    others: usize,
    /// Bytes, messages and rounds.
    sent: Arc<[AtomicU64; 3]>,
}

impl Ranks {
    pub fn over(transport: Arc<dyn Transport>) -> Self {
        let (rank, others) = (transport.rank(), transport.ranks() - 1);
        Ranks { transport: (others > 0).then_some(transport), rank, others, sent: Arc::default() }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.others + 1
    }

    #[inline]
    pub fn is_cluster(&self) -> bool {
        self.others > 0
    }

    /// The other ranks if this is the Manager's, and otherwise none.
    #[inline]
    pub fn managed(&self) -> std::ops::Range<usize> {
        1..if self.rank == MANAGER { self.count() } else { 1 }
    }

    pub fn traffic(&self) -> Traffic {
        let [bytes, messages, rounds] = self.sent.each_ref().map(|counter| counter.load(Relaxed));
        Traffic { bytes, messages, rounds }
    }

    fn transport(&self) -> &dyn Transport {
        self.transport.as_deref().expect("only a cluster sends messages")
    }

    fn count_sent(&self, message: &[u8]) {
        self.sent[0].fetch_add(message.len() as u64, Relaxed);
        self.sent[1].fetch_add(1, Relaxed);
    }

    pub fn send(&self, to: usize, message: Vec<u8>) {
        self.count_sent(&message);
        self.transport().send(to, message);
    }

    pub fn receive(&self, from: usize) -> Vec<u8> {
        self.transport().receive(from)
    }

    pub fn send_event(&self, to: usize, message: Vec<u8>) {
        self.count_sent(&message);
        self.transport().send_event(to, message);
    }

    pub fn receive_event(&self) -> (usize, Vec<u8>) {
        self.transport().receive_event()
    }

    /// Gives each rank its message, and returns what each sent to this one.
    pub fn exchange(&self, mut messages: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        self.sent[2].fetch_add(1, Relaxed);
        let others = || (1..self.count()).map(|offset| (self.rank + offset) % self.count());
        others().for_each(|to| self.send(to, std::mem::take(&mut messages[to])));
        others().for_each(|from| messages[from] = self.receive(from));
        messages
    }

    /// Gives each rank its items, and returns all that came for this one, in rank order.
    pub fn exchange_items<T: Pod>(&self, items: &[Vec<T>]) -> Vec<T> {
        if !self.is_cluster() {
            return items[0].clone();
        }
        let messages =
            self.exchange(items.iter().map(|items| bytemuck::cast_slice(items).to_vec()).collect());
        let items = messages.iter().flat_map(|message| message.chunks_exact(size_of::<T>()));
        items.map(bytemuck::pod_read_unaligned).collect()
    }

    /// Gives each item to the rank that `to` names, and returns all that came for this one, in rank order.
    pub fn scatter<T: Pod>(&self, items: impl Iterator<Item = T>, to: impl Fn(&T) -> usize) -> Vec<T> {
        if !self.is_cluster() {
            return items.collect();
        }
        let mut by_rank = vec![Vec::new(); self.count()];
        items.for_each(|item| by_rank[to(&item)].push(item));
        self.exchange_items(&by_rank)
    }

    /// Every rank's `mine`, in rank order, so that all come to the same decision.
    #[inline]
    pub fn gather<T: Pod>(&self, mine: T) -> SmallVec<[T; 1]> {
        if !self.is_cluster() {
            return smallvec![mine];
        }
        let messages = self.exchange(vec![packed(&[mine]); self.count()]);
        messages.iter().map(|message| Unpacker(message).one()).collect()
    }

    #[inline]
    pub fn sum(&self, mine: u64) -> u64 {
        self.gather(mine).iter().sum()
    }
}
