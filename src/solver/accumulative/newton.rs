//! Bringing one group of flows within its bound, by an inexact Newton method (Dembo, Eisenstat and Steihaug, 1982).
//!
//! A step linearises the algorithm by finite differences, and solves for the correction in 32-bit floats. For a
//! linear algorithm that is iterative refinement, and one step is usually enough. Nothing rests on it: the residual
//! is measured afterwards in 64-bit floats, and while steps do not help, plain sweeps take over.

use super::accumulators::Accumulators;
use super::bound::{Totals, round_cost};
use super::converged::Converged;
use super::convergence::Convergence;
use super::linear::{FlowSystem, Sent, width_of};
use super::mixing::{Mixer, Moves, ROUNDING, STALLED};
use super::passes::Start;
use crate::algorithm::Accumulative;
use crate::solver::Context;
use crate::solver::context::each_flow_again;
use std::sync::atomic::Ordering::Relaxed;

/// Below this many edges a vertex, mixing costs as much as a sweep, and so follows every second one.
const SPARSE: u64 = 10;
/// Measuring again costs several sweeps, so a step aims at this share of the bound.
const AIM: f64 = 0.85;
/// What a step aims to leave of the residual, if the algorithm is not linear.
const FORCING: f64 = 0.01;
/// Steps are tried again after this many plain sweeps, as at a high damping those alone take far too long.
const PLAIN_SWEEPS: u64 = 200;

/// What earlier steps have shown.
#[derive(Clone, Copy)]
pub(super) struct Experience {
    /// The residual that the last sweeps leave, over their move.
    residual_per_move: f64,
    is_linear: bool,
}

impl Default for Experience {
    fn default() -> Self {
        Experience { residual_per_move: 0.3, is_linear: true }
    }
}

/// What has come of iterating one group of flows.
#[derive(Default)]
pub(super) struct Settled {
    /// Over this rank's part of it.
    pub totals: Totals,
    /// The flows swept, with repeats.
    pub sweeps: u64,
    pub has_linearised: bool,
    pub failure: Option<String>,
}

impl Settled {
    pub fn merge(self, other: Settled) -> Settled {
        Settled {
            totals: self.totals.merge(other.totals),
            sweeps: self.sweeps + other.sweeps,
            has_linearised: self.has_linearised | other.has_linearised,
            failure: self.failure.or(other.failure),
        }
    }
}

/// One computation.
pub(super) struct Sweeps<'a, A> {
    pub solver: &'a Converged<A>,
    pub cx: Context<'a>,
    pub accumulators: Accumulators<'a, A>,
    pub may_linearise: bool,
    /// Of the linear systems.
    pub unit: f64,
}

/// The iteration of one group.
struct Group<'a, A> {
    sweeps: &'a Sweeps<'a, A>,
    /// Those of this rank, and the number on all.
    flows: Vec<usize>,
    size: u64,
    /// The mass that the group's bound is relative to, given its own.
    share: &'a dyn Fn(f64) -> f64,
    settled: Settled,
}

impl<A: Accumulative> Sweeps<'_, A> {
    fn local(&self, flows: &[u32]) -> Vec<usize> {
        flows.iter().map(|&flow| flow as usize).filter(|&flow| self.cx.store.is_local_flow(flow)).collect()
    }

    /// This rank's totals, but for some flows.
    pub fn totals_without(&self, flows: &[u32]) -> Totals {
        let by_flow = self.each(&self.local(flows), |flow, _| {
            self.accumulators.totals_of(self.cx.store.shape.slots(flow)).0
        });
        let (all, part) = (self.solver.totals, by_flow.into_iter().fold(Totals::default(), Totals::merge));
        Totals { residual: (all.residual - part.residual).max(0.0), mass: all.mass - part.mass, worst: 0.0 }
    }

    fn each<T: Send>(&self, flows: &[usize], visit: impl Fn(usize, &mut FlowSystem) -> T + Sync) -> Vec<T> {
        let visit = |flow: usize| visit(flow, &mut self.solver.systems[flow].lock());
        each_flow_again(self.cx, flows, visit)
    }

    /// Iterates flows whose other inputs are final, until they are within the bound for the mass that
    /// `share` makes of theirs.
    pub fn settle(&self, group: &[u32], share: impl Fn(f64) -> f64) -> Settled {
        let (flows, size) = (self.local(group), group.len() as u64);
        let mut group = Group { sweeps: self, flows, size, share: &share, settled: Settled::default() };
        let width = width_of(self.solver.algorithm.lanes()).filter(|_| self.may_linearise);
        group.settled.failure = group.iterate(width).err();
        group.settled
    }
}

impl<A: Accumulative> Group<'_, A> {
    fn excess(&self, totals: Totals) -> f64 {
        self.sweeps.solver.bound.excess(Totals { mass: (self.share)(totals.mass), ..totals })
    }

    fn convergence(&self) -> Convergence {
        let (cx, bound) = (self.sweeps.cx, self.sweeps.solver.bound);
        let work = (round_cost(cx) + cx.store.slots() as u64) / cx.store.flows() as u64 * self.size;
        Convergence::new(bound.damping, bound.allowance, work)
    }

    /// Merges what `visit` gives for each flow on each rank.
    fn reduce<T: bytemuck::Pod + Default + Send>(
        &self,
        visit: impl Fn(usize, &mut FlowSystem) -> T + Sync,
        merge: fn(T, T) -> T,
    ) -> T {
        let local = self.sweeps.each(&self.flows, visit).into_iter().fold(T::default(), merge);
        self.sweeps.cx.ranks.reduce(local, merge)
    }

    fn share_values(&self) {
        let Sweeps { solver, cx, accumulators, .. } = self.sweeps;
        solver.boundary.lock().share_all(*cx, accumulators.sent, false);
    }

    /// Returns the residual as a multiple of what is allowed.
    fn measure(&mut self, is_packed: bool) -> f64 {
        let Sweeps { solver, cx, accumulators, .. } = self.sweeps;
        self.share_values();
        let by_flow = self.sweeps.each(&self.flows, |flow, system| {
            accumulators.gather_flow(flow, is_packed.then_some(&system.slices));
            let (totals, peak) = accumulators.assess_flow(flow);
            solver.peaks[flow].store(peak, Relaxed);
            totals
        });
        self.settled.totals = by_flow.into_iter().fold(Totals::default(), Totals::merge);
        self.excess(cx.ranks.reduce(self.settled.totals, Totals::merge))
    }

    /// Alternates Newton steps, if they have a `width`, with plain sweeps. Fails if the bound cannot be met.
    fn iterate(&mut self, width: Option<usize>) -> Result<(), String> {
        let Some(width) = width else { return self.sweep_plainly(u64::MAX).map(|_| ()) };
        let (mut sweeps, mut least) = (PLAIN_SWEEPS, f64::INFINITY);
        while !self.take_steps(width) {
            let excess = self.sweep_plainly(sweeps)?;
            if excess <= 1.0 {
                break;
            }
            // Where steps do no good, the plain sweeps grow until they end the iteration by themselves.
            sweeps = if excess < least / 2.0 { PLAIN_SWEEPS } else { self.settled.sweeps / self.size };
            least = least.min(excess);
        }
        Ok(())
    }

    /// Returns the residual as a multiple of what is allowed, once that is met or after `sweeps`.
    fn sweep_plainly(&mut self, mut sweeps: u64) -> Result<f64, String> {
        let (accumulators, mut convergence) = (&self.sweeps.accumulators, self.convergence());
        let mut residual_per_move = Experience::default().residual_per_move;
        loop {
            self.share_values();
            let moved = self.excess(self.reduce(|flow, _| accumulators.sweep_flow(flow), Totals::merge));
            let mut excess = moved * residual_per_move;
            self.settled.sweeps += 2 * self.size;
            sweeps -= 1;
            if excess <= 1.0 || !excess.is_finite() || sweeps == 0 {
                excess = self.measure(false);
                residual_per_move = (excess / moved).min(2.0);
            }
            convergence.count_round(excess)?;
            if excess <= 1.0 || sweeps == 0 {
                return Ok(excess);
            }
        }
    }

    /// Takes Newton steps for as long as they help. Says whether they have met the bound.
    fn take_steps(&mut self, width: usize) -> bool {
        let Sweeps { solver, ref accumulators, unit, .. } = *self.sweeps;
        let (mut convergence, mut has_sums) = (self.convergence(), false);
        self.settled.has_linearised = true;
        self.share_values();
        loop {
            let linearise = |flow, system: &mut FlowSystem| {
                if !has_sums {
                    system.slices.refresh(accumulators.store, flow, A::WEIGHTED);
                    accumulators.gather_flow(flow, Some(&system.slices));
                }
                accumulators.linearise(flow, system, width, unit)
            };
            let start = self.reduce(linearise, Start::merge);
            let mut experience = *solver.experience.lock();
            let solution = self.solve_system(width, start.totals, experience, &mut convergence);
            self.sweeps.each(&self.flows, |flow, system| {
                let slots = accumulators.store.shape.slots(flow);
                let own = &solver.corrections[slots.start as usize * width..slots.end as usize * width];
                own.iter().for_each(|cell| cell.store(0, Relaxed));
                if solution.is_some() {
                    accumulators.correct(flow, system, width, unit, start);
                } else {
                    // Patches of very different weights cancel badly.
                    system.slices.is_current = false;
                }
            });
            let Some(Solution { moved, is_rounded }) = solution else { return false };
            let excess = self.measure(true);
            // A small group says little of the others.
            if moved > 0.0 && !is_rounded && self.size * 4 >= accumulators.store.flows() as u64 {
                let rounding = 1000.0 * ROUNDING * self.excess(start.totals);
                experience.is_linear &= excess <= (30.0 * moved).max(rounding).max(1.0);
                experience.residual_per_move =
                    (excess / moved).clamp(0.05, 1.0).max(experience.residual_per_move * 0.8);
                *solver.experience.lock() = experience;
            }
            if excess <= 1.0 || !excess.is_finite() || excess > self.excess(start.totals) * 0.9 {
                return excess <= 1.0;
            }
            has_sums = true;
        }
    }

    /// Sweeps the linear systems, whose residuals come to `start`. None if that leads nowhere.
    fn solve_system(
        &mut self,
        width: usize,
        start: Totals,
        experience: Experience,
        convergence: &mut Convergence,
    ) -> Option<Solution> {
        let Sweeps { solver, cx, unit, .. } = *self.sweeps;
        let (bound, cells, shape) = (solver.bound, &solver.corrections[..], cx.store.shape);
        let sent = |flow: usize| Sent { cells, width, first: shape.slots(flow).start };
        let lanes_of = |vertex: u32| cells[vertex as usize * width..][..width].iter();
        let share_corrections = || {
            solver.boundary.lock().share_with(
                cx,
                false,
                |vertex, words| words.extend(lanes_of(vertex).map(|cell| cell.load(Relaxed))),
                |vertex, words| {
                    lanes_of(vertex).zip(words).for_each(|(cell, word)| cell.store(word, Relaxed))
                },
            )
        };
        let size_of = |totals: Totals| if bound.relative { totals.residual } else { totals.worst };
        let is_sparse = cx.store.arcs() < SPARSE * cx.store.vertices;
        let (mut mixer, mut least, mut stalled) = (Mixer::new(bound.damping), f64::INFINITY, 0);
        loop {
            if is_sparse {
                share_corrections();
                self.sweeps.each(&self.flows, |flow, system| {
                    if !system.slices.is_local {
                        system.sweep(sent(flow), A::WEIGHTED);
                    }
                });
            }
            share_corrections();
            let sweep = |flow, system: &mut FlowSystem| system.sweep_and_record(sent(flow), A::WEIGHTED);
            let moves = self.reduce(sweep, Moves::merge);
            self.settled.sweeps += self.size;
            let Totals { residual, mass, worst } = moves.totals;
            // The corrections may add to the mass or take from it, but if they are far greater they make it.
            let mass_after = start.mass.max(mass * unit - start.mass);
            let moved =
                self.excess(Totals { residual: residual * unit, mass: mass_after, worst: worst * unit });
            let goal = if experience.is_linear {
                AIM
            } else {
                (FORCING * self.excess(Totals { mass: mass_after, ..start })).max(AIM)
            };
            let (size, left) = (size_of(moves.totals), moved * experience.residual_per_move);
            (least, stalled) = if size < least { (size, 0) } else { (least, stalled + 1) };
            let is_rounded = (bound.relative && residual <= ROUNDING * mass)
                || size * unit <= ROUNDING * size_of(start)
                || stalled == STALLED;
            if !moved.is_finite()
                || convergence.count_round(left).is_err()
                || (is_rounded && size * unit > size_of(start))
            {
                return None;
            } else if left <= goal || is_rounded {
                return Some(Solution { moved, is_rounded });
            }
            let mix = mixer.step(&moves, size);
            self.sweeps.each(&self.flows, |flow, system| {
                system.history.mix(mix);
                system.send(sent(flow));
            });
        }
    }
}

/// How the sweeps of one step have ended.
#[derive(Clone, Copy)]
struct Solution {
    /// Their last move, as a multiple of the residual that is allowed.
    moved: f64,
    /// Whether 32-bit floats could take them no further.
    is_rounded: bool,
}
