//! Quiescence across ranks, by Mattern's four-counter method.
//!
//! A wave asks every rank for its counts. The ranks answer at different moments, so one wave can
//! balance while a pack is on its way. When two in a row find every rank idle, with the same totals
//! sent and received, nothing was on its way between them.

use super::in_flight::{Classes, InFlight};
use super::sync::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;

/// For each class of packs: whether any is here, and how many have been sent and received.
pub(super) type Reply = [[u64; 3]; 2];

/// A rank's answer to a wave. A pack must be counted as sent before it leaves, and as received only
/// once it has begun here.
pub(super) fn reply(in_flight: &InFlight, sent: &[AtomicU64; 2], received: &[AtomicU64; 2]) -> Reply {
    // Whether it is busy comes first: a pack that ends after that has been counted as here.
    let is_busy = [[true, false], [false, true]].map(|class| !in_flight.is_quiet(class));
    [0, 1].map(|class| [is_busy[class].into(), sent[class].load(SeqCst), received[class].load(SeqCst)])
}

/// Sends waves until no rank has a pack of these classes, and none is on its way. `wave` returns the
/// replies of all ranks, and `pause` is called after one that found work.
pub(super) fn wait(classes: Classes, mut wave: impl FnMut() -> Vec<Reply>, pause: impl Fn()) {
    let mut before = None;
    loop {
        let replies = wave();
        let counted =
            replies.iter().flat_map(|reply| (0..2).filter(|&class| classes[class]).map(|class| reply[class]));
        let [busy, sent, received] =
            counted.fold([0; 3], |sum, counts| [0, 1, 2].map(|at| sum[at] + counts[at]));
        let now = (busy == 0 && sent == received).then_some(sent);
        match now {
            Some(_) if now == before => return,
            Some(_) => {}
            None => pause(),
        }
        before = now;
    }
}
