//! The parameters of the built-in algorithms, as plain data.

use super::{PageRank, Priority};
use crate::Name;
use serde::{Deserialize, Serialize};

/// One of the [`Parameters`] that a user can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Parameter {
    Source,
    Seeds,
    Damping,
    Tolerance,
    Iterations,
    Priority,
}

impl Parameter {
    /// As an option is called.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// Every parameter. Each algorithm reads those that its entry in the registry lists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[allow(missing_docs)]
pub struct Parameters {
    pub sources: Vec<Name>,
    pub seeds: Vec<(Name, String)>,
    pub damping: f64,
    pub tolerance: f64,
    pub iterations: Option<usize>,
    pub priority: Priority,
    /// GraphBolt's `-modVal`.
    pub modulus: f64,
}

impl Default for Parameters {
    fn default() -> Self {
        let PageRank { damping, tolerance, iterations } = PageRank::default();
        let (sources, seeds, priority) = Default::default();
        Parameters { sources, seeds, damping, tolerance, iterations, priority, modulus: 0.5 }
    }
}

impl Parameters {
    /// For an algorithm that always runs a fixed number.
    pub fn rounds(&self) -> usize {
        self.iterations.unwrap_or(10)
    }
}
