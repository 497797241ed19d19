//! The `graphfly` binaries: flags, the terminal and signals around the library's pipeline. This is no
//! library: depend on the `graphfly` crate.
//!
//! A command line is parsed (`cli`, `flags`), turned into a pipeline (`plan`), and run (`run`).

mod allocator;
mod cli;
mod console;
mod failure;
mod faults;
mod flags;
mod graphbolt;
mod interrupt;
mod plan;
mod ranks;
mod run;
mod tools;
mod tuning;

use cli::Invocation;
use std::process::ExitCode;

/// Runs the process's command line. A per-algorithm binary passes its algorithm's name.
#[doc(hidden)]
pub fn main(algorithm: Option<&str>) -> ExitCode {
    interrupt::install(ranks::several().is_some());
    ranks::launch(|| {
        failure::report(match cli::parse(algorithm, std::env::args_os().collect()) {
            Ok(Invocation::Message(message)) => {
                let _ = message.print();
                return ExitCode::from(if message.use_stderr() { 2 } else { 0 });
            }
            Ok(Invocation::Tool(tool)) => tool.run(cli::main_command),
            Ok(Invocation::Run(request)) => run::run(*request),
            Ok(Invocation::GraphBolt(request, flags)) => graphbolt::run(*request, &flags),
            Err(error) => Err(error),
        })
    })
}
