//! The verifier's graph and the readers of the outputs, which outlive any one engine.

use crate::Verdict;
use crate::alerts::{AlertReader, Interval};
use crate::algorithms::{Algorithms, Rows};
use crate::feed::FeedReader;
use crate::mix::Mix;
use graphfly::verify::Graph;
use graphfly::{Batch, Engine, Op};
use proptest::prelude::*;

pub struct Oracle {
    pub algorithms: Algorithms,
    pub graph: Graph,
    pub position: u64,
    pub feed: Option<FeedReader>,
    pub triggers: Vec<AlertReader>,
    has_window: bool,
}

impl Oracle {
    /// At the initial graph.
    pub fn new(mix: &Mix) -> Self {
        let (algorithms, mut graph) =
            (Algorithms::new(&mix.kinds, &mix.shape), Graph::new(mix.rules.clone()));
        graph.apply(&mix.graph);
        let columns = algorithms.columns();
        let trigger = |&(choice, watches): &(usize, bool)| {
            let watched = watches.then(|| [1, 2, 3, 101].map(|index| mix.shape.name(index)).into());
            AlertReader::new(algorithms.condition(choice), &columns, watched)
        };
        let triggers = mix.outputs.triggers.iter().map(trigger).collect();
        let feed = mix.outputs.min_change.map(|min_change| FeedReader::new(&columns, min_change));
        Oracle { algorithms, graph, position: 0, feed, triggers, has_window: mix.rules.window.is_some() }
    }

    /// Applies a batch, and adds what it did to `interval`.
    pub fn apply(&mut self, batch: &Batch, interval: &mut Interval) {
        let counts = self.graph.apply(batch);
        self.position += batch.len() as u64;
        interval.lost_edges |= counts.deleted + counts.reweighted > 0;
        interval.lost_vertices |= (self.has_window && counts.deleted > 0)
            || batch.iter().any(|update| update.op == Op::RemoveVertex);
    }

    /// Checks an engine's results and counts, and returns its rows.
    pub fn check_engine(&self, engine: &Engine) -> Verdict<Rows> {
        let found = [engine.position(), engine.vertex_count(), engine.edge_count()];
        let right = [self.position, self.graph.vertex_count() as u64, self.graph.edge_count() as u64];
        prop_assert!(found == right, "the position, vertices and edges are {found:?}, not {right:?}");
        let rows = engine.rows().collect();
        self.algorithms.check(&self.graph, &rows)?;
        Ok(rows)
    }

    /// Checks all that an engine in batch mode has just computed and published.
    pub fn check_batch(&mut self, engine: &Engine) -> Verdict {
        let rows = self.check_engine(engine)?;
        if let Some(feed) = &mut self.feed {
            feed.read(engine.changes())?;
            feed.compare(&rows)?;
        }
        self.triggers.iter_mut().try_for_each(|trigger| trigger.after_batch(&rows, self.position))
    }

    /// Checks the alerts of event mode, once it has settled on `rows`.
    pub fn check_alerts(&mut self, rows: &Rows, interval: Interval) -> Verdict {
        self.triggers
            .iter_mut()
            .try_for_each(|trigger| trigger.after_settling(rows, self.position, &interval))
    }
}
