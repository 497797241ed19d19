//! Reads seeds.

use super::reader::GraphReader;
use crate::io::ReadOptions;
use crate::io::records::Purpose;
use crate::{Batch, Name, Result};
use std::path::Path;

/// Reads rows of a vertex and its label, which is `seed` where there is none.
pub fn read_seeds(path: &Path, options: &ReadOptions) -> Result<Vec<(Name, String)>> {
    let (mut list, mut batch, mut seeds) =
        (GraphReader::open_list(path, Purpose::Seeds, options)?, Batch::new(), Vec::new());
    while list.read(&mut batch)? {
        seeds.extend(batch.iter().map(|row| (row.from, row.to.to_string())));
    }
    Ok(seeds)
}
