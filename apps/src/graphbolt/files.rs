//! GraphBolt's output files: one for each batch, with rows `vertex in_degree out_degree value`.

use crate::failure::Result;
use graphfly::io::{Output, check_distinct};
use graphfly::pipeline::Pipeline;
use graphfly::{Engine, Value};
use std::ffi::OsStr;
use std::io::{self, Write};
use std::path::PathBuf;

const UNREACHABLE: u16 = u16::MAX;

/// The file of `batch`, unless it is one of the run's other files.
pub fn path(prefix: &OsStr, batch: u64, pipeline: &Pipeline) -> Result<PathBuf> {
    let mut path = prefix.to_owned();
    path.push(batch.to_string());
    let others = [
        ("GRAPH", pipeline.graph.as_deref()),
        ("-streamPath", pipeline.streams.first().map(AsRef::as_ref)),
        ("-seedsFile", pipeline.seeds.as_deref()),
    ];
    check_distinct(&others, &[("--stats", pipeline.stats.as_deref()), ("-outputFile", Some(path.as_ref()))])?;
    Ok(path.into())
}

/// The engine's last two columns are the degrees.
pub fn write(prefix: &OsStr, batch: u64, pipeline: &Pipeline, engine: &Engine) -> Result {
    let mut output = Output::create(&path(prefix, batch, pipeline)?)?;
    engine.try_for_each_row(|vertex, values| {
        let (values, degrees) = values.split_at(values.len() - 2);
        write!(output, "{vertex} {} {}", degrees[0], degrees[1])?;
        values.iter().try_for_each(|value| cell(&mut output, pipeline.algorithms[0].name(), value))?;
        output.write_all(b"\n")
    })?;
    Ok(output.finish()?)
}

fn cell(output: &mut Output, algorithm: &str, value: &Value) -> io::Result<()> {
    let infinite = value.as_f64() == Some(f64::INFINITY);
    match (algorithm, value) {
        ("bfs", _) => write!(output, " {}", u8::from(!infinite)),
        ("sssp", _) if infinite => write!(output, " {UNREACHABLE}"),
        ("sssp" | "sswp", Value::Real(real)) if real.fract() == 0.0 => {
            write!(output, " {real}")
        }
        (_, Value::Real(real)) => write!(output, " {real:.13}"),
        _ => write!(output, " {value}"),
    }
}
