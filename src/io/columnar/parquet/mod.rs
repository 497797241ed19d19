//! Parquet, read by row group, and only in the columns that are needed.

mod hybrid;
mod limits;
mod strings;
mod table;
mod values;

pub(super) use table::ParquetTable;
