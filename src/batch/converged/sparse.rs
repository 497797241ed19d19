//! Pushing changes from the vertices that need it most.

use super::ledger::{Ledger, Scratch};
use super::{Converged, Totals, VERTEX_COST, round_cost};
use crate::algorithm::Accumulative;
use crate::parallel::{Addressed, Post, deliver};
use crate::query::{Budget, Context, FlowCount, Outcome, State};
use crate::store::{Change, Delta, Effect, Side, Slot};
use bytemuck::{Pod, Zeroable};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// What pushing along an edge costs, against pulling along it in a whole round.
const PUSH_COST: u64 = 6;
/// What a wave of pushes costs beside them.
const WAVE_COST: u64 = 40;
/// The sums are added up afresh after this many whole rounds' worth of pushes, to shed rounding.
const REFRESH_AFTER_ROUNDS: u64 = 2000;
/// By this much the urgency that makes a vertex due falls, whenever none is left above it.
const THRESHOLD_STEP: f32 = 3.0;
/// Once pushing has begun it goes this far below the bound, so that the next batches need none.
const HEADROOM: f64 = 0.95;

/// How far pushing has got.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pushed {
    /// The bound holds.
    Enough,
    /// The sums are up to date, but the rest is for whole rounds.
    Partly,
    /// Only the values can be relied on.
    Stale,
}

/// An addition to one lane of a vertex's sum.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Credit {
    to: Slot,
    lane: u32,
    amount: f64,
}

impl Addressed for Credit {
    fn to(&self) -> Slot {
        self.to
    }
}

/// What the Manager decides by.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Status {
    totals: Totals,
    /// The work of pushing from every vertex that is due.
    due: u64,
    /// How many credits the last wave booked within their flows, and how many it had to post.
    booked: u64,
    posted: u64,
    peak: u32,
    imprecise: u32,
}

impl Status {
    /// How many waves as large as the next one are likely to follow. What stays within a flow is
    /// passed on in the same wave, so it takes fewer.
    fn waves_to_come(&self) -> u64 {
        2 + 7 * self.posted / (self.booked + self.posted).max(1)
    }
}

/// One thread's part.
#[repr(align(128))]
pub(super) struct Pusher {
    lane: usize,
    post: Post<Credit>,
    /// Vertices whose standing is out of date.
    touched: Vec<Slot>,
    /// Vertices to push from next, and the work that will take.
    due: Vec<Slot>,
    due_cost: u64,
    booked: u64,
    posted: u64,
    /// The changes to the totals since they were last collected.
    totals: Totals,
    imprecise: bool,
    changed: Vec<Slot>,
    flows: FlowCount,
    scratch: Scratch,
}

impl Pusher {
    pub fn new(lane: usize, cx: Context, lanes: usize) -> Self {
        Pusher {
            lane,
            post: Post::new(cx.crew.threads(), cx.ranks.count()),
            touched: Vec::new(),
            due: Vec::new(),
            due_cost: 0,
            booked: 0,
            posted: 0,
            totals: Totals::default(),
            imprecise: false,
            changed: Vec::new(),
            flows: FlowCount::default(),
            scratch: Scratch::new(lanes),
        }
    }

    #[inline]
    fn make_due<A: Accumulative>(&mut self, ledger: &Ledger<A>, vertex: Slot) {
        self.due.push(vertex);
        self.due_cost += VERTEX_COST + ledger.store.degree(Side::Out, vertex) as u64;
    }

    #[inline]
    fn touch<A: Accumulative>(&mut self, ledger: &Ledger<A>, vertex: Slot) {
        if ledger.touch(vertex) {
            self.touched.push(vertex);
        }
    }

    /// Gives or takes back what an edge carries.
    fn carry<A: Accumulative>(&mut self, ledger: &Ledger<A>, change: &Change) {
        let sign = if change.effect == Effect::Removed { -1.0 } else { 1.0 };
        let factor = if A::WEIGHTED { sign * change.weight } else { sign };
        let sent = ledger.sent.read(change.at).map(f64::from_bits).chain(A::WEIGHTED.then_some(1.0));
        for (lane, amount) in sent.enumerate() {
            self.post
                .send(ledger.store, Credit { to: change.other, lane: lane as u32, amount: amount * factor });
        }
    }

    fn push_due<A: Accumulative>(&mut self, ledger: &Ledger<A>, tracking: bool) {
        let (store, mut due) = (ledger.store, std::mem::take(&mut self.due));
        (self.booked, self.posted) = (0, 0);
        for (index, &vertex) in due.iter().enumerate() {
            if let Some(&next) = due.get(index + 16) {
                ledger.prefetch_all(next);
                ledger.sent.prefetch(next);
            }
            if let Some(&next) = due.get(index + 8) {
                store.block(Side::Out, next).prefetch_row(store.shape.offset(next));
            }
            self.totals.mass -= ledger.mass(vertex);
            self.totals.mass += ledger.advance(vertex, &mut self.scratch).mass;
            self.touch(ledger, vertex);
            self.flows.visit(store.shape, vertex);
            ledger.contribute(vertex, |lane, difference| {
                if difference != 0.0 {
                    store.row(Side::Out, vertex).for_each(|to, weight| {
                        let amount = if A::WEIGHTED { difference * weight } else { difference };
                        // Within the flow it is booked at once, so that a later push passes it on too.
                        if store.shape.flow(to) == store.shape.flow(vertex) {
                            ledger.credit(to, lane, amount);
                            self.touch(ledger, to);
                            self.booked += 1;
                        } else {
                            self.posted += 1;
                            self.post.send(store, Credit { to, lane: lane as u32, amount });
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

    /// Books the mail, and makes due whatever has become more urgent than `threshold`.
    fn settle<A: Accumulative>(
        &mut self,
        ledger: &Ledger<A>,
        peaks: &[AtomicU32],
        threshold: u32,
        precision: f64,
    ) {
        for sender in 0..self.post.incoming.len() {
            let mut mail = std::mem::take(&mut self.post.incoming[sender]);
            for (index, credit) in mail.iter().enumerate() {
                if let Some(next) = mail.get(index + 16) {
                    ledger.prefetch(next.to);
                }
                ledger.credit(credit.to, credit.lane as usize, credit.amount);
                self.touch(ledger, credit.to);
            }
            mail.clear();
            self.post.incoming[sender] = mail;
        }
        let mut touched = std::mem::take(&mut self.touched);
        for (index, &vertex) in touched.iter().enumerate() {
            if let Some(&next) = touched.get(index + 12) {
                ledger.prefetch_all(next);
            }
            self.imprecise |= A::WEIGHTED && ledger.is_imprecise(vertex, precision);
            self.totals.residual -= ledger.standing(vertex).residual();
            let standing = ledger.assess(vertex, &mut self.scratch);
            self.totals.residual += standing.residual();
            if standing.urgency() > threshold {
                self.make_due(ledger, vertex);
            } else {
                raise(&peaks[ledger.store.shape.flow(vertex)], standing.urgency());
            }
        }
        touched.clear();
        self.touched = touched;
    }

    /// Visits the flows that hold something more urgent than `threshold`, and makes it due.
    fn scan<A: Accumulative>(&mut self, ledger: &Ledger<A>, peaks: &[AtomicU32], threshold: u32) {
        for flow in ledger.store.lane_flows(self.lane).filter(|&flow| peaks[flow].load(Relaxed) > threshold) {
            let mut peak = 0;
            for vertex in ledger.store.shape.slots(flow) {
                match ledger.standing(vertex).urgency() {
                    urgency if urgency > threshold => self.make_due(ledger, vertex),
                    urgency => peak = peak.max(urgency),
                }
            }
            peaks[flow].store(peak, Relaxed);
        }
    }

    /// Leaves what is due for a later batch to find by its flow's peak.
    fn put_off<A: Accumulative>(&mut self, ledger: &Ledger<A>, peaks: &[AtomicU32]) {
        for vertex in self.due.drain(..) {
            raise(&peaks[ledger.store.shape.flow(vertex)], ledger.standing(vertex).urgency());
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

impl<A: Accumulative> Converged<A> {
    /// Takes in a batch and pushes until the bound holds, unless whole rounds would be cheaper.
    pub(super) fn push_until_within_bound(
        &mut self,
        cx: Context,
        state: &State,
        delta: &Delta,
        budget: &mut Budget,
        outcome: &mut Outcome,
    ) -> Pushed {
        let (whole, insists) = (round_cost(cx), cx.tuning.never_restart);
        let is_large = delta.tally.changed() * 4 * VERTEX_COST * PUSH_COST > whole;
        if (is_large && !insists)
            || budget.afford(0).is_err()
            || self.pushed > (whole + 1000) * REFRESH_AFTER_ROUNDS
        {
            return Pushed::Stale;
        }
        let algorithm = self.algorithm.clone();
        let ledger = Ledger::new(&*algorithm, cx.store, state, self.bound.relative);
        self.take_in(&ledger, delta);
        let pushed = self.push_rounds(cx, &ledger, budget);
        let flows_run: u64 = self.pushers.iter_mut().map(|pusher| pusher.flows.take()).sum();
        outcome.flows_run += if pushed == Pushed::Enough { flows_run } else { 0 };
        for pusher in &mut self.pushers {
            pusher.put_off(&ledger, &self.peaks);
            outcome.changed.append(&mut pusher.changed);
        }
        pushed
    }

    /// Posts what the changed edges carry, and makes due every vertex whose contribution is out of date.
    fn take_in(&mut self, ledger: &Ledger<A>, delta: &Delta) {
        let store = ledger.store;
        let matters = |effect| {
            matches!(effect, Effect::Added | Effect::Removed) || (A::WEIGHTED && effect == Effect::Reweighted)
        };
        let mut rewired: Vec<Slot> =
            delta.born.iter().chain(&delta.died).copied().filter(|&v| store.is_local(v)).collect();
        let replaced = delta.replaced.iter().filter(|_| A::WEIGHTED);
        for change in delta
            .changes()
            .chain(replaced)
            .filter(|change| change.side == Side::Out && matters(change.effect))
        {
            self.pushers[store.lane(change.at)].carry(ledger, change);
            rewired.push(change.at);
        }
        rewired.sort_unstable();
        rewired.dedup();
        rewired.iter().for_each(|&vertex| self.pushers[store.lane(vertex)].make_due(ledger, vertex));
    }

    fn push_rounds(&mut self, cx: Context, ledger: &Ledger<A>, budget: &mut Budget) -> Pushed {
        let (bound, whole, insists) = (self.bound, round_cost(cx), cx.tuning.never_restart);
        let each_bound = (bound.allowance as f32).to_bits();
        let mut threshold = if bound.relative { u32::MAX } else { each_bound };
        // What is due at first must be pushed, whatever the residual.
        let mut status = self.settle(cx, ledger, threshold, 0);
        let (mut spent, mut goal, mut obliged) = (0, 1.0, true);
        loop {
            if status.imprecise != 0 || status.totals.is_broken() {
                return Pushed::Stale;
            }
            if bound.relative && !obliged {
                if bound.excess(status.totals) <= goal {
                    return Pushed::Enough;
                }
                goal = HEADROOM;
                if status.due == 0 {
                    let peak = f32::from_bits(status.peak);
                    // With every urgency this low the bound holds, whatever rounding did to the total.
                    if f64::from(peak) * (whole as f64) <= bound.allowance * status.totals.mass {
                        return Pushed::Enough;
                    }
                    threshold = (peak / THRESHOLD_STEP).to_bits();
                    let peaks = &self.peaks;
                    cx.crew.each(cx.is_worth_threads(spent), &mut self.pushers, |pusher| {
                        pusher.scan(ledger, peaks, threshold)
                    });
                    status = self.status(cx);
                    continue;
                }
            } else if status.due == 0 && !obliged {
                return Pushed::Enough;
            }
            let (work, waves) = (status.due * PUSH_COST, if obliged { 1 } else { status.waves_to_come() });
            spent += work;
            // Whole rounds can tell an iteration that will never end, so they take over even if pushing must go on.
            let is_endless = spent > (whole + 1000) * 100_000;
            if budget.afford(work).is_err() || is_endless || (work * waves > whole && !insists) {
                return Pushed::Partly;
            }
            self.pushed += status.due;
            match cx.ranks.is_cluster() || cx.is_worth_threads(work) {
                true => budget.spend_shared(work + 4 * cx.barrier_cost()),
                false => budget.spend(work + WAVE_COST),
            }
            cx.crew.each(cx.is_worth_threads(work), &mut self.pushers, |pusher| {
                pusher.push_due(ledger, cx.tracking)
            });
            status = self.settle(cx, ledger, threshold, work);
            obliged = false;
        }
    }

    fn settle(&mut self, cx: Context, ledger: &Ledger<A>, threshold: u32, work: u64) -> Status {
        deliver(cx.store, cx.ranks, &mut self.pushers, |pusher| &mut pusher.post, 0u8);
        let (peaks, precision) = (&self.peaks, (1e-13 / self.bound.allowance).min(0.01));
        cx.crew.each(cx.is_worth_threads(work), &mut self.pushers, |pusher| {
            pusher.settle(ledger, peaks, threshold, precision)
        });
        self.status(cx)
    }

    fn status(&mut self, cx: Context) -> Status {
        let mut local = Status::default();
        for pusher in &mut self.pushers {
            self.totals = self.totals.merge(std::mem::take(&mut pusher.totals));
            local.due += pusher.due_cost;
            local.booked += pusher.booked;
            local.posted += pusher.posted;
            local.imprecise |= u32::from(pusher.imprecise);
        }
        local.totals = self.totals;
        if local.due == 0 && self.bound.relative {
            local.peak = self.peaks.iter().map(|peak| peak.load(Relaxed)).max().unwrap_or(0);
        }
        cx.ranks.gather(local).into_iter().fold(Status::default(), |all, rank| Status {
            totals: all.totals.merge(rank.totals),
            due: all.due + rank.due,
            booked: all.booked + rank.booked,
            posted: all.posted + rank.posted,
            peak: all.peak.max(rank.peak),
            imprecise: all.imprecise | rank.imprecise,
        })
    }
}
