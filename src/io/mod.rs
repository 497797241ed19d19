//! Reading graphs and streams with a [`Reader`], and writing results with [`write_table`].

// This module knows names, updates and values, and no engine. Every input goes through the same layers:
// `source` takes off compression and archives, and `text` turns bytes of any encoding and line end into
// lines. `delimited`, `json` and `columnar` each make records with named columns, which `records` turns
// into updates. `graph` adds the formats that are no tables, and `stream` cuts batches.

mod columnar;
mod delimited;
pub(crate) mod folder;
mod format;
mod graph;
mod inspect;
mod json;
mod konect;
mod message;
mod name_set;
mod open;
mod options;
mod paths;
mod reader;
mod records;
mod source;
mod stop;
mod stream;
mod text;
mod time;
mod wording;
mod write;

pub(crate) use folder::create_folders;
pub(crate) use graph::{Part, PlainFile, PlainRows};
pub(crate) use message::shown_path;
pub use reader::{Batches, Reader};
pub(crate) use records::SIGNS;
pub(crate) use source::{decompressed, is_compressed};
pub(crate) use stream::{Feeder, Openings, Piece, Pieces, muted};
pub(crate) use wording::reworded_error;
pub use write::write_table;

#[doc(hidden)]
pub use self::{
    format::Format,
    graph::{GraphReader, ReadTotals, check_vertex_count, read_seeds},
    inspect::Inspection,
    message::{counted, shown},
    options::{Notes, ReadOptions, Repeats, Task, Weights},
    paths::{check_distinct, check_writable, is_standard},
    records::{Columns, Filter, Ops},
    source::Progress,
    stop::Stop,
    stream::{Stream, StreamOptions, Updates},
    text::Encoding,
    time::{TimeFormat, TimeUnit, parse_duration},
    write::{GraphWriter, Output, StreamWriter, Table, TableFormat, TableOptions},
    write::{exit_without_drafts, is_formula, same_file, write_json, write_json_name},
};
