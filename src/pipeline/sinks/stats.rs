//! A JSON line of counts and times for each batch.

use super::sink::{BatchResult, Sink};
use crate::io::Output;
use crate::{Engine, Report, Result};
use std::fmt;
use std::io::Write;
use std::time::{Duration, Instant};

/// A write costs more than a tiny batch, so while a file is read lines wait up to this long.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);

pub struct Stats {
    output: Output,
    live: bool,
    flushed: Instant,
}

impl Stats {
    /// If `live`, no line waits.
    pub fn new(output: Output, live: bool) -> Self {
        Stats { output, live, flushed: Instant::now() }
    }
}

impl Sink for Stats {
    fn batch(&mut self, result: &BatchResult) -> Result<()> {
        let Report { batch, added, deleted, ignored, vertices, edges, flows_run, .. } = result.report;
        let [read, update, compute] =
            [result.read_time, result.report.update_time, result.report.compute_time].map(Millis);
        write!(
            self.output,
            "{{\"batch\":{batch},\"added\":{added},\"deleted\":{deleted},\"ignored\":{ignored},\
             \"vertices\":{vertices},\"edges\":{edges},\
             \"read_ms\":{read},\"update_ms\":{update},\"compute_ms\":{compute},\"flows_run\":{flows_run}",
        )?;
        if let Some(modularity) = result.report.modularity {
            write!(self.output, ",\"modularity\":{modularity}")?;
        }
        if let Some(round) = result.round {
            write!(
                self.output,
                ",\"start\":{},\"end\":{},\"exact\":{},\"restarted\":{},\"residual\":{}",
                round.start(),
                round.end(),
                round.is_exact(),
                round.restarted(),
                round.residual().map_or("null".into(), |residual| format!("{residual:e}")),
            )?;
        }
        if let Some(spread) = result.report.spread {
            write!(
                self.output,
                ",\"cut_ratio\":{},\"imbalance\":{},\"migrations\":{},\"stolen\":{},\
                 \"bytes_sent\":{},\"messages\":{},\"rounds\":{}",
                spread.cut_ratio,
                spread.imbalance,
                spread.migrations(),
                spread.stolen,
                spread.traffic.bytes,
                spread.traffic.messages,
                spread.traffic.rounds,
            )?;
        }
        self.output.write_all(b"}\n")?;
        if self.live || self.flushed.elapsed() >= FLUSH_INTERVAL {
            self.output.flush()?;
            self.flushed = Instant::now();
        }
        Ok(())
    }

    fn resumed(&mut self, _: &Engine, _: &BatchResult) -> Result<()> {
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(self.output.finish()?)
    }
}

/// Milliseconds, exact to the nanosecond.
struct Millis(Duration);

impl fmt::Display for Millis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:06}", self.0.as_millis() as u64, self.0.subsec_nanos() % 1_000_000)
    }
}
