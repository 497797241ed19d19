//! From writing an update into the `graphfly` program's idle pipe, to reading its alert from another.

use super::{Figures, figures, millis};
use crate::workload::{Files, declared_vertices};
use anyhow::{Context, Result, ensure};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Long enough for every thread to have gone to sleep.
const IDLE: Duration = Duration::from_millis(2);

pub fn delays(program: &Path, files: &Files, threads: usize, count: usize) -> Result<Figures> {
    let (source, first_new) = (files.source()?, declared_vertices(&files.graph)?);
    let folder = tempfile::tempdir()?;
    let mut command = Command::new(program);
    command.arg("bfs").arg(&files.graph).arg("--output").arg(folder.path().join("result"));
    command.args("--mode event --stream - --when level<2 --alerts - --quiet".split(' '));
    command.args([format!("--source={source}"), format!("--threads={threads}")]);
    let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let mut child = started.with_context(|| format!("cannot start {}", program.display()))?;
    let mut updates = child.stdin.take().expect("it was piped");
    let mut alerts = BufReader::new(child.stdout.take().expect("it was piped")).lines();

    let mut delays = Vec::new();
    for vertex in first_new..=first_new + count {
        let (update, alert) = (format!("a {source} {vertex}\n"), format!("{{\"vertex\":{vertex},"));
        std::thread::sleep(IDLE);
        let written = Instant::now();
        updates.write_all(update.as_bytes())?;
        while !alerts.next().context("the program ended before its alert")??.starts_with(&alert) {}
        delays.push(millis(written.elapsed()));
    }
    drop(updates);
    ensure!(child.wait()?.success(), "{} failed", program.display());

    // The first update waited for the graph to load.
    let delays = &mut delays[1..];
    delays.sort_by(f64::total_cmp);
    let percentile = |per_cent: usize| delays[(count * per_cent).div_ceil(100) - 1];
    Ok(figures([("p50_ms", percentile(50)), ("p99_ms", percentile(99)), ("worst_ms", percentile(100))]))
}
