//! The command line, from its words to what they ask for.

mod help;
mod options;
pub mod values;

pub use options::{Priority, Reading, RunOptions};

use crate::algorithm::{Algorithm, OWN_OPTIONS};
use crate::failure::{Failure, Result, shown};
use crate::graphbolt;
use crate::tools::Tool;
use clap::error::{ContextKind, ErrorKind};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, Subcommand, ValueEnum, value_parser};
use std::ffi::OsString;

const ALGORITHMS: &str = "algorithms";

pub enum Invocation {
    Tool(Box<Tool>),
    Run(Box<Request>),
    GraphBolt(Box<Request>, graphbolt::Flags),
}

/// A run as typed, not yet checked.
pub struct Request {
    pub algorithms: Vec<Algorithm>,
    pub options: RunOptions,
    /// The long names of the options that were typed, as opposed to left at their defaults.
    pub typed: Vec<String>,
}

impl Request {
    pub fn has(&self, option: &str) -> bool {
        self.typed.iter().any(|typed| typed == option)
    }
}

/// Parses `words`, of which the first is the program's own name.
pub fn parse(own: Option<Algorithm>, mut words: Vec<OsString>) -> Result<Invocation> {
    let flags = graphbolt::Flags::extract(&mut words)?;
    let mut command = match own {
        Some(algorithm) => narrowed(algorithm_command(algorithm), &[algorithm]),
        None => match words.get(1).and_then(|word| algorithm_list(word.to_str()?)) {
            Some(chosen) => narrowed(main_command(), &chosen),
            None => main_command(),
        },
    };
    command = taking_negatives(command);
    let matches = command.try_get_matches_from_mut(words).map_err(explained)?;
    if matches.subcommand().is_some() {
        return Ok(Invocation::Tool(Box::new(Tool::from_arg_matches(&matches)?)));
    }
    let algorithms = match own {
        Some(algorithm) => vec![algorithm],
        None => matches.get_many(ALGORITHMS).into_iter().flatten().copied().collect(),
    };
    let options = RunOptions::from_arg_matches(&matches)?;
    let request = Box::new(Request { algorithms, options, typed: typed(&command, &matches) });
    Ok(match flags {
        Some(flags) => Invocation::GraphBolt(request, flags),
        None => Invocation::Run(request),
    })
}

/// The parser takes a word after GRAPH for a misplaced subcommand, where it is nearly always a stream.
fn explained(error: clap::Error) -> Failure {
    match error.get(ContextKind::InvalidSubcommand).filter(|_| error.kind() == ErrorKind::ArgumentConflict) {
        Some(word) => Failure::Usage(format!(
            "`{}` is one argument too many: there is one GRAPH, and updates are passed with --stream",
            shown(word)
        )),
        None => error.into(),
    }
}

/// The grammar of `graphfly`.
pub fn main_command() -> Command {
    let algorithms = Arg::new(ALGORITHMS)
        .value_name("ALGORITHM")
        .value_parser(value_parser!(Algorithm))
        .value_delimiter(',')
        .ignore_case(true)
        .required(true)
        .hide_possible_values(true)
        .help(help::algorithms());
    Tool::augment_subcommands(RunOptions::augment_args(base("graphfly").arg(algorithms)))
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
        .about(help::ABOUT)
        .override_usage(help::USAGE)
        .after_help(help::after_options(&[]))
}

fn algorithm_command(algorithm: Algorithm) -> Command {
    RunOptions::augment_args(base(format!("graphfly-{algorithm}")))
        .override_usage(format!("graphfly-{algorithm} [GRAPH] [--stream FILE|-] [OPTIONS]"))
}

fn base(name: impl Into<clap::builder::Str>) -> Command {
    Command::new(name).version(env!("CARGO_PKG_VERSION")).arg_required_else_help(true).max_term_width(110)
}

/// Leaves out of the help whatever the `chosen` algorithms do not take.
fn narrowed(command: Command, chosen: &[Algorithm]) -> Command {
    let foreign = |arg: &Arg| {
        let mut own = OWN_OPTIONS.iter().filter(|(option, _)| arg.get_long() == Some(option));
        arg.get_id() == ALGORITHMS || own.any(|(_, takers)| !chosen.iter().any(|one| takers.contains(one)))
    };
    command
        .mut_args(|arg| if foreign(&arg) { arg.hide(true) } else { arg })
        .mut_subcommands(|tool| tool.hide(true))
        .about(help::about(chosen))
        .after_help(help::after_options(chosen))
}

/// Hands `-1` to the option before it, whose parser can say what it expects.
fn taking_negatives(command: Command) -> Command {
    let has_value = |arg: &Arg| !arg.is_positional() && arg.get_action().takes_values();
    command
        .mut_args(|arg| if has_value(&arg) { arg.allow_negative_numbers(true) } else { arg })
        .mut_subcommands(taking_negatives)
}

fn algorithm_list(word: &str) -> Option<Vec<Algorithm>> {
    word.split(',').map(|name| Algorithm::from_str(name, true).ok()).collect()
}

fn typed(command: &Command, matches: &ArgMatches) -> Vec<String> {
    let was_typed = |arg: &&Arg| {
        let id = arg.get_id();
        matches.ids().any(|found| found == id)
            && matches.value_source(id.as_str()) == Some(ValueSource::CommandLine)
    };
    command.get_arguments().filter(was_typed).filter_map(Arg::get_long).map(String::from).collect()
}
