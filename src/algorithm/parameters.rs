//! The parameters of the built-in algorithms, as plain data.

use super::{Leiden, PageRank, Priority};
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
    Resolution,
    Weighted,
    Sizes,
    Paths,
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
    pub resolution: f64,
    pub weighted: bool,
    pub sizes: bool,
    pub paths: bool,
    /// With `paths`, the vertices whose whole path is a column.
    pub targets: Vec<Name>,
    /// Whether the columns of `paths` are named after the algorithm's own, as when several have them.
    pub qualified: bool,
    /// GraphBolt's `-modVal`.
    pub modulus: f64,
}

impl Default for Parameters {
    fn default() -> Self {
        let PageRank { damping, tolerance, iterations } = PageRank::default();
        let (sources, seeds, priority, targets) = Default::default();
        let ([weighted, sizes, paths, qualified], resolution) = ([false; 4], Leiden::default().resolution);
        Parameters {
            sources,
            seeds,
            damping,
            tolerance,
            iterations,
            priority,
            resolution,
            weighted,
            sizes,
            paths,
            targets,
            qualified,
            modulus: 0.5,
        }
    }
}

impl Parameters {
    /// For an algorithm that always runs a fixed number.
    pub fn rounds(&self) -> usize {
        self.iterations.unwrap_or(10)
    }
}
