//! What a Worker is asked to do to the graph.

use crate::store::{Birth, Edit, Slot};
use bytemuck::{Pod, Zeroable};

/// Says that a source of an instance has appeared.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SourceMark {
    pub order: u64,
    pub instance: u32,
    pub source: u32,
}

/// A batch whose names have been looked up.
#[derive(Default)]
pub(crate) struct Mutation {
    /// How many flows and vertices there are after it.
    pub flows: usize,
    pub vertices: u64,
    pub births: Vec<Birth>,
    /// How many more there are on other ranks.
    pub unlisted_births: u64,
    pub marks: Vec<SourceMark>,
    pub edits: Vec<Edit>,
    /// No later edit mentions a vertex that has died, so their edges can all go at the end.
    pub deaths: Vec<Slot>,
}
