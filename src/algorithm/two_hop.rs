//! Algorithms in which a vertex's value is any function of its neighbours and theirs.

use super::{Array, Scalars, Vertex, VertexId};
use crate::{Name, Value};

/// A function of the simple graph, without directions, self-loops or repeats, within two hops of a vertex.
///
/// A batch computes it again only for the vertices that can see a changed edge.
///
/// ```
/// use graphfly::algorithm::{TwoHopProgram, TwoHops, Vertex};
/// use graphfly::{Batch, Engine, Options, Value};
///
/// /// The mean degree of a vertex's neighbours.
/// struct NeighbourDegree;
///
/// impl TwoHopProgram for NeighbourDegree {
///     type Value = f64;
///     fn columns(&self) -> Vec<String> { vec!["neighbour_degree".into()] }
///     fn compute(&self, _: Vertex, hops: &TwoHops) -> f64 {
///         let count = hops.neighbours().len();
///         (0..count).map(|at| hops.neighbours_of(at).len()).sum::<usize>() as f64 / count.max(1) as f64
///     }
/// }
///
/// let mut engine = Engine::new(Options::new())?;
/// let mean = engine.attach(NeighbourDegree)?;
/// engine.apply(Batch::new().add(1, 2).add(2, 3).add(3, 4))?;
/// assert_eq!(engine.value(mean, 2), Some(Value::Real(1.5)));
/// # Ok::<(), graphfly::Error>(())
/// ```
pub trait TwoHopProgram: Send + Sync + 'static {
    /// `u64`, `f64` or [`VertexId`], or an array of one of those.
    type Value: Scalars;

    /// Whether [`TwoHops::neighbours_of`] lists only the vertex's own neighbours. Far fewer vertices then see a
    /// change, and a hub's edges are not copied for each of its neighbours.
    const INDUCED: bool = false;

    /// The names of the result columns.
    fn columns(&self) -> Vec<String>;

    /// The vertices for which [`Vertex::is_source`] holds.
    fn sources(&self) -> &[Name] {
        &[]
    }

    /// As [`Accumulative::identity`](super::Accumulative::identity).
    fn identity(&self) -> String {
        super::type_name::<Self>()
    }

    /// The vertex's value.
    fn compute(&self, vertex: Vertex, hops: &TwoHops) -> Self::Value;

    /// Appends one result for each column: by default, the value's scalars. `name` names a vertex.
    fn show(&self, value: Self::Value, name: &dyn Fn(VertexId) -> Name, row: &mut Vec<Value>) {
        use super::Word;
        row.extend(value.scalars().iter().map(|scalar| scalar.show(name)));
    }
}

/// A vertex's neighbours, and theirs.
#[derive(Clone, Debug, Default)]
pub struct TwoHops {
    near: Vec<VertexId>,
    /// Where each neighbour's part of `far` ends.
    ends: Vec<usize>,
    far: Vec<VertexId>,
}

impl TwoHops {
    /// In vertex order.
    pub fn neighbours(&self) -> &[VertexId] {
        &self.near
    }

    /// Those of the neighbour at this index, in vertex order. Unless the program is
    /// [`INDUCED`](TwoHopProgram::INDUCED), the vertex itself is one.
    ///
    /// # Panics
    /// If there is no such neighbour.
    pub fn neighbours_of(&self, index: usize) -> &[VertexId] {
        &self.far[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub(crate) fn clear(&mut self) {
        self.near.clear();
        self.ends.clear();
        self.far.clear();
    }

    pub(crate) fn add(&mut self, neighbour: VertexId, theirs: impl Iterator<Item = VertexId>) {
        let start = self.far.len();
        self.far.extend(theirs);
        self.far[start..].sort_unstable();
        self.near.push(neighbour);
        self.ends.push(self.far.len());
    }
}
