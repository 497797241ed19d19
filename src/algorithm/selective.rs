//! Algorithms in which a vertex takes the best offer along any one edge.

use super::{Scalar, Sources, Vertex, Word};
use crate::store::VACANT;
use crate::{Name, Value};

/// Which of two values is the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prefer {
    /// The lesser, as with distances.
    Least,
    /// The greater, as with widths.
    Greatest,
}

/// A starting value, an edge function and an order.
///
/// Each vertex ends with the best of its starting value and of all that [`extend`](Self::extend)
/// makes of its in-neighbours' values. The edge that gave it is its key edge.
///
/// ```
/// use graphfly::algorithm::{Prefer, Selective, Vertex};
/// use graphfly::{Batch, Engine, Name, Options, Value};
///
/// /// The lowest that the highest pass on a route can be.
/// struct LowestPass([Name; 1]);
///
/// impl Selective for LowestPass {
///     type Value = f64;
///     const PREFER: Prefer = Prefer::Least;
///
///     fn column(&self) -> &str { "height" }
///     fn sources(&self) -> &[Name] { &self.0 }
///     fn start(&self, vertex: Vertex) -> Option<f64> { vertex.is_source().then_some(0.0) }
///     fn extend(&self, height: f64, pass: f64) -> f64 { height.max(pass) }
/// }
///
/// let mut engine = Engine::new(Options::new())?;
/// let height = engine.attach(LowestPass([1.into()]))?;
/// engine.apply(Batch::new().add_weighted(1, 2, 900.0).add_weighted(2, 3, 400.0))?;
/// assert_eq!(engine.value(height, 3), Some(Value::Real(900.0)));
/// # Ok::<(), graphfly::Error>(())
/// ```
pub trait Selective: Send + Sync + 'static {
    /// The type of a vertex's value. The worst `u64` of all stands for "unreached".
    type Value: Scalar;

    /// Which of two values is the better.
    const PREFER: Prefer;

    /// Whether [`extend`](Self::extend) reads weights, which must then be finite and not negative.
    const WEIGHTED: bool = true;

    /// Whether values also travel against the direction of edges.
    const BOTH_WAYS: bool = false;

    /// Whether values travel both ways unchanged, so that any spanning forest can carry them.
    #[doc(hidden)]
    const SPANS_COMPONENTS: bool = false;

    /// Whether a heavier edge never makes a better offer.
    #[doc(hidden)]
    const PREFERS_LIGHT_EDGES: bool = !Self::WEIGHTED;

    /// The name of the result column.
    fn column(&self) -> &str;

    /// The vertices for which [`Vertex::is_source`] holds.
    fn sources(&self) -> &[Name] {
        &[]
    }

    /// What tells this algorithm from others in a [saved state](crate::Engine::keep_state): by default,
    /// its type's name, which can change with the compiler. If you keep state, give a fixed text with
    /// any parameters that change the results.
    fn identity(&self) -> String {
        super::type_name::<Self>()
    }

    /// A vertex's value before any edge is followed, if it has one.
    fn start(&self, vertex: Vertex) -> Option<Self::Value>;

    /// What a vertex of this value offers along an edge of this weight.
    ///
    /// A better value must not make a worse offer. An offer better than `value` counts as `value`, and
    /// NaN as no offer.
    fn extend(&self, value: Self::Value, weight: f64) -> Self::Value;

    /// The result of a vertex that has no value.
    fn unreached(&self) -> Value {
        Value::Empty
    }
}

/// The key of a vertex without a value.
pub(crate) const UNREACHED: u64 = u64::MAX;

/// A selective algorithm on keys: words of which the lesser is always the better.
pub(crate) trait Keyed: Selective {
    const FLIP: u64 = if matches!(Self::PREFER, Prefer::Least) { 0 } else { u64::MAX };

    #[inline]
    fn value_of(key: u64) -> Self::Value {
        Word::from_word(key ^ Self::FLIP)
    }

    #[inline(always)]
    fn key_of(value: Self::Value) -> u64 {
        if value.is_nan() { UNREACHED } else { value.to_word() ^ Self::FLIP }
    }

    #[inline]
    fn start_key(&self, sources: &Sources, order: u64) -> u64 {
        if order == VACANT {
            return UNREACHED;
        }
        self.start(sources.vertex(order)).map_or(UNREACHED, Self::key_of)
    }

    /// Never less than `key`, so nothing comes of `UNREACHED`.
    #[inline(always)]
    fn offer(&self, key: u64, weight: f64) -> u64 {
        if key == UNREACHED {
            return UNREACHED;
        }
        let weight = if Self::WEIGHTED { weight } else { 1.0 };
        Self::key_of(self.extend(Self::value_of(key), weight)).max(key)
    }
}

impl<A: Selective> Keyed for A {}
