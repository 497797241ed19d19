//! Parquet and Arrow: typed columns, read a chunk at a time.

// A build without either format keeps the types, so that no caller needs to know.
#![cfg_attr(not(any(feature = "parquet", feature = "arrow")), expect(dead_code))]

#[cfg(feature = "arrow")]
mod arrow;
mod column;
#[cfg(any(feature = "parquet", feature = "arrow"))]
mod convert;
mod open;
#[cfg(feature = "parquet")]
mod parquet;
mod rows;

#[cfg(feature = "arrow")]
pub(super) use arrow::ArrowTable;
pub(super) use column::Table;
pub(super) use open::open;
pub(super) use rows::TableRows;
