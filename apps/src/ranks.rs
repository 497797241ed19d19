//! Notices a start by an MPI launcher.

use crate::failure::{Failure, Result};
use std::env;

/// Each rank would do the whole job, and write over the others' files.
pub fn refuse_several() -> Result {
    match launched().filter(|&ranks| ranks > 1) {
        None => Ok(()),
        Some(ranks) => Failure::usage(format!(
            "started as one of {ranks} ranks, but this build has no MPI: \
             run it without mpirun, or build it with `--features mpi`"
        )),
    }
}

fn launched() -> Option<u32> {
    let number = |name| env::var(name).ok()?.parse().ok();
    // Slurm counts tasks for any job step; only PMIx makes them ranks of one job.
    let slurm = || env::var_os("PMIX_RANK").and(number("SLURM_STEP_NUM_TASKS"));
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"].into_iter().find_map(number).or_else(slurm)
}
