//! Notices a start by an MPI launcher, and then makes this process the Manager or a Worker.

#[cfg(not(feature = "mpi"))]
mod alone;
#[cfg(feature = "mpi")]
mod job;

#[cfg(not(feature = "mpi"))]
pub use alone::{build, carry, launch};
#[cfg(feature = "mpi")]
pub use job::{build, carry, launch};

use std::env;

/// How many ranks the launcher has started, if more than one.
pub fn several() -> Option<u32> {
    let number = |name| env::var(name).ok()?.parse().ok();
    // Slurm counts tasks for any job step; only PMIx makes them ranks of one job.
    let slurm = || env::var_os("PMIX_RANK").and(number("SLURM_STEP_NUM_TASKS"));
    let size = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"].into_iter().find_map(number);
    size.or_else(slurm).filter(|&ranks| ranks > 1)
}
