//! An engine's graph as updates, from which the verifier starts after resuming.

use super::Engine;
use crate::checkpoint::{Cursor, read_updates};
use crate::cluster::Section;
use crate::{Batch, Op};

#[doc(hidden)]
impl Engine {
    /// Updates that make this graph of an empty one, with its vertex order and its window's times.
    pub fn contents(&self) -> Batch {
        let mut contents = Batch::new();
        self.rows().for_each(|(vertex, _)| _ = contents.add_vertex(vertex));
        let Some((clock, mut live)) = self.manager.resolver.window_contents() else {
            self.edges().for_each(|(from, to, weight)| _ = contents.add_weighted(from, to, weight));
            return contents;
        };
        if !self.workers.are_local() {
            let (mut edges, mut part) = (Vec::new(), Batch::new());
            self.workers.fetch_frames(Section::Window, |frame| {
                read_updates(Cursor(frame), &mut part).into_iter().for_each(|()| edges.extend(part.iter()))
            });
            edges.sort_by_key(|edge| edge.time);
            edges.iter().for_each(|edge| _ = live.push(edge));
        }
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
