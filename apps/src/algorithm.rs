//! The algorithms by their names on the command line, and which options each takes.

use clap::ValueEnum;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Algorithm {
    /// level: hops from the nearest --source
    Bfs,
    /// distance: least total weight from the nearest --source
    Sssp,
    /// width: greatest bottleneck weight from a --source
    Sswp,
    /// component: first vertex of the weakly connected component
    Cc,
    /// rank: PageRank, summing to 1
    Pagerank,
    /// label, score: labels spread from --seeds
    Lp,
    /// community: most frequent label among the neighbours
    Communities,
    /// sources: the --source vertices that reach this one
    Reach,
    /// colour: a number from 1 that no neighbour has
    #[value(alias = "color")]
    Colour,
    /// in_degree, out_degree
    Degree,
}

use Algorithm::*;

/// Options that only some algorithms take, by their long names.
pub const OWN_OPTIONS: &[(&str, &[Algorithm])] = &[
    ("source", &[Bfs, Sssp, Sswp, Reach]),
    ("seeds", &[Lp]),
    ("damping", &[Pagerank, Lp]),
    ("tolerance", &[Pagerank, Lp]),
    ("min-change", &[Pagerank, Lp]),
    ("iterations", &[Pagerank, Communities]),
    ("priority", &[Colour]),
];

/// What a result column holds, which decides how it can be compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number,
    Name,
    Names,
}

impl Algorithm {
    pub(crate) fn columns(self) -> &'static [(&'static str, Kind)] {
        match self {
            Bfs => &[("level", Kind::Number)],
            Sssp => &[("distance", Kind::Number)],
            Sswp => &[("width", Kind::Number)],
            Cc => &[("component", Kind::Name)],
            Pagerank => &[("rank", Kind::Number)],
            Lp => &[("label", Kind::Name), ("score", Kind::Number)],
            Communities => &[("community", Kind::Name)],
            Reach => &[("sources", Kind::Names)],
            Colour => &[("colour", Kind::Number)],
            Degree => &[("in_degree", Kind::Number), ("out_degree", Kind::Number)],
        }
    }

    pub(crate) fn reads_weights(self) -> bool {
        matches!(self, Sssp | Sswp | Lp)
    }

    pub(crate) fn takes(self, option: &str) -> bool {
        OWN_OPTIONS.iter().all(|(own, takers)| *own != option || takers.contains(&self))
    }

    /// Whether it has a binary of its own, and with it GraphBolt's flags.
    pub(crate) fn has_binary(self) -> bool {
        matches!(self, Bfs | Sssp | Sswp | Cc | Pagerank | Lp)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no algorithm is skipped").get_name())
    }
}

/// `bfs, sssp, reach`.
pub fn listed(algorithms: &[Algorithm]) -> String {
    algorithms.iter().map(Algorithm::to_string).collect::<Vec<_>>().join(", ")
}
