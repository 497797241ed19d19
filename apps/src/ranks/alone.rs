//! A build without MPI.

use crate::failure::{Result, report, usage};
use crate::tuning;
use graphfly::pipeline::{Host, Mode};
use graphfly::{BuiltIn, Engine, Options};
use std::process::ExitCode;

/// Refuses to be one of several ranks: each would do the whole job, and write over the others' files.
pub fn launch(command: impl FnOnce() -> ExitCode) -> ExitCode {
    let Some(ranks) = super::several() else { return command() };
    report(usage(format!(
        "started as one of {ranks} ranks, but this build has no MPI: \
         run it without mpirun, or build it with `--features mpi`"
    )))
}

pub fn carry(_: Mode, run: impl FnOnce() -> Result + Send) -> Result {
    run()
}

pub fn build(options: Options, algorithms: &[BuiltIn]) -> Result<Engine> {
    ().engine(tuning::apply(options, &tuning::settings())?, algorithms)
}
