//! Laying an engine's store out again, and having all that refers to slots follow.

use super::front::Front;
use crate::batch::{Census, Planner};
use crate::node::Node;
use crate::query::{Dependence, Paths};
use crate::store::{Delta, Edit, Renumbering};

/// A graph with no more edges than this many flows have slots is laid out in a few milliseconds.
const QUICK_FLOWS: u64 = 16;

impl Front {
    /// Works on the layout, for the algorithm that has most to gain, if that is due. Says whether it was.
    #[inline]
    pub fn tend_layout(&mut self, node: &mut Node, is_first: bool) -> bool {
        let is_large = node.store.vertices.min(node.store.edges) > node.store.shape.flow_size() as u64;
        let is_due = (is_first && is_large) || self.planner.is_due(&node.store);
        if self.planner.is_under_way() {
            self.advance_layout(node);
        } else if !(node.tuning.layout && is_due) {
            return self.close_gaps(node);
        } else if !node.ranks.is_cluster() && self.planner.accept_if_good(&node.store) {
            self.close_gaps(node);
            self.keep_trees(node);
            if is_first {
                node.store.ask_for_huge_pages();
            }
        } else if is_first && is_large {
            self.lay_out(node);
        } else {
            self.lay_out_again(node);
        }
        true
    }

    /// Gives back the slots of removed vertices, if they are most of all, and says whether they were.
    #[inline]
    pub fn close_gaps(&mut self, node: &mut Node) -> bool {
        if !Planner::is_hollow(&node.store) {
            return false;
        }
        let renumbering = self.planner.compact(&node.store);
        let workers = node.ranks.count().max(2) - 1;
        let owners =
            (0..renumbering.slots() >> node.store.shape.shift).map(|flow| (1 + flow % workers) as u16);
        node.renumber(&renumbering, owners.collect());
        self.follow_renumbering(node, &renumbering);
        true
    }

    fn lay_out_again(&mut self, node: &mut Node) {
        let is_slow = node.store.edges > QUICK_FLOWS << node.store.shape.shift && !node.ranks.is_cluster();
        let paths = key_edges(node).filter(|_| is_slow);
        if !paths.is_some_and(|paths| self.planner.begin_gradually(&node.store, paths)) {
            self.lay_out(node);
        }
    }

    fn advance_layout(&mut self, node: &mut Node) {
        if let Some(draft) = self.planner.advance(&node.store, &node.crew) {
            let renumbering = node.adopt(draft);
            self.follow_renumbering(node, &renumbering);
        }
        self.close_gaps(node);
    }

    fn lay_out(&mut self, node: &mut Node) {
        // Memory is at its peak here, so the buffers of batches make way. They are put back afterwards,
        // or the next batch would stall on fresh pages while its other threads wait.
        let (changes, edits) = (node.delta.room(), self.intake.step.edits.capacity());
        (node.delta, self.intake.step) = Default::default();
        let mut census = if node.ranks.is_cluster() {
            node.mirror_key_edges();
            let mut census = Census::new(&node.store, key_edges(node).is_none());
            node.for_each_edge(|from, to, _| census.count(from, to));
            census
        } else {
            Census::of(&node.store)
        };
        let renumbering = self.planner.plan(&node.store, key_edges(node), &mut census);
        let workers = node.ranks.count() - 1;
        let owners = if workers > 0 { census.deal(&renumbering, workers) } else { vec![] };
        drop(census);
        node.renumber(&renumbering, owners);
        self.follow_renumbering(node, &renumbering);
        self.keep_trees(node);
        node.delta = Delta::with_room(&changes);
        self.intake.step.edits.resize(edits, Edit::default());
        self.intake.step.edits.clear();
        node.store.ask_for_huge_pages();
    }

    fn keep_trees(&mut self, node: &Node) {
        if first_member(node, Dependence::AllEdges).is_some() && !node.ranks.is_cluster() {
            self.planner.keep_trees(&node.store);
        }
    }

    fn follow_renumbering(&mut self, node: &mut Node, renumbering: &Renumbering) {
        node.outcome.changed.iter_mut().for_each(|slot| *slot = renumbering.new_slot(*slot));
        self.intake.names.renumber(renumbering);
        self.feed.iter_mut().for_each(|feed| feed.renumber(renumbering));
    }
}

fn first_member(node: &Node, dependence: Dependence) -> Option<usize> {
    node.members.iter().position(|member| member.dependence == dependence && !member.fresh)
}

/// The key edges that the layout follows, if any. Whole rounds cost far more than repairs, so an
/// algorithm that needs them decides instead.
fn key_edges(node: &Node) -> Option<Paths<'_>> {
    let lead = first_member(node, Dependence::KeyEdges)?;
    first_member(node, Dependence::AllEdges).is_none().then(|| Paths::of(&node.states[lead]))
}
