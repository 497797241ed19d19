//! The sliding time window, as a transformer of the update stream.
//!
//! It keeps a copy of the live edges, and writes out what time does to them as plain deletions and vertex
//! removals. So no engine knows about time, and every mode has the same window.

mod expiry;
mod live;
#[cfg(test)]
mod tests;

use crate::name::TEXT;
use crate::update::{Batch, Op, Row};
use expiry::Expiry;
use live::{EdgeId, LiveEdges, VertexId};

/// The time of an edge added before any time was seen.
const FOR_EVER: i64 = i64::MAX;

/// The weight of an edge that names none, from its ends' integer names.
type DefaultWeight<'a> = &'a dyn Fn(Option<u64>, Option<u64>) -> f64;

pub(crate) struct Window {
    pub span: i64,
    /// The newest time seen.
    clock: Option<i64>,
    live: LiveEdges,
    expiry: Expiry,
}

impl Window {
    pub(crate) fn new(span_micros: i64, undirected: bool, multi: bool) -> Self {
        let live = LiveEdges::new(undirected, multi);
        Window { span: span_micros, clock: None, live, expiry: Expiry::default() }
    }

    /// Appends to `out` the updates of `batch` that have an effect, and the deletions and vertex
    /// removals that they and the passing of time imply. Returns how many were dropped as ignored.
    pub(crate) fn expand(&mut self, batch: &Batch, default_weight: DefaultWeight, out: &mut Batch) -> u64 {
        let mut ignored = 0;
        for (at, row) in batch.rows.iter().enumerate() {
            if let Some(time) = batch.time(at) {
                self.advance(time, out);
            }
            let applied = match row.op {
                Op::Add => {
                    let time = batch.time(at).or(self.clock).unwrap_or(FOR_EVER);
                    self.add(batch, row, time, default_weight, out)
                }
                Op::Delete => self.delete(batch, row, out),
                Op::AddVertex => {
                    let vertex = self.live.enter(batch, row.from);
                    self.emit(Op::AddVertex, [vertex; 2], f64::NAN, out);
                    true
                }
                Op::RemoveVertex => self.remove_vertex(batch, row.from, out),
            };
            ignored += u64::from(!applied);
        }
        ignored
    }

    /// The clock, and the contents: vertices that have had no edge yet, then the edges, oldest first.
    pub(crate) fn save(&self) -> (Option<i64>, Batch) {
        let mut contents = Batch::new();
        for vertex in self.live.isolated_vertices() {
            self.emit(Op::AddVertex, [vertex; 2], f64::NAN, &mut contents);
        }
        let mut edges: Vec<_> = self.live.edges().collect();
        edges.sort_unstable_by_key(|edge| (edge.time, edge.stamp));
        for edge in edges {
            self.emit(Op::Add, edge.ends, edge.weight, &mut contents);
            if edge.time != FOR_EVER {
                contents.at(edge.time);
            }
        }
        (self.clock, contents)
    }

    /// Takes in what [`save`](Self::save) gave, whole or piece by piece, on a new window.
    pub(crate) fn restore(&mut self, clock: Option<i64>, contents: &Batch) {
        self.clock = clock;
        for (at, row) in contents.rows.iter().enumerate() {
            let ends = [row.from, row.to].map(|code| self.live.enter(contents, code));
            if row.op == Op::Add {
                self.insert(ends, row.weight, contents.time(at).unwrap_or(FOR_EVER));
            }
        }
    }

    /// The latest time that has left the window.
    fn horizon(&self) -> Option<i64> {
        self.clock?.checked_sub(self.span)
    }

    fn advance(&mut self, time: i64, out: &mut Batch) {
        if Some(time) <= self.clock {
            return;
        }
        self.clock = Some(time);
        let Some(horizon) = self.horizon() else { return };
        while let Some(edge) = self.expiry.pop(horizon, &self.live) {
            self.drop_edge(edge, out);
        }
    }

    fn add(&mut self, batch: &Batch, row: &Row, time: i64, default: DefaultWeight, out: &mut Batch) -> bool {
        if Some(time) <= self.horizon() {
            return false;
        }
        let integer = |code| (code < TEXT).then_some(code);
        let weight =
            if row.weight.is_nan() { default(integer(row.from), integer(row.to)) } else { row.weight };
        let ends = [row.from, row.to].map(|code| self.live.enter(batch, code));
        self.insert(ends, weight, time);
        self.emit(Op::Add, ends, row.weight, out);
        true
    }

    fn insert(&mut self, ends: [VertexId; 2], weight: f64, time: i64) {
        if let Some(edge) = self.live.add(ends, weight, time).filter(|_| time != FOR_EVER) {
            self.expiry.push(edge, &self.live);
        }
    }

    fn delete(&mut self, batch: &Batch, row: &Row, out: &mut Batch) -> bool {
        let [Some(from), Some(to)] = [row.from, row.to].map(|code| self.live.find(batch, code)) else {
            return false;
        };
        let weight = (!row.weight.is_nan()).then_some(row.weight);
        self.live.edge_to_delete([from, to], weight).map(|edge| self.drop_edge(edge, out)).is_some()
    }

    fn drop_edge(&mut self, edge: EdgeId, out: &mut Batch) {
        let ([from, to], weight) = self.live.remove(edge);
        self.emit(Op::Delete, [from, to], weight, out);
        self.drop_if_isolated(from, out);
        if to != from {
            self.drop_if_isolated(to, out);
        }
    }

    fn remove_vertex(&mut self, batch: &Batch, code: u64, out: &mut Batch) -> bool {
        let Some(vertex) = self.live.find(batch, code) else { return false };
        self.emit(Op::RemoveVertex, [vertex; 2], f64::NAN, out);
        while let Some(edge) = self.live.any_edge(vertex) {
            let (ends, _) = self.live.remove(edge);
            if let Some(neighbour) = ends.into_iter().find(|&end| end != vertex) {
                self.drop_if_isolated(neighbour, out);
            }
        }
        self.live.forget(vertex);
        true
    }

    fn drop_if_isolated(&mut self, vertex: VertexId, out: &mut Batch) {
        if self.live.any_edge(vertex).is_none() {
            self.emit(Op::RemoveVertex, [vertex; 2], f64::NAN, out);
            self.live.forget(vertex);
        }
    }

    fn emit(&self, op: Op, [from, to]: [VertexId; 2], weight: f64, out: &mut Batch) {
        let first = self.live.code(from, out);
        let second = if to == from { first } else { self.live.code(to, out) };
        out.rows.push(Row { op, from: first, to: second, weight });
    }
}
