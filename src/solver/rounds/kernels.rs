//! What one vertex does in one synchronous round.

use super::in_edges::InEdges;
use crate::algorithm::{Accumulative, Array, Inflow, Neighbours, Sources, VertexProgram, Word};
use crate::solver::accumulative::gather::{gather, in_weight, load, save};
use crate::store::{Side, Slot, Store, Table};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// What a round reads.
pub(crate) struct RoundInput<'a> {
    pub store: &'a Store,
    pub sources: &'a Sources,
    /// What was sent in the round before. None for the starting values.
    pub before: Option<&'a Table>,
    pub is_last: bool,
    pub pool: &'a [f64],
    pub vertices: usize,
}

pub(crate) trait Kernel: Send + Sync {
    type Scratch: Default + Send;
    const BOTH_WAYS: bool;
    const WEIGHTED: bool;

    fn lanes(&self) -> usize;

    /// Fills `words` with what the vertex sends, or in the last round with its result.
    fn compute(&self, input: &RoundInput, vertex: Slot, scratch: &mut Self::Scratch, words: &mut [u64]);

    /// Gets a flow ready for the whole rounds of a batch.
    fn prepare(&self, _: &Store, _flow: usize, _: &mut InEdges) {}

    /// Does the same as [`Kernel::compute`] for every vertex of a flow, into `table`.
    fn compute_flow(&self, input: &RoundInput, flow: usize, _: &InEdges, table: &Table) {
        let (mut scratch, mut words) = (Default::default(), vec![0; self.lanes()]);
        for vertex in input.store.vertices_of(flow) {
            self.compute(input, vertex, &mut scratch, &mut words);
            table.write(vertex, words.iter().copied());
        }
    }
}

/// An accumulative algorithm. It sends its contributions, and ends with its value.
pub(crate) struct SumKernel<A>(pub Arc<A>);

impl<A: Accumulative> Kernel for SumKernel<A> {
    type Scratch = Vec<f64>;
    const BOTH_WAYS: bool = false;
    const WEIGHTED: bool = A::WEIGHTED;

    #[inline]
    fn lanes(&self) -> usize {
        self.0.lanes()
    }

    fn compute(&self, input: &RoundInput, vertex: Slot, scratch: &mut Vec<f64>, words: &mut [u64]) {
        scratch.resize(self.lanes() * 2, 0.0);
        let (sum, own) = scratch.split_at_mut(self.lanes());
        if let Some(before) = input.before {
            gather::<A>(input.store.row(input.store.shape.incoming(), vertex), before.cells(), sum);
        }
        let weight = &|| in_weight::<A>(input.store, vertex);
        let arrived = Arrived { sum, weight, out_degree: input.store.degree(Side::Out, vertex) };
        self.finish(input, vertex, arrived, own, bytemuck::cast_slice_mut(words));
    }

    fn prepare(&self, store: &Store, flow: usize, edges: &mut InEdges) {
        edges.pack(store, flow, A::WEIGHTED);
    }

    /// All the sums come first, so that neither loop waits on the other.
    fn compute_flow(&self, input: &RoundInput, flow: usize, edges: &InEdges, table: &Table) {
        let (store, lanes, slots) = (input.store, self.lanes(), input.store.shape.slots(flow));
        let mut sums = vec![0.0; store.shape.flow_size() * lanes];
        if let Some(before) = input.before.map(Table::cells) {
            match (lanes, A::WEIGHTED) {
                (1, false) => edges.sum::<false>(before, &mut sums),
                (1, true) => edges.sum::<true>(before, &mut sums),
                _ => edges.for_each(A::WEIGHTED, |offset, row| {
                    gather::<A>(row, before, &mut sums[offset * lanes..][..lanes])
                }),
            }
        }
        let (mut few, mut many) = ([0.0; 8], vec![0.0; if lanes > 4 { lanes * 2 } else { 0 }]);
        let (own, value) = if lanes > 4 { &mut many[..] } else { &mut few[..lanes * 2] }.split_at_mut(lanes);
        let cells = table.cells()[slots.start as usize * lanes..].chunks_exact(lanes);
        for (((vertex, &out_degree), sum), cells) in
            slots.zip(&edges.out_degrees).zip(sums.chunks_exact(lanes)).zip(cells)
        {
            if out_degree != InEdges::VACANT {
                let weight = &|| {
                    if A::WEIGHTED {
                        edges.totals[store.shape.offset(vertex)]
                    } else {
                        in_weight::<A>(store, vertex)
                    }
                };
                self.finish(
                    input,
                    vertex,
                    Arrived { sum, weight, out_degree: out_degree as usize },
                    own,
                    value,
                );
                cells.iter().zip(&*value).for_each(|(cell, &lane)| save(cell, lane));
            }
        }
    }
}

/// What a vertex's edges come to.
struct Arrived<'a> {
    sum: &'a [f64],
    weight: &'a dyn Fn() -> f64,
    out_degree: usize,
}

impl<A: Accumulative> SumKernel<A> {
    /// From a vertex's sum to what it sends. `own` is scratch space.
    #[inline(always)]
    fn finish(&self, input: &RoundInput, vertex: Slot, arrived: Arrived, own: &mut [f64], value: &mut [f64]) {
        let lanes = self.lanes();
        let (sum, own, value) = (&arrived.sum[..lanes], &mut own[..lanes], &mut value[..lanes]);
        let this = input.sources.vertex_in(&input.store.order, vertex);
        if let Some(before) = input.before {
            let cells = &before.cells()[vertex as usize * lanes..][..lanes];
            own.iter_mut().zip(cells).for_each(|(own, cell)| *own = load(cell));
            self.0.apply(
                this,
                Inflow { sum, weight: arrived.weight, own, pool: input.pool, vertices: input.vertices },
                value,
            );
        } else {
            value.fill(0.0);
            self.0.start(this, input.store.vertices as usize, value);
        }
        if !input.is_last {
            value.iter_mut().for_each(|lane| *lane = self.0.contribution(*lane, arrived.out_degree.max(1)));
        }
    }
}

/// A vertex program, which sends its value.
pub(crate) struct ProgramKernel<A>(pub Arc<A>);

impl<A: VertexProgram> Kernel for ProgramKernel<A> {
    type Scratch = (Vec<A::Value>, Vec<f64>);
    const BOTH_WAYS: bool = A::BOTH_WAYS;
    const WEIGHTED: bool = A::WEIGHTED;

    fn lanes(&self) -> usize {
        A::Value::LEN
    }

    #[inline]
    fn compute(
        &self,
        input: &RoundInput,
        vertex: Slot,
        (values, weights): &mut Self::Scratch,
        words: &mut [u64],
    ) {
        let (store, this) = (input.store, input.sources.vertex_in(&input.store.order, vertex));
        let next = |before: &Table| {
            let cells = before.cells();
            let value = |slot: Slot| {
                A::Value::from_words(|at| cells[slot as usize * A::Value::LEN + at].load(Relaxed))
            };
            values.clear();
            weights.clear();
            for row in store.shape.upstream(A::BOTH_WAYS).iter().map(|&side| store.row(side, vertex)) {
                values.extend(row.neighbours().map(value));
                if A::WEIGHTED {
                    row.for_each(|_, weight| weights.push(weight));
                }
            }
            let [in_degree, out_degree] =
                [store.shape.incoming(), Side::Out].map(|side| store.degree(side, vertex));
            self.0.next(this, value(vertex), Neighbours { values, weights, in_degree, out_degree })
        };
        let value = input.before.map_or_else(|| self.0.start(this), next);
        words.iter_mut().zip(value.scalars()).for_each(|(word, scalar)| *word = scalar.to_word());
    }
}
