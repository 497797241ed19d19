//! Who can be measured. Each run is a process: `launch` is the side that starts it and reads its
//! times, and `serve` is the side of the contenders that are built into this program.

mod launch;
mod output;
mod process;
mod serve;

pub use launch::{Batches, Peer, Programs, Run};
pub use serve::serve;

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Contender {
    /// The library, as shipped.
    Graphfly,
    /// GraphFly on one thread.
    OneThread,
    /// GraphFly without the flow layout.
    NoLayout,
    /// GraphFly with a barrier between refining and recomputing.
    Barrier,
    /// GraphFly, computing every batch's result from scratch.
    Scratch,
    /// GraphFly with its change feed on, to count the results that change.
    Feed,
    /// The `graphfly` program, for its peak memory and parsing.
    Command,
    /// Our baseline for one thread.
    Plain,
    /// Our parallel baseline in the manner of KickStarter.
    KickstarterStyle,
    /// Our parallel baseline in the manner of GraphBolt.
    GraphboltStyle,
    /// differential-dataflow, in a build with that feature.
    Differential,
    /// The real KickStarter and GraphBolt, given by --graphbolt.
    Graphbolt,
    /// Every program given by --peer.
    Peers,
    /// The results that the others are checked against.
    #[value(hide = true)]
    Reference,
}

impl Contender {
    /// Those written by others.
    pub const PEERS: [Self; 3] = [Self::Peers, Self::Graphbolt, Self::Differential];

    pub fn name(self) -> String {
        self.to_possible_value().expect("no variant is skipped").get_name().into()
    }

    /// The contender whose samples go by this name. Any name but ours is a peer's.
    pub fn of(name: &str) -> Self {
        Self::from_str(name, false).unwrap_or(Self::Peers)
    }
}
