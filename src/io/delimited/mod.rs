//! Rows of cells: edge lists, update streams, and lists of vertices or seeds.

mod cursor;
mod dialect;
mod header;
mod list;
mod rows;
mod unnamed;
mod unquoted;

pub(super) use header::{enough_for_a_stream, looks_like_header, opens_with_an_update};
pub(super) use list::List;
pub(super) use rows::{FastPaths, RowParser};
