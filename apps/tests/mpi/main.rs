//! Real jobs under Open MPI's `mpirun`, on this host alone. `scripts/test-mpi` runs them.

#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;
#[path = "../cli/trial.rs"]
mod trial;

mod failures;
mod jobs;
mod launchers;
mod own;
mod results;
mod state;
