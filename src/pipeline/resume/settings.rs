//! What decides a run's results besides its engine's options. The wording is part of the state's format.

use crate::checkpoint::Settings;
use crate::io::{is_standard, shown};
use crate::pipeline::config::Pipeline;
use crate::{Error, Result};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

pub fn of(pipeline: &Pipeline) -> Result<Settings> {
    let reading = &pipeline.reader.reading;
    let header = reading.header.map(|header| if header { "yes" } else { "no" });
    let is_sorted = pipeline.reader.batching.batch_time.is_some() && pipeline.options.window.is_none();
    let mut filters: Vec<_> = reading.filters.iter().map(|filter| format!("'{filter}'")).collect();
    filters.sort();
    // A feed that was cut down to other vertices cannot be continued.
    let targets: BTreeSet<_> = pipeline.targets.iter().map(ToString::to_string).collect();
    // A stream's file is checked by its updates, and a pipe's rows are new. So only the graph's flags count.
    let of_graph =
        |value: Option<String>| value.filter(|_| pipeline.graph.is_some() || pipeline.vertices.is_some());
    let of_times = |value: Option<String>| of_graph(value).filter(|_| pipeline.options.window.is_some());
    let settings = [
        ("GRAPH", pipeline.graph.as_deref().map(contents).transpose()?),
        ("--vertices", pipeline.vertices.as_deref().map(contents).transpose()?),
        ("--format", reading.format.map(|format| format.to_string())),
        ("--columns", reading.columns.as_ref().map(ToString::to_string)),
        ("--header", header.filter(|_| pipeline.graph.is_some()).map(String::from)),
        ("--where", of_graph((!filters.is_empty()).then(|| filters.join(" ")))),
        ("--ops", of_graph(reading.ops.skipped())),
        ("--ids", of_graph(reading.integer_ids.then(|| "integer".into()))),
        ("--encoding", of_graph(reading.encoding.map(|encoding| encoding.to_string()))),
        ("--member", of_graph(reading.member.clone())),
        ("--time-unit", of_times(reading.time_unit.map(|unit| unit.to_string()))),
        ("--time-format", of_times(reading.time_format.as_ref().map(ToString::to_string))),
        (
            "--target",
            (!targets.is_empty() && pipeline.changes.is_some())
                .then(|| serde_json::Value::from_iter(targets).to_string()),
        ),
        ("--batch-time", is_sorted.then(|| "given".into())),
    ];
    Ok(settings.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect())
}

/// A file is known by its bytes, so that it may be moved but not altered.
fn contents(path: &Path) -> Result<String> {
    if is_standard(path) || !path.is_file() {
        return Ok("a pipe".into());
    }
    let sum = || {
        let mut file = BufReader::with_capacity(1 << 18, File::open(path)?);
        let (mut hasher, mut length) = (crc32fast::Hasher::new(), 0);
        while let bytes @ [_, ..] = file.fill_buf()? {
            hasher.update(bytes);
            let count = bytes.len();
            length += count as u64;
            file.consume(count);
        }
        Ok(format!("{length} bytes with CRC-32 {:08x}", hasher.finalize()))
    };
    sum().map_err(|error: io::Error| Error::Input(format!("{}: {error}", shown(path.display()))))
}
