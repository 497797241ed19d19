//! Notices a start by an MPI launcher, and then makes this process the Manager or a Worker.

#[cfg(not(feature = "mpi"))]
mod alone;
#[cfg(feature = "mpi")]
mod job;
#[cfg(feature = "mpi")]
mod relay;

#[cfg(not(feature = "mpi"))]
pub use alone::{build, carry, check_printed, launch};
#[cfg(feature = "mpi")]
pub use job::{build, carry, check_printed, launch};

use std::env;
use std::io::{self, Write};
use std::path::Path;

fn number(name: &str) -> Option<u32> {
    env::var(name).ok()?.parse().ok()
}

/// How many ranks the launcher says that it has started.
fn size() -> Option<u32> {
    // Slurm counts tasks for any job step; only PMIx makes them ranks of one job.
    let slurm = || env::var_os("PMIX_RANK").and(number("SLURM_STEP_NUM_TASKS"));
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"].into_iter().find_map(number).or_else(slurm)
}

/// Whether a launcher has started this as one of several ranks.
pub fn are_several() -> bool {
    // With `-pmi-port`, MPICH tells the size only to a rank that has joined.
    size().map_or_else(|| env::var_os("PMI_PORT").is_some(), |ranks| ranks > 1)
}

/// Whether a launcher has started this, if only as its one rank.
#[cfg(feature = "mpi")]
fn is_launched() -> bool {
    size().is_some() || are_several()
}

/// Whether rank 0 is known to have this very command line, so that what needs no ranks is best left to it.
/// Open MPI says so. In a script, each rank may have a line of its own.
pub fn repeats_rank_0() -> bool {
    let started = env::var_os("OMPI_COMMAND");
    let name = |path: &std::ffi::OsString| Path::new(path).file_name().map(ToOwned::to_owned);
    number("OMPI_COMM_WORLD_RANK").is_some_and(|rank| rank > 0)
        && number("OMPI_NUM_APP_CTX") == Some(1)
        && started.as_ref().map(name) == env::args_os().next().as_ref().map(name)
}

/// Says, once for the job, that a tool has been left to rank 0.
pub fn note_skipped_tool() {
    if number("OMPI_COMM_WORLD_RANK") == Some(1) {
        let note = "note: this command uses no ranks, so rank 0 alone runs it. \
                    To run it on each rank, start it through `env` or a script\n";
        drop(io::stderr().write_all(note.as_bytes()));
    }
}
