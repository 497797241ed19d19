//! Writing a state: appending to the log, and moving on to a new checkpoint.

use super::bookmarks::Bookmarks;
use super::codec::Put;
use super::frames::{FrameWriter, Kind, Start, VERSION};
use super::log::{Stamp, entry};
use super::saved::{CHECKPOINT, LOG, file_name, generations};
use super::{Consumed, Head, Saved, StateDir, write_row, write_updates};
use crate::{Batch, Change, Result};
use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant};

const CHECKPOINT_DRAFT: &str = "checkpoint.part";
const LOG_DRAFT: &str = "log.part";
/// By default, checkpoints take one part of the time to this many for batches.
const WORK_PER_CHECKPOINT: u32 = 20;
const LEAST_WORK: Duration = Duration::from_secs(1);

pub(crate) struct Journal {
    directory: StateDir,
    /// Of the newest log.
    start: Start,
    /// The generation of the newest checkpoint that is known to be good.
    base: u64,
    /// None while the engine has changed in a way that only a checkpoint can record.
    log: Option<FrameWriter>,
    streams: Vec<Consumed>,
    /// Those of an earlier run's sources that this one lacks.
    other_bookmarks: Bookmarks,
    /// Since the last checkpoint: the records of updates, and the time that they have taken.
    batches: u64,
    pub work: Duration,
    checkpoint_time: Duration,
    /// Whether the last checkpoint has all that there is to keep.
    pub is_current: bool,
    /// What has gone wrong. The files then end in something unknown, so nothing more is written.
    failure: Option<String>,
}

impl Journal {
    /// For an empty directory. Nothing is written before the first checkpoint.
    pub fn new(directory: StateDir) -> Journal {
        Journal {
            directory,
            start: Start { identity: RandomState::new().hash_one(0), ..Start::default() },
            base: 0,
            log: None,
            streams: Vec::new(),
            other_bookmarks: Bookmarks::new(),
            batches: 0,
            work: Duration::ZERO,
            checkpoint_time: Duration::ZERO,
            is_current: false,
            failure: None,
        }
    }

    /// Carries on where `saved` ends. Reading its checkpoint took `checkpoint_time`.
    pub fn resume(directory: StateDir, saved: &Saved, checkpoint_time: Duration) -> Result<Journal> {
        let last = saved.logs.last().expect("a saved state has a log");
        let file = directory.disk.reopen(&file_name(LOG, last.start.generation), last.good)?;
        let mut log = FrameWriter::after(file, last.good);
        // The last run may have died before its syncs, and what it wrote is about to be published.
        log.sync()?;
        directory.disk.sync()?;
        let base = saved.checkpoint.start.generation;
        let mut other_bookmarks = saved.bookmarks.clone();
        directory.sources.iter().for_each(|source| _ = other_bookmarks.remove(&source.name));
        // Version 1 has no bookmarks, so a checkpoint must begin a new log.
        let is_fit = last.version == VERSION || directory.sources.is_empty();
        Ok(Journal {
            start: last.start,
            base,
            log: Some(log).filter(|_| is_fit),
            other_bookmarks,
            streams: saved.streams.clone(),
            batches: saved.logs.iter().flat_map(|log| log.of_kind(Kind::Updates)).count() as u64,
            checkpoint_time,
            is_current: is_fit
                && saved.head.reported
                && last.frames.is_empty()
                && base == last.start.generation,
            ..Journal::new(directory)
        })
    }

    /// Marks that the engine has changed in a way that only a checkpoint can record.
    pub fn fall_behind(&mut self) {
        (self.log, self.is_current) = (None, false);
    }

    pub fn first_stream(&self) -> Consumed {
        self.streams.first().copied().unwrap_or_default()
    }

    pub fn is_behind(&self) -> bool {
        self.log.is_none()
    }

    pub fn is_checkpoint_due(&self) -> bool {
        self.directory.every.map_or(self.has_earned_checkpoint(), |every| self.batches >= every.max(1))
    }

    pub fn has_earned_checkpoint(&self) -> bool {
        self.work >= LEAST_WORK.max(self.checkpoint_time * WORK_PER_CHECKPOINT)
    }

    pub fn check(&self) -> Result<()> {
        let refuse = |failure| self.directory.refusal(&format!("open the state again, after: {failure}"));
        self.failure.as_ref().map(refuse).map_or(Ok(()), Err)
    }

    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.check()?;
        work(self).inspect_err(|error| self.failure = Some(error.to_string()))
    }

    fn append(&mut self, kind: Kind, fill: impl FnOnce(&mut Vec<u8>)) -> Result<&mut FrameWriter> {
        self.is_current = false;
        let log = self.log.as_mut().expect("a checkpoint is written first");
        log.write(kind, fill).map(|()| log)
    }

    /// Makes updates durable. In event mode, `live` is the number of their stream.
    pub fn log_updates(&mut self, batch: u64, live: Option<usize>, updates: &Batch) -> Result<()> {
        let (stream, is_live, weights_count) =
            (live.unwrap_or(0), live.is_some(), self.directory.weights_count);
        self.guarded(|this| {
            let mut consumed = *entry(&mut this.streams, stream);
            // It comes first, so that updates are never there without it.
            let log = this.log.as_mut().expect("a checkpoint is written first");
            for source in this.directory.sources.iter_mut().filter(|source| source.stream == stream) {
                source.log(log, consumed.updates + updates.len() as u64)?;
            }
            let log = this.append(Kind::Updates, |out| {
                let start = out.len() + Stamp::SIZE;
                out.resize(start, 0);
                write_updates(out, updates, 0..updates.len());
                match weights_count {
                    true => consumed.add_written(updates.len(), &out[start..]),
                    false => consumed.add_with(updates, false),
                }
                out[start - Stamp::SIZE..start]
                    .copy_from_slice(&Stamp { batch, stream, is_live, consumed }.bytes());
            })?;
            log.sync()?;
            (this.streams[stream], this.batches) = (consumed, this.batches + 1);
            Ok(())
        })
    }

    /// Makes durable the bookmarks that have moved without an update.
    pub fn log_bookmarks(&mut self) -> Result<()> {
        self.guarded(|this| {
            let Some(log) = &mut this.log else { return Ok(()) };
            for source in &mut this.directory.sources {
                if source.log(log, this.streams.get(source.stream).map_or(0, |held| held.updates))? {
                    this.is_current = false;
                    log.sync()?;
                }
            }
            Ok(())
        })
    }

    /// Records what the feed is about to report. If that is lost it is worked out again, so it waits for
    /// the next sync.
    pub fn log_changes(&mut self, batch: u64, changes: &[Change]) -> Result<()> {
        if self.is_behind() {
            return self.check();
        }
        let fill = |out: &mut Vec<u8>| {
            out.fixed(batch, 8);
            changes.iter().for_each(|change| write_row(out, &change.vertex, change.values.as_deref()));
        };
        self.guarded(|this| this.append(Kind::Changes, fill).map(drop))
    }

    /// Writes a checkpoint of `head` and the frames of `body`, and starts a new log.
    pub fn checkpoint(
        &mut self,
        head: Head,
        body: impl FnOnce(&mut FrameWriter) -> Result<()>,
    ) -> Result<()> {
        self.guarded(|this| {
            let (started, reported) = (Instant::now(), head.reported);
            this.move_on(head, body).inspect_err(|_| {
                // On a full disk, the space is needed more than the draft.
                let _ = this.directory.disk.remove(CHECKPOINT_DRAFT);
            })?;
            (this.batches, this.work, this.is_current) = (0, Duration::ZERO, reported);
            this.checkpoint_time = started.elapsed();
            Ok(())
        })
    }

    fn move_on(&mut self, mut head: Head, body: impl FnOnce(&mut FrameWriter) -> Result<()>) -> Result<()> {
        head.settings.extend(self.directory.settings.clone());
        head.marks = self.directory.marker.as_mut().map(|marker| marker()).transpose()?.unwrap_or_default();
        head.streams.clone_from(&self.streams);
        head.bookmarks.clone_from(&self.other_bookmarks);
        for source in &mut self.directory.sources {
            let updates = self.streams.get(source.stream).map_or(0, |held| held.updates);
            head.bookmarks.insert(source.name.clone(), vec![source.bookmarker.whole(updates)]);
        }
        let is_plain = head.bookmarks.is_empty() && head.instances.iter().all(|instance| !instance.omitted);
        let version = if is_plain { 1 } else { VERSION };
        let head = serde_json::to_vec(&head).expect("a head is plain data");

        let (disk, generation) = (&self.directory.disk, self.start.generation + 1);
        let start = Start { generation, follows: 0, ..self.start };
        let mut checkpoint = FrameWriter::start(disk.create(CHECKPOINT_DRAFT)?, start, version)?;
        checkpoint.write(Kind::Head, |out| out.extend(head))?;
        body(&mut checkpoint)?;
        checkpoint.write(Kind::End, |_| {})?;
        checkpoint.sync()?;

        // The log comes first, so that a checkpoint without one is known to have lost it.
        let follows = self.log.as_mut().map_or(Ok(0), |log| log.sync().map(|()| log.length))?;
        let mut log = FrameWriter::start(disk.create(LOG_DRAFT)?, Start { follows, ..start }, version)?;
        log.sync()?;
        log.file.commit(&file_name(LOG, generation))?;
        checkpoint.file.commit(&file_name(CHECKPOINT, generation))?;

        // The checkpoint before stays, in case this one is damaged, if its logs lead here.
        let oldest = if follows > 0 { self.base } else { generation };
        (self.start, self.base, self.log) = (start, generation, Some(log));
        for role in [CHECKPOINT, LOG] {
            let mut old = generations(&disk.folder, role)?.into_iter().filter(|&old| old < oldest);
            old.try_for_each(|old| disk.remove(&file_name(role, old)))?;
        }
        Ok(())
    }
}
