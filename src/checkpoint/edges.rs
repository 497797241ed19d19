//! Edges as bytes, in runs that share a source. Vertices are indices into the checkpoint's list.

use super::codec::{Cursor, Put, ensure, width_of};
use crate::Result;

/// The edges of one frame.
#[derive(Default)]
pub(crate) struct EdgeWriter {
    /// Each run's source, and where in `targets` it starts.
    runs: Vec<(u32, usize)>,
    targets: Vec<u32>,
    weights: Vec<f64>,
}

impl EdgeWriter {
    #[inline]
    pub fn push(&mut self, from: u32, to: u32, weight: f64) {
        if self.runs.last().is_none_or(|run| run.0 != from) {
            self.runs.push((from, self.targets.len()));
        }
        self.targets.push(to);
        self.weights.push(weight);
    }

    pub fn count(&self) -> usize {
        self.targets.len()
    }

    /// Writes the edges with their ends turned into indices, and forgets them.
    pub fn drain(&mut self, indices: &[u32], out: &mut Vec<u8>) {
        self.targets.iter_mut().for_each(|target| *target = indices[*target as usize]);
        let target_width = width_of(self.targets.iter().fold(1, |all, &target| all | target).into());
        let is_byte = |weight: &f64| f64::from(*weight as u8).to_bits() == weight.to_bits();
        let weight_width = match self.weights.iter().all(is_byte) {
            true => u8::from(self.weights.iter().any(|&weight| weight != 1.0)),
            false => 8,
        };
        out.extend([target_width as u8, weight_width]);
        for (at, &(from, start)) in self.runs.iter().enumerate() {
            let end = self.runs.get(at + 1).map_or(self.targets.len(), |next| next.1);
            out.number(indices[from as usize].into());
            out.number((end - start) as u64);
            for (&target, &weight) in self.targets[start..end].iter().zip(&self.weights[start..end]) {
                if weight_width == 8 {
                    out.fixed(target.into(), target_width);
                    out.fixed(weight.to_bits(), 8);
                } else {
                    let both = u64::from(target) | u64::from(weight as u8) << (target_width * 8);
                    out.fixed(both, target_width + usize::from(weight_width));
                }
            }
        }
        self.runs.clear();
        self.targets.clear();
        self.weights.clear();
    }
}

/// Visits the edges of one frame, whose ends must be below `vertices`.
#[inline]
pub(crate) fn read_edges(
    mut bytes: Cursor,
    vertices: usize,
    mut visit: impl FnMut(usize, usize, f64),
) -> Result<()> {
    let (target_width, weight_width) = (usize::from(bytes.byte()?), bytes.byte()?);
    ensure((1..=4).contains(&target_width) && matches!(weight_width, 0 | 1 | 8), "edges of no known width")?;
    while bytes.has_more() {
        let from = bytes.index(vertices)?;
        for _ in 0..bytes.number()? {
            let to = bytes.fixed(target_width)? as usize;
            let weight = match weight_width {
                0 => 1.0,
                1 => f64::from(bytes.byte()?),
                _ => f64::from_bits(bytes.fixed(8)?),
            };
            ensure(to < vertices, "an edge leads to no vertex")?;
            visit(from, to, weight);
        }
    }
    Ok(())
}
