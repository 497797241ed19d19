//! How an engine treats its graph.

use crate::tuning::Tuning;
use crate::verify::Rules;
use crate::worker::DefaultWeight;
use crate::{Error, Result};
use std::path::PathBuf;
use std::time::Duration;

/// More than any machine has cores, and few enough that each pair of threads can have a mailbox.
const MOST_THREADS: usize = 1024;

/// The settings of an [`Engine`](crate::Engine). By default the graph is directed, has one edge for
/// each pair, and is worked on by as many threads as there are cores.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) undirected: bool,
    pub(crate) multi: bool,
    pub(crate) threads: Option<usize>,
    pub(crate) default_weight: DefaultWeight,
    pub(crate) window: Option<Duration>,
    pub(crate) spill: Option<PathBuf>,
    pub(crate) tunes_process: bool,
    pub(crate) tuning: Tuning,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether each edge leads both ways.
    pub fn undirected(self, undirected: bool) -> Self {
        Options { undirected, ..self }
    }

    /// Whether adding a pair again makes a parallel edge, rather than replacing the weight.
    pub fn multi(self, multi: bool) -> Self {
        Options { multi, ..self }
    }

    /// How many threads do the work.
    pub fn threads(self, threads: usize) -> Self {
        Options { threads: Some(threads), ..self }
    }

    /// Gives an edge between integer names `u` and `v` that is added without a weight the weight
    /// `(u + v) % cap + 1`.
    pub fn weight_cap(self, cap: u64) -> Self {
        Options { default_weight: DefaultWeight::Capped(cap), ..self }
    }

    /// Keeps an edge only while its latest addition is later than the newest time seen minus `span`.
    /// A vertex then leaves with its last edge.
    pub fn window(self, span: Duration) -> Self {
        Options { window: Some(span), ..self }
    }

    /// Keeps the edges in files in `folder`, mapped into memory, so that the system can page them out. It needs
    /// Linux. The files have no names, and are gone when the engine or the process is.
    ///
    /// If the disk fills up, the work in hand is finished in memory, and every later change is refused.
    pub fn spill(self, folder: impl Into<PathBuf>) -> Self {
        Options { spill: Some(folder.into()), ..self }
    }

    /// Whether the engine may tune the process for itself, which speeds large batches up on Linux: it
    /// has the heap's pages that hold its edges merged into huge ones, and moves its threads to idle
    /// cores. That affects the rest of the program, so it is off by default.
    pub fn tune_process(self, tunes_process: bool) -> Self {
        Options { tunes_process, ..self }
    }

    #[doc(hidden)]
    pub fn graphbolt_weights(self, modulus: f64) -> Self {
        Options { default_weight: DefaultWeight::GraphBolt(modulus), ..self }
    }

    #[doc(hidden)]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Options { tuning, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let fault = if self.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            format!("the number of threads must be from 1 to {MOST_THREADS}")
        } else if self.default_weight == DefaultWeight::Capped(0) {
            "the weight cap must be at least 1".into()
        } else if matches!(self.default_weight, DefaultWeight::GraphBolt(modulus) if !(modulus > 0.0 && modulus.is_finite()))
        {
            "the modulus of the weights must be above 0".into()
        } else if self.window.is_some_and(|span| span.as_micros() == 0) {
            "the window must be at least a microsecond long".into()
        } else if !(self.tuning.flow_size.is_power_of_two() && (2..=1 << 20).contains(&self.tuning.flow_size))
        {
            "the flow size must be a power of two from 2 to 2^20".into()
        } else if self.tuning.pack_size == 0 {
            "the pack size must be at least 1".into()
        } else {
            return Ok(());
        };
        Err(Error::Options(fault))
    }
}

#[doc(hidden)]
impl Options {
    /// Those that change what updates mean, and the number of threads if that is set.
    pub fn plain(&self) -> (Rules, Option<usize>) {
        let (weight_cap, graphbolt_weights) = match self.default_weight {
            DefaultWeight::One => (None, None),
            DefaultWeight::Capped(cap) => (Some(cap), None),
            DefaultWeight::GraphBolt(modulus) => (None, Some(modulus)),
        };
        let Options { undirected, multi, window, threads, .. } = *self;
        (Rules { undirected, multi, weight_cap, graphbolt_weights, window }, threads)
    }

    pub fn spill_folder(&self) -> Option<&std::path::Path> {
        self.spill.as_deref()
    }

    /// The reverse of [`plain`](Self::plain).
    pub fn from_plain(rules: &Rules, threads: Option<usize>) -> Options {
        let Rules { undirected, multi, weight_cap, graphbolt_weights, window } = *rules;
        let weight =
            graphbolt_weights.map(DefaultWeight::GraphBolt).or(weight_cap.map(DefaultWeight::Capped));
        let default_weight = weight.unwrap_or_default();
        Options { undirected, multi, threads, default_weight, window, ..Options::new() }
    }
}
