//! Synchronous rounds, repaired from what each round sent, as in GraphBolt (Mariappan
//! and Vora, EuroSys 2019).

mod batch;
mod history;
mod in_edges;
mod kernels;

pub(super) use batch::Rounds;
pub(super) use kernels::{ProgramKernel, SumKernel};
