//! GraphBolt's flags and defaults, restated as a pipeline.

use super::flags::{ALGORITHMS, Flags};
use crate::console::Console;
use crate::failure::{Result, usage};
use crate::flags::Request;
use crate::plan;
use graphfly::pipeline::Pipeline;
use graphfly::registry::{Parameter, listed};
use graphfly::{BuiltIn, Error};
use std::time::Duration;

const WEIGHT_CAP: usize = 5;

/// Our options that have no counterpart in GraphBolt and do not touch its conventions.
const COMPATIBLE: &[&str] =
    &["stats", "verify", "quiet", "threads", "format", "columns", "header", "no-header", "on-error"];

/// Its algorithms are the one chosen, by GraphBolt's formulas, and the degrees if the output files need them.
pub fn pipeline(mut request: Request, flags: &Flags, console: &Console) -> Result<Pipeline> {
    let entry = match &request.algorithms[..] {
        [algorithm] if ALGORITHMS.contains(&algorithm.name()) => algorithm.entry,
        chosen => {
            let (able, last) = (ALGORITHMS[..5].join(", "), ALGORITHMS[5]);
            let chosen = listed(chosen.iter().map(|algorithm| algorithm.entry));
            return usage(format!("GraphBolt's flags apply to one of {able} and {last}, not to {chosen}"));
        }
    };
    if let Some(option) = request.typed.iter().find(|option| !COMPATIBLE.contains(&option.as_str())) {
        return usage(format!(
            "--{option} does not mix with GraphBolt's single-dash flags; only --{} do",
            COMPATIBLE.join(", --")
        ));
    }
    if request.options.graph.is_none() {
        return usage("GraphBolt's flags need a graph file");
    }
    if request.has("threads") && flags.workers.is_some() {
        return usage("give -nWorkers or --threads, not both");
    }

    let options = &mut request.options;
    options.algorithm.source = vec![flags.source.unwrap_or(0).to_string()];
    if entry.takes(Parameter::Seeds) {
        options.algorithm.seeds =
            Some(flags.seeds.clone().ok_or(Error::Options("lp needs -seedsFile FILE".into()))?);
    }
    if matches!(entry.name, "sssp" | "sswp") {
        options.shape.weight_cap = Some(flags.weight_cap.unwrap_or(WEIGHT_CAP));
    }
    options.shape.undirected = flags.symmetric;
    options.shape.multi = !flags.simple;
    options.updates.stream = flags.stream.iter().filter(|_| flags.batches != Some(0)).cloned().collect();
    options.updates.batch = flags.batch;
    options.updates.batches = (!flags.tops_up()).then_some(flags.batches.unwrap_or(1));
    options.running.threads = options.running.threads.or(flags.workers);

    let mut pipeline = plan::pipeline(request, console)?;
    pipeline.reader.reading.graphbolt = true;
    if flags.fixed_batch_size {
        // Topping up takes updates as they arrive, since a full batch of them may never come.
        pipeline.reader.batching.max_wait = flags.tops_up().then_some(Duration::ZERO);
    }
    if let Ok(mut own) = BuiltIn::named(&format!("graphbolt-{}", entry.name)) {
        own.parameters.iterations = flags.rounds;
        own.parameters.modulus = flags.mod_val.unwrap_or(own.parameters.modulus);
        if entry.name == "lp" {
            pipeline.options = pipeline.options.graphbolt_weights(own.parameters.modulus);
        }
        pipeline.algorithms = vec![own];
    }
    if flags.output.is_some() {
        pipeline.algorithms.push(BuiltIn::named("degree")?);
    }
    pipeline.check().map(|()| pipeline)
}
