//! Degrees, counted by edges.
//!
//! Each edge is read once, at its source, and counted at both ends. Asking each vertex for its own
//! degree would not be valid: an edge that changed between the two would count at one end alone.

use crate::Value;
use crate::solver::{Analysis, Id, Logged, View};
use crate::store::{Side, Slot};

#[derive(Default)]
pub(crate) struct EdgeCount {
    /// In- and out-degree.
    degrees: Vec<[u32; 2]>,
    /// For each flow, the version at which its edges were counted. Changes up to it are in already,
    /// unless they are at a vertex that was not in that round.
    counted_at: Vec<u64>,
    is_newer: Vec<bool>,
    changed: Option<Vec<Id>>,
}

impl EdgeCount {
    fn count(&mut self, view: &View, from: Slot, to: Slot, sign: i32) {
        let arcs = if view.shape().undirected && from != to { 2 } else { 1 };
        for (from, to) in [(from, to), (to, from)].into_iter().take(arcs) {
            for (vertex, direction) in [(to, 0), (from, 1)] {
                let degree = &mut self.degrees[vertex as usize][direction];
                *degree = degree.wrapping_add_signed(sign);
            }
        }
    }

    fn count_afresh(&mut self, view: &View) {
        self.degrees.fill([0; 2]);
        self.is_newer.fill(false);
        let shape = view.shape();
        for flow in 0..view.flows() {
            self.counted_at[flow] = view.read(Side::Out, flow, |shared_block| {
                for from in shape.slots(flow).filter(|&from| view.contains(Id(from))) {
                    let is_counted_here =
                        |&to: &Slot| view.contains(Id(to)) && (!shape.undirected || from <= to);
                    shared_block
                        .block
                        .row(shape.offset(from))
                        .neighbours()
                        .filter(is_counted_here)
                        .for_each(|to| self.count(view, from, to, 1));
                }
                shared_block.version
            });
        }
    }
}

impl Analysis for EdgeCount {
    fn columns(&self) -> Vec<String> {
        vec!["in_degree".into(), "out_degree".into()]
    }

    fn round(&mut self, view: &View) {
        self.degrees.resize(view.bound(), [0; 2]);
        self.is_newer.resize(view.bound(), true);
        self.counted_at.resize(view.flows(), 0);
        self.changed = None;
        let Some(entries) = view.entries() else { return self.count_afresh(view) };
        let mut changed = Vec::new();
        for entry in entries {
            let (from, to, sign) = match entry.change {
                Logged::EdgeAdded(from, to, _) => (from, to, 1),
                Logged::EdgeDeleted(from, to, _) => (from, to, -1),
                Logged::VertexAdded(vertex) => {
                    self.is_newer[vertex.index()] = true;
                    continue;
                }
                Logged::VertexRemoved(_) => continue,
            };
            let is_newer = self.is_newer[from.index()] || self.is_newer[to.index()];
            if is_newer || entry.detail > self.counted_at[view.shape().flow(from.0)] {
                self.count(view, from.0, to.0, sign);
                changed.extend([from, to]);
            }
        }
        self.changed = Some(changed);
    }

    fn read(&self, _: &View, vertex: Id, row: &mut Vec<Value>) {
        row.extend(self.degrees[vertex.index()].map(|degree| Value::Count(degree.into())));
    }

    fn changed(&self) -> Option<&[Id]> {
        self.changed.as_deref()
    }
}
