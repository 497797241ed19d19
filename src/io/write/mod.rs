//! Results, graphs and streams as text, and the files that they go to.

mod cell;
mod draft;
mod graph;
mod numbered;
mod output;
mod stream;
mod table;

pub use cell::{write_json, write_json_name};
pub use draft::exit_without_drafts;
pub use graph::GraphWriter;
pub use output::{Output, same_file};
pub use stream::StreamWriter;
pub use table::{Table, TableFormat, TableOptions, write_table};
