//! A build without MPI.

use crate::failure::{Result, report, usage};
use crate::tuning;
use graphfly::pipeline::{Host, Pipeline};
use graphfly::{BuiltIn, Engine, Options};
use std::process::ExitCode;

/// Refuses to be one of several ranks: each would do the whole job, and write over the others' files.
pub fn launch(command: impl FnOnce() -> ExitCode) -> ExitCode {
    if !super::are_several() {
        return command();
    }
    report(usage(
        "started as one of several ranks, but this build has no MPI: \
         run it without mpirun, or build it with `--features mpi`",
    ))
}

pub fn carry(pipeline: Pipeline, run: impl FnOnce(Pipeline) -> Result + Send) -> Result {
    run(pipeline)
}

pub fn check_printed() -> Result {
    Ok(())
}

pub fn build(options: Options, algorithms: &[BuiltIn]) -> Result<Engine> {
    ().engine(tuning::apply(options, &tuning::settings())?, algorithms)
}
