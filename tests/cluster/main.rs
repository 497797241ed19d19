//! The engines as several ranks within one process, judged by the verifier. `scripts/test-mpi` runs
//! them over real MPI.

#[path = "../common/mod.rs"]
mod common;

mod balance;
mod batches;
mod budget;
mod directory;
mod events;
mod loopback;
mod own;
mod partition;
mod schedule;
mod support;
mod traffic;
