//! Options that do not fit the run are refused, never ignored.

use crate::algorithm::{Algorithm, OWN_OPTIONS, listed};
use crate::cli::Request;
use crate::failure::{Failure, Result};
use crate::paths::{self, is_standard};
use graphfly::io::{Output, TableFormat};

/// Options that mean nothing without another.
const NEEDS: &[(&str, &str)] = &[
    ("stream-columns", "stream"),
    ("batch", "stream"),
    ("batches", "stream"),
    ("max-wait", "stream"),
    ("batch-time", "stream"),
    ("window", "stream"),
    ("min-change", "changes"),
    ("watch", "when"),
    ("alerts", "when"),
    ("checkpoint-every", "state"),
    ("snapshot-every", "snapshots"),
    ("snapshots", "snapshot-every"),
    ("snapshots", "stream"),
];

/// Options that their algorithms cannot do without, with an example.
const REQUIRED: &[(&str, &str)] = &[("source", "VERTEX"), ("seeds", "FILE")];

pub fn check(request: &Request) -> Result {
    algorithms(request)?;
    super::modes::check(request)?;
    if let Some((option, other)) =
        NEEDS.iter().find(|(option, other)| request.has(option) && !request.has(other))
    {
        return Failure::usage(format!("--{option} applies only with --{other}"));
    }
    inputs(request)?;
    outputs(request)?;
    state(request)?;
    files(request)
}

fn algorithms(request: &Request) -> Result {
    let chosen = &request.algorithms;
    if let Some((_, twice)) = chosen.iter().enumerate().find(|(at, one)| chosen[..*at].contains(one)) {
        return Failure::usage(format!("{twice} is named twice"));
    }
    for (option, takers) in OWN_OPTIONS {
        if request.has(option) && !chosen.iter().any(|one| takers.contains(one)) {
            return Failure::usage(format!(
                "--{option} applies to {}, not to {}",
                listed(takers),
                listed(chosen)
            ));
        }
    }
    for (option, value) in REQUIRED {
        if let Some(algorithm) = chosen.iter().find(|one| one.takes(option) && !request.has(option)) {
            return Failure::usage(format!("{algorithm} needs --{option} {value}"));
        }
    }
    if request.has("tolerance") && request.has("iterations") && !chosen.contains(&Algorithm::Lp) {
        return Failure::usage("--tolerance does not apply with --iterations, which fixes pagerank's rounds");
    }
    Ok(())
}

fn inputs(request: &Request) -> Result {
    if request.options.graph.is_some() {
        return Ok(());
    }
    if !request.has("stream") && !request.has("vertices") {
        return Failure::usage("nothing to read: name a GRAPH, a --stream, or both (- is standard input)");
    }
    if request.has("columns") {
        return Failure::usage(
            "--columns describes GRAPH, and there is none: for the stream use --stream-columns",
        );
    }
    if request.has("format") {
        return Failure::usage("--format describes GRAPH, and there is none");
    }
    Ok(())
}

fn outputs(request: &Request) -> Result {
    let outputs = &request.options.outputs;
    if request.has("top") && outputs.output.is_none() && outputs.changes.as_deref().is_some_and(is_standard) {
        return Failure::usage(
            "--top applies to the final result, which `--changes -` replaces: add --output FILE",
        );
    }
    let mut tables = outputs.output.iter().chain(&outputs.changes);
    if outputs.raw_names && !tables.any(|path| matches!(TableFormat::from_path(path), TableFormat::Csv)) {
        return Failure::usage("--raw-names applies only to an --output or --changes file named *.csv");
    }
    Ok(())
}

fn state(request: &Request) -> Result {
    let (outputs, Some(state)) = (&request.options.outputs, &request.options.running.state) else {
        return Ok(());
    };
    if is_standard(state) {
        return Failure::usage("--state needs a directory, and cannot use standard output");
    }
    let continued = [("changes", &outputs.changes), ("alerts", &outputs.alerts), ("stats", &outputs.stats)];
    match continued.iter().find(|(_, path)| path.as_deref().is_some_and(Output::compresses)) {
        Some((option, _)) => Failure::usage(format!(
            "a compressed --{option} file cannot be continued after a crash: with --state, name a plain one"
        )),
        None => Ok(()),
    }
}

fn files(request: &Request) -> Result {
    let options = &request.options;
    let mut inputs = vec![
        ("GRAPH", options.graph.as_deref()),
        ("--vertices", options.shape.vertices.as_deref()),
        ("--seeds", options.algorithm.seeds.as_deref()),
    ];
    inputs.splice(1..1, options.updates.stream.iter().map(|path| ("--stream", Some(path.as_path()))));
    let outputs = [
        ("--output", options.outputs.output.as_deref()),
        ("--changes", options.outputs.changes.as_deref()),
        ("--alerts", options.outputs.alerts.as_deref()),
        ("--stats", options.outputs.stats.as_deref()),
    ];
    super::modes::spare_from_snapshots(request, inputs.iter().chain(&outputs))?;
    paths::check_distinct(&inputs, &outputs)
}
