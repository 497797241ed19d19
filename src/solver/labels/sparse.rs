//! Only the scores that are not zero.
//!
//! A vertex is computed again whenever its edges in, or their sources' scores, have changed, and takes each new score
//! that differs by more than an allowance. So no residual is above that, which bounds the error.

use super::Best;
use crate::algorithm::{Accumulative, LabelPropagation};
use crate::solver::accumulative::Convergence;
use crate::solver::simple::Buffers;
use crate::solver::trees::VERTEX_COST;
use crate::solver::{Call, FlowCount, OverBudget};
use crate::store::{Delta, Side, Slot, Store};
use rayon::prelude::*;

/// This many vertices are computed from the same scores, and later ones see theirs.
const STRETCH: usize = 1024;
/// The part of a stretch that a thread takes at a time.
const PIECE: usize = 64;
/// The words that a score is taken to need, with what the allocator adds.
const SCORE_WORDS: usize = 4;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Score {
    lane: u32,
    value: f64,
}

#[derive(Default)]
pub(super) struct SparseScores {
    /// Each in order of lane.
    rows: Vec<Box<[Score]>>,
    count: usize,
    is_queued: Vec<bool>,
    sums: Buffers<Sums>,
    flows: FlowCount,
}

/// A sum for each lane, zero between vertices, and the lanes in use.
#[derive(Default)]
struct Sums {
    values: Vec<f64>,
    lanes: Vec<u32>,
}

/// What has come of computing some vertices.
#[derive(Default)]
struct Moves {
    rows: Vec<(Slot, Box<[Score]>)>,
    greatest: f64,
    work: u64,
}

fn allowance(algorithm: &LabelPropagation) -> f64 {
    // The margin covers rounding.
    0.98 * algorithm.noise() * (1.0 - algorithm.damping)
}

impl Sums {
    #[inline]
    fn add(&mut self, lane: u32, value: f64) {
        if self.values[lane as usize] == 0.0 {
            self.lanes.push(lane);
        }
        self.values[lane as usize] += value;
    }
}

impl SparseScores {
    /// Fails if the scores are too many, or do not settle.
    pub fn start(algorithm: &LabelPropagation, call: &mut Call) -> Result<Self, OverBudget> {
        let (store, sources, mut this) = (call.cx.store, call.data.sources.clone(), Self::default());
        let seeds =
            store.local_vertices().filter(|&vertex| sources.vertex(store.order.get(vertex)).is_source());
        call.budget.spend(store.slots() as u64);
        this.settle(algorithm, call, seeds).map(|()| this)
    }

    pub fn update(
        &mut self,
        algorithm: &LabelPropagation,
        call: &mut Call,
        delta: &Delta,
    ) -> Result<(), OverBudget> {
        for &vertex in &delta.died {
            self.count -= self.rows.get_mut(vertex as usize).map_or(0, |row| std::mem::take(row).len());
        }
        let arcs =
            delta.changes().filter(|arc| arc.side == Side::Out && (arc.effect.gains() || arc.effect.loses()));
        self.settle(algorithm, call, arcs.map(|arc| arc.other).chain(delta.born.iter().copied()))
    }

    fn settle(
        &mut self,
        algorithm: &LabelPropagation,
        call: &mut Call,
        first: impl Iterator<Item = Slot>,
    ) -> Result<(), OverBudget> {
        let (cx, store) = (call.cx, call.cx.store);
        self.rows.resize_with(store.slots(), Box::default);
        self.is_queued.resize(store.slots(), false);
        let mut queue = Vec::new();
        self.enqueue(&mut queue, first.filter(|&vertex| store.is_vertex(vertex)));
        let mut convergence = Convergence::new(algorithm.damping, allowance(algorithm), store.arcs());
        while !queue.is_empty() {
            let (mut round, mut greatest) = (std::mem::take(&mut queue), 0.0);
            round.sort_unstable();
            for stretch in round.chunks(STRETCH) {
                stretch.iter().for_each(|&vertex| self.is_queued[vertex as usize] = false);
                let (this, sources) = (&*self, &*call.data.sources);
                let compute = |piece: &[Slot]| {
                    let seed = |vertex| sources.vertex(store.order.get(vertex)).source_index();
                    this.sums.with(|sums| {
                        let mut moves = Moves::default();
                        piece
                            .iter()
                            .for_each(|&at| this.compute(algorithm, store, (at, seed(at)), sums, &mut moves));
                        moves
                    })
                };
                let pieces: Vec<Moves> = match stretch.len() > 4 * PIECE && cx.thread_pool.threads() > 1 {
                    true => cx.thread_pool.install(|| stretch.par_chunks(PIECE).map(compute).collect()),
                    false => vec![compute(stretch)],
                };
                for moves in pieces {
                    greatest = moves.greatest.max(greatest);
                    call.budget.spend(moves.work);
                    for (vertex, row) in moves.rows {
                        let scores = row.iter().map(|score| (score.lane as usize, score.value));
                        Best(&call.data.tables[0]).set(vertex, algorithm.choose(scores, (None, 0.0)));
                        self.count = self.count + row.len() - self.rows[vertex as usize].len();
                        self.rows[vertex as usize] = row;
                        self.flows.visit(store.shape, vertex);
                        call.outcome
                            .changed
                            .extend((cx.tracking && !call.outcome.all_changed).then_some(vertex));
                        self.enqueue(&mut queue, store.row(Side::Out, vertex).neighbours());
                    }
                }
                if self.count * SCORE_WORDS > cx.tuning.score_words || call.budget.is_exceeded(|| 0.0) {
                    return Err(OverBudget);
                }
            }
            call.outcome.all_changed |= call.outcome.changed.len() > store.slots();
            convergence.count_round(greatest / allowance(algorithm)).map_err(|_| OverBudget)?;
        }
        call.outcome.flows_run += self.flows.take();
        Ok(())
    }

    fn enqueue(&mut self, queue: &mut Vec<Slot>, vertices: impl Iterator<Item = Slot>) {
        queue.extend(
            vertices.filter(|&vertex| !std::mem::replace(&mut self.is_queued[vertex as usize], true)),
        );
    }

    /// Adds a vertex's new row to `moves`, if it has one.
    fn compute(
        &self,
        algorithm: &LabelPropagation,
        store: &Store,
        (vertex, seed): (Slot, Option<usize>),
        sums: &mut Sums,
        moves: &mut Moves,
    ) {
        sums.values.resize(algorithm.lanes(), 0.0);
        let (edges, mut heaviest, mut total) = (store.row(store.shape.incoming(), vertex), 0.0, 0.0);
        edges.for_each(|_, weight| heaviest = weight.max(heaviest));
        let mut scale = 1.0;
        if let Some(seed) = seed {
            sums.add(algorithm.lane_of(seed) as u32, 1.0);
        } else if heaviest > 0.0 {
            edges.for_each(|other, weight| {
                // Relative to the heaviest, so that no sum overflows.
                let (share, theirs) = (weight / heaviest, &self.rows[other as usize]);
                total += share;
                theirs.iter().for_each(|score| sums.add(score.lane, share * score.value));
                moves.work += 4 + theirs.len() as u64;
            });
            scale = algorithm.damping / total;
        }
        let old = &self.rows[vertex as usize];
        old.iter().for_each(|score| sums.add(score.lane, 0.0));
        sums.lanes.sort_unstable();
        sums.lanes.dedup();
        let (mut old, mut row, mut greatest) = (old.iter().peekable(), Vec::new(), 0.0);
        for lane in sums.lanes.drain(..) {
            let before = old.next_if(|score| { score.lane } == lane).map_or(0.0, |score| score.value);
            let mut value = scale * std::mem::take(&mut sums.values[lane as usize]);
            match (value - before).abs() {
                gap if gap > allowance(algorithm) => greatest = gap.max(greatest),
                _ => value = before,
            }
            row.extend((value != 0.0).then_some(Score { lane, value }));
        }
        moves.work += VERTEX_COST + 4 * row.len() as u64;
        moves.greatest = moves.greatest.max(greatest);
        moves.rows.extend((greatest > 0.0).then(|| (vertex, row.into())));
    }
}
