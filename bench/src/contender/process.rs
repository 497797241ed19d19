//! Runs a program to its end or a time limit, and learns its peak memory.

use anyhow::{Context, Result, bail};
use std::io::{Seek, read_to_string};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use wait4::Wait4;

pub struct Finished {
    pub status: ExitStatus,
    pub output: String,
    pub errors: String,
    pub peak_bytes: u64,
}

pub fn finish(command: &mut Command, limit: Duration) -> Result<Finished> {
    // A file, for reading a pipe would take processor time from the program.
    let mut output = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(Stdio::piped());
    let mut child =
        command.spawn().with_context(|| format!("cannot start {}", command.get_program().display()))?;

    // The pipe closes when the program ends, which gives a wait that can time out.
    let (sender, receiver) = mpsc::channel();
    let pipe = child.stderr.take().expect("it was piped");
    std::thread::spawn(move || sender.send(read_to_string(pipe).unwrap_or_default()));
    let Ok(errors) = receiver.recv_timeout(limit) else {
        child.kill()?;
        child.wait()?;
        bail!("stopped after {} s; --limit allows more", limit.as_secs());
    };
    let usage = child.wait4()?;
    output.rewind()?;
    Ok(Finished {
        status: usage.status,
        output: read_to_string(output)?,
        errors,
        peak_bytes: usage.rusage.maxrss,
    })
}
