//! What each format's reader provides.

use crate::io::columnar::TableRows;
use crate::io::delimited::{FastPaths, List, RowParser};
use crate::io::json::JsonLines;
use crate::io::text::Lines;
use crate::{Batch, Result};
use std::ops::Range;

/// The part of a file below its header.
pub(in crate::io) trait Body: Send {
    /// Appends rows until `batch` has `limit`, and says whether there may be more.
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool>;

    /// The same, but returns what it has rather than wait for input.
    fn read_arrived(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        self.read(input, batch, limit)
    }

    /// What reads the usual rows of the rest, if each line is a row by itself.
    fn fast_paths(&self) -> Option<FastPaths> {
        None
    }
}

impl Body for RowParser {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        RowParser::read(self, input, batch, limit, false)
    }

    fn read_arrived(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        RowParser::read(self, input, batch, limit, true)
    }
}

impl Body for JsonLines {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        JsonLines::read(self, input, batch, limit, false)
    }

    fn read_arrived(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        JsonLines::read(self, input, batch, limit, true)
    }
}

impl Body for TableRows {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        TableRows::read(self, &mut input.report, batch, limit, false)
    }

    fn read_arrived(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        TableRows::read(self, &mut input.report, batch, limit, true)
    }
}

impl Body for List {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        List::read(self, input, batch, limit)
    }
}

/// What a file's header says, and the reader of the rest.
pub(super) struct Opened {
    pub symmetric: bool,
    pub weighted: bool,
    /// The vertices that exist with or without edges.
    pub declared: Range<u64>,
    pub body: Box<dyn Body>,
}

impl Opened {
    pub fn plain(weighted: bool, body: impl Body + 'static) -> Opened {
        Opened { symmetric: false, weighted, declared: 0..0, body: Box::new(body) }
    }
}
