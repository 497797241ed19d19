//! Running as several ranks: the MPI transport, and the Manager's policies for placing flows.
//!
//! The engines know how to follow a Manager and how to move a flow. What is decided here is which flow
//! goes where, and when. The same methods place vertices in a [`Partitioner`].

mod adapt;
mod balancer;
#[cfg(any(feature = "mpi", test))]
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
mod cores;
mod flow_table;
mod level;
#[cfg(feature = "mpi")]
mod mpi;
mod partition;
mod placement;
mod steal;

#[cfg(feature = "mpi")]
pub use mpi::Job;
pub use partition::{Partitioner, Quality, Start};

use crate::parallel::{Ranks, Transport};
use crate::{Engine, Options, Result};
use std::sync::Arc;

#[doc(hidden)]
impl Engine {
    /// One rank's engine. Every rank makes one with the same options and attaches the same algorithms.
    /// Rank 0 then uses it as usual and ends with [`Engine::dismiss`]; the others call [`Engine::serve`].
    pub fn on_transport(options: Options, transport: Arc<dyn Transport>) -> Result<Engine> {
        let mut engine = Engine::among(options, Ranks::over(transport))?;
        if engine.node.manages() {
            engine.front.steward = Some(Box::new(balancer::Balancer::default()));
        }
        Ok(engine)
    }
}
