//! What a contender is asked to do. These are the arguments of the peer protocol.

use clap::{Args, ValueEnum};
use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

/// An edge weighs `(from + to) % WEIGHT_CAP + 1`.
pub const WEIGHT_CAP: u32 = 5;
/// The rounds of GraphBolt's two algorithms.
pub const ROUNDS: usize = 10;
/// The L1 tolerance of converged PageRank.
pub const TOLERANCE: f64 = 1e-4;
/// GraphBolt's `-modVal`.
pub const MOD_VAL: f64 = 0.5;
/// Label propagation's seeds are the multiples of this.
pub const SEED_STEP: usize = 100;
/// The exit status by which a contender says that it lacks the algorithm.
pub const UNSUPPORTED: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Algorithm {
    Bfs,
    Sssp,
    Sswp,
    Cc,
    /// PageRank, converged.
    Pagerank,
    /// GraphBolt's PageRank, ten rounds.
    Pagerank10,
    /// GraphBolt's label propagation, ten rounds.
    Lp10,
}

impl Algorithm {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Bfs => "BFS",
            Self::Sssp => "SSSP",
            Self::Sswp => "SSWP",
            Self::Cc => "CC",
            Self::Pagerank => "PageRank (converged)",
            Self::Pagerank10 => "PageRank (10 rounds)",
            Self::Lp10 => "LP (10 rounds)",
        }
    }
}

/// The next `count` batches of the stream, of `size` updates each. Written `SIZExCOUNT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Phase {
    pub size: usize,
    pub count: usize,
}

impl FromStr for Phase {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let positive = |part: &str| part.parse().ok().filter(|&number| number > 0);
        text.split_once('x')
            .and_then(|(size, count)| Some(Phase { size: positive(size)?, count: positive(count)? }))
            .ok_or_else(|| "expected SIZExCOUNT, such as 1000x20".into())
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.size, self.count)
    }
}

#[derive(Args, Clone, Debug)]
pub struct Job {
    pub algorithm: Algorithm,
    /// The initial graph, as an AdjacencyGraph.
    pub graph: PathBuf,
    /// Rows `a U V` and `d U V`.
    pub stream: PathBuf,
    pub source: u32,
    pub threads: usize,
    /// The result after phase K goes to this name followed by K. `-` asks for none.
    pub result: PathBuf,
    /// SIZExCOUNT: consecutive stretches of the stream.
    #[arg(required = true)]
    pub phases: Vec<Phase>,
}

impl Job {
    /// Where the result after a phase goes, if one is wanted.
    pub fn result_path(&self, phase: usize) -> Option<PathBuf> {
        let mut path = self.result.clone().into_os_string();
        (path != "-").then(|| {
            path.push(phase.to_string());
            path.into()
        })
    }

    pub fn arguments(&self) -> Vec<OsString> {
        let mut arguments = vec![
            self.algorithm.name().into(),
            self.graph.clone().into(),
            self.stream.clone().into(),
            self.source.to_string().into(),
            self.threads.to_string().into(),
            self.result.clone().into(),
        ];
        arguments.extend(self.phases.iter().map(|phase| phase.to_string().into()));
        arguments
    }
}
