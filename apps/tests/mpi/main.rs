//! Real jobs under Open MPI or MPICH, on this machine alone. `scripts/test-mpi` runs them.

#[allow(dead_code)]
#[path = "../cli/service/running.rs"]
mod running;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;
#[path = "../cli/trial.rs"]
mod trial;

mod failures;
#[cfg(target_os = "linux")]
mod hosts;
mod jobs;
mod launchers;
mod loading;
mod own;
mod results;
mod service;
mod state;
