//! Arrow record batches, from memory or from the IPC formats.

mod ipc;
mod table;
mod values;

pub(super) use ipc::{open_file, open_stream};
pub(in crate::io) use table::ArrowTable;
