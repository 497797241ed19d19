//! `--snapshots`: awaited, checked and written on a thread of their own, while the stream runs on.

use crate::failure::{Failure, Result, shown};
use crate::interrupt;
use crate::paths::check_writable;
use crate::plan::Plan;
use crate::run::rows::Rows;
use crate::run::sinks::Verifier;
use graphfly::Engine;
use graphfly::event::PendingSnapshot;
use graphfly::io::{Output, Table, TableFormat, TableOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

/// A snapshot, and under `--verify` the graph as it was at its position.
type Job = (PendingSnapshot, Option<Verifier>);

pub struct Snapshots {
    every: u64,
    jobs: SyncSender<Job>,
    writer: JoinHandle<Result>,
}

/// Makes the directory of `--snapshots`, and fails now if nothing can be written in it.
pub fn prepare(plan: &Plan) -> Result {
    let outputs = &plan.options.outputs;
    let Some((folder, every)) = outputs.snapshots.as_deref().zip(outputs.snapshot_every) else {
        return Ok(());
    };
    graphfly::io::create_folders(folder).map_err(|error| {
        io::Error::new(
            error.kind(),
            format!("{}: cannot make the directory: {error}", shown(folder.display())),
        )
    })?;
    check_writable(&path_of(folder, every as u64))
}

impl Snapshots {
    pub fn start(plan: &Plan) -> Result<Option<Self>> {
        let outputs = &plan.options.outputs;
        let Some((folder, every)) = outputs.snapshots.clone().zip(outputs.snapshot_every) else {
            return Ok(None);
        };
        // Each holds a copy of the results, so the stream waits rather than let them pile up.
        let (jobs, queue) = sync_channel(1);
        let writer = thread::Builder::new().name("snapshots".into()).spawn(move || {
            queue
                .into_iter()
                .try_for_each(|job| write(&folder, job))
                .inspect_err(|_| interrupt::stop().request())
        })?;
        Ok(Some(Snapshots { every: every as u64, jobs, writer }))
    }

    /// How many more updates are due before the first snapshot after `position`.
    pub fn distance(&self, position: u64) -> u64 {
        self.every - position % self.every
    }

    pub fn send(&self, job: Job) {
        // A writer that has failed has ended the streams, and `finish` says why.
        let _ = self.jobs.send(job);
    }

    pub fn finish(self) -> Result {
        drop(self.jobs);
        self.writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

fn path_of(folder: &Path, position: u64) -> PathBuf {
    folder.join(format!("{position}.tsv"))
}

fn write(folder: &Path, (pending, verifier): Job) -> Result {
    let snapshot = pending.wait();
    let position = snapshot.position();
    if let Some(Err(why)) = verifier.map(|verifier| verifier.check(&snapshot)) {
        return Err(Failure::Verify(format!("--verify failed at snapshot {position}: {why}")));
    }
    write_rows(&path_of(folder, position), &snapshot.columns(), &snapshot)
}

/// While a run is resumed, writes the snapshot of the engine's position if the crash prevented it.
pub fn make_up_snapshot(plan: &Plan, engine: &Engine) -> Result {
    let (outputs, position) = (&plan.options.outputs, engine.position());
    let is_due =
        outputs.snapshot_every.is_some_and(|every| position > 0 && position.is_multiple_of(every as u64));
    match outputs.snapshots.as_deref().filter(|_| is_due).map(|folder| path_of(folder, position)) {
        Some(path) if !path.exists() => write_rows(&path, &engine.columns(), engine),
        _ => Ok(()),
    }
}

fn write_rows(path: &Path, columns: &[String], rows: &dyn Rows) -> Result {
    let mut table = Table::new(Output::create(path)?, TableFormat::Tsv, columns, TableOptions::default())?;
    rows.visit(&mut |name, values| table.row(name, values))?;
    Ok(table.into_inner().finish()?)
}
