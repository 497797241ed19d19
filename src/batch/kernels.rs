//! What one vertex does in one synchronous round.

use super::gather::{gather, load};
use super::rounds::{Kernel, Step};
use crate::algorithm::{Accumulative, Communities, Inflow};
use crate::store::{Side, Slot};
use std::sync::Arc;

/// An accumulative algorithm. It sends its contributions, and ends with its value.
pub(crate) struct SumKernel<A>(pub Arc<A>);

impl<A: Accumulative> Kernel for SumKernel<A> {
    type Scratch = f64;
    const BOTH_WAYS: bool = false;
    const WEIGHTED: bool = A::WEIGHTED;

    #[inline]
    fn lanes(&self) -> usize {
        self.0.lanes()
    }

    #[inline(always)]
    fn compute(&self, step: &Step, vertex: Slot, scratch: &mut Vec<f64>, words: &mut [u64]) {
        let (store, lanes) = (step.store, self.0.lanes());
        let this = step.sources.vertex(store.order.get(vertex));
        let value: &mut [f64] = bytemuck::cast_slice_mut(&mut words[..lanes]);
        if let Some(before) = step.before {
            let mut few = [0.0; 8];
            if lanes > 4 {
                scratch.resize(lanes * 2, 0.0);
            }
            let (sum, own) =
                if lanes > 4 { &mut scratch[..] } else { &mut few[..lanes * 2] }.split_at_mut(lanes);
            let weight = gather::<A>(store, before, vertex, sum);
            let cells = &before.cells()[vertex as usize * lanes..][..lanes];
            own.iter_mut().zip(cells).for_each(|(own, cell)| *own = load(cell));
            self.0.apply(this, Inflow { sum, weight, own, pool: step.pool, vertices: step.vertices }, value);
        } else {
            value.fill(0.0);
            self.0.start(this, store.vertices as usize, value);
        }
        if !step.is_last {
            let out_degree = store.degree(Side::Out, vertex).max(1);
            value.iter_mut().for_each(|lane| *lane = self.0.contribution(*lane, out_degree));
        }
    }
}

/// Community detection. A label is a place in vertex order.
pub(crate) struct VoteKernel;

impl Kernel for VoteKernel {
    type Scratch = u64;
    const BOTH_WAYS: bool = true;
    const WEIGHTED: bool = false;

    fn lanes(&self) -> usize {
        1
    }

    #[inline]
    fn compute(&self, step: &Step, vertex: Slot, labels: &mut Vec<u64>, words: &mut [u64]) {
        let Some(before) = step.before else {
            return words[0] = step.store.order.get(vertex);
        };
        labels.clear();
        for &side in step.store.shape.upstream(true) {
            labels.extend(step.store.row(side, vertex).neighbours().map(|neighbour| before.get(neighbour)));
        }
        words[0] = Communities::winner(labels).unwrap_or(before.get(vertex));
    }
}
