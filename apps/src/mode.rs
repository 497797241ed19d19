//! The three ways to follow a stream, and the algorithms that each can run.

use crate::algorithm::Algorithm::{self, *};
use clap::ValueEnum;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Mode {
    Batch,
    Event,
    #[value(alias = "non-stop")]
    Nonstop,
}

impl Mode {
    pub fn runs(self, algorithm: Algorithm) -> bool {
        match self {
            Mode::Batch => true,
            Mode::Event => matches!(algorithm, Bfs | Sssp | Sswp | Cc | Reach | Colour | Degree),
            Mode::Nonstop => matches!(algorithm, Bfs | Sssp | Cc | Pagerank | Degree),
        }
    }
}

/// As it is typed: `--mode event`.
impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "--mode {}", self.to_possible_value().expect("no mode is skipped").get_name())
    }
}
