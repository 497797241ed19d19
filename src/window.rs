//! The sliding time window.
//!
//! It follows the updates once their names have been looked up, and says what time does to the graph as plain
//! deletions and vertex removals. So no solver knows about time, and every mode has the same window.

mod chunks;
mod live;
mod pairs;
mod queue;
#[cfg(test)]
mod tests;

use crate::store::{Edit, Renumbering, Shape, Slot, VACANT};
use crate::{Batch, Name};
use live::{AHEAD, LiveEdges, distinct};
use queue::{Edge, EdgeId, FOR_EVER};

/// The most edges in a window. With void entries, three times as many must have ids.
const MOST_EDGES: usize = 1 << 30;

pub(crate) struct Window {
    pub span: i64,
    /// The newest time seen.
    pub clock: Option<i64>,
    live: LiveEdges,
    /// The vertices that it has removed, each with its place in vertex order, for the caller to take.
    pub removed: Vec<(Slot, u64)>,
}

impl Window {
    pub fn new(span_micros: i64, shape: Shape) -> Self {
        Window { span: span_micros, clock: None, live: LiveEdges::new(shape), removed: Vec::new() }
    }

    pub fn edges(&self) -> usize {
        self.live.queue.len()
    }

    pub fn has_room_for(&self, edges: usize) -> bool {
        self.edges() + edges <= MOST_EDGES
    }

    #[inline]
    pub fn prefetch(&self, edit: &Edit) {
        self.live.prefetch([edit.from, edit.to]);
    }

    /// The latest time that has left the window.
    #[inline]
    fn horizon(&self) -> Option<i64> {
        self.clock?.checked_sub(self.span)
    }

    /// Moves the clock on to `time`, if that is later, and appends deletions of the edges that expire.
    #[inline]
    pub fn advance(&mut self, time: Option<i64>, edits: &mut Vec<Edit>) {
        if time <= self.clock {
            return;
        }
        self.clock = time;
        while let Some((_, deletion)) = self.expire_next() {
            edits.push(deletion);
        }
    }

    /// Deletes the oldest edge if it has expired. Returns the time at which it did, and the deletion.
    #[inline(always)]
    pub fn expire_next(&mut self) -> Option<(i64, Edit)> {
        let (time, edge) = self.live.queue.next_expired(self.horizon()?)?;
        let next = self.live.queue.get(edge.saturating_add(AHEAD));
        next.into_iter().for_each(|next| self.live.prefetch_vertices(next.ends));
        Some((time + self.span, self.drop_edge(edge)))
    }

    /// Whether an edge of this time would have left already.
    #[inline]
    pub fn is_past(&self, time: Option<i64>) -> bool {
        time.is_some() && time <= self.horizon()
    }

    pub fn add_vertex(&mut self, slot: Slot, order: u64) {
        self.live.set_vertex(slot, order);
    }

    /// Adds an edge between two of its vertices. Without a time it never expires.
    #[inline]
    pub fn add(&mut self, ends: [Slot; 2], weight: f64, time: Option<i64>) {
        self.live.add(Edge { ends, time: time.unwrap_or(FOR_EVER) }, weight);
    }

    /// Carries out a deletion, and returns it with the weight of the edge that it took, if there was one.
    pub fn delete(&mut self, edit: Edit) -> Option<Edit> {
        self.live.edge_to_delete([edit.from, edit.to], edit.weight).map(|edge| self.drop_edge(edge))
    }

    /// Removes a vertex, and the neighbours that had no other edge. The store deletes its edges by itself.
    pub fn remove_vertex(&mut self, slot: Slot) {
        let edges = self.live.edges_of(slot);
        if edges.is_empty() {
            self.drop_if_isolated(slot);
        }
        edges.into_iter().for_each(|edge| _ = self.drop_edge(edge));
    }

    #[inline]
    fn drop_edge(&mut self, edge: EdgeId) -> Edit {
        let (ends, weight) = self.live.remove(edge);
        distinct(&ends).iter().for_each(|&end| self.drop_if_isolated(end));
        Edit { from: ends[0], to: ends[1], weight, delete: 1 }
    }

    #[inline]
    fn drop_if_isolated(&mut self, slot: Slot) {
        let vertex = &mut self.live.vertices[slot as usize];
        if vertex.edges == 0 {
            self.removed.push((slot, std::mem::replace(&mut vertex.order, VACANT)));
        }
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.live.renumber(renumbering);
    }

    /// The vertices that have had no edge yet, then the edges, oldest first. `name` gives the name at a place in
    /// vertex order.
    pub fn contents(&self, name: impl Fn(u64) -> Name) -> Batch {
        let (vertices, mut contents) = (&self.live.vertices, Batch::new());
        for vertex in vertices.iter().filter(|vertex| vertex.order != VACANT && vertex.edges == 0) {
            contents.add_vertex(name(vertex.order));
        }
        let mut edges: Vec<_> = self.live.queue.iter().collect();
        edges.sort_by_key(|(edge, _)| edge.time);
        for (Edge { ends, time }, weight) in edges {
            let [from, to] = ends.map(|end| name(vertices[end as usize].order));
            contents.add_weighted(from, to, weight);
            if time != FOR_EVER {
                contents.at(time);
            }
        }
        contents
    }
}
