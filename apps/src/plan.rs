//! Turns the flags of a run into a pipeline. A flag that would have no effect is refused, never ignored.

use crate::console::Console;
use crate::failure::{Result, usage};
use crate::faults;
use crate::flags::{Request, RunOptions, applies_to};
use graphfly::io::{ReadOptions, Reader, StreamOptions, TableFormat, is_standard};
use graphfly::pipeline::Pipeline;
use graphfly::registry::{Parameter, listed};
use graphfly::verify::Rules;
use graphfly::{BuiltIn, Options};

/// Options that mean nothing without one of some others.
const NEEDS: &[(&str, &[&str])] = &[
    ("stream-columns", &["stream", "serve"]),
    ("follow", &["stream"]),
    ("batch", &["stream"]),
    ("batches", &["stream"]),
    ("max-wait", &["stream"]),
    ("batch-time", &["stream"]),
    ("window", &["stream", "serve"]),
    ("min-change", &["changes", "serve"]),
    ("watch", &["when"]),
    ("alerts", &["when"]),
    ("checkpoint-every", &["state"]),
    ("snapshot-every", &["snapshots"]),
    ("snapshots", &["snapshot-every"]),
    ("snapshots", &["stream"]),
    ("token-file", &["serve"]),
    ("allow-host", &["serve"]),
];

/// The pipeline has yet to be checked as a whole.
pub fn pipeline(request: Request, console: &Console) -> Result<Pipeline> {
    check_algorithms(&request)?;
    check_others(&request)?;
    let RunOptions { graph, algorithm, shape, updates, reading, outputs, serving, running } = request.options;
    let set_parameters = |chosen: BuiltIn| {
        let mut chosen = chosen.sources(&algorithm.source).priority(algorithm.priority);
        chosen.parameters.iterations = algorithm.iterations;
        let chosen = chosen.weighted(algorithm.weighted).sizes(algorithm.sizes).paths(algorithm.paths);
        chosen.resolution(algorithm.resolution).damping(algorithm.damping).tolerance(algorithm.tolerance)
    };
    let (undirected, multi, weight_cap) =
        (shape.undirected, shape.multi, shape.weight_cap.map(|cap| cap as u64));
    let rules = Rules { undirected, multi, weight_cap, window: updates.window, graphbolt_weights: None };
    let usual_batch = updates.batch_time.map_or(StreamOptions::default().batch, |_| usize::MAX);
    let reader = Reader {
        reading: ReadOptions { warnings: Some(console.warnings()), ..reading.read_options(console.notes()) },
        stream_columns: updates.stream_columns,
        batching: StreamOptions {
            batch: updates.batch.unwrap_or(usual_batch),
            batches: updates.batches,
            max_wait: Some(updates.max_wait),
            batch_time: updates.batch_time,
        },
    };
    Ok(Pipeline {
        algorithms: request.algorithms.into_iter().map(set_parameters).collect(),
        options: running.spill.iter().fold(Options::from_plain(&rules, running.threads), Options::spill),
        mode: running.mode,
        reader,
        graph,
        streams: updates.stream,
        follow: updates.follow,
        kafka_config: updates.kafka_config,
        output: outputs.output,
        top: outputs.top,
        targets: outputs.target.iter().map(Into::into).collect(),
        changes: outputs.changes,
        min_change: outputs.min_change,
        when: outputs.when,
        alerts: outputs.alerts,
        state: running.state,
        verify: running.verify,
        vertices: shape.vertices,
        seeds: algorithm.seeds,
        watch: outputs.watch,
        stats: outputs.stats,
        snapshots: outputs.snapshots.zip(outputs.snapshot_every.map(|every| every as u64)),
        raw_names: outputs.raw_names,
        checkpoint_every: running.checkpoint_every.map(|every| every as u64),
        fault: faults::from_environment()?,
        service: serving.serve.map(|_| Default::default()),
    })
}

fn check_algorithms(request: &Request) -> Result {
    let chosen = || request.algorithms.iter().map(|algorithm| algorithm.entry);
    if let Some(option) = request.typed.iter().find(|option| !chosen().any(|entry| applies_to(option, entry)))
    {
        let takers =
            BuiltIn::all().map(|algorithm| algorithm.entry).filter(|entry| applies_to(option, entry));
        return usage(format!("--{option} applies to {}, not to {}", listed(takers), listed(chosen())));
    }
    let converging = || chosen().filter(|entry| entry.takes(Parameter::Tolerance));
    if request.has("tolerance")
        && request.has("iterations")
        && converging().all(|entry| entry.takes(Parameter::Iterations))
    {
        let names = listed(converging());
        return usage(format!("--tolerance does not apply with --iterations, which fixes {names}'s rounds"));
    }
    Ok(())
}

fn check_others(request: &Request) -> Result {
    let (has, lacks_graph) = (|option| request.has(option), request.options.graph.is_none());
    let is_unmet = |(option, others): &&(&'static str, &[&'static str])| {
        has(*option) && !others.iter().copied().any(has)
    };
    if let Some((option, others)) = NEEDS.iter().find(is_unmet) {
        return usage(format!("--{option} applies only with --{}", others.join(" or --")));
    }
    let lacks_updates = !has("stream") && !has("serve");
    let outputs = &request.options.outputs;
    let mut tables = outputs.output.iter().chain(&outputs.changes);
    usage(if lacks_graph && lacks_updates && !has("vertices") {
        "nothing to read: name a GRAPH, a --stream, or both (- is standard input)"
    } else if lacks_graph && has("columns") {
        "--columns describes GRAPH, and there is none: for the stream use --stream-columns"
    } else if lacks_graph && has("format") {
        "--format describes GRAPH, and there is none"
    } else if lacks_updates && lacks_graph && (has("where") || has("ops")) {
        "--where and --ops apply to GRAPH and --stream, and there is neither"
    } else if has("top") && !has("output") && outputs.changes.as_deref().is_some_and(is_standard) {
        "--top applies to the final result, which `--changes -` replaces: add --output FILE"
    } else if outputs.raw_names && !tables.any(|path| TableFormat::from_path(path) == TableFormat::Csv) {
        "--raw-names applies only to an --output or --changes file named *.csv"
    } else {
        return Ok(());
    })
}
