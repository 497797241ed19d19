//! Stands in for the Parquet writer in a build without it.

use super::spool::Spool;
use crate::io::source::needs_feature;
use std::io::{self, Write};

pub(super) fn write(_: Spool, _: impl Write) -> io::Result<()> {
    Err(needs_feature("Parquet", "parquet"))
}
