//! What the tools that write a graph have in common.

use crate::console::Console;
use crate::failure::{Result, usage};
use crate::flags::values;
use clap::Args;
use graphfly::Batch;
use graphfly::Error;
use graphfly::io::Format;
use std::path::Path;

const CHUNK_ROWS: usize = 100_000;

#[derive(Args)]
pub struct Writing {
    /// The format to write [default: by extension, or else an edge list]
    #[arg(long, global = true, value_name = "FORMAT", value_parser = values::format())]
    to: Option<Format>,
    /// No progress bar, notes or summary
    #[arg(long, short, global = true)]
    quiet: bool,
}

impl Writing {
    pub fn format(&self, path: &Path) -> Result<Format> {
        self.to.map_or_else(|| format_of(path), writable)
    }

    pub fn console(&self) -> Console {
        Console::new(self.quiet, true)
    }
}

/// The format that a file's extension asks for.
pub fn format_of(path: &Path) -> Result<Format> {
    Format::for_writing(path).map_err(Error::Options).and_then(writable)
}

fn writable(format: Format) -> Result<Format> {
    if format == Format::Arrow { usage("Arrow is only read: write Parquet") } else { Ok(format) }
}

/// Whether a format can hold a vertex that has no edges.
pub fn lists_vertices(format: Format) -> bool {
    !format.is_table() && format != Format::Konect
}

/// Turns `items` into updates with `put`, and hands them to `write` a chunk at a time.
pub fn in_chunks<T>(
    items: impl IntoIterator<Item = T>,
    mut put: impl FnMut(&mut Batch, T),
    mut write: impl FnMut(&Batch) -> graphfly::Result<()>,
) -> Result {
    let mut items = items.into_iter();
    let mut chunk = Batch::new();
    loop {
        chunk.clear();
        items.by_ref().take(CHUNK_ROWS).for_each(|item| put(&mut chunk, item));
        if chunk.is_empty() {
            return Ok(());
        }
        write(&chunk)?;
    }
}

/// Whether a format's vertices are the numbers from 1, so that other names must be renumbered.
pub fn counts_from_one(format: Format) -> bool {
    matches!(format, Format::MatrixMarket | Format::Dimacs | Format::DimacsColouring | Format::Metis)
}
