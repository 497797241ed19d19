//! Algorithms in which a vertex's value follows from a sum over its edges.

use super::Vertex;
use crate::{Error, Name, Result, Value};

/// A contribution, a sum and an apply step.
///
/// A vertex's value is one or more reals, its lanes. It sends its
/// [`contribution`](Self::contribution) along each out-edge, and [`apply`](Self::apply) turns the
/// sum that arrives into a new value, until the [`Stop`] is reached. To find their slopes, both are also
/// called on numbers a little beside the real ones.
///
/// ```
/// use graphfly::algorithm::{Accumulative, Inflow, Stop, Vertex};
/// use graphfly::{Batch, Engine, Options, Value};
///
/// /// How many walks of three edges end at a vertex.
/// struct Walks;
///
/// impl Accumulative for Walks {
///     fn columns(&self) -> Vec<String> { vec!["walks".into()] }
///     fn stop(&self) -> Stop { Stop::rounds(3) }
///     fn start(&self, _: Vertex, _: usize, value: &mut [f64]) { value[0] = 1.0 }
///     fn contribution(&self, walks: f64, _: usize) -> f64 { walks }
///     fn apply(&self, _: Vertex, inflow: Inflow, value: &mut [f64]) { value[0] = inflow.sum()[0] }
/// }
///
/// let mut engine = Engine::new(Options::new())?;
/// let walks = engine.attach(Walks)?;
/// engine.apply(Batch::new().add(1, 1).add(1, 2).add(2, 1))?;
/// assert_eq!(engine.value(walks, 1), Some(Value::Real(5.0)));
/// # Ok::<(), graphfly::Error>(())
/// ```
pub trait Accumulative: Send + Sync + 'static {
    /// Whether each contribution is multiplied by its edge's weight, which must then be finite and
    /// not negative.
    const WEIGHTED: bool = false;

    /// Whether only the ratio of [`Inflow::sum`] to [`Inflow::weight`] matters, so that both may be scaled.
    #[doc(hidden)]
    const AVERAGES: bool = false;

    /// Whether a contribution is divided by the total weight of the out-edges. It needs a tolerance.
    #[doc(hidden)]
    const SHARES: bool = false;

    /// Whether all values tend to 0 once the last source has gone, which no relative bound can confirm.
    #[doc(hidden)]
    const FADES: bool = false;

    /// The names of the result columns.
    fn columns(&self) -> Vec<String>;

    /// How many reals a value has.
    fn lanes(&self) -> usize {
        1
    }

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

    /// When the result is reached.
    fn stop(&self) -> Stop;

    /// Sets the value before the first round; the lanes come zeroed. Only an algorithm that stops by
    /// [`Stop::pooled_rounds`] may depend on `vertices`, the size of the graph.
    fn start(&self, vertex: Vertex, vertices: usize, value: &mut [f64]);

    /// What one lane of a value sends along each of its vertex's out-edges. `out_degree` is at least 1.
    fn contribution(&self, value: f64, out_degree: usize) -> f64;

    /// Sets every lane of the value from what has arrived.
    fn apply(&self, vertex: Vertex, inflow: Inflow, value: &mut [f64]);

    /// Appends one result for each column: by default, the lanes. Under [`Stop::relative`], `total`
    /// is the sum of the magnitudes of all values; otherwise it is 1.
    fn show(&self, vertex: Vertex, value: &[f64], total: f64, row: &mut Vec<Value>) {
        let _ = (vertex, total);
        row.extend(value.iter().map(|&lane| Value::Real(lane)));
    }
}

/// What has arrived at a vertex.
#[derive(Clone, Copy)]
pub struct Inflow<'a> {
    pub(crate) sum: &'a [f64],
    /// Worked out only if it is asked for.
    pub(crate) weight: &'a dyn Fn() -> f64,
    pub(crate) own: &'a [f64],
    pub(crate) pool: &'a [f64],
    pub(crate) vertices: usize,
}

impl<'a> Inflow<'a> {
    /// For each lane, the sum of the in-neighbours' contributions.
    #[inline]
    pub fn sum(self) -> &'a [f64] {
        self.sum
    }

    /// The total weight of the in-edges, or their number if weights are not read.
    #[inline]
    pub fn weight(self) -> f64 {
        (self.weight)()
    }

    /// The vertex's own contribution in the round before. Empty unless the algorithm stops by rounds.
    #[inline]
    pub fn own(self) -> &'a [f64] {
        self.own
    }

    /// The sum of the contributions of all vertices without out-edges, as if each had one. Empty
    /// unless the algorithm stops by [`Stop::pooled_rounds`].
    #[inline]
    pub fn pool(self) -> &'a [f64] {
        self.pool
    }

    /// The size of the graph, under [`Stop::pooled_rounds`]; otherwise 0.
    #[inline]
    pub fn vertices(self) -> usize {
        self.vertices
    }
}

/// When an [`Accumulative`] algorithm has its result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop(pub(crate) Goal);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    Converged { tolerance: f64, damping: f64, relative: bool },
    Rounds { count: usize, pooled: bool },
}

impl Stop {
    /// At the fixed point: the errors of all values add up to at most `tolerance` times the total of
    /// the values. One round must shrink the total difference between two states by `damping` or more.
    pub fn relative(tolerance: f64, damping: f64) -> Stop {
        Stop(Goal::Converged { tolerance, damping, relative: true })
    }

    /// At the fixed point: no lane of any value is off by more than `tolerance`. One round must shrink
    /// the greatest difference between two states by `damping` or more.
    pub fn absolute(tolerance: f64, damping: f64) -> Stop {
        Stop(Goal::Converged { tolerance, damping, relative: false })
    }

    /// After exactly `count` synchronous rounds.
    pub fn rounds(count: usize) -> Stop {
        Stop(Goal::Rounds { count, pooled: false })
    }

    /// After exactly `count` synchronous rounds that may read [`Inflow::pool`] and the size of the
    /// graph. Any update can then change every value, so each batch runs all the rounds in full.
    pub fn pooled_rounds(count: usize) -> Stop {
        Stop(Goal::Rounds { count, pooled: true })
    }

    pub(crate) fn check(self) -> Result<Goal> {
        match self.0 {
            Goal::Converged { damping, .. } if !(0.0..1.0).contains(&damping) => {
                Err(Error::Options(format!("the damping is {damping}: it must be at least 0 and below 1")))
            }
            Goal::Converged { tolerance, .. } if !(tolerance > 0.0 && tolerance.is_finite()) => {
                Err(Error::Options("the tolerance must be a finite number above 0".into()))
            }
            Goal::Converged { tolerance, damping, .. } if tolerance * (1.0 - damping) < 1e-14 => {
                Err(Error::Options(
                    "the tolerance is finer than 64-bit floats can confirm at this damping: raise it".into(),
                ))
            }
            goal => Ok(goal),
        }
    }
}
