//! JSON Lines: an object to a line, whose fields are the columns.

mod object;
mod rows;

pub(super) use rows::{JsonLines, is_object};
