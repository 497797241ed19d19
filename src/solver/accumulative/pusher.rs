//! One thread's part in pushing.

use super::accumulators::{Accumulators, Scratch};
use super::bound::{Totals, VERTEX_COST};
use crate::algorithm::Accumulative;
use crate::parallel::{Addressed, Mail};
use crate::solver::{Context, FlowCount};
use crate::store::{EdgeChange, Effect, Side, Slot};
use bytemuck::{Pod, Zeroable};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The most by which an edge may outweigh those that its source had, if it is to be pushed along.
const HEAVIEST: f64 = 1e3;

/// An addition to one lane of a vertex's sum.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Increment {
    to: Slot,
    lane: u32,
    amount: f64,
}

impl Addressed for Increment {
    fn to(&self) -> Slot {
        self.to
    }
}

#[repr(align(128))]
pub(super) struct Pusher {
    thread: usize,
    pub mail: Mail<Increment>,
    /// Vertices whose residual is out of date.
    touched: Vec<Slot>,
    /// Vertices to push from next, and the work that will take.
    due: Vec<Slot>,
    pub due_cost: u64,
    pub direct: u64,
    pub mailed: u64,
    /// The changes to the totals since they were last collected.
    pub totals: Totals,
    pub imprecise: bool,
    pub changed: Vec<Slot>,
    pub flows: FlowCount,
    scratch: Scratch,
}

impl Pusher {
    pub fn new(thread: usize, cx: Context, lanes: usize) -> Self {
        Pusher {
            thread,
            mail: Mail::new(cx.thread_pool.threads(), cx.ranks.count()),
            touched: Vec::new(),
            due: Vec::new(),
            due_cost: 0,
            direct: 0,
            mailed: 0,
            totals: Totals::default(),
            imprecise: false,
            changed: Vec::new(),
            flows: FlowCount::default(),
            scratch: Scratch::new(lanes),
        }
    }

    #[inline]
    pub fn make_due<A: Accumulative>(&mut self, accumulators: &Accumulators<A>, vertex: Slot) {
        self.due.push(vertex);
        self.due_cost += VERTEX_COST + accumulators.store.degree(Side::Out, vertex) as u64;
    }

    #[inline]
    pub fn touch<A: Accumulative>(&mut self, accumulators: &Accumulators<A>, vertex: Slot) {
        if accumulators.touch(vertex) {
            self.touched.push(vertex);
        }
    }

    /// Gives or takes back what an edge carries.
    pub fn carry<A: Accumulative>(&mut self, accumulators: &Accumulators<A>, change: &EdgeChange) {
        let sign = if change.effect == Effect::Removed { -1.0 } else { 1.0 };
        let factor = if A::WEIGHTED { sign * change.weight } else { sign };
        // Until its source sends again, a far heavier edge carries too much to be taken back without rounding.
        let carried = |sent| f64::from_bits(sent) * change.weight;
        self.imprecise |= A::SHARES
            && accumulators.sent.read(change.at).map(carried).sum::<f64>().abs()
                > HEAVIEST * accumulators.mass(change.at);
        let sent = accumulators.sent.read(change.at).map(f64::from_bits).chain(A::WEIGHTED.then_some(1.0));
        for (lane, amount) in sent.enumerate() {
            self.mail.send(
                accumulators.store,
                Increment { to: change.other, lane: lane as u32, amount: amount * factor },
            );
        }
    }

    pub fn push_due<A: Accumulative>(&mut self, accumulators: &Accumulators<A>, tracking: bool) {
        let (store, mut due) = (accumulators.store, std::mem::take(&mut self.due));
        (self.direct, self.mailed) = (0, 0);
        for (index, &vertex) in due.iter().enumerate() {
            if let Some(&next) = due.get(index + 16) {
                accumulators.prefetch_all(next);
                accumulators.sent.prefetch(next);
            }
            if let Some(&next) = due.get(index + 8) {
                store.block(Side::Out, next).prefetch_row(store.shape.offset(next));
            }
            self.totals.mass -= accumulators.mass(vertex);
            self.totals.mass += accumulators.advance(vertex, &mut self.scratch).mass;
            self.touch(accumulators, vertex);
            self.flows.visit(store.shape, vertex);
            accumulators.contribute(vertex, |lane, difference| {
                if difference != 0.0 {
                    store.row(Side::Out, vertex).for_each(|to, weight| {
                        let amount = if A::WEIGHTED { difference * weight } else { difference };
                        // Within the flow it is added at once, so that a later push passes it on too.
                        if store.shape.flow(to) == store.shape.flow(vertex) {
                            accumulators.increment(to, lane, amount);
                            self.touch(accumulators, to);
                            self.direct += 1;
                        } else {
                            self.mailed += 1;
                            self.mail.send(store, Increment { to, lane: lane as u32, amount });
                        }
                    });
                }
            });
        }
        if tracking {
            self.changed.extend_from_slice(&due);
        }
        due.clear();
        (self.due, self.due_cost) = (due, 0);
    }

    /// Adds the mail, and makes due whatever has become more urgent than `threshold`.
    pub fn settle<A: Accumulative>(
        &mut self,
        accumulators: &Accumulators<A>,
        peaks: &[AtomicU32],
        threshold: u32,
        precision: f64,
    ) {
        for sender in 0..self.mail.incoming.len() {
            let mut mail = std::mem::take(&mut self.mail.incoming[sender]);
            for (index, increment) in mail.iter().enumerate() {
                if let Some(next) = mail.get(index + 16) {
                    accumulators.prefetch(next.to);
                }
                accumulators.increment(increment.to, increment.lane as usize, increment.amount);
                self.touch(accumulators, increment.to);
            }
            mail.clear();
            self.mail.incoming[sender] = mail;
        }
        let mut touched = std::mem::take(&mut self.touched);
        for (index, &vertex) in touched.iter().enumerate() {
            if let Some(&next) = touched.get(index + 12) {
                accumulators.prefetch_all(next);
            }
            self.imprecise |= A::WEIGHTED && accumulators.is_imprecise(vertex, precision);
            self.totals.residual -= accumulators.residual(vertex).size();
            let residual = accumulators.assess(vertex, &mut self.scratch);
            self.totals.residual += residual.size();
            if residual.urgency() > threshold {
                self.make_due(accumulators, vertex);
            } else {
                raise(&peaks[accumulators.store.shape.flow(vertex)], residual.urgency());
            }
        }
        touched.clear();
        self.touched = touched;
    }

    /// Visits the flows that hold something more urgent than `threshold`, and makes it due.
    pub fn scan<A: Accumulative>(
        &mut self,
        accumulators: &Accumulators<A>,
        peaks: &[AtomicU32],
        threshold: u32,
    ) {
        for flow in
            accumulators.store.thread_flows(self.thread).filter(|&flow| peaks[flow].load(Relaxed) > threshold)
        {
            let mut peak = 0;
            for vertex in accumulators.store.shape.slots(flow) {
                match accumulators.residual(vertex).urgency() {
                    urgency if urgency > threshold => self.make_due(accumulators, vertex),
                    urgency => peak = peak.max(urgency),
                }
            }
            peaks[flow].store(peak, Relaxed);
        }
    }

    /// Empties the queue into its flows' peak urgencies, by which a later batch finds those vertices.
    pub fn postpone<A: Accumulative>(&mut self, accumulators: &Accumulators<A>, peaks: &[AtomicU32]) {
        for vertex in self.due.drain(..) {
            raise(&peaks[accumulators.store.shape.flow(vertex)], accumulators.residual(vertex).urgency());
        }
        (self.due_cost, self.imprecise) = (0, false);
    }
}

#[inline]
fn raise(peak: &AtomicU32, urgency: u32) {
    if urgency > peak.load(Relaxed) {
        peak.store(urgency, Relaxed);
    }
}
