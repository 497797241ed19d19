//! A stream read GraphBolt's way: any number of updates at a time, and no gaps among the vertex ids.

use crate::failure::Result;
use graphfly::io::{Stream, check_vertex_count};
use graphfly::{Batch, Error, Op};
use std::time::Duration;

pub struct Pieces {
    pub stream: Stream,
    read: Batch,
    /// How many updates of `read` have been handed on.
    used: usize,
    /// The graph has the vertices below this.
    vertices: u64,
}

/// Updates for the engine, after the vertices that they imply.
#[derive(Default)]
pub struct Piece {
    pub batch: Batch,
    /// How many came from the stream.
    pub updates: usize,
    pub read_time: Duration,
}

impl Pieces {
    pub fn new(stream: Stream, vertices: u64) -> Self {
        Pieces { stream, read: Batch::new(), used: 0, vertices }
    }

    /// Fills `piece` with at most `limit` updates. False at the end of the stream.
    pub fn next(&mut self, limit: usize, piece: &mut Piece) -> Result<bool> {
        piece.read_time = Duration::ZERO;
        if self.used == self.read.len() {
            self.used = 0;
            let Some(read_time) = self.stream.next(&mut self.read)? else { return Ok(false) };
            piece.read_time = read_time;
        }
        piece.updates = limit.min(self.read.len() - self.used);
        piece.batch.clear();
        piece.batch.extend_from(&self.read, self.used..self.used + piece.updates);
        self.used += piece.updates;
        self.fill_gaps(&mut piece.batch)?;
        Ok(true)
    }

    fn fill_gaps(&mut self, batch: &mut Batch) -> Result {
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
