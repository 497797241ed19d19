//! What each format's reader provides.

use crate::io::delimited::{List, RowParser};
use crate::io::text::Lines;
use crate::{Batch, Result};
use std::ops::Range;

/// The part of a file below its header.
pub(super) trait Body: Send {
    /// Appends rows until `batch` has `limit`, and says whether there may be more.
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool>;
}

impl Body for RowParser {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        RowParser::read(self, input, batch, limit, false)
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
    pub fn plain(body: impl Body + 'static) -> Opened {
        Opened { symmetric: false, weighted: false, declared: 0..0, body: Box::new(body) }
    }
}
