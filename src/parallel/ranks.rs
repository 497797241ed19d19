//! The other ranks, if any, and what has been sent to them.

use bytemuck::{Pod, Zeroable};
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
    /// Waits until what was given to [`Transport::send`] needs no more of this rank to arrive.
    fn flush(&self) {}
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
    /// Steps that all ranks took together.
    pub rounds: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Ranks {
    transport: Option<Arc<dyn Transport>>,
    pub rank: usize,
    others: usize,
    /// Whether the steps taken together leave the Manager out.
    pub(super) skips_manager: bool,
    /// Bytes, messages and rounds.
    sent: Arc<[AtomicU64; 3]>,
}

impl Ranks {
    pub fn over(transport: Arc<dyn Transport>) -> Self {
        let (rank, others) = (transport.rank(), transport.ranks() - 1);
        Ranks { transport: (others > 0).then_some(transport), rank, others, ..Ranks::default() }
    }

    /// The same ranks, for steps that the Workers take among themselves.
    pub fn without_manager(&self) -> Ranks {
        Ranks { skips_manager: true, ..self.clone() }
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

    pub(super) fn count_round(&self) {
        self.sent[2].fetch_add(1, Relaxed);
    }

    pub(super) fn flush(&self) {
        self.transport().flush();
    }
}
