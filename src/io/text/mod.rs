//! From bytes to lines and cells, and from words to numbers.

mod cells;
mod encoding;
mod line_ends;
mod lines;
pub(super) mod number;
pub(super) mod plain;
mod report;
mod sample;

pub(super) use super::message::{is_invisible, quoted, shown};
pub(super) use cells::{Cells, Separator};
pub use encoding::Encoding;
pub(super) use encoding::decode;
pub(super) use lines::{Lines, Peek, Token};
pub(super) use report::{Findings, Reporter};
pub(super) use sample::{SAMPLE_LINES, Sample, SampleLine, is_comment};

/// The longest name, in bytes.
pub(super) const MAX_NAME: usize = 4 << 10;
/// The longest row, in bytes.
pub(super) const MAX_ROW: usize = 1 << 20;

/// How deep JSON, XML, GML and schemas may nest.
pub(super) const MAX_DEPTH: usize = 64;

/// What is wrong with a row, and what to do about it.
pub(super) struct Fault {
    pub problem: String,
    pub cure: String,
}

impl Fault {
    pub fn new(problem: impl Into<String>, cure: impl Into<String>) -> Self {
        Fault { problem: problem.into(), cure: cure.into() }
    }

    pub fn too_deep() -> Self {
        Fault::new("it nests deeper than the limit of 64 levels", "flatten it")
    }

    pub fn long_name() -> Self {
        Fault::new("a name is longer than the limit of 4 KiB", "shorten it, or check the separator")
    }
}
