//! Finding what a directory holds, without changing it: the newest good checkpoint, and the logs after it.

use super::bookmarks::{Bookmarks, Logged};
use super::codec::{ensure, malformed};
use super::disk::failed;
use super::frames::{FrameFile, Kind, Unusable};
use super::log::{MOST_UPDATES, Stamp, entry};
use super::{Consumed, Head};
use crate::io::shown_path;
use crate::{Error, Result};
use std::path::Path;

pub(super) const CHECKPOINT: &str = "checkpoint";
pub(super) const LOG: &str = "log";

pub(super) fn file_name(role: &str, generation: u64) -> String {
    format!("{role}-{generation:08}")
}

/// The generations of the checkpoints or the logs in `folder`, oldest first.
pub(super) fn generations(folder: &Path, role: &str) -> Result<Vec<u64>> {
    let mut found = Vec::new();
    for entry in folder.read_dir().map_err(|error| failed("read", folder, error))? {
        let name = entry.map_err(|error| failed("read", folder, error))?.file_name();
        let generation = name.to_str().and_then(|name| name.rsplit_once('-')?.1.parse().ok());
        found.extend(generation.filter(|&number| number < MOST_UPDATES && name == *file_name(role, number)));
    }
    found.sort_unstable();
    Ok(found)
}

/// A state that can be resumed.
pub(crate) struct Saved {
    pub head: Head,
    pub checkpoint: FrameFile,
    /// At least one. There are more if newer checkpoints are damaged.
    pub logs: Vec<FrameFile>,
    /// Where the last log leaves the run.
    pub batch: u64,
    pub streams: Vec<Consumed>,
    pub bookmarks: Bookmarks,
    /// What had to be passed over.
    pub remarks: Vec<String>,
}

impl Saved {
    /// `None` if no run has got as far as its first checkpoint.
    pub(super) fn find(folder: &Path) -> Result<Option<Saved>> {
        let (checkpoints, mut logs) = (generations(folder, CHECKPOINT)?, generations(folder, LOG)?);
        // A log is made just before its checkpoint, so a crash can leave an empty one without.
        if let Some(&last) = logs.last().filter(|&last| Some(last) > checkpoints.last())
            && open(folder, LOG, last)?.frames.is_empty()
            && last == checkpoints.last().map_or(1, |newest| newest + 1)
        {
            logs.pop();
        }
        let Some(&newest) = checkpoints.last().max(logs.last()) else { return Ok(None) };
        let mut faults = Vec::new();
        if checkpoints.last() != Some(&newest) {
            faults.push(format!("{} is missing", shown_path(&folder.join(file_name(CHECKPOINT, newest)))));
        }
        let refuse = |faults: &[String], why: &str| {
            Error::State(format!(
                "{}, and {why}: restore a copy, or use an empty directory",
                faults.join("; ")
            ))
        };
        for &generation in checkpoints.iter().rev() {
            match read_checkpoint(folder, generation) {
                Ok((checkpoint, mut head)) => {
                    let bookmarks = std::mem::take(&mut head.bookmarks);
                    let (batch, streams, remarks) = (head.batch, head.streams.clone(), Vec::new());
                    let mut saved =
                        Saved { head, checkpoint, logs: Vec::new(), batch, streams, bookmarks, remarks };
                    match (generation..=newest).try_for_each(|generation| saved.add_log(folder, generation)) {
                        Err(error) if faults.is_empty() => return Err(error),
                        Err(error) => {
                            let why = format!("the one before cannot stand in, as {error}");
                            return Err(refuse(&faults, &why));
                        }
                        Ok(()) => {}
                    }
                    saved.remarks.extend(faults.iter().map(|fault| format!("{fault}; using the one before")));
                    return Ok(Some(saved));
                }
                Err(Unusable::Damaged(error)) => faults.push(error.to_string()),
                Err(Unusable::Fatal(error)) => return Err(error),
            }
        }
        Err(refuse(&faults, "there is no good checkpoint before it"))
    }

    fn add_log(&mut self, folder: &Path, generation: u64) -> Result<()> {
        let mut log = open(folder, LOG, generation)?;
        if log.start.identity != self.checkpoint.start.identity {
            return Err(log.damaged("it belongs to another state"));
        }
        if let Some(before) = self.logs.last().filter(|before| before.good != log.start.follows) {
            return Err(before.damaged("it lacks some of what led to the next checkpoint"));
        }
        if log.has_lost_frames()? {
            return Err(log.damaged(&format!("the record at byte {} fails its checksum", log.good)));
        }
        if log.good < log.length {
            let path = shown_path(&folder.join(file_name(LOG, generation)));
            self.remarks.push(format!("{path} ends in an unfinished record, which is dropped"));
        }
        log.each(Kind::Updates, |mut bytes| {
            let stamp = Stamp::read(&mut bytes)?;
            (self.batch, *entry(&mut self.streams, stamp.stream)) = (stamp.batch, stamp.consumed);
            check_counts(&self.streams)
        })?;
        while let Some(last) = log.frames.last().filter(|frame| frame.kind == Kind::Bookmark)
            && log.read(last, &mut Vec::new(), Logged::read)?.is_ahead_of(&self.streams)
        {
            log.drop_last();
        }
        log.each(Kind::Bookmark, |bytes| {
            Logged::read(bytes)
                .map(|logged| self.bookmarks.entry(logged.name).or_default().push(logged.record))
        })?;
        self.logs.push(log);
        Ok(())
    }
}

fn check_counts(streams: &[Consumed]) -> Result<()> {
    let total = streams.iter().fold(0, |total: u64, stream| total.saturating_add(stream.updates));
    ensure(total < MOST_UPDATES, "its count of updates is out of range")
}

fn open(folder: &Path, role: &str, generation: u64) -> Result<FrameFile, Unusable> {
    let file = FrameFile::open(&folder.join(file_name(role, generation)))?;
    if file.start.generation != generation {
        return Err(Unusable::Damaged(file.damaged("it has been renamed")));
    }
    Ok(file)
}

fn read_checkpoint(folder: &Path, generation: u64) -> Result<(FrameFile, Head), Unusable> {
    let file = open(folder, CHECKPOINT, generation)?;
    let [first, .., last] = &file.frames[..] else { return Err(cut_short(&file)) };
    if (first.kind, last.kind) != (Kind::Head, Kind::End) {
        return Err(cut_short(&file));
    }
    let head = file.read(first, &mut Vec::new(), |bytes| {
        let head: Head = serde_json::from_slice(bytes.0).map_err(|_| malformed("its head is unreadable"))?;
        // Each vertex takes a byte at least, so the count may size allocations.
        let is_sane = head.vertices < file.length && head.batch.max(head.texts) < MOST_UPDATES;
        ensure(is_sane, "its counts are out of range")?;
        check_counts(&head.streams).map(|()| head)
    });
    Ok((file, head.map_err(Unusable::Damaged)?))
}

fn cut_short(file: &FrameFile) -> Unusable {
    Unusable::Damaged(file.damaged(&format!("it is cut short or fails its checksum at byte {}", file.good)))
}
