//! PageRank in non-stop mode: one Jacobi step a round, by the algorithm's own contribution and apply step.
//!
//! A vertex's out-degree is counted in the same walk that spreads its rank, so every round is a step on
//! one definite graph and the ranks keep summing to 1. With stored degrees they would not.
//!
//! While no update arrives, a step starts from ranks that sweeps have taken ahead. Once the steps have converged,
//! such a round first tries a local [`Correction`].

use super::convergence::Convergence;
use super::correction::Correction;
use super::look_ahead::LookAhead;
use crate::Value;
use crate::algorithm::{Accumulative, Inflow, PageRank, Sources};
use crate::solver::{Analysis, Id, View};
use crate::store::{NIL, Side};

/// The share of the allowed residual that steps may leave. The rest is for corrections.
const STEP_SHARE: f64 = 0.8;

pub(crate) struct Jacobi {
    algorithm: PageRank,
    /// 0 where there is no vertex.
    ranks: Vec<f64>,
    /// During a step, what each vertex has received. After it, how far its rank moved.
    sums: Vec<f64>,
    /// A bit for each vertex of the round: small enough to stay in the cache during the walk.
    present: Vec<u64>,
    residual: f64,
    /// Of the rounds since the graph last changed.
    convergence: Option<Convergence>,
    failure: Option<String>,
    /// There if the last round was exact.
    correction: Option<Correction>,
    /// There while rounds that are not yet exact follow each other on one graph.
    look_ahead: Option<LookAhead>,
    /// The plain steps to take before the next look ahead on this graph.
    pause: u64,
    /// The edges that the last step read.
    edges_read: u64,
    /// The stream position at which the last round started.
    start: Option<u64>,
}

impl Jacobi {
    pub fn new(algorithm: PageRank) -> Self {
        let (ranks, sums, present) = Default::default();
        Jacobi {
            algorithm,
            ranks,
            sums,
            present,
            residual: 0.0,
            convergence: None,
            failure: None,
            correction: None,
            look_ahead: None,
            pause: 0,
            edges_read: 0,
            start: None,
        }
    }

    fn allowance(&self) -> f64 {
        0.98 * self.algorithm.tolerance * (1.0 - self.algorithm.damping)
    }

    /// Fits the last vector to this round's vertices. New ones start at the mean.
    fn restart(&mut self, view: &View) {
        self.ranks.resize(view.bound(), 0.0);
        let before = std::mem::replace(&mut self.present, vec![0; view.bound().div_ceil(64)]);
        let mean = 1.0 / view.vertex_count() as f64;
        for (slot, rank) in self.ranks.iter_mut().enumerate() {
            let is_present = view.contains(Id(slot as u32));
            self.present[slot / 64] |= u64::from(is_present) << (slot % 64);
            *rank = if !is_present {
                0.0
            } else if *rank > 0.0 {
                *rank
            } else {
                mean
            };
        }
        // A step keeps the sum, and scaling it every round would put a floor of rounding under the residual.
        if before != self.present {
            let total: f64 = self.ranks.iter().sum();
            self.ranks.iter_mut().filter(|rank| **rank > 0.0).for_each(|rank| *rank /= total);
        }
    }

    /// Makes this round a correction of the last, if that is cheap and no update arrives meanwhile.
    fn correct(&mut self, view: &View) -> Option<()> {
        let mut correction = self.correction.take()?;
        self.ranks.resize(view.bound(), 0.0);
        let new = correction
            .repair(view, &self.ranks, self.allowance())
            .filter(|_| view.begun() == view.position())?;
        let moved = new
            .into_iter()
            .map(|(slot, rank)| (rank - std::mem::replace(&mut self.ranks[slot as usize], rank)).abs());
        self.residual = moved.sum::<f64>() / correction.total;
        // The next step must scale the ranks again.
        self.present.clear();
        self.sums.clear();
        self.correction = Some(correction);
        Some(())
    }

    /// One Jacobi step. Returns the rank that the sinks had.
    fn step(&mut self, view: &View) -> f64 {
        self.restart(view);
        self.edges_read = 0;
        self.sums.clear();
        self.sums.resize(view.bound(), 0.0);
        let sinks: f64 = (1..view.flows()).map(|flow| self.spread(view, flow)).sum();
        let (sources, pool) = (Sources::default(), &[sinks]);
        self.residual = 0.0;
        for vertex in view.vertices() {
            let (sum, mut rank) = (&[self.sums[vertex.index()]], 0.0);
            let inflow = Inflow { sum, weight: &|| 0.0, own: &[], pool, vertices: view.vertex_count() };
            self.algorithm.apply(
                sources.vertex(view.order(vertex.0)),
                inflow,
                std::slice::from_mut(&mut rank),
            );
            self.sums[vertex.index()] = rank - std::mem::replace(&mut self.ranks[vertex.index()], rank);
            self.residual += self.sums[vertex.index()].abs();
        }
        // What went to the gaps in rows.
        self.sums[NIL as usize] = 0.0;
        sinks
    }

    /// A step from further ahead. It is taken back if an update arrives, or if a plain one is sure to do better.
    fn step_ahead(&mut self, view: &View) -> Option<f64> {
        if self.look_ahead.is_some() && self.pause > 0 {
            self.pause -= 1;
            return None;
        }
        let mut look_ahead =
            self.look_ahead.take().or_else(|| LookAhead::new(view, self.algorithm.damping))?;
        let ahead = look_ahead.ranks(view, self.allowance(), &self.ranks, &self.sums)?;
        let (ranks, residual) = (std::mem::replace(&mut self.ranks, ahead), self.residual);
        let sinks = self.step(view);
        // So sweeps that gain little are at most half of the work.
        self.pause = if self.residual <= residual / 2.0 { 0 } else { look_ahead.sweeps };
        self.look_ahead = Some(look_ahead);
        if view.begun() == view.position() && self.residual <= self.algorithm.damping * residual {
            return Some(sinks);
        }
        self.ranks = ranks;
        None
    }

    /// Spreads the ranks of one flow, and returns the rank of its sinks.
    fn spread(&mut self, view: &View, flow: usize) -> f64 {
        let (shape, present) = (view.shape(), &self.present);
        let is_present =
            |slot: u32| present.get(slot as usize / 64).is_some_and(|word| word >> (slot % 64) & 1 == 1);
        view.read(Side::Out, flow, |shared_block| {
            let (mut sinks, is_quiet) = (0.0, view.begun() == view.position());
            self.edges_read += shared_block.block.entries() as u64;
            for from in shape.slots(flow).filter(|&from| is_present(from)) {
                let (targets, rank) = (shared_block.block.row(shape.offset(from)), self.ranks[from as usize]);
                let count = || targets.padded().filter(|&to| is_present(to)).count();
                match if is_quiet { shared_block.block.degree(shape.offset(from)) } else { count() } {
                    0 => sinks += rank,
                    // What goes to a gap or to a later vertex is never read.
                    out_degree => {
                        let share = self.algorithm.contribution(rank, out_degree);
                        targets.padded().for_each(|to| {
                            self.sums.get_mut(to as usize).into_iter().for_each(|sum| *sum += share)
                        });
                    }
                }
            }
            sinks
        })
    }
}

impl Analysis for Jacobi {
    fn columns(&self) -> Vec<String> {
        vec!["rank".into()]
    }

    fn round(&mut self, view: &View) {
        let start_before = self.start.replace(view.position());
        self.look_ahead.take_if(|look_ahead| look_ahead.position != view.position());
        if self.correct(view).is_some() {
            return;
        }
        let follows_quiet_step = start_before == Some(view.begun()) && self.sums.len() == view.bound();
        let sinks =
            follows_quiet_step.then(|| self.step_ahead(view)).flatten().unwrap_or_else(|| self.step(view));
        self.convergence.take_if(|_| start_before != Some(view.begun()));
        // A round is published, which costs about as much as ten passes over the vertices.
        let (excess, work) = (
            self.residual * self.algorithm.damping / (STEP_SHARE * self.allowance()),
            10 * view.bound() as u64,
        );
        let fresh = Convergence::new(self.algorithm.damping, self.allowance(), work);
        let outcome = self.convergence.get_or_insert(fresh).count_round(excess);
        self.failure = outcome.err().map(|reason| format!("rank cannot be computed: {reason}"));
        if excess <= 1.0 && view.begun() == view.position() {
            self.look_ahead = None;
            let (damping, work) = (self.algorithm.damping, self.edges_read + work);
            let jump = (1.0 - damping + damping * sinks) / view.vertex_count() as f64;
            self.correction =
                jump.is_finite().then(|| Correction::new(damping, jump, self.residual * damping, work));
        }
    }

    fn read(&self, _: &View, vertex: Id, row: &mut Vec<Value>) {
        row.push(Value::Real(
            self.ranks[vertex.index()] / self.correction.as_ref().map_or(1.0, |correction| correction.total),
        ));
    }

    fn has_converged(&self) -> bool {
        self.correction.is_some() || self.residual * self.algorithm.damping <= STEP_SHARE * self.allowance()
    }

    fn failure(&self) -> Option<String> {
        self.failure.clone()
    }

    fn residual(&self) -> Option<f64> {
        Some(self.residual)
    }
}
