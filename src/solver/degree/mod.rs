//! Degrees.

mod batch;
mod event;
mod nonstop;

pub(super) use batch::RowLengths;
pub(super) use event::Counting;
pub(super) use nonstop::EdgeCount;
