//! What can run in non-stop mode.

use super::degree::EdgeCount;
use super::pagerank::Jacobi;
use super::paths::Paths;
use super::reach::Searches;
use super::{Id, View};
use crate::algorithm::{Accumulative, Degree, PageRank, Reach, Selective};
use crate::{Error, Name, Result, Value};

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

/// Anything that can run in non-stop mode: an [`Analysis`], any [`Selective`] algorithm, [`PageRank`]
/// to a tolerance, [`Reach`] and [`Degree`].
///
/// `Kind` only tells those apart, and is inferred. The trait cannot be implemented directly.
pub trait IntoAnalysis<Kind>: Convert<Kind> {}

impl<Kind, A: Convert<Kind>> IntoAnalysis<Kind> for A {}

pub trait Convert<Kind> {
    #[doc(hidden)]
    fn convert(self) -> Result<Box<dyn Analysis>>;
}

pub enum IsAnalysis {}
pub enum IsSelective {}
pub enum IsBuiltIn {}

impl<A: Analysis> Convert<IsAnalysis> for A {
    fn convert(self) -> Result<Box<dyn Analysis>> {
        Ok(Box::new(self))
    }
}

impl<A: Selective> Convert<IsSelective> for A {
    fn convert(self) -> Result<Box<dyn Analysis>> {
        Ok(Box::new(Paths::new(self)))
    }
}

impl Convert<IsBuiltIn> for Degree {
    fn convert(self) -> Result<Box<dyn Analysis>> {
        Ok(Box::new(EdgeCount::default()))
    }
}

impl Convert<IsBuiltIn> for Reach {
    fn convert(self) -> Result<Box<dyn Analysis>> {
        Ok(Box::new(Searches::new(self)))
    }
}

impl Convert<IsBuiltIn> for PageRank {
    fn convert(self) -> Result<Box<dyn Analysis>> {
        if self.iterations.is_some() {
            return Err(Error::Options(
                "non-stop mode cannot run a fixed number of iterations: use batch mode".into(),
            ));
        }
        self.stop().check()?;
        Ok(Box::new(Jacobi::new(self.damping, self.tolerance)))
    }
}

/// Several analyses that share their rounds and rows. Each is valid by itself: two of them may have
/// seen different updates.
#[derive(Default)]
pub struct Together {
    parts: Vec<Box<dyn Analysis>>,
    changed: Option<Vec<Id>>,
}

impl Together {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one, whose columns come after the others'.
    pub fn with<Kind>(mut self, analysis: impl IntoAnalysis<Kind>) -> Result<Self> {
        self.parts.push(analysis.convert()?);
        Ok(self)
    }
}

impl Analysis for Together {
    fn columns(&self) -> Vec<String> {
        self.parts.iter().flat_map(|part| part.columns()).collect()
    }

    fn reads_weights(&self) -> bool {
        self.parts.iter().any(|part| part.reads_weights())
    }

    fn round(&mut self, view: &View) {
        self.parts.iter_mut().for_each(|part| part.round(view));
        self.changed = self
            .parts
            .iter()
            .map(|part| part.changed())
            .collect::<Option<Vec<_>>>()
            .map(|lists| lists.concat());
    }

    fn read(&self, view: &View, vertex: Id, row: &mut Vec<Value>) {
        self.parts.iter().for_each(|part| part.read(view, vertex, row));
    }

    fn has_converged(&self) -> bool {
        self.parts.iter().all(|part| part.has_converged())
    }

    fn residual(&self) -> Option<f64> {
        self.parts.iter().filter_map(|part| part.residual()).reduce(f64::max)
    }

    fn changed(&self) -> Option<&[Id]> {
        self.changed.as_deref()
    }

    fn failure(&self) -> Option<String> {
        self.parts.iter().find_map(|part| part.failure())
    }

    fn missing_sources(&self) -> Vec<Name> {
        self.parts.iter().flat_map(|part| part.missing_sources()).collect()
    }

    fn approximate(&self) -> Vec<bool> {
        self.parts.iter().flat_map(|part| part.approximate()).collect()
    }
}
