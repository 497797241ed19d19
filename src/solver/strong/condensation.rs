//! Bringing the components up to date with a batch.

use super::components::{Components, Summaries};
use super::merge;
use crate::solver::{Call, Context, FlowCount, OverBudget, Solver, VertexData};
use crate::store::{Delta, NIL, Side, Table};

/// What checking one update costs, in edges scanned.
const UPDATE_COST: u64 = 12;
/// If a changed component has this share of the vertices, every vertex is taken to have changed.
const LARGE_SHARE: u64 = 8;

#[derive(Default)]
pub(crate) struct Condensation {
    pub(super) components: Components,
    search: merge::Search,
    flows: FlowCount,
}

impl Condensation {
    /// Each vertex's root; and at a root, its component's first vertex and size.
    pub fn tables() -> Vec<Table> {
        vec![Table::of_slots(), Table::new(2, 0)]
    }

    /// Leaves what has changed in the components' lists.
    pub(super) fn repair(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let (store, summaries, all) = (call.cx.store, Summaries::of(call.data), &mut self.components);
        let work = delta.size() * UPDATE_COST;
        call.budget.afford(work)?;
        call.budget.spend(work);
        all.fit(store);
        all.changed.clear();
        all.joined.clear();
        delta.born.iter().for_each(|&vertex| _ = all.found(store, summaries, &[vertex]));
        all.order.insert_after(all.order.previous(NIL), &delta.born);
        let arcs = || delta.changes().filter(|change| change.side == Side::Out);
        for arc in arcs().filter(|arc| arc.effect.loses() && !arc.effect.gains()) {
            all.from_root.cut(arc.other, arc.at);
            all.to_root.cut(arc.at, arc.other);
        }
        all.split(call.cx, summaries, &delta.died_orders, call.budget)?;
        delta.died.iter().for_each(|&vertex| all.order.remove(vertex));
        for arc in arcs() {
            self.flows.visit(store.shape, arc.at);
            let is_there =
                || store.block(Side::Out, arc.at).weights_to(store.shape.offset(arc.at), arc.other).next();
            if arc.effect.gains() && all.position(arc.at) > all.position(arc.other) && is_there().is_some() {
                self.search.add_arc(store, summaries, all, (arc.at, arc.other), call.budget)?;
            }
        }
        call.outcome.flows_run += self.flows.take();
        Ok(())
    }
}

impl Solver for Condensation {
    fn start(&mut self, call: &mut Call) {
        self.search = merge::Search::default();
        call.budget.spend(self.components.find_all(call.cx, Summaries::of(call.data)));
        call.outcome.swept(call.cx.store);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        self.repair(call, delta)?;
        let (store, summaries, all) = (call.cx.store, Summaries::of(call.data), &mut self.components);
        let mut roots = std::mem::take(&mut all.changed);
        roots.retain(|&root| call.cx.tracking && all.roots[root as usize] == root);
        roots.sort_unstable();
        roots.dedup();
        match roots.iter().any(|&root| summaries.size(root) > store.vertices / LARGE_SHARE) {
            true => call.outcome.all_changed = true,
            false => call.outcome.changed.extend(roots.into_iter().flat_map(|root| all.members(root))),
        }
        Ok(())
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        self.components.find_all(cx, Summaries::of(data));
    }

    fn resume(&mut self, call: &mut Call) {
        call.budget.restart();
        self.start(call);
    }
}
