//! Algorithms in which a vertex's next value is any function of its own and its neighbours'.

use super::{Scalar, Vertex, VertexId};
use crate::{Name, Value};

/// A vertex program in synchronous rounds, as in Pregel (Malewicz et al., SIGMOD 2010).
///
/// The result is always that of running the rounds from [`start`](Self::start) on the present graph. A batch
/// redoes a vertex's round only if something that it reads has changed.
///
/// ```
/// use graphfly::algorithm::{Neighbours, Until, Vertex, VertexProgram};
/// use graphfly::{Batch, Engine, Options, Value};
///
/// /// The edges on the longest path to a vertex, in a graph without cycles.
/// struct Depth;
///
/// impl VertexProgram for Depth {
///     type Value = u64;
///     fn columns(&self) -> Vec<String> { vec!["depth".into()] }
///     fn until(&self) -> Until { Until::stable(100) }
///     fn start(&self, _: Vertex) -> u64 { 0 }
///     fn next(&self, _: Vertex, _: u64, neighbours: Neighbours<u64>) -> u64 {
///         neighbours.values.iter().max().map_or(0, |depth| depth + 1)
///     }
/// }
///
/// let mut engine = Engine::new(Options::new())?;
/// let depth = engine.attach(Depth)?;
/// engine.apply(Batch::new().add(1, 2).add(2, 3).add(1, 3))?;
/// assert_eq!(engine.value(depth, 3), Some(Value::Count(2)));
/// assert!(engine.apply(Batch::new().add(3, 1)).is_err());
/// # Ok::<(), graphfly::Error>(())
/// ```
pub trait VertexProgram: Send + Sync + 'static {
    /// `u64`, `f64` or [`VertexId`], or an array of one of those.
    type Value: Scalars;

    /// Whether [`Neighbours::weights`] is filled. Weights must then be finite and not negative.
    const WEIGHTED: bool = false;

    /// Whether the targets of out-edges are neighbours too, and not only the sources of in-edges.
    const BOTH_WAYS: bool = false;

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

    /// When the rounds end.
    fn until(&self) -> Until;

    /// The value before the first round.
    fn start(&self, vertex: Vertex) -> Self::Value;

    /// The value after a round, from those before it. It must not depend on the order of the neighbours.
    fn next(&self, vertex: Vertex, own: Self::Value, neighbours: Neighbours<Self::Value>) -> Self::Value;

    /// Appends one result for each column: by default, the value's scalars. `name` names a vertex.
    fn show(&self, value: Self::Value, name: &dyn Fn(VertexId) -> Name, row: &mut Vec<Value>) {
        use super::Word;
        row.extend(sealed::Array::scalars(&value).iter().map(|scalar| scalar.show(name)));
    }
}

/// What a vertex sees of its edges in one round.
#[non_exhaustive]
pub struct Neighbours<'a, V> {
    /// The value at the far end of each in-edge, and then under [`VertexProgram::BOTH_WAYS`] of each out-edge.
    /// An undirected edge is there once. They are copies, which may be reordered.
    pub values: &'a mut [V],
    /// The weights of the same edges. Empty without [`VertexProgram::WEIGHTED`].
    pub weights: &'a [f64],
    /// The number of the vertex's in-edges.
    pub in_degree: usize,
    /// The number of its out-edges.
    pub out_degree: usize,
}

/// When a [`VertexProgram`] has its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Until {
    pub(crate) rounds: usize,
    pub(crate) stable: bool,
}

impl Until {
    /// After exactly `count` rounds.
    pub fn rounds(count: usize) -> Until {
        Until { rounds: count, stable: false }
    }

    /// Once a round changes no value. If none of the first `most_rounds` does, the batch is applied but returns
    /// [`Error::Algorithm`](crate::Error::Algorithm).
    pub fn stable(most_rounds: usize) -> Until {
        Until { rounds: most_rounds.max(1), stable: true }
    }
}

/// A [`Scalar`], or an array of them.
pub trait Scalars: sealed::Array {}

impl<T: Scalar> Scalars for T {}
impl<T: Scalar, const N: usize> Scalars for [T; N] {}

pub(crate) mod sealed {
    use super::Scalar;

    pub trait Array: Copy + Send + Sync + 'static {
        #[doc(hidden)]
        type Item: Scalar;
        #[doc(hidden)]
        const LEN: usize;
        #[doc(hidden)]
        fn from_words(word: impl Fn(usize) -> u64) -> Self;
        #[doc(hidden)]
        fn scalars(&self) -> &[Self::Item];
    }

    impl<T: Scalar> Array for T {
        type Item = T;
        const LEN: usize = 1;

        #[inline]
        fn from_words(word: impl Fn(usize) -> u64) -> T {
            T::from_word(word(0))
        }

        #[inline]
        fn scalars(&self) -> &[T] {
            std::slice::from_ref(self)
        }
    }

    impl<T: Scalar, const N: usize> Array for [T; N] {
        type Item = T;
        const LEN: usize = N;

        #[inline]
        fn from_words(word: impl Fn(usize) -> u64) -> Self {
            std::array::from_fn(|at| T::from_word(word(at)))
        }

        #[inline]
        fn scalars(&self) -> &[T] {
            self
        }
    }
}
