//! Hands a run in non-stop mode its stream through a pipe, a batch for each exact round.
//!
//! From a file, a round covers as many batches as have piled up, and waits for ingest's locks. Its time
//! then says nothing of what a batch costs.

use anyhow::{Context, Result};
use serde::Deserialize;
use std::io::Write;
use std::process::ChildStdin;

#[derive(Deserialize)]
struct Round {
    start: usize,
    exact: bool,
}

pub struct Pacer {
    rows: Vec<String>,
    batch: usize,
    sent: usize,
}

impl Pacer {
    /// Takes the stream's file out of a command, which then reads standard input.
    pub fn take_stream(words: &mut Vec<String>) -> Result<Pacer> {
        let value_of =
            |flag| words.iter().position(|word| word == flag).map(|at| at + 1).context("no stream");
        let (stream, batch) = (value_of("--stream")?, words[value_of("--batch")?].parse()?);
        let text = std::fs::read_to_string(std::mem::replace(&mut words[stream], "-".into()))?;
        words.extend(["--max-wait", "1h"].map(String::from));
        Ok(Pacer { rows: text.split_inclusive('\n').map(String::from).collect(), batch, sent: 0 })
    }

    /// Sends the next batch if this line of `--stats` has caught up, and closes the pipe after the last.
    pub fn answer(&mut self, line: &str, pipe: &mut Option<ChildStdin>) {
        if serde_json::from_str(line).is_ok_and(|round: Round| round.exact && round.start >= self.sent) {
            let end = self.rows.len().min(self.sent + self.batch);
            let rows = self.rows[std::mem::replace(&mut self.sent, end)..end].concat();
            // A run that has died is known by its exit status.
            pipe.take_if(|pipe| pipe.write_all(rows.as_bytes()).is_err() || end == self.rows.len());
        }
    }
}
