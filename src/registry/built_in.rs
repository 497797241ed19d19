//! An entry of the registry, with values for its parameters.

use super::entry::{Column, Entry};
use super::table::entries;
use crate::algorithm::{Parameter, Parameters, Priority, names};
use crate::io::shown;
use crate::nonstop::Together;
use crate::{Engine, Error, Name, Query, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

/// A built-in algorithm, chosen by its name in the command: for a [`Verifier`](crate::Verifier), a
/// [`Pipeline`](crate::pipeline::Pipeline), or a program that learns at run time what to compute.
///
/// The parameters and their defaults are the command's. An algorithm reads only those that it has.
///
/// ```
/// use graphfly::{Batch, BuiltIn, Engine, Options, Value};
///
/// let chosen: BuiltIn = serde_json::from_str(r#"{"name": "bfs", "parameters": {"sources": [1]}}"#)?;
/// let mut engine = Engine::new(Options::new())?;
/// let level = chosen.attach(&mut engine)?;
/// engine.apply(Batch::new().add(1, 2))?;
/// assert_eq!(engine.value(level, 2), Some(Value::Count(1)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BuiltIn {
    #[doc(hidden)]
    #[serde(rename = "name", serialize_with = "write_name", deserialize_with = "read_name")]
    pub entry: &'static Entry,
    #[doc(hidden)]
    #[serde(default)]
    pub parameters: Parameters,
}

fn write_name<S: Serializer>(entry: &Entry, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(entry.name)
}

fn read_name<'a, D: Deserializer<'a>>(deserializer: D) -> Result<&'static Entry, D::Error> {
    Ok(BuiltIn::named(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)?.entry)
}

/// `bfs, sssp, reach`.
pub fn listed<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> String {
    entries.into_iter().map(|entry| entry.name).collect::<Vec<_>>().join(", ")
}

impl BuiltIn {
    /// Every algorithm, with default parameters.
    pub fn all() -> impl Iterator<Item = BuiltIn> {
        let offered = entries().iter().filter(|entry| entry.about.is_some());
        offered.map(|entry| BuiltIn { entry, parameters: Parameters::default() })
    }

    /// The algorithm of this name, such as `sssp` or `cc`. Fails if there is none.
    pub fn named(name: &str) -> Result<BuiltIn> {
        let is_meant = |entry: &&Entry| {
            entry.aliases.iter().chain([&entry.name]).any(|own| own.eq_ignore_ascii_case(name))
        };
        let entry = entries().iter().find(is_meant).ok_or_else(|| {
            let known = listed(BuiltIn::all().map(|algorithm| algorithm.entry));
            Error::Options(format!("there is no algorithm `{}`: the algorithms are {known}", shown(name)))
        })?;
        Ok(BuiltIn { entry, parameters: Parameters::default() })
    }

    /// Its name in the command.
    pub fn name(&self) -> &'static str {
        self.entry.name
    }

    /// Where paths start.
    pub fn sources(mut self, sources: impl IntoIterator<Item = impl Into<Name>>) -> Self {
        self.parameters.sources = names(sources);
        self
    }

    /// The `(vertex, label)` pairs whose labels spread.
    pub fn seeds(mut self, seeds: impl IntoIterator<Item = (impl Into<Name>, impl Into<String>)>) -> Self {
        self.parameters.seeds = seeds.into_iter().map(|(seed, label)| (seed.into(), label.into())).collect();
        self
    }

    /// The share of a rank or score that follows edges.
    pub fn damping(mut self, damping: f64) -> Self {
        self.parameters.damping = damping;
        self
    }

    /// The bound on the error of all ranks together, or of each score.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.parameters.tolerance = tolerance;
        self
    }

    /// Exactly this many synchronous rounds.
    pub fn iterations(mut self, iterations: usize) -> Self {
        self.parameters.iterations = Some(iterations);
        self
    }

    /// Which of two neighbours picks its colour first.
    pub fn priority(mut self, priority: Priority) -> Self {
        self.parameters.priority = priority;
        self
    }

    /// For `leiden`: a higher one gives more and smaller communities.
    pub fn resolution(mut self, resolution: f64) -> Self {
        self.parameters.resolution = resolution;
        self
    }

    /// Whether `pagerank`, `ppr` and `leiden` read weights.
    pub fn weighted(mut self, weighted: bool) -> Self {
        self.parameters.weighted = weighted;
        self
    }

    /// Whether `cc` adds the column `component_size`.
    pub fn sizes(mut self, sizes: bool) -> Self {
        self.parameters.sizes = sizes;
        self
    }

    /// Whether `bfs`, `sssp` and `sswp` add the column `via`, and a [path](crate::Alert::path) to each alert.
    pub fn paths(mut self, paths: bool) -> Self {
        self.parameters.paths = paths;
        self
    }

    /// Whether it takes this switch, and that is on.
    #[doc(hidden)]
    pub fn has(&self, switch: Parameter) -> bool {
        let Parameters { weighted, sizes, paths, .. } = self.parameters;
        let switches =
            [(Parameter::Weighted, weighted), (Parameter::Sizes, sizes), (Parameter::Paths, paths)];
        self.entry.takes(switch) && switches.contains(&(switch, true))
    }

    /// Without a number of iterations that it does not take.
    pub(super) fn own_parameters(&self) -> Parameters {
        let iterations = self.parameters.iterations.filter(|_| self.entry.takes(Parameter::Iterations));
        Parameters { iterations, ..self.parameters.clone() }
    }

    /// The first switch that is on. With any, it runs in batch mode only.
    #[doc(hidden)]
    pub fn switch(&self) -> Option<Parameter> {
        self.entry.parameters.iter().copied().find(|&parameter| self.has(parameter))
    }

    /// Its columns, with these parameters.
    #[doc(hidden)]
    pub fn columns(&self) -> impl Iterator<Item = &'static Column> + Clone {
        let optional = self.entry.optional.iter().filter(|(_, is_there)| is_there(&self.parameters));
        self.entry.columns.iter().chain(optional.map(|(column, _)| column))
    }

    #[doc(hidden)]
    pub fn reads_weights(&self) -> bool {
        self.entry.reads_weights || self.has(Parameter::Weighted)
    }

    /// Adds it to an engine, as [`Engine::attach`] does.
    pub fn attach(&self, engine: &mut Engine) -> Result<Query> {
        (self.entry.attach)(&self.parameters, engine)
    }

    /// `algorithms` as one analysis for non-stop mode.
    #[doc(hidden)]
    pub fn analysis(algorithms: &[BuiltIn]) -> Result<Together> {
        algorithms.iter().try_fold(Together::new(), |all, algorithm @ BuiltIn { entry, parameters }| {
            match entry.nonstop.filter(|_| algorithm.switch().is_none()) {
                Some(analyse) => analyse(parameters, all),
                None => {
                    Err(Error::Options(format!("non-stop mode cannot run {}: use batch mode", entry.name)))
                }
            }
        })
    }
}

impl fmt::Debug for BuiltIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple(self.entry.name).field(&self.parameters).finish()
    }
}
