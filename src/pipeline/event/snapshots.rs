//! Snapshots are awaited, checked and written on a thread of their own, while the stream runs on.

use crate::event::PendingSnapshot;
use crate::io::{check_writable, create_folders, shown, write_table};
use crate::pipeline::config::Pipeline;
use crate::pipeline::sinks::failed_at;
use crate::{Engine, Result, Verifier};
use std::io;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

/// A snapshot, and in a verified run the graph as it was at its position.
type Job = (PendingSnapshot, Option<Verifier>);

pub struct SnapshotWriter {
    every: u64,
    jobs: SyncSender<Job>,
    writer: JoinHandle<Result<()>>,
}

/// Makes the folder of the snapshots, and fails now if nothing can be written in it.
pub fn prepare_snapshots(pipeline: &Pipeline) -> Result<()> {
    let Some((folder, every)) = &pipeline.snapshots else { return Ok(()) };
    create_folders(folder).map_err(|error| {
        io::Error::new(
            error.kind(),
            format!("{}: cannot make the directory: {error}", shown(folder.display())),
        )
    })?;
    pipeline.snapshot_at(*every).map_or(Ok(()), |first| check_writable(&first))
}

impl SnapshotWriter {
    pub fn start(pipeline: &Pipeline) -> Result<Option<Self>> {
        let Some((_, every)) = pipeline.snapshots else { return Ok(None) };
        // Each holds a copy of the results, so the stream waits rather than let them pile up.
        let (pipeline, (jobs, queue)) = (pipeline.clone(), sync_channel(1));
        let writer = thread::Builder::new().name("snapshots".into()).spawn(move || {
            let written = queue.into_iter().try_for_each(|job| write(&pipeline, job));
            written.inspect_err(|_| pipeline.reader.reading.stop.request())
        })?;
        Ok(Some(SnapshotWriter { every, jobs, writer }))
    }

    /// How many more updates are due before the first snapshot after `position`.
    pub fn distance(&self, position: u64) -> u64 {
        self.every - position % self.every
    }

    pub fn send(&self, job: Job) {
        // A writer that has failed has ended the streams, and `finish` says why.
        let _ = self.jobs.send(job);
    }

    pub fn finish(self) -> Result<()> {
        drop(self.jobs);
        self.writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

fn write(pipeline: &Pipeline, (pending, verifier): Job) -> Result<()> {
    let snapshot = pending.wait();
    let position = snapshot.position();
    if let Some(Err(why)) = verifier.map(|verifier| verifier.check(snapshot.rows())) {
        return Err(failed_at(format!("snapshot {position}"), why));
    }
    let path = pipeline.snapshot_at(position).expect("a snapshot is taken only where one is due");
    let shows = pipeline.shows();
    write_table(path, &snapshot.columns(), snapshot.rows().filter(|(vertex, _)| shows(vertex)))
}

/// While a run is resumed, writes the snapshot of the engine's position if the crash prevented it.
pub fn make_up_snapshot(pipeline: &Pipeline, engine: &Engine) -> Result<()> {
    let missing = pipeline.snapshot_at(engine.position()).filter(|path| !path.exists());
    let Some(path) = missing else { return Ok(()) };
    let shows = pipeline.shows();
    write_table(path, &engine.columns(), engine.rows().filter(|(vertex, _)| shows(vertex)))
}
