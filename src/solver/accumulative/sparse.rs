//! Pushing changes from the vertices that need it most.

use super::accumulators::Accumulators;
use super::bound::{Totals, VERTEX_COST, round_cost};
use super::converged::Converged;
use crate::algorithm::Accumulative;
use crate::parallel::deliver;
use crate::solver::{Budget, Call, Context};
use crate::store::{Delta, Effect, Side, Slot, Store};
use bytemuck::{Pod, Zeroable};
use std::sync::atomic::Ordering::Relaxed;

/// What pushing along an edge costs, against pulling along it in a whole round.
const PUSH_COST: u64 = 6;
/// What a wave of pushes costs beside them.
const WAVE_COST: u64 = 40;
/// The sums are added up afresh after this many whole rounds' worth of pushes, to shed rounding.
const REFRESH_AFTER_ROUNDS: u64 = 2000;
/// The factor by which the threshold for pushing falls, once no vertex is above it.
const THRESHOLD_STEP: f32 = 3.0;
/// A residual of up to this many times the bound is near it.
const NEAR: f64 = 25.0;
/// And one of this many times is far from it.
const FAR: f64 = 1000.0;
/// So many changes are much like any others of their number.
const MANY: u64 = 500;
/// Once pushing has begun it goes this far below the bound, so that the next batches need none.
const HEADROOM: f64 = 0.95;

/// How far pushing has got.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pushed {
    /// The bound holds.
    Enough,
    /// The flows that the batch can reach are left to sweeps.
    Partly,
    /// Only the values can be relied on.
    Stale,
}

/// What all threads and ranks decide by.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Status {
    totals: Totals,
    /// The work of pushing from every vertex that is due.
    due: u64,
    /// How many increments the last wave added within their flows, and how many it had to mail.
    direct: u64,
    mailed: u64,
    peak: u32,
    imprecise: u32,
}

impl Status {
    /// How many waves as large as the next one are likely to follow. What stays within a flow is
    /// passed on in the same wave, so it takes fewer.
    fn waves_to_come(&self) -> u64 {
        2 + 7 * self.mailed / (self.direct + self.mailed).max(1)
    }
}

/// This rank's vertices that a batch has added or removed, or whose out-edges it has changed in a way that `matters`.
pub(super) fn rewired(store: &Store, delta: &Delta, matters: impl Fn(Effect) -> bool) -> Vec<Slot> {
    let mut vertices = Vec::from_iter(
        delta.born.iter().chain(&delta.died).copied().filter(|&vertex| store.is_local(vertex)),
    );
    let changes = delta.changes().filter(|change| change.side == Side::Out && matters(change.effect));
    vertices.extend(changes.map(|change| change.at));
    vertices.sort_unstable();
    vertices.dedup();
    vertices
}

impl<A: Accumulative> Converged<A> {
    /// Takes in a batch and pushes until the bound holds, unless whole rounds would be cheaper.
    pub(super) fn push_until_within_bound(&mut self, call: &mut Call, delta: &Delta) -> Pushed {
        let (cx, Call { data, budget, outcome, .. }) = (call.cx, call);
        let (whole, insists) = (round_cost(cx), cx.tuning.never_restart);
        // Changes that leave many times the allowed residual must be pushed on for many more waves.
        let is_far =
            self.bound.relative && delta.tally.changed() as f64 > FAR * self.bound.allowance * whole as f64;
        let is_large = delta.tally.changed()
            * if is_far && delta.tally.changed() >= MANY { 40 } else { 4 }
            * VERTEX_COST
            * PUSH_COST
            > whole;
        if self.pushed > (whole + 1000) * REFRESH_AFTER_ROUNDS {
            return Pushed::Stale;
        } else if (is_large && !insists) || budget.afford(0).is_err() {
            return Pushed::Partly;
        }
        let algorithm = self.algorithm.clone();
        let accumulators = Accumulators::new(&*algorithm, cx.store, data, self.bound.relative);
        self.take_in(&accumulators, delta);
        let pushed = self.push_rounds(cx, &accumulators, budget);
        let flows_run: u64 = self.pushers.iter_mut().map(|pusher| pusher.flows.take()).sum();
        outcome.flows_run += if pushed == Pushed::Enough { flows_run } else { 0 };
        for pusher in &mut self.pushers {
            pusher.postpone(&accumulators, &self.peaks);
            outcome.changed.append(&mut pusher.changed);
        }
        pushed
    }

    /// Mails what the changed edges carry, and makes due every vertex whose contribution is out of date.
    fn take_in(&mut self, accumulators: &Accumulators<A>, delta: &Delta) {
        let store = accumulators.store;
        let matters = |effect| {
            matches!(effect, Effect::Added | Effect::Removed) || (A::WEIGHTED && effect == Effect::Reweighted)
        };
        let replaced = delta.replaced.iter().filter(|_| A::WEIGHTED);
        for change in delta
            .changes()
            .chain(replaced)
            .filter(|change| change.side == Side::Out && matters(change.effect))
        {
            self.pushers[store.route(change.at)].carry(accumulators, change);
        }
        for vertex in rewired(store, delta, matters) {
            self.pushers[store.route(vertex)].make_due(accumulators, vertex);
        }
    }

    fn push_rounds(&mut self, cx: Context, accumulators: &Accumulators<A>, budget: &mut Budget) -> Pushed {
        let (bound, whole, insists) = (self.bound, round_cost(cx), cx.tuning.never_restart);
        let each_bound = (bound.allowance as f32).to_bits();
        let mut threshold = if bound.relative { u32::MAX } else { each_bound };
        // The first wave sends the contributions that the batch outdated, so it runs whatever the residual.
        let mut status = self.settle(cx, accumulators, threshold, 0);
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
                    cx.thread_pool.each(cx.is_worth_threads(spent), &mut self.pushers, |pusher| {
                        pusher.scan(accumulators, peaks, threshold)
                    });
                    status = self.status(cx);
                    continue;
                }
            } else if status.due == 0 && !obliged {
                return Pushed::Enough;
            }
            let (work, waves) = (status.due * PUSH_COST, if obliged { 1 } else { status.waves_to_come() });
            spent += work;
            // Only whole rounds detect an iteration that does not converge, so they take over even under
            // `never_restart`.
            let is_endless = spent > (whole + 1000) * 100_000;
            let is_dearer = (work * waves) as f64 > whole as f64 * self.rounds_worth_pushing(status.totals);
            if budget.afford(work).is_err() || is_endless || (is_dearer && !insists) {
                return Pushed::Partly;
            }
            self.pushed += status.due;
            match cx.is_shared(work) {
                true => budget.spend_shared(work + 4 * cx.barrier_cost()),
                false => budget.spend(work + WAVE_COST),
            }
            cx.thread_pool.each(cx.is_worth_threads(work), &mut self.pushers, |pusher| {
                pusher.push_due(accumulators, cx.tracking)
            });
            status = self.settle(cx, accumulators, threshold, work);
            obliged = false;
        }
    }

    /// How many whole rounds the next waves may cost. Sweeps have a fixed cost, so near the bound that is more.
    fn rounds_worth_pushing(&self, totals: Totals) -> f64 {
        if self.bound.relative { (NEAR / self.bound.excess(totals).max(1.0)).sqrt().max(1.0) } else { 1.0 }
    }

    fn settle(&mut self, cx: Context, accumulators: &Accumulators<A>, threshold: u32, work: u64) -> Status {
        deliver(cx.store, cx.ranks, &mut self.pushers, |pusher| &mut pusher.mail, (), |(), ()| ());
        let (peaks, precision) = (&self.peaks, (1e-13 / self.bound.allowance).min(0.01));
        cx.thread_pool.each(cx.is_worth_threads(work), &mut self.pushers, |pusher| {
            pusher.settle(accumulators, peaks, threshold, precision)
        });
        self.status(cx)
    }

    fn status(&mut self, cx: Context) -> Status {
        let mut local = Status::default();
        for pusher in &mut self.pushers {
            self.totals = self.totals.merge(std::mem::take(&mut pusher.totals));
            local.due += pusher.due_cost;
            local.direct += pusher.direct;
            local.mailed += pusher.mailed;
            local.imprecise |= u32::from(pusher.imprecise);
        }
        local.totals = self.totals;
        if local.due == 0 && self.bound.relative {
            local.peak = self.peaks.iter().map(|peak| peak.load(Relaxed)).max().unwrap_or(0);
        }
        cx.ranks.reduce(local, |all, rank| Status {
            totals: all.totals.merge(rank.totals),
            due: all.due + rank.due,
            direct: all.direct + rank.direct,
            mailed: all.mailed + rank.mailed,
            peak: all.peak.max(rank.peak),
            imprecise: all.imprecise | rank.imprecise,
        })
    }
}
