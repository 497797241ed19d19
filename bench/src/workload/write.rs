//! Writes a workload in the formats that GraphBolt also reads.

use super::Files;
use super::generate::{Generated, offsets};
use std::fs::{self, File};
use std::io::{BufWriter, Result, Write};

pub fn write(generated: &Generated, files: &Files) -> Result<()> {
    let Generated { vertices, initial, updates, source } = generated;

    let mut out = BufWriter::new(File::create(&files.graph)?);
    writeln!(out, "AdjacencyGraph\n{vertices}\n{}", initial.len())?;
    offsets(*vertices, initial)[..*vertices].iter().try_for_each(|offset| writeln!(out, "{offset}"))?;
    initial.iter().try_for_each(|(_, to)| writeln!(out, "{to}"))?;
    out.flush()?;

    let mut out = BufWriter::new(File::create(&files.stream)?);
    for update in updates {
        writeln!(out, "{} {} {}", if update.add { 'a' } else { 'd' }, update.from, update.to)?;
    }
    out.flush()?;

    // Last, so that an interrupted workload counts as missing.
    fs::write(&files.source, format!("{source}\n"))
}
