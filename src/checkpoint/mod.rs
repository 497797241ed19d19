//! A state directory: checkpoints, and the log of what came after each. docs/state-format.md has the format.
//!
//! This module knows files, names, updates and values. The engine decides what is stored.

mod bookmarks;
mod changes;
mod codec;
mod directory;
mod disk;
mod edges;
mod frames;
mod head;
mod journal;
mod log;
mod saved;
mod updates;

pub(crate) use bookmarks::{Bookmarked, Bookmarker};
pub(crate) use changes::{read_row, read_rows, write_row};
pub(crate) use codec::{Cursor, Put, ensure};
pub use directory::StateDir;
pub(crate) use edges::{EdgeWriter, read_edges};
pub(crate) use frames::{Frame, FrameFile, FrameWriter, Kind};
pub(crate) use head::{Head, InstanceHead, Marks, Settings};
pub(crate) use journal::Journal;
pub(crate) use log::Stamp;
pub(crate) use saved::Saved;
pub use updates::Consumed;
pub(crate) use updates::{read_updates, write_updates};
