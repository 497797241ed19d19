//! Gauss-Seidel sweeps that take non-stop PageRank ahead while no update arrives.
//!
//! Each vertex in turn takes in its residual and passes the damped share on. What sinks hold is left out, as it only
//! scales the ranks, and for the same reason the residuals' mean is dropped after each sweep.

use crate::solver::View;
use crate::store::Side;

pub(super) const SWEEPS: u64 = 6;

/// Ranks that are nearer the fixed point than `ranks`, which a step on this graph has moved by `moves`.
/// The sweeps end early at a residual of `enough`. None if an update has arrived.
pub(super) fn look_ahead(
    view: &View,
    damping: f64,
    enough: f64,
    ranks: &[f64],
    moves: &[f64],
) -> Option<Vec<f64>> {
    let (shape, count) = (view.shape(), view.vertex_count() as f64);
    let vertices = Vec::from_iter(view.vertices().map(|vertex| vertex.0));
    let mut values = Vec::from_iter(ranks.iter().zip(moves).map(|(rank, moved)| rank - moved));
    let mut residuals = moves.to_vec();
    for _ in 0..SWEEPS {
        for members in vertices.chunk_by(|&a, &b| shape.flow(a) == shape.flow(b)) {
            view.read(Side::Out, shape.flow(members[0]), |shared| {
                (view.begun() == view.position()).then_some(())?;
                for &from in members {
                    let (offset, amount) =
                        (shape.offset(from), std::mem::take(&mut residuals[from as usize]));
                    values[from as usize] += amount;
                    let share = damping * amount / shared.block.degree(offset).max(1) as f64;
                    // What goes to a gap is never read.
                    shared.block.row(offset).padded().for_each(|to| residuals[to as usize] += share);
                }
                Some(())
            })?;
        }
        let mean = vertices.iter().map(|&at| residuals[at as usize]).sum::<f64>() / count;
        vertices.iter().for_each(|&at| residuals[at as usize] -= mean);
        if vertices.iter().map(|&at| residuals[at as usize].abs()).sum::<f64>() <= enough {
            break;
        }
    }
    // No rank is below the jump's share, and one that is not positive would count as new.
    let least = (1.0 - damping) / count / 2.0;
    vertices
        .iter()
        .map(|&at| at as usize)
        .for_each(|at| values[at] = (values[at] + residuals[at]).max(least));
    let total: f64 = values.iter().sum();
    values.iter_mut().for_each(|value| *value /= total);
    Some(values)
}
