//! The analysis for each kind of algorithm that can run in non-stop mode.

use super::accumulative::Jacobi;
use super::assemble::{IsBuiltIn, IsSelective};
use super::degree::EdgeCount;
use super::selective::{LiveSearch, Searches};
use super::{Analysis, Id, View};
use crate::algorithm::{Accumulative, Degree, PageRank, Reach, Selective};
use crate::{Error, Name, Result, Value};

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

impl<A: Analysis> Convert<IsAnalysis> for A {
    fn convert(self) -> Result<Box<dyn Analysis>> {
        Ok(Box::new(self))
    }
}

impl<A: Selective> Convert<IsSelective> for A {
    fn convert(self) -> Result<Box<dyn Analysis>> {
        Ok(Box::new(LiveSearch::new(self)))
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
        Ok(Box::new(Jacobi::new(self)))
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
        let lists: Option<Vec<_>> = self.parts.iter().map(|part| part.changed()).collect();
        self.changed = lists.map(|lists| lists.concat());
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
