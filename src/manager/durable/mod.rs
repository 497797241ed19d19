//! The Manager with a state directory: what it logs, when it writes a checkpoint, and how it resumes.

mod logging;
mod recovery;
mod restore;
mod restore_edges;
mod save;
mod settings;

pub(crate) use recovery::{Recovery, Redelivery, Replayed};
