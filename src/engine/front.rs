//! The Manager's side of an engine in any mode: names, queries and the change feed.

use super::catalogue::{Parts, reachable};
use super::feed::Feed;
use super::intake::{Intake, is_usable};
use super::{Options, Query, Steward};
use crate::batch::Planner;
use crate::checkpoint::Journal;
use crate::node::{Node, QueryPlan, Reading, Step};
use crate::query::{Dependence, Member, Paths, State};
use crate::store::{NIL, Shape, Slot};
use crate::{Change, Error, Name, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How far a query's scale may drift before its triggers are looked at again, without a feed to set that.
const DEFAULT_MIN_CHANGE: f64 = 1e-3;

pub(crate) struct Front {
    /// Unique in this process, so that a query of another engine is known as such.
    id: u64,
    pub intake: Intake,
    pub planner: Planner,
    /// On the Manager of several ranks.
    pub steward: Option<Box<dyn Steward>>,
    pub feed: Option<Feed>,
    min_change: f64,
    /// Each member's scale when every vertex was last looked at.
    pub scales: Vec<f64>,
    /// The stream updates taken in.
    pub position: u64,
    /// The number of the last batch.
    pub batch: u64,
    /// Where the engine keeps its state, if it does.
    pub journal: Option<Box<Journal>>,
}

impl Front {
    pub fn new(options: &Options, shape: Shape) -> Self {
        static ENGINES: AtomicU64 = AtomicU64::new(0);
        Front {
            id: ENGINES.fetch_add(1, Relaxed),
            intake: Intake::new(options, shape),
            planner: Planner::default(),
            steward: None,
            feed: None,
            min_change: DEFAULT_MIN_CHANGE,
            scales: Vec::new(),
            position: 0,
            batch: 0,
            journal: None,
        }
    }

    pub fn attach(&mut self, node: &mut Node, parts: Parts) -> Result<Query> {
        Self::refuse_under_way(node)?;
        if parts.members.iter().any(|(member, _)| member.reads_weights) {
            self.require_usable_weights(node, |visit| node.for_each_edge(visit))?;
        }
        self.outrun_state();
        let Parts { columns, members, reading, approximate, recipe } = parts;
        let members = members.into_iter().map(|member| self.enrol(node, member)).collect();
        node.queries.push(QueryPlan { columns, members, reading, approximate, recipe });
        node.outcome.all_changed = true;
        Ok(Query { engine: self.id, index: node.queries.len() - 1 })
    }

    /// Where a query is among the node's, if it is this engine's.
    pub fn index(&self, query: Query) -> Option<usize> {
        (query.engine == self.id).then_some(query.index)
    }

    /// Checks the weights of the graph, which `edges` visits, and from then on those of all updates.
    pub fn require_usable_weights(
        &mut self,
        node: &Node,
        edges: impl FnOnce(&mut dyn FnMut(Slot, Slot, f64)),
    ) -> Result<()> {
        let mut bad = None;
        if !self.intake.checks_weights && self.intake.has_seen_weights {
            edges(&mut |from, to, weight| bad = bad.or((!is_usable(weight)).then_some((from, to, weight))));
        }
        if let Some((from, to, weight)) = bad {
            return Err(Error::Weight {
                from: node.results().name(from),
                to: node.results().name(to),
                weight,
            });
        }
        self.intake.checks_weights = true;
        Ok(())
    }

    fn refuse_under_way(node: &Node) -> Result<()> {
        if node.ranks.is_cluster() && node.store.flows() > 1 {
            return Err(Error::Options(
                "across ranks, queries and sources must be attached before any update".into(),
            ));
        }
        Ok(())
    }

    fn enrol(&mut self, node: &mut Node, (member, mut state): (Member, State)) -> usize {
        let index = node.members.len();
        state.tables.iter_mut().for_each(|table| table.resize(node.store.slots()));
        state
            .sources
            .names
            .iter()
            .enumerate()
            .for_each(|(source, name)| self.intake.expect(name, index, source));
        node.members.push(member);
        node.states.push(state);
        self.place_late_sources(node);
        index
    }

    fn place_late_sources(&mut self, node: &mut Node) {
        node.make_room(&Step { marks: std::mem::take(&mut self.intake.late_marks), ..Step::default() });
    }

    pub fn add_source(&mut self, node: &mut Node, query: Query, source: Name) -> Result<()> {
        Self::refuse_under_way(node)?;
        let index =
            self.index(query).ok_or_else(|| Error::Options("the query is another engine's".into()))?;
        let plan = &node.queries[index];
        if plan.members.iter().any(|&member| node.states[member].sources.names.contains(&source)) {
            return Ok(());
        }
        if matches!(plan.reading, Reading::Sources) {
            let member = self.enrol(node, reachable(source));
            node.queries[index].members.push(member);
            self.outrun_state();
            return Ok(());
        }
        let member = plan.members[0];
        if node.members[member].dependence != Dependence::KeyEdges {
            return Err(Error::Options(format!("{} takes no further sources", plan.columns.join(", "))));
        }
        let sources = Arc::make_mut(&mut node.states[member].sources);
        self.intake.expect(&source, member, sources.names.len());
        sources.names.push(source);
        self.place_late_sources(node);
        node.members[member].fresh = true;
        self.outrun_state();
        Ok(())
    }

    pub fn track_changes(&mut self, node: &mut Node, min_change: f64) {
        self.min_change = min_change.max(0.0);
        // The other half is left for the drift of the scale.
        self.feed = Some(Feed::new(self.min_change / 2.0));
        node.feeds = true;
        Self::start_tracking(node);
    }

    pub fn start_tracking(node: &mut Node) {
        node.mirror();
        (node.tracking, node.outcome.all_changed) = (true, true);
    }

    /// The vertices whose results may have changed since this was last called.
    pub fn take_changed(&mut self, node: &mut Node) -> Vec<Slot> {
        let mut changed = std::mem::take(&mut node.outcome.changed);
        self.scales.resize(node.states.len(), 1.0);
        let has_drifted =
            |(state, scale): (&State, &f64)| (state.total - scale).abs() > self.min_change / 5.0 * scale;
        if std::mem::take(&mut node.outcome.all_changed)
            | node.states.iter().zip(&self.scales).any(has_drifted)
        {
            self.scales = node.states.iter().map(|state| state.total).collect();
            return (0..node.store.slots() as Slot).filter(|&slot| node.store.is_vertex(slot)).collect();
        }
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    /// Tells the feed and the triggers of the names that the last step removed, which are the departures
    /// from `first` on, and of those that it brought back.
    #[inline]
    pub fn note_departures(&mut self, node: &Node, first: usize) {
        let Intake { departures, step, .. } = &self.intake;
        if departures.is_empty() {
            return;
        }
        self.feed.iter_mut().for_each(|feed| feed.see_off(&departures[first..]));
        if !node.triggers.is_empty() {
            let returns = &mut *node.returns.write();
            for departure in &departures[first..] {
                returns.first_slots.entry(departure.name.clone()).or_insert(departure.slot);
            }
            for birth in &step.births {
                let first = returns.first_slots.get(&node.spelling.name(birth.order));
                returns
                    .later_slots
                    .extend(first.filter(|&&first| first != birth.slot).map(|&first| (birth.slot, first)));
            }
        }
    }

    /// Fires the triggers and fills the feed, for the computation that has just ended.
    #[inline]
    pub fn publish(&mut self, node: &mut Node) -> Vec<Change> {
        if !node.tracking {
            return Vec::new();
        }
        let mut changed = self.take_changed(node);
        if !node.triggers.is_empty() {
            changed.sort_unstable_by_key(|&slot| node.store.order.get(slot));
            node.check_triggers(changed.iter().copied(), Some(self.position));
        }
        self.feed.as_mut().map_or_else(Vec::new, |feed| feed.publish(node, &self.intake, &changed))
    }

    /// The vertices along the key edges to `vertex`, from the one where its value began.
    pub fn path(&self, node: &Node, query: Query, vertex: &Name) -> Option<Vec<Name>> {
        let mut slot = self.intake.names.slot(vertex)?;
        let members = node.queries[self.index(query)?].members.iter();
        let selective = members.filter(|&&member| node.members[member].dependence == Dependence::KeyEdges);
        let paths =
            selective.map(|&member| Paths::of(&node.states[member])).find(|paths| paths.is_reached(slot))?;
        let mut path = Vec::new();
        while slot != NIL {
            // Between `load` and `compute`, key edges may lead anywhere.
            if !node.store.is_vertex(slot) || path.len() as u64 >= node.store.vertices {
                return None;
            }
            path.push(node.results().name(slot));
            slot = paths.link(slot).parent;
        }
        path.reverse();
        Some(path)
    }
}

/// The sources that have never been vertices.
pub(super) fn missing_sources(node: &Node) -> Vec<Name> {
    let mut seen = hashbrown::HashSet::new();
    let missing = node.states.iter().flat_map(|state| state.sources.missing());
    missing.filter(|&name| seen.insert(name)).cloned().collect()
}
