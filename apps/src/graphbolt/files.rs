//! GraphBolt's output files: one for each batch, with rows `vertex in_degree out_degree value`.

use crate::algorithm::Algorithm;
use crate::failure::Result;
use crate::paths;
use crate::plan::Plan;
use graphfly::io::Output;
use graphfly::{Engine, Value};
use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::PathBuf;

const UNREACHABLE: u16 = u16::MAX;

/// The file of `batch`, unless it is one of the run's other files.
pub fn path(prefix: &OsStr, batch: u64, plan: &Plan) -> Result<PathBuf> {
    let mut path = prefix.to_owned();
    path.push(batch.to_string());
    let options = &plan.options;
    let others = [
        ("GRAPH", options.graph.as_deref()),
        ("-streamPath", options.updates.stream.first().map(AsRef::as_ref)),
        ("-seedsFile", options.algorithm.seeds.as_deref()),
    ];
    paths::check_distinct(
        &others,
        &[("--stats", options.outputs.stats.as_deref()), ("-outputFile", Some(path.as_ref()))],
    )?;
    Ok(path.into())
}

/// The engine's last two columns are the degrees.
pub fn write(prefix: &OsStr, batch: u64, plan: &Plan, engine: &Engine) -> Result {
    let mut output = Output::create(&path(prefix, batch, plan)?)?;
    engine.try_for_each_row(|vertex, values| {
        let (values, degrees) = values.split_at(values.len() - 2);
        write!(output, "{vertex} {} {}", degrees[0], degrees[1])?;
        values.iter().try_for_each(|value| cell(&mut output, plan.algorithms[0], value))?;
        output.write_all(b"\n")
    })?;
    Ok(output.finish()?)
}

fn cell(output: &mut Output, algorithm: Algorithm, value: &Value) -> io::Result<()> {
    let infinite = value.as_f64() == Some(f64::INFINITY);
    match (algorithm, value) {
        (Algorithm::Bfs, _) => write!(output, " {}", u8::from(!infinite)),
        (Algorithm::Sssp, _) if infinite => write!(output, " {UNREACHABLE}"),
        (Algorithm::Sssp | Algorithm::Sswp, Value::Real(real)) if real.fract() == 0.0 => {
            write!(output, " {real}")
        }
        (_, Value::Real(real)) => write!(output, " {real:.13}"),
        _ => write!(output, " {value}"),
    }
}
