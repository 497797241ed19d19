//! What can run in non-stop mode.

use super::{Id, View};
use crate::{Name, Value};

/// A computation on the live graph, in rounds.
///
/// ```
/// use graphfly::nonstop::{Analysis, Id, View};
/// use graphfly::{Batch, Engine, Options, Value};
///
/// /// The total weight that arrives at each vertex. It reads each edge once, so it is valid.
/// #[derive(Default)]
/// struct Income(Vec<f64>);
///
/// impl Analysis for Income {
///     fn columns(&self) -> Vec<String> { vec!["income".into()] }
///
///     fn round(&mut self, view: &View) {
///         self.0 = vec![0.0; view.bound()];
///         for vertex in view.vertices() {
///             view.out_edges(vertex, |to, weight| self.0[to.index()] += weight);
///         }
///     }
///
///     fn read(&self, _: &View, vertex: Id, row: &mut Vec<Value>) {
///         row.push(Value::Real(self.0[vertex.index()]));
///     }
/// }
///
/// let ingest = Engine::new(Options::new())?.into_nonstop()?;
/// let income = ingest.attach(Income::default(), |_round| {})?;
/// ingest.submit(Batch::new().add_weighted(1, 3, 5.0).add_weighted(2, 3, 2.0))?;
/// assert_eq!(income.finish().rows().last().unwrap().1, [Value::Real(7.0)]);
/// # Ok::<(), graphfly::Error>(())
/// ```
pub trait Analysis: Send + 'static {
    /// The names of the result columns.
    fn columns(&self) -> Vec<String>;

    /// Whether it reads weights, which must then be finite and not negative.
    fn reads_weights(&self) -> bool {
        false
    }

    /// Works out a result for every vertex of the view.
    fn round(&mut self, view: &View);

    /// Appends a vertex's result in the last round, one value for each column.
    fn read(&self, view: &View, vertex: Id, row: &mut Vec<Value>);

    /// Whether another round on the same graph would be of no use.
    fn has_converged(&self) -> bool {
        true
    }

    /// For an iterative analysis, how far the last round moved the result.
    fn residual(&self) -> Option<f64> {
        None
    }

    /// The vertices whose results the last round may have changed, if that is known. New vertices
    /// need not be listed.
    fn changed(&self) -> Option<&[Id]> {
        None
    }

    /// Why it will never converge on this graph, once that is known. It then rests until the graph changes.
    #[doc(hidden)]
    fn failure(&self) -> Option<String> {
        None
    }

    /// The sources that have been in no round so far.
    #[doc(hidden)]
    fn missing_sources(&self) -> Vec<Name> {
        Vec::new()
    }

    /// For each column, whether its reals move a little with almost any update.
    #[doc(hidden)]
    fn approximate(&self) -> Vec<bool> {
        vec![true; self.columns().len()]
    }
}
