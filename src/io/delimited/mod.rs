//! Rows of cells: edge lists, update streams, and lists of vertices or seeds.

mod cells;
mod columns;
mod dialect;
mod header;
mod list;
mod names;
mod records;
mod roles;
mod rows;

pub use columns::Columns;
pub(super) use columns::Purpose;
pub(super) use header::{enough_for_a_stream, opens_with_an_update};
pub(super) use list::List;
pub use list::read_seeds;
pub(super) use names::name_code;
pub(super) use rows::RowParser;
