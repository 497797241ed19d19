//! The `graphfly` binaries: flags, the terminal and signals around the library's pipeline. This is no
//! library: depend on the `graphfly` crate.
//!
//! A command line is parsed (`cli`, `flags`), turned into a pipeline (`plan`), and run (`run`).

mod allocator;
mod cli;
mod console;
mod demo;
mod failure;
mod faults;
mod flags;
mod graphbolt;
mod interrupt;
mod plan;
mod ranks;
mod run;
mod serve;
mod tools;
mod tuning;

use cli::Invocation;
use std::ffi::OsString;
use std::process::ExitCode;

/// Runs the process's command line. A per-algorithm binary passes its algorithm's name.
#[doc(hidden)]
pub fn main(algorithm: Option<&str>) -> ExitCode {
    main_with(algorithm, std::env::args_os().collect())
}

/// The same for a command line that an interpreter has read, whose first word is the program's name.
#[doc(hidden)]
pub fn main_with(algorithm: Option<&str>, words: Vec<OsString>) -> ExitCode {
    interrupt::install(ranks::are_several());
    let invocation = cli::parse(algorithm, words);
    let is_tool = matches!(invocation, Ok(Invocation::Tool(_)));
    // Joining a job waits for all its ranks, which may be doing something else.
    let needs_ranks = match &invocation {
        Ok(Invocation::Message(message)) => message.use_stderr(),
        _ => !is_tool,
    };
    let command = || {
        failure::report(match invocation {
            Ok(Invocation::Message(message)) => {
                let _ = message.print();
                return ExitCode::from(if message.use_stderr() { 2 } else { 0 });
            }
            Ok(Invocation::Tool(tool)) => tool.run(cli::main_command).and_then(|()| ranks::check_printed()),
            Ok(Invocation::Run(request)) => run::run(*request, |_| Ok(())),
            Ok(Invocation::Demo(request, demo)) => run::run(*request, |service| demo.feed(service)),
            Ok(Invocation::GraphBolt(request, flags)) => graphbolt::run(*request, &flags),
            Err(error) => Err(error),
        })
    };
    match needs_ranks {
        true => ranks::launch(command),
        false if ranks::repeats_rank_0() => {
            if is_tool {
                ranks::note_skipped_tool();
            }
            ExitCode::SUCCESS
        }
        false => command(),
    }
}
