//! An engine as one of several ranks.

use super::{Engine, Options};
use crate::Result;
use crate::node::Command;
use crate::parallel::{Ranks, Traffic, Transport};
use std::sync::Arc;

#[doc(hidden)]
impl Engine {
    /// One rank's engine. Every rank makes one with the same options and attaches the same algorithms.
    /// Rank 0 then uses it as usual and ends with [`Engine::dismiss`]; the others call [`Engine::serve`].
    pub fn on_transport(options: Options, transport: Arc<dyn Transport>) -> Result<Engine> {
        Engine::among(options, Ranks::over(transport))
    }

    /// On a Worker, works for the Manager until it is dismissed.
    pub fn serve(self) -> Result<()> {
        crate::event::serve(self.node)
    }

    /// On the Manager, lets the Workers go. Results that have been gathered can still be read.
    pub fn dismiss(&mut self) {
        self.node.announce(Command::Stop, |_, _| {});
    }

    /// On the Manager, fetches the results, which must precede reading them. Otherwise does nothing.
    pub fn gather(&mut self) {
        self.node.mirror();
    }

    /// What all ranks had sent by the end of the last batch.
    pub fn traffic(&self) -> Traffic {
        self.node.traffic
    }
}
