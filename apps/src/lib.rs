//! The harness behind the `graphfly` binaries. It is no library: depend on the `graphfly` crate.
//!
//! A command line is parsed (`cli`), checked as a whole (`plan`), and only then run (`run`).

mod algorithm;
mod allocator;
mod chunks;
mod cli;
mod condition;
mod console;
mod failure;
mod graphbolt;
mod interrupt;
mod mode;
mod paths;
mod plan;
mod ranks;
mod run;
mod state;
mod tools;
mod tuning;

#[doc(hidden)]
pub use algorithm::Algorithm;

use cli::Invocation;
use failure::Result;
use std::process::ExitCode;

/// Runs the process's command line. A per-algorithm binary passes its algorithm.
#[doc(hidden)]
pub fn main(algorithm: Option<Algorithm>) -> ExitCode {
    interrupt::install(ranks::several().is_some());
    ranks::launch(|| dispatch(algorithm))
}

fn dispatch(algorithm: Option<Algorithm>) -> Result {
    match cli::parse(algorithm, std::env::args_os().collect())? {
        Invocation::Tool(tool) => tool.run(),
        Invocation::Run(request) => {
            let plan = plan::Plan::new(*request)?;
            ranks::carry(plan.mode(), || run::run(&plan))
        }
        Invocation::GraphBolt(request, flags) => graphbolt::run(*request, &flags),
    }
}
