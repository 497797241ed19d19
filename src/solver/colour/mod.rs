//! Colouring, after Sallinen et al., "Graph Colouring as a Challenge Problem for Dynamic Graph Processing on
//! Distributed Systems" (SC 2016).

mod event;
mod repair;
mod scratch;

pub(super) use event::Recolouring;
pub(super) use repair::Colouring;
pub(super) use scratch::Colours;
