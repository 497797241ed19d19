//! A stream read GraphBolt's way: any number of updates at a time, and no gaps among the vertex ids.

use super::flags::Flags;
use crate::failure::Result;
use graphfly::io::{Stream, check_vertex_count};
use graphfly::pipeline::Session;
use graphfly::{Batch, Error, Op};
use std::time::Duration;

pub struct Pieces {
    pub stream: Stream,
    read: Batch,
    /// How many updates of `read` have been handed on.
    used: usize,
    /// The graph has the vertices below this.
    vertices: u64,
    /// The latest updates for the engine, after the vertices that they imply.
    piece: Batch,
}

/// What one batch has come to.
#[derive(Default)]
pub struct Done {
    pub updates: usize,
    pub invalid: usize,
    pub time: Duration,
}

impl Pieces {
    pub fn new(stream: Stream, vertices: u64) -> Self {
        Pieces { stream, read: Batch::new(), used: 0, vertices, piece: Batch::new() }
    }

    /// Applies one of GraphBolt's batches. False if the stream ended first.
    pub fn apply(
        &mut self,
        session: &mut Session,
        size: usize,
        flags: &Flags,
        done: &mut Done,
    ) -> Result<bool> {
        let mut counted = 0;
        while let Some((updates, read_time)) = self.next(size - counted)? {
            let edges = session.engine.edge_count();
            let report = session.apply(&self.piece, read_time)?;
            let deletions = self.piece.iter().filter(|update| update.op == Op::Delete).count();
            let absent = deletions.saturating_sub(report.deleted as usize);
            let new_edges = (report.edges + report.deleted).saturating_sub(edges) as usize;
            let repeated = (updates - deletions).saturating_sub(new_edges);
            done.updates += updates;
            done.invalid += absent + repeated;
            done.time += report.update_time + report.compute_time;
            counted += updates - repeated - if flags.enforce_validity { absent } else { 0 };
            if !flags.tops_up() || counted == size {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Refills the piece with at most `limit` updates. Returns how many, and the time spent reading.
    fn next(&mut self, limit: usize) -> Result<Option<(usize, Duration)>> {
        let mut read_time = Duration::ZERO;
        if self.used == self.read.len() {
            self.used = 0;
            let Some(time) = self.stream.next(&mut self.read)? else { return Ok(None) };
            read_time = time;
        }
        let updates = limit.min(self.read.len() - self.used);
        self.piece.clear();
        self.piece.extend_from(&self.read, self.used..self.used + updates);
        self.used += updates;
        self.fill_gaps().map(|()| Some((updates, read_time)))
    }

    fn fill_gaps(&mut self) -> Result {
        let batch = &mut self.piece;
        let additions = batch.iter().filter(|update| matches!(update.op, Op::Add | Op::AddVertex));
        let highest =
            additions.filter_map(|update| update.from.as_integer().max(update.to.as_integer())).max();
        let Some(highest) = highest.filter(|&highest| highest >= self.vertices) else { return Ok(()) };
        check_vertex_count(highest + 1).map_err(|why| {
            Error::Input(format!("the stream names vertex {highest}, and GraphBolt's flags make every id up to it a vertex: {why}"))
        })?;
        let updates = std::mem::take(batch);
        for vertex in self.vertices..=highest {
            batch.add_vertex(vertex);
        }
        batch.extend_from(&updates, 0..updates.len());
        self.vertices = highest + 1;
        Ok(())
    }
}
