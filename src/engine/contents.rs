//! An engine's graph as updates, from which the verifier starts after resuming.

use super::Engine;
use crate::{Batch, Op};

#[doc(hidden)]
impl Engine {
    /// Updates that make this graph of an empty one, with its vertex order and its window's times.
    pub fn contents(&self) -> Batch {
        let (results, mut contents) = (self.workers.local.results(), Batch::new());
        for slot in crate::store::in_vertex_order(&self.workers.local.store.order) {
            contents.add_vertex(results.name(slot));
        }
        let Some((clock, live)) = self.manager.resolver.window_contents() else {
            self.workers.for_each_edge(|from, to, weight| {
                contents.add_weighted(results.name(from), results.name(to), weight);
            });
            return contents;
        };
        // Edges that never expire must come before any time is seen.
        for is_timed in [false, true] {
            let edges = live.iter().filter(|edge| edge.op == Op::Add && edge.time.is_some() == is_timed);
            edges.for_each(|edge| _ = contents.push(&edge));
        }
        if let Some(clock) = clock {
            // An update that only moves the clock.
            let any = contents.iter().next().map(|first| first.from);
            match any {
                Some(vertex) => contents.add_vertex(vertex).at(clock),
                None => contents.remove_vertex(0).at(clock),
            };
        }
        contents
    }
}
