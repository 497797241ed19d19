//! A build without MPI.

use crate::failure::{Failure, Result};
use crate::mode::Mode;
use crate::run::Recipe;
use graphfly::Engine;
use std::process::ExitCode;

/// Refuses to be one of several ranks: each would do the whole job, and write over the others' files.
pub fn launch(command: impl FnOnce() -> Result) -> ExitCode {
    let outcome = match super::several() {
        None => command(),
        Some(ranks) => Failure::usage(format!(
            "started as one of {ranks} ranks, but this build has no MPI: \
             run it without mpirun, or build it with `--features mpi`"
        )),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

pub fn carry(_: Mode, run: impl FnOnce() -> Result + Send) -> Result {
    run()
}

pub fn build(recipe: &Recipe) -> Result<Engine> {
    recipe.follow(Engine::new)
}
