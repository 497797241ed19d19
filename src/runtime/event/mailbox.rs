//! A thread's mailboxes.

use super::in_flight::Pack;
use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

/// The packs that one mailbox holds.
pub(super) const MAILBOX_SIZE: usize = 8;

/// The sending ends.
pub(super) struct Address {
    /// New vertices, which go before all other mail. None ends the thread.
    pub urgent: Sender<Option<Pack>>,
    pub updates: Sender<Pack>,
    pub peers: Sender<Pack>,
}

pub(super) struct Mailboxes {
    pub urgent: Receiver<Option<Pack>>,
    pub updates: Receiver<Pack>,
    pub peers: Receiver<Pack>,
}

pub(super) fn mailboxes() -> (Address, Mailboxes) {
    let (urgent, updates, peers) = (unbounded(), bounded(MAILBOX_SIZE), bounded(MAILBOX_SIZE));
    let address = Address { urgent: urgent.0, updates: updates.0, peers: peers.0 };
    (address, Mailboxes { urgent: urgent.1, updates: updates.1, peers: peers.1 })
}
