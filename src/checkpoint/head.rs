//! The first frame of a checkpoint: all that is not kept for each vertex or edge.

use super::Consumed;
use super::bookmarks::Bookmarks;
use crate::io::shown;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// All that decides the results. A state is resumed only under equal settings.
pub type Settings = BTreeMap<String, String>;

/// What the program around the engine keeps in a checkpoint: how far its own files had come.
pub type Marks = BTreeMap<String, String>;

/// The fields' names are part of the format.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Head {
    pub settings: Settings,
    pub marks: Marks,
    pub batch: u64,
    pub streams: Vec<Consumed>,
    #[serde(default, skip_serializing_if = "Bookmarks::is_empty")]
    pub bookmarks: Bookmarks,
    /// Whether the feed and the triggers had reported these results.
    pub reported: bool,
    pub vertices: u64,
    pub edges: u64,
    /// How many text names have ever been given a place in vertex order.
    pub texts: u64,
    /// Whether any update has named a weight.
    pub weighted: bool,
    /// The newest time that the window has seen.
    pub clock: Option<i64>,
    #[serde(rename = "members")]
    pub instances: Vec<InstanceHead>,
    /// The column of each trigger.
    pub triggers: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct InstanceHead {
    /// The bits of the real by which results are scaled.
    pub scale: u64,
    /// Each source's latest place in vertex order, if it has ever appeared.
    pub sources: Vec<Option<u64>>,
    /// Whether its values are left out, to be computed again.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub omitted: bool,
}

/// How the settings `now` differ from those `before`, if they do.
pub(super) fn difference(before: &Settings, now: &Settings) -> Option<String> {
    let key = before.keys().chain(now.keys()).find(|&key| before.get(key) != now.get(key))?;
    let [was, is] = [before, now].map(|settings| settings.get(key).map_or("none", String::as_str));
    let alike = was.chars().zip(is.chars()).take_while(|(a, b)| a == b).count();
    let [was, is] = [was, is].map(|text| shown(excerpt(text, alike)));
    Some(format!("the state has {}: {was}, but this run has {is}", shown(key)))
}

/// The part of a long text around one of its characters.
fn excerpt(text: &str, around: usize) -> String {
    const LENGTH: usize = 80;
    let start = around.saturating_sub(LENGTH * 3 / 4);
    let dots = |is_cut| if is_cut { "..." } else { "" };
    let part: String = text.chars().skip(start).take(LENGTH).collect();
    format!("{}{part}{}", dots(start > 0), dots(text.chars().count() > start + LENGTH))
}
