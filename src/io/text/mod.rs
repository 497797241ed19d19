//! From bytes to lines, and from words to numbers and times.

mod compression;
mod encoding;
mod input;
mod lines;
pub(super) mod number;
pub(super) mod plain;
mod report;
mod sample;
pub(super) mod time;

pub(super) use super::message::{is_invisible, shown, shown_path};
pub(super) use compression::Compression;
pub(super) use input::Input;
pub use input::Progress;
pub(super) use lines::{Lines, Peek, Token};
pub(super) use report::Reporter;
pub(super) use sample::{Sample, SampleLine, is_comment};
pub use time::parse_duration;

/// The longest name, in bytes.
pub(super) const MAX_NAME: usize = 4 << 10;
/// The longest row, in bytes.
pub(super) const MAX_ROW: usize = 1 << 20;

/// What is wrong with a row, and what to do about it.
pub(super) struct Fault {
    pub problem: String,
    pub cure: String,
}

impl Fault {
    pub fn new(problem: impl Into<String>, cure: impl Into<String>) -> Self {
        Fault { problem: problem.into(), cure: cure.into() }
    }

    pub fn long_name() -> Self {
        Fault::new("a name is longer than the limit of 4 KiB", "shorten it, or check the separator")
    }
}
