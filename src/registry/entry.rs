//! All that is known of one built-in algorithm.

use crate::algorithm::{Parameter, Parameters};
use crate::nonstop::Together;
use crate::verify::{Promise, Solve};
use crate::{Engine, Query, Result};
use serde::{Deserialize, Serialize, Serializer};
use std::fmt;

/// How a stream is followed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// Results are exact after each batch. See [`Engine`].
    #[default]
    Batch,
    /// Each update takes effect as it arrives. See [`Live`](crate::Live).
    Event,
    /// The stream never waits for the analysis. See [`NonStop`](crate::NonStop).
    NonStop,
}

impl Mode {
    #[doc(hidden)]
    pub const ALL: [Mode; 3] = [Mode::Batch, Mode::Event, Mode::NonStop];
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// A result column.
#[derive(Debug, Serialize)]
pub struct Column {
    /// Its title.
    pub name: String,
    /// What it holds.
    pub kind: Kind,
}

/// What a column holds, which decides the conditions that it can be tested by.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// An exact number.
    Number(Trend),
    /// A number that moves a little with almost any update.
    Approximate,
    /// A vertex or a label.
    Name,
    /// The sources that reach a vertex. Adding edges takes none away.
    Sources,
    /// The vertices along a path.
    Path,
}

/// How a number moves while edges are only added. `from` is its value at a vertex that nothing reaches.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Trend {
    Falls { from: Option<f64> },
    Rises { from: Option<f64> },
    EitherWay,
}

impl Kind {
    /// Whether rows can be ranked by it.
    pub fn is_numeric(self) -> bool {
        matches!(self, Kind::Number(_) | Kind::Approximate)
    }
}

pub(super) type IsThere = fn(&Parameters) -> bool;
type Analyse = fn(&Parameters, Together) -> Result<Together>;

/// A built-in algorithm. No field has a default, so an entry that leaves one out does not compile.
#[derive(Serialize)]
pub struct Entry {
    /// What users call it.
    pub name: &'static str,
    /// Other spellings of its name, and of a column of that name.
    pub aliases: &'static [&'static str],
    /// What its columns mean, with parameters in backticks. Users are not offered one that has none.
    pub about: Option<&'static str>,
    /// Those that it reads.
    pub parameters: &'static [Parameter],
    /// Its results.
    pub columns: Vec<Column>,
    /// Those that follow if it is given certain parameters.
    #[serde(skip)]
    pub(super) optional: Vec<(Column, IsThere)>,
    /// Whether weights must be usable, whatever its parameters.
    pub reads_weights: bool,
    /// Adds it to an engine in batch mode.
    #[serde(skip)]
    pub(super) attach: fn(&Parameters, &mut Engine) -> Result<Query>,
    /// Whether that engine can then go into event mode.
    pub(super) event: bool,
    /// Whether it runs across ranks.
    pub ranks: bool,
    /// Adds it to the analyses of non-stop mode, if it runs there.
    #[serde(serialize_with = "is_some")]
    pub(super) nonstop: Option<Analyse>,
    /// Computes it from scratch, with no code of the engine's.
    #[serde(skip)]
    pub(super) solve: Solve,
    /// How close to that a result must be.
    #[serde(skip)]
    pub promise: Promise,
}

fn is_some<S: Serializer>(analyse: &Option<Analyse>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bool(analyse.is_some())
}

impl Entry {
    /// Whether it reads this parameter.
    pub fn takes(&self, parameter: Parameter) -> bool {
        self.parameters.contains(&parameter)
    }

    /// Whether it can be computed in this mode, with default parameters.
    pub fn runs_in(&self, mode: Mode) -> bool {
        match mode {
            Mode::Batch => true,
            Mode::Event => self.event,
            Mode::NonStop => self.nonstop.is_some(),
        }
    }
}
