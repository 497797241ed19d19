//! The Manager's three reasons to move a flow: uneven loads, an uneven batch, and cut edges.
//!
//! Costs are in units of load: about the time that moving one end of an edge takes. Nothing here reads
//! a clock, so the same input moves the same flows.

use super::adapt::Adapter;
use super::flow_table::FlowTable;
use super::level::level;
use super::placement::{Move, SLACK, Units};
use super::steal::{END_COST, steal};
use crate::engine::{Spread, Steward};
use crate::node::{Node, Step};
use crate::parallel::Traffic;
use crate::query::Dependence;
use crate::store::NIL;

/// Loads are evened out when the heaviest is this far above the mean.
const DRIFT: f64 = 1.2;
/// Adaptation earns a unit of load for this many bytes of other traffic. Moving a unit sends about 16,
/// so it adds a tenth at most.
const BYTES_PER_CREDIT: u64 = 160;
/// One step of adaptation moves at most one part in this many of all load.
const STEP_SHARE: u64 = 16;
/// About how many of a batch's updates are looked at to estimate each flow's work.
const SAMPLE: usize = 1 << 14;

#[derive(Default)]
pub(super) struct Balancer {
    table: FlowTable,
    adapter: Adapter,
    /// The load that adaptation may still move.
    credit: u64,
    /// What all ranks had sent at the last survey, and at the last report.
    sent: Traffic,
    reported: Traffic,
    /// The moves since the last report.
    spread: Spread,
}

impl Steward for Balancer {
    fn before_batch(&mut self, node: &mut Node, step: &Step) {
        // A spell in event mode may have closed gaps since the last survey.
        let (is_free, flows) = (node.tuning.restless, self.table.flows().min(node.store.flows()));
        let overhead = overhead(node);
        if !node.tuning.steal || flows == 0 || step.edits.len() as u64 * END_COST <= overhead {
            return;
        }
        let (mut work, stride) = (vec![0; flows], (step.edits.len() / SAMPLE) | 1);
        for edit in step.edits.iter().step_by(stride).filter(|edit| edit.from != NIL) {
            for end in [edit.from, edit.to] {
                if let Some(work) = work.get_mut(node.store.shape.flow(end)) {
                    *work += END_COST * stride as u64;
                }
            }
        }
        let table = &self.table;
        let transfer = |flow| (!table.is_pinned(flow)).then(|| if is_free { 0 } else { table.weight(flow) });
        let moves = steal(&work, &table.placement(&node.store), transfer, overhead);
        self.spread.stolen += self.migrate(node, &moves);
    }

    fn after_batch(&mut self, node: &mut Node) -> Spread {
        self.table.batch += 1;
        self.table.is_restless = node.tuning.restless;
        let before = self.sent.bytes;
        if !self.survey(node) {
            self.credit += (self.sent.bytes - before) / BYTES_PER_CREDIT;
        }
        if node.tuning.rebalance {
            self.rebalance(node);
        }
        if node.tuning.adapt {
            self.adapt(node);
        }
        let placement = self.table.placement(&node.store);
        let reported = std::mem::replace(&mut self.reported, self.sent);
        Spread {
            cut_ratio: self.table.cut(&placement) as f64 / node.store.edges.max(1) as f64,
            imbalance: placement.imbalance(),
            traffic: Traffic {
                bytes: self.sent.bytes - reported.bytes,
                messages: self.sent.messages - reported.messages,
                rounds: self.sent.rounds - reported.rounds,
            },
            ..std::mem::take(&mut self.spread)
        }
    }
}

impl Balancer {
    /// Brings the table up to date, and says whether it had to start again.
    fn survey(&mut self, node: &Node) -> bool {
        let survey = node.survey();
        self.table.update(&survey, &node.store, node.ranks.count());
        self.sent = survey.traffic;
        if survey.is_fresh {
            self.adapter.call_off();
        }
        survey.is_fresh
    }

    fn rebalance(&mut self, node: &mut Node) {
        let mut placement = self.table.placement(&node.store);
        let excess = (placement.imbalance() - 1.0) * placement.mean();
        if placement.imbalance() > DRIFT && excess > overhead(node) as f64 {
            let moves = level(&self.table, &mut placement, SLACK);
            self.spread.rebalanced += self.migrate_and_survey(node, &moves);
        }
    }

    /// Makes the moves that were announced after the batch before, and announces the next.
    fn adapt(&mut self, node: &mut Node) {
        let mut placement = self.table.placement(&node.store);
        let moves = self.adapter.carry_out(&self.table, &mut placement);
        if !moves.is_empty() {
            let spent: u64 = moves.iter().map(|moved| self.table.weight(moved.unit)).sum();
            self.credit = self.credit.saturating_sub(spent + overhead(node));
            self.spread.adapted += self.migrate_and_survey(node, &moves);
        }
        let most = placement.sizes.iter().sum::<u64>() / STEP_SHARE;
        self.credit = self.credit.min(most + overhead(node));
        let budget = if node.tuning.restless { u64::MAX } else { self.credit.saturating_sub(overhead(node)) };
        if budget > 0 {
            self.adapter.decide(&self.table, &placement, &mut (0..self.table.flows()).collect(), budget);
        }
    }

    fn migrate_and_survey(&mut self, node: &mut Node, moves: &[Move]) -> u64 {
        let moved = self.migrate(node, moves);
        if moved > 0 {
            self.survey(node);
        }
        moved
    }

    /// Returns how many flows have a new owner.
    fn migrate(&mut self, node: &mut Node, moves: &[Move]) -> u64 {
        if moves.is_empty() {
            return 0;
        }
        let mut owners = node.store.owners().to_vec();
        for moved in moves {
            owners[moved.unit] = moved.to + 1;
            self.table.rest(moved.unit);
        }
        let moved = owners.iter().zip(node.store.owners()).filter(|(new, old)| new != old).count();
        node.migrate(owners);
        moved as u64
    }
}

/// What any migration costs, however few flows it moves: every algorithm looks over its vertices, and
/// one that depends on all edges adds up its sums again.
fn overhead(node: &Node) -> u64 {
    let per_worker = node.store.arcs() / node.ranks.workers().len() as u64;
    let cost = |dependence| {
        node.store.slots() as u64 / 16 + if dependence == Dependence::AllEdges { per_worker / 4 } else { 0 }
    };
    if node.tuning.restless { 0 } else { node.members.iter().map(|member| cost(member.dependence)).sum() }
}
