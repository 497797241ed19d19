//! The command line, from its words to what they ask for.

mod help;

use crate::demo::Demo;
use crate::failure::{Result, usage};
use crate::flags::{Request, RunOptions, applies_to, values};
use crate::graphbolt;
use crate::tools::Tool;
use clap::error::{ContextKind, ErrorKind};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, Subcommand};
use graphfly::BuiltIn;
use graphfly::io::shown;
use std::ffi::OsString;

const ALGORITHMS: &str = "algorithms";
const DEMO: &str = "demo";

pub enum Invocation {
    /// The parser's complaint, or the help that was asked for.
    Message(clap::Error),
    Tool(Box<Tool>),
    Run(Box<Request>),
    Demo(Box<Request>, Demo),
    GraphBolt(Box<Request>, graphbolt::Flags),
}

/// Parses `words`, of which the first is the program's own name. A per-algorithm binary has its `own`.
pub fn parse(own: Option<&str>, mut words: Vec<OsString>) -> Result<Invocation> {
    let flags = graphbolt::Flags::extract(&mut words)?;
    let command = own.map_or_else(main_command, algorithm_command);
    let chosen = own.or_else(|| words.get(1)?.to_str()).and_then(algorithm_list).unwrap_or_default();
    let mut command = taking_negatives(if chosen.is_empty() { command } else { narrowed(command, &chosen) });
    let parsed = command.try_get_matches_from_mut(words).and_then(|matches| {
        if let Some((DEMO, matches)) = matches.subcommand() {
            let demo = Demo::from_arg_matches(matches)?;
            let matches = command.try_get_matches_from_mut(demo.words())?;
            return Ok(Invocation::Demo(request(&command, &matches, None)?, demo));
        } else if matches.subcommand().is_some() {
            return Ok(Invocation::Tool(Box::new(Tool::from_arg_matches(&matches)?)));
        }
        let request = request(&command, &matches, own.map(|_| chosen))?;
        Ok(match flags {
            Some(flags) => Invocation::GraphBolt(request, flags),
            None => Invocation::Run(request),
        })
    });
    parsed.or_else(explained)
}

fn request(
    command: &Command,
    matches: &ArgMatches,
    own: Option<Vec<BuiltIn>>,
) -> clap::error::Result<Box<Request>> {
    let algorithms =
        own.unwrap_or_else(|| matches.get_many(ALGORITHMS).into_iter().flatten().cloned().collect());
    Ok(Box::new(Request {
        algorithms,
        options: RunOptions::from_arg_matches(matches)?,
        typed: typed(command, matches),
    }))
}

/// The parser takes a word after GRAPH for a misplaced subcommand, where it is nearly always a stream.
fn explained(error: clap::Error) -> Result<Invocation> {
    match error.get(ContextKind::InvalidSubcommand).filter(|_| error.kind() == ErrorKind::ArgumentConflict) {
        Some(word) => usage(format!(
            "`{}` is one argument too many: there is one GRAPH, and updates are passed with --stream",
            shown(word)
        )),
        None => Ok(Invocation::Message(error)),
    }
}

/// The grammar of `graphfly`.
pub fn main_command() -> Command {
    let algorithms = Arg::new(ALGORITHMS)
        .value_name("ALGORITHM")
        .value_parser(values::algorithm())
        .value_delimiter(',')
        .ignore_case(true)
        .required(true)
        .hide_possible_values(true)
        .help(help::algorithms());
    Tool::augment_subcommands(RunOptions::augment_args(base("graphfly").arg(algorithms)))
        .subcommand(Demo::augment_args(Command::new(DEMO)))
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
        .about(help::ABOUT)
        .override_usage(help::USAGE)
        .after_help(help::after_options(&[]))
}

fn algorithm_command(algorithm: &str) -> Command {
    RunOptions::augment_args(base(format!("graphfly-{algorithm}")))
        .override_usage(format!("graphfly-{algorithm} [GRAPH] [--stream FILE|-] [OPTIONS]"))
}

fn base(name: impl Into<clap::builder::Str>) -> Command {
    Command::new(name).version(env!("CARGO_PKG_VERSION")).arg_required_else_help(true).max_term_width(110)
}

/// Leaves out of the help whatever the `chosen` algorithms do not take.
fn narrowed(command: Command, chosen: &[BuiltIn]) -> Command {
    let foreign = |arg: &Arg| {
        let applies = |option| chosen.iter().any(|one| applies_to(option, one.entry));
        arg.get_id() == ALGORITHMS || !arg.get_long().is_none_or(applies)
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

fn algorithm_list(word: &str) -> Option<Vec<BuiltIn>> {
    word.split(',').map(|name| BuiltIn::named(name).ok()).collect()
}

fn typed(command: &Command, matches: &ArgMatches) -> Vec<String> {
    let was_typed = |arg: &&Arg| {
        let id = arg.get_id();
        matches.ids().any(|found| found == id)
            && matches.value_source(id.as_str()) == Some(ValueSource::CommandLine)
    };
    command.get_arguments().filter(was_typed).filter_map(Arg::get_long).map(String::from).collect()
}
