//! What all live sources are given, and share.

use crate::checkpoint::Consumed;
use crate::io::ReadOptions;
use crate::pipeline::config::Pipeline;
use crate::{Error, Result};
use serde::de::DeserializeOwned;
use std::path::Path;

/// Where a source is to begin.
pub struct Start<'a> {
    pub pipeline: &'a Pipeline,
    pub path: &'a Path,
    /// Whether there is a state, which needs bookmarks.
    pub is_kept: bool,
    /// What the state has of this stream, and of this source's bookmark.
    pub held: Consumed,
    pub records: &'a [String],
}

pub fn parse_record<T: DeserializeOwned>(record: &str) -> Result<T> {
    let unreadable = |_| Error::State("the state's bookmark is unreadable: restore a copy".into());
    serde_json::from_str(record).map_err(unreadable)
}

/// Says that rows may have been lost, however quiet the run is.
pub fn warn(options: &ReadOptions, warning: &str) {
    options.warnings.as_ref().or(options.notes.as_ref()).into_iter().for_each(|warn| warn(warning));
}
