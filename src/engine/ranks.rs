//! An engine as one of several ranks.

use super::Engine;
use crate::Result;
use crate::node::{Command, Node, Step};
use crate::parallel::Traffic;

/// Decides, on the Manager, which flows move to which Worker.
pub(crate) trait Steward: Send + Sync {
    /// Sees a batch whose names have been looked up, before it is routed.
    fn before_batch(&mut self, node: &mut Node, step: &Step);

    /// Runs when every result is up to date, and no message is on its way.
    fn after_batch(&mut self, node: &mut Node) -> Spread;
}

/// How the graph lies on the Workers after a batch, and what the batch moved and sent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread {
    /// The share of edges whose ends are on different Workers.
    pub cut_ratio: f64,
    /// The heaviest Worker's load over the mean.
    pub imbalance: f64,
    /// Flows moved to even out the loads.
    pub rebalanced: u64,
    /// Flows taken by Workers that the batch would have left idle.
    pub stolen: u64,
    /// Flows moved toward their neighbours.
    pub adapted: u64,
    /// What all ranks sent.
    pub traffic: Traffic,
}

impl Spread {
    /// Flows moved, for whatever reason.
    pub fn migrations(&self) -> u64 {
        self.rebalanced + self.stolen + self.adapted
    }
}

#[doc(hidden)]
impl Engine {
    /// On a Worker, works for the Manager until it is dismissed.
    pub fn serve(self) -> Result<()> {
        crate::event::serve(self.node)
    }

    /// On a Worker, keeps `guard` until the initial graph has been computed and laid out.
    pub fn hold_while_loading(&mut self, guard: impl Send + Sync + 'static) {
        self.node.while_loading = Some(Box::new(guard));
    }

    /// On the Manager, lets the Workers go.
    pub fn dismiss(self) {
        self.node.announce(Command::Stop, |_, _| {});
    }

    /// The rank of the Worker that has a vertex.
    pub fn owner(&self, vertex: &crate::Name) -> Option<usize> {
        Some(self.node.store.owner(self.front.intake.names.slot(vertex)?))
    }
}
