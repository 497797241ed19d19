//! Reading graphs and streams with a [`Reader`], and writing results with [`write_table`].

// This module knows names, updates and values, and no engine. Every input goes through the same layers:
// `text` turns bytes of any compression, encoding and line end into lines; `delimited` finds their
// separator, header and columns; `graph` and `stream` make batches of them.

mod delimited;
pub(crate) mod folder;
mod format;
mod graph;
mod konect;
mod message;
mod options;
mod paths;
mod reader;
mod stop;
mod stream;
mod text;
mod write;

pub(crate) use folder::create_folders;
pub(crate) use message::shown_path;
pub use reader::{Batches, Reader};
pub use write::write_table;

#[doc(hidden)]
pub use self::{
    delimited::{Columns, read_seeds},
    format::Format,
    graph::{GraphReader, ReadTotals, check_vertex_count},
    message::{counted, shown},
    options::{Notes, ReadOptions, Weights},
    paths::{check_distinct, check_writable, is_standard},
    stop::Stop,
    stream::{Stream, StreamOptions},
    text::{Progress, parse_duration},
    write::{GraphWriter, Output, StreamWriter, Table, TableFormat, TableOptions},
    write::{exit_without_drafts, same_file, write_json, write_json_name},
};
