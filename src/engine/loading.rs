//! Loading a graph file. Across ranks, Workers that see it read their own parts.

use super::batch::Engine;
use crate::cluster::{Loading, Workers};
use crate::io::{GraphReader, PlainRows, ReadTotals};
use crate::manager::Manager;
use crate::{Batch, Report, Result};
use std::time::Instant;

impl Engine {
    /// Whether [`Engine::load_in_parts`] may have Workers read the file. A window's clock follows every row.
    pub(crate) fn reads_in_parts(&self, reader: &GraphReader) -> bool {
        let is_possible = !self.workers.are_local() && self.manager.resolver.window.is_none();
        is_possible && reader.plain_rows().is_some_and(|rows| self.workers.open_file(&rows))
    }

    /// Loads a file, and tells `loaded` of each further number of rows. Where the Workers meet a row that is not
    /// plain, the Manager reads on for a while: twice as long each time that they get nowhere.
    pub(crate) fn load_in_parts(
        &mut self,
        mut reader: GraphReader,
        totals: &mut ReadTotals,
        mut loaded: impl FnMut(usize),
    ) -> Result<()> {
        let (report, outcome) = self.guarded(|manager, workers| {
            let (mut bulk, mut report) = (Loading::start(workers), Report::default());
            let (mut chunk, mut chunks, mut chunks_left) = (Batch::new(), 1, 1);
            let mut read = || loop {
                let started = Instant::now();
                if !reader.read(&mut chunk)? {
                    return Ok(());
                }
                totals.time += started.elapsed();
                report = manager.load(workers, &chunk, &mut bulk)?.plus(report.clone());
                loaded(chunk.len());
                chunks_left -= 1;
                if chunks_left > 0 {
                    continue;
                }
                chunks *= 2;
                if let Some((rows, offset)) =
                    reader.plain_rows().and_then(|rows| reader.offset(&rows).map(|at| (rows, at)))
                    && workers.open_file(&rows)
                {
                    let mut place = (offset, 0);
                    let outcome =
                        read_parts(manager, workers, &rows, &mut place, bulk.is_some(), |more, rows| {
                            report = more.plus(report.clone());
                            loaded(rows);
                        });
                    outcome.and_then(|()| reader.skip_to(&rows, place.0, place.1))?;
                    chunks = if place.1 > 0 { 1 } else { chunks };
                }
                chunks_left = chunks;
            };
            let outcome = read();
            Ok((manager.build(workers, bulk).plus(report), outcome))
        })?;
        totals.skipped += reader.skipped();
        self.report_later(report);
        outcome
    }
}

/// Has the Workers read for as long as the rows are plain. `place` is the next row's offset, and the rows so far.
fn read_parts(
    manager: &mut Manager,
    workers: &mut Workers,
    file: &PlainRows,
    place: &mut (u64, u64),
    is_bulk: bool,
    mut loaded: impl FnMut(Report, usize),
) -> Result<()> {
    let mut is_plain = true;
    while is_plain && place.0 < file.file_length() {
        let (started, parts) = (Instant::now(), workers.read_parts(place.0));
        let Some(last) = parts.last() else { break };
        let rows = parts.iter().map(|part| part.rows as usize).sum();
        let text_bytes: usize = parts.iter().map(|part| part.text_bytes as usize).sum();
        manager.resolver.check_room_for(rows, (text_bytes.min(2 * rows), text_bytes))?;
        let report = manager.load_read(workers, parts.len(), is_bulk);
        loaded(Report { update_time: started.elapsed(), ..report }, rows);
        (*place, is_plain) =
            ((last.end, place.1 + rows as u64), parts.len() == workers.local.ranks.managed().len());
    }
    Ok(())
}
