//! Files in and out. This module knows names, updates and values, and no engine.
//!
//! Every input goes through the same layers: `text` turns bytes of any compression, encoding and line
//! end into lines; `delimited` finds their separator, header and columns; `graph` and `stream` make
//! batches of them.

mod delimited;
pub(crate) mod folder;
mod format;
mod graph;
mod konect;
mod message;
mod options;
mod stop;
mod stream;
mod text;
mod write;

pub use delimited::{Columns, read_seeds};
pub use folder::{create_folders, sync_name};
pub use format::Format;
pub use graph::{GraphReader, check_vertex_count};
pub(crate) use message::shown_path;
pub use message::{counted, shown};
pub use options::{Notes, ReadOptions, Weights};
pub use stop::Stop;
pub use stream::{Stream, StreamOptions};
pub use text::{Progress, parse_duration};
pub use write::{
    GraphWriter, Output, StreamWriter, Table, TableFormat, TableOptions, exit_without_drafts, same_file,
    write_json, write_json_name,
};
