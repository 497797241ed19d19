//! An engine as one of several ranks.

use super::{Engine, Options};
use crate::cluster::{Command, announce};
use crate::parallel::{Ranks, Transport};
use crate::{Name, Result};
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
        crate::runtime::event::serve(self.workers)
    }

    /// On a Worker, keeps `guard` until the initial graph has been computed and laid out.
    pub fn hold_while_loading(&mut self, guard: impl Send + Sync + 'static) {
        self.workers.while_loading = Some(Box::new(guard));
    }

    /// On the Manager, lets the Workers go.
    pub fn dismiss(self) {
        announce(&self.workers.local, Command::Stop, |_| {});
    }

    /// The rank of the Worker that has a vertex.
    pub fn owner(&self, vertex: &Name) -> Option<usize> {
        Some(self.workers.local.store.owner(self.slot(vertex)?))
    }
}
