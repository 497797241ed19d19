//! Core numbers in the simple graph.
//!
//! In one process the order in which peeling removes the vertices is kept up, so that an addition looks only at
//! vertices which may move in it (Zhang, Yu, Zhang and Qin, "A Fast Order-Based Approach for Core Maintenance",
//! ICDE 2017). That search is serial, so ranks keep subcores instead.

mod order;
mod peel;
mod ranks;
mod rise;
mod shells;

use super::simple::{Lister, PAIR_COST, changed_pairs};
use super::{Call, Context, FlowCount, OverBudget, Solver, VertexData};
use crate::store::{Delta, Table};

#[derive(Default)]
pub(super) struct Cores {
    lister: Lister,
    ends: shells::Ends,
    search: rise::Search,
    flows: FlowCount,
}

impl Cores {
    /// The core numbers, and then what [`shells::Shells`] keeps beside them.
    pub fn tables() -> Vec<Table> {
        vec![Table::new(1, 0), Table::new(2, 0)]
    }
}

impl Solver for Cores {
    fn start(&mut self, call: &mut Call) {
        match call.cx.owns_all_flows() {
            true => self.ends = peel::peel(call),
            false => ranks::start(call, &mut self.lister),
        }
        call.outcome.swept(call.cx.store);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let work = delta.tally.changed() * PAIR_COST + delta.births();
        call.budget.afford(work)?;
        call.budget.spend(work);
        let mut pairs = changed_pairs(call.cx.store, delta);
        pairs.retain(|pair| pair.sign() != 0);
        pairs.iter().for_each(|pair| self.flows.visit(call.cx.store.shape, pair.at));
        call.outcome.flows_run += self.flows.take();
        match call.cx.owns_all_flows() {
            true => self.keep_order(call, &delta.born, &pairs),
            false => ranks::update(call, &mut self.lister, &pairs),
        }
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        ranks::share_cores(cx, data);
    }

    fn resume(&mut self, call: &mut Call) {
        call.budget.restart();
        self.start(call);
    }
}
