//! Runs `graphfly` under a memory cap and time limits, and reads its `--stats` as they come.

use crate::pacer::Pacer;
use anyhow::{Context, Result};
use serde::Deserialize;
use std::io::{BufRead, BufReader, Seek, read_to_string};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use wait4::Wait4;

/// A line of `--stats`.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Line {
    pub update_ms: f64,
    pub compute_ms: f64,
    /// In non-stop mode, the updates that the round is sure to have seen.
    pub start: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Finished,
    /// Cut off, as one batch took too long.
    Stalled,
    /// Cut off, as the whole run took too long.
    Overdue,
    OutOfMemory,
    /// The command does not take these arguments.
    Refused(String),
    Failed(String),
}

#[derive(Clone, Debug, Default)]
pub struct Run {
    pub ending: Ending,
    /// From batch 0 on.
    pub lines: Vec<Line>,
    /// From the start of the process to its last line, or until it was cut off.
    pub wall_ms: f64,
    pub peak_mb: f64,
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub whole_ms: f64,
    /// The longest wait for a line.
    pub silence_ms: f64,
    pub memory_mb: u64,
}

/// `words` are the program and its arguments, which must send `--stats` to standard output.
pub fn run(mut words: Vec<String>, limits: Limits, is_paced: bool) -> Result<Run> {
    let mut pacer = is_paced.then(|| Pacer::take_stream(&mut words)).transpose()?;
    let mut errors = tempfile::tempfile()?;
    let mut command = Command::new("sh");
    let capped = format!("ulimit -c 0 && ulimit -v {} && exec \"$@\"", limits.memory_mb * 1024);
    command.args(["-c", &capped, "sh"]).args(words);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors.try_clone()?);
    let mut child = command.spawn().context("cannot start sh")?;
    let started = Instant::now();
    let elapsed_ms = move || started.elapsed().as_secs_f64() * 1e3;

    let (sender, receiver) = mpsc::channel();
    let pipe = BufReader::new(child.stdout.take().expect("it was piped"));
    std::thread::spawn(move || pipe.lines().try_for_each(|line| sender.send((line, elapsed_ms())).ok()));
    let (mut run, mut texts) = (Run::default(), Vec::new());
    loop {
        let left_ms = (limits.whole_ms - elapsed_ms()).max(0.0);
        match receiver.recv_timeout(Duration::from_secs_f64(left_ms.min(limits.silence_ms) / 1e3)) {
            Ok((text, at_ms)) => {
                if let (Some(pacer), Ok(text)) = (&mut pacer, &text) {
                    pacer.answer(text, &mut child.stdin);
                }
                texts.push(text);
                run.wall_ms = at_ms;
            }
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                run.ending = if limits.silence_ms < left_ms { Ending::Stalled } else { Ending::Overdue };
                run.wall_ms = elapsed_ms();
                child.kill()?;
                break;
            }
        }
    }
    let usage = child.wait4()?;
    run.peak_mb = usage.rusage.maxrss as f64 / f64::from(1 << 20);
    if run.ending == Ending::Finished && !usage.status.success() {
        errors.rewind()?;
        let errors = read_to_string(errors)?;
        let reason = format!("{}: {}", usage.status, errors.trim().lines().next().unwrap_or_default());
        run.ending = match usage.status.code() {
            _ if errors.contains("memory") => Ending::OutOfMemory,
            Some(2) => Ending::Refused(reason),
            _ => Ending::Failed(reason),
        };
    }
    for text in texts {
        match serde_json::from_str(&text?) {
            Ok(line) => run.lines.push(line),
            // A run that ended early may have written half a line.
            Err(_) if run.ending != Ending::Finished => break,
            Err(error) => return Err(error).context("cannot read a line of --stats"),
        }
    }
    if run.ending == Ending::Finished && run.lines.is_empty() {
        run.ending = Ending::Failed("it wrote no --stats".into());
    }
    Ok(run)
}
