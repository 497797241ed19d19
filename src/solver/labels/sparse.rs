//! Only the scores that are not zero, label by label.
//!
//! A label's scores are spread by local pushes until no residual is above an allowance, which bounds the error
//! (Andersen, Borgs, Chayes, Hopcroft, Mirrokni and Teng, "Local Computation of PageRank Contributions", 2007).
//! A batch measures the residuals again where edges in have changed, and pushes on. Threads take whole labels.

use super::Best;
use crate::algorithm::{Accumulative, LabelPropagation};
use crate::solver::simple::Buffers;
use crate::solver::trees::VERTEX_COST;
use crate::solver::{Call, FlowCount, OverBudget};
use crate::store::{Delta, Side, Slot, Store};
use rayon::prelude::*;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The words that a score is taken to need, with its share of the buffers.
const SCORE_WORDS: u64 = 4;
/// Computing from scratch in groups costs about this many passes over the graph for each label.
const GROUPED_PASSES: u64 = 8;
/// This much work is allowed on any graph.
const LEAST_WORK: u64 = 1 << 26;
/// The labels so far may take twice their share of the work and the scores, and that of this many more.
const LEEWAY: u64 = 32;
/// Below this allowance, rounding could hide a residual.
const LEAST_ALLOWANCE: f64 = 1e-11;
/// The in-weights that can be divided by without loss.
const SAFE_WEIGHTS: std::ops::Range<f64> = 1e-250..1e250;

/// Marks of a vertex: its edges in have changed; it has an edge to such a vertex; one of its scores has changed.
const TOUCHED: u8 = 1;
const FEEDS: u8 = 2;
const CHANGED: u8 = 4;

#[derive(Clone, Copy, Default)]
struct Score {
    value: f64,
    residual: f32,
    vertex: Slot,
}

#[derive(Default)]
pub(super) struct SparseScores {
    /// By lane.
    labels: Vec<Vec<Score>>,
    /// By slot: the damping over the in-weight, or 0 at a seed.
    factors: Vec<f64>,
    /// Zero between batches.
    marks: Vec<u8>,
    pushers: Buffers<Pusher>,
    flows: FlowCount,
}

/// What all labels need to know of a batch.
struct Round<'a> {
    store: &'a Store,
    factors: &'a [f64],
    marks: &'a [u8],
    /// The edges to touched vertices, by source, each with its share of a score.
    feeds: Vec<(Slot, Slot, f64)>,
    /// The touched seeds, by lane.
    seeds: Vec<(usize, Slot)>,
    allowance: f64,
    lanes: u64,
    finished: AtomicU64,
    /// Of all labels together.
    work: AtomicU64,
    most_work: u64,
    scores: AtomicU64,
    most_scores: u64,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    residual: f64,
    /// Its index in the label's scores plus 1, or 0.
    place: u32,
    is_queued: bool,
    has_changed: bool,
}

/// One label's residuals by slot. They are zero between labels.
#[derive(Default)]
struct Pusher {
    cells: Vec<Cell>,
    queue: VecDeque<Slot>,
}

impl Pusher {
    #[inline]
    fn add(&mut self, round: &Round, scores: &mut Vec<Score>, vertex: Slot, amount: f64) {
        let cell = &mut self.cells[vertex as usize];
        if cell.place == 0 {
            scores.push(Score { vertex, ..Score::default() });
            cell.place = scores.len() as u32;
        }
        cell.residual += amount;
        if cell.residual.abs() > round.allowance && !std::mem::replace(&mut cell.is_queued, true) {
            self.queue.push_back(vertex);
        }
    }

    /// Takes in a label's residuals, and measures those of the touched vertices.
    fn load(&mut self, round: &Round, scores: &mut Vec<Score>, seeds: &[(usize, Slot)]) {
        self.cells.resize(round.store.slots(), Cell::default());
        scores.retain(|score| round.marks[score.vertex as usize] == 0 || round.store.is_vertex(score.vertex));
        for (score, place) in scores.iter().zip(1..) {
            let is_touched = round.marks[score.vertex as usize] & TOUCHED != 0;
            let residual = if is_touched { 0.0 } else { score.residual.into() };
            self.cells[score.vertex as usize] = Cell { residual, place, ..Cell::default() };
        }
        for at in 0..scores.len() {
            let Score { vertex, value, .. } = scores[at];
            if round.marks[vertex as usize] & TOUCHED != 0 {
                self.add(round, scores, vertex, -value);
            }
            if round.marks[vertex as usize] & FEEDS != 0 && value != 0.0 {
                let feeds = &round.feeds[round.feeds.partition_point(|feed| feed.0 < vertex)..];
                let feeds = feeds.iter().take_while(|feed| feed.0 == vertex);
                feeds.for_each(|&(_, to, share)| self.add(round, scores, to, share * value));
            }
        }
        seeds.iter().for_each(|&(_, seed)| self.add(round, scores, seed, 1.0));
    }

    fn push(&mut self, round: &Round, scores: &mut Vec<Score>) -> Result<(), OverBudget> {
        let mut work = 4 * scores.len() as u64;
        while let Some(vertex) = self.queue.pop_front() {
            let cell = &mut self.cells[vertex as usize];
            cell.is_queued = false;
            if cell.residual.abs() <= round.allowance {
                continue;
            }
            let (amount, row) = (std::mem::take(&mut cell.residual), round.store.row(Side::Out, vertex));
            cell.has_changed = true;
            scores[cell.place as usize - 1].value += amount;
            row.for_each(|to, weight| {
                self.add(round, scores, to, weight * round.factors[to as usize] * amount)
            });
            work += VERTEX_COST + row.span() as u64;
            if work > LEAST_WORK / 16 {
                round.spend(std::mem::take(&mut work))?;
            }
        }
        round.spend(work)
    }

    /// Puts the residuals back, and returns the vertices whose score has changed.
    fn unload(&mut self, scores: &mut Vec<Score>) -> Vec<Slot> {
        let mut changed = Vec::new();
        scores.retain_mut(|score| {
            let cell = std::mem::take(&mut self.cells[score.vertex as usize]);
            score.residual = cell.residual as f32;
            changed.extend(cell.has_changed.then_some(score.vertex));
            score.value != 0.0 || score.residual != 0.0
        });
        scores.shrink_to_fit();
        changed
    }
}

impl Round<'_> {
    /// The part of a limit that holds so far, so that a hopeless attempt ends early.
    fn so_far(&self, most: u64) -> u64 {
        most.min(most.div_ceil(self.lanes) * 2 * (self.finished.load(Relaxed) + LEEWAY))
    }

    fn spend(&self, work: u64) -> Result<(), OverBudget> {
        (self.work.fetch_add(work, Relaxed) <= self.so_far(self.most_work)).then_some(()).ok_or(OverBudget)
    }

    fn follow(
        &self,
        pushers: &Buffers<Pusher>,
        lane: usize,
        scores: &mut Vec<Score>,
    ) -> Result<Vec<Slot>, OverBudget> {
        let [first, end] = [lane, lane + 1].map(|lane| self.seeds.partition_point(|seed| seed.0 < lane));
        let mut changed = Vec::new();
        if first < end || scores.iter().any(|score| self.marks[score.vertex as usize] != 0) {
            changed = pushers.with(|pusher| {
                pusher.load(self, scores, &self.seeds[first..end]);
                let pushed = pusher.push(self, scores);
                pusher.queue.clear();
                pushed.and(Ok(pusher.unload(scores)))
            })?;
        }
        let count = scores.len() as u64;
        self.finished.fetch_add(1, Relaxed);
        (self.scores.fetch_add(count, Relaxed) + count <= self.so_far(self.most_scores))
            .then_some(changed)
            .ok_or(OverBudget)
    }
}

impl SparseScores {
    /// Fails if the scores are too many, or cost more than computing them in groups.
    pub fn start(algorithm: &LabelPropagation, call: &mut Call) -> Result<Self, OverBudget> {
        let mut this = SparseScores { labels: vec![Vec::new(); algorithm.lanes()], ..Self::default() };
        let touched = call.cx.store.local_vertices().collect();
        this.settle(algorithm, call, touched, false).map(|()| this)
    }

    pub fn update(
        &mut self,
        algorithm: &LabelPropagation,
        call: &mut Call,
        delta: &Delta,
    ) -> Result<(), OverBudget> {
        let arcs =
            delta.changes().filter(|arc| arc.side == Side::Out && (arc.effect.gains() || arc.effect.loses()));
        let mut touched =
            Vec::from_iter(arcs.map(|arc| arc.other).chain(delta.born.iter().chain(&delta.died).copied()));
        touched.sort_unstable();
        touched.dedup();
        self.settle(algorithm, call, touched, true)
    }

    fn settle(
        &mut self,
        algorithm: &LabelPropagation,
        call: &mut Call,
        touched: Vec<Slot>,
        has_scores: bool,
    ) -> Result<(), OverBudget> {
        // The margin covers rounding.
        let (cx, store, allowance) =
            (call.cx, call.cx.store, 0.98 * algorithm.noise() * (1.0 - algorithm.damping));
        (allowance >= LEAST_ALLOWANCE).then_some(()).ok_or(OverBudget)?;
        self.factors.resize(store.slots(), 0.0);
        self.marks.resize(store.slots(), 0);
        let (mut feeds, mut seeds) = (Vec::new(), Vec::new());
        for &vertex in &touched {
            self.marks[vertex as usize] |= TOUCHED;
            let (row, mut total) = (store.row(store.shape.incoming(), vertex), 0.0);
            let seed = call.data.sources.vertex(store.order.get(vertex)).source_index();
            match seed.filter(|_| store.is_vertex(vertex)) {
                Some(seed) => seeds.push((algorithm.lane_of(seed), vertex)),
                None => row.for_each(|_, weight| total += weight),
            }
            (total == 0.0 || SAFE_WEIGHTS.contains(&total)).then_some(()).ok_or(OverBudget)?;
            let factor = if total > 0.0 { algorithm.damping / total } else { 0.0 };
            self.factors[vertex as usize] = factor;
            if has_scores {
                row.for_each(|from, weight| feeds.push((from, vertex, weight * factor)));
            }
            call.budget.spend(VERTEX_COST + 4 * row.span() as u64);
        }
        feeds.sort_unstable_by_key(|feed| feed.0);
        feeds.iter().for_each(|feed| self.marks[feed.0 as usize] |= FEEDS);
        seeds.sort_unstable();
        let most_work = (GROUPED_PASSES * algorithm.lanes() as u64 * cx.scale().size).max(LEAST_WORK);
        let (factors, marks, most_scores) =
            (&self.factors, &self.marks, cx.tuning.score_words as u64 / SCORE_WORDS);
        let ((work, scores, finished), lanes) = (Default::default(), self.labels.len() as u64);
        let round = Round {
            store,
            factors,
            marks,
            feeds,
            seeds,
            allowance,
            lanes,
            finished,
            work,
            most_work,
            scores,
            most_scores,
        };
        let follow = |(lane, scores)| round.follow(&self.pushers, lane, scores);
        let changed: Result<Vec<_>, _> =
            cx.thread_pool.install(|| self.labels.par_iter_mut().enumerate().map(follow).collect());
        let Round { feeds, work, scores, .. } = round;
        call.budget.spend_shared(work.into_inner() + scores.into_inner());
        touched
            .into_iter()
            .chain(feeds.into_iter().map(|feed| feed.0))
            .for_each(|at| self.marks[at as usize] = 0);
        self.choose(algorithm, call, changed?.into_iter().flatten());
        Ok(())
    }

    /// Finds the best label again at vertices whose scores have changed.
    fn choose(&mut self, algorithm: &LabelPropagation, call: &mut Call, changed: impl Iterator<Item = Slot>) {
        let best = Best(&call.data.tables[0]);
        let is_new = |&vertex: &Slot| std::mem::replace(&mut self.marks[vertex as usize], CHANGED) == 0;
        let changed = Vec::from_iter(changed.filter(is_new));
        changed.iter().for_each(|&vertex| best.set(vertex, (None, 0.0)));
        for (lane, scores) in self.labels.iter().enumerate().rev().filter(|_| !changed.is_empty()) {
            for score in scores.iter().filter(|score| self.marks[score.vertex as usize] != 0) {
                best.set(
                    score.vertex,
                    algorithm.choose([(lane, score.value)].into_iter(), best.get(score.vertex)),
                );
            }
        }
        for &vertex in &changed {
            self.marks[vertex as usize] = 0;
            self.flows.visit(call.cx.store.shape, vertex);
        }
        call.outcome.flows_run += self.flows.take();
        call.outcome.changed.extend(changed.into_iter().filter(|_| call.cx.tracking));
    }
}
