//! Results, graphs and streams, and the files that they go to.

mod cell;
mod documents;
mod draft;
mod graph;
mod numbered;
mod output;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(not(feature = "parquet"))]
#[path = "no_parquet.rs"]
mod parquet;
mod rows;
#[cfg_attr(not(feature = "parquet"), expect(dead_code))]
mod spool;
mod stream;
mod table;

pub use cell::{is_formula, write_json, write_json_name};
pub use draft::exit_without_drafts;
pub use graph::GraphWriter;
pub use output::{Output, same_file};
pub use stream::StreamWriter;
pub use table::{Table, TableFormat, TableOptions, write_table};
