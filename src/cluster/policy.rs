//! The Manager's three reasons to move a flow: uneven loads, an uneven batch, and cut edges. Where the flows
//! themselves are badly cut, as in a graph that has grown from its stream, only a new layout helps.
//!
//! Costs are in units of load: about the time that moving one end of an edge takes. Nothing here reads
//! a clock, so the same input moves the same flows.

use super::adapt::Adapter;
use super::flow_table::FlowTable;
use super::level::level;
use super::placement::{Move, SLACK, Units};
use super::steal::{END_COST, steal};
use super::workers::Workers;
use crate::parallel::Traffic;
use crate::solver::Dependence;
use crate::worker::Worker;

/// Loads are evened out when the heaviest is this far above the mean.
const DRIFT: f64 = 1.2;
/// Adaptation earns a unit of load for this many bytes of other traffic. Moving a unit sends about 16,
/// so it adds a tenth at most.
const BYTES_PER_CREDIT: u64 = 160;
/// One step of adaptation moves at most one part in this many of all load.
const STEP_SHARE: u64 = 16;
/// What a layout sends for each edge and each vertex.
const LAYOUT_BYTES: [u64; 2] = [24, 64];
/// A layout has paid if it leaves this share of the cut.
const GOOD_LAYOUT: f64 = 0.8;

/// How the graph lies on the Workers after a batch, and what the batch moved and sent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spread {
    /// The share of edges whose ends are on different Workers.
    pub cut_ratio: f64,
    /// The heaviest Worker's load over the mean.
    pub imbalance: f64,
    /// Flows moved to even out the loads.
    pub rebalanced: u64,
    /// Flows taken by Workers that the batch would have left idle.
    pub stolen: u64,
    /// Flows moved toward their neighbours.
    pub adapted: u64,
    /// What all ranks sent.
    pub traffic: Traffic,
}

impl Spread {
    /// Flows moved, for whatever reason.
    pub fn migrations(&self) -> u64 {
        self.rebalanced + self.stolen + self.adapted
    }
}

#[derive(Default)]
pub(crate) struct PlacementPolicy {
    table: FlowTable,
    adapter: Adapter,
    /// The load that adaptation may still move.
    credit: u64,
    /// What all ranks had sent at the last count, and at the last report.
    sent: Traffic,
    reported: Traffic,
    /// The moves since the last report.
    spread: Spread,
    /// The bytes that had been sent by the last layout, and the last cut ratio.
    sent_by_layout: u64,
    cut_ratio: f64,
    /// The layouts in a row that have not paid.
    failed_layouts: u32,
}

impl PlacementPolicy {
    /// Whether a batch of so many updates could repay moving a flow.
    pub fn may_steal(&self, Workers { local, .. }: &Workers, updates: usize) -> bool {
        local.tuning.steal && self.table.flows() > 0 && updates as u64 * END_COST > overhead(local)
    }

    /// Evens out a batch, given some of its `ends` of edits in each flow at a time.
    pub fn steal(&mut self, workers: &mut Workers, ends: impl Iterator<Item = (usize, u64)>) {
        let (is_free, overhead) = (workers.local.tuning.restless, overhead(&workers.local));
        // Event mode may have closed gaps since the last count.
        let mut work = vec![0; self.table.flows().min(workers.local.store.flows())];
        for (flow, ends) in ends {
            work.get_mut(flow).into_iter().for_each(|work| *work += END_COST * ends);
        }
        let table = &self.table;
        let transfer = |flow| (!table.is_pinned(flow)).then(|| if is_free { 0 } else { table.weight(flow) });
        let moves = steal(&work, &table.placement(&workers.local.store), transfer, overhead);
        self.spread.stolen += self.migrate(workers, &moves);
    }

    /// Runs when every result is up to date, and no message is on its way.
    pub fn after_batch(&mut self, workers: &mut Workers, is_laid_out: bool) -> Spread {
        self.table.batch += 1;
        self.table.is_restless = workers.local.tuning.restless;
        let before = self.sent.bytes;
        self.recount(workers);
        if !is_laid_out {
            self.credit += (self.sent.bytes - before) / BYTES_PER_CREDIT;
        }
        if workers.local.tuning.rebalance {
            self.rebalance(workers);
        }
        if workers.local.tuning.adapt {
            self.adapt(workers);
        }
        let placement = self.table.placement(&workers.local.store);
        let reported = std::mem::replace(&mut self.reported, self.sent);
        let cut_ratio = self.table.cut(&placement) as f64 / workers.local.store.edges.max(1) as f64;
        if is_laid_out {
            self.failed_layouts =
                if cut_ratio < GOOD_LAYOUT * self.cut_ratio { 0 } else { (self.failed_layouts + 1).min(16) };
            self.sent_by_layout = self.sent.bytes;
        }
        self.cut_ratio = cut_ratio;
        Spread {
            cut_ratio,
            imbalance: placement.imbalance(),
            traffic: Traffic {
                bytes: self.sent.bytes - reported.bytes,
                messages: self.sent.messages - reported.messages,
                rounds: self.sent.rounds - reported.rounds,
            },
            ..std::mem::take(&mut self.spread)
        }
    }

    /// Whether the ranks have sent so much since the last layout that another would add little. Each that does not
    /// pay doubles that.
    pub fn wants_layout(&self, Worker { store, tuning, .. }: &Worker) -> bool {
        let cost = store.edges * LAYOUT_BYTES[0] + store.vertices * LAYOUT_BYTES[1];
        tuning.adapt && self.sent.bytes - self.sent_by_layout > cost << (1 + self.failed_layouts)
    }

    /// Brings the table up to date.
    fn recount(&mut self, workers: &Workers) {
        let counts = workers.count_flows();
        self.table.update(&counts, &workers.local.store, workers.local.ranks.count());
        self.sent = counts.traffic;
        if counts.is_fresh {
            self.adapter.call_off();
        }
    }

    fn rebalance(&mut self, workers: &mut Workers) {
        let mut placement = self.table.placement(&workers.local.store);
        let excess = (placement.imbalance() - 1.0) * placement.mean();
        if placement.imbalance() > DRIFT && excess > overhead(&workers.local) as f64 {
            let moves = level(&self.table, &mut placement, SLACK);
            self.spread.rebalanced += self.migrate_and_recount(workers, &moves);
        }
    }

    /// Makes the moves that were announced after the batch before, and announces the next.
    fn adapt(&mut self, workers: &mut Workers) {
        let mut placement = self.table.placement(&workers.local.store);
        let (moves, overhead) =
            (self.adapter.carry_out(&self.table, &mut placement), overhead(&workers.local));
        if !moves.is_empty() {
            let spent: u64 = moves.iter().map(|moved| self.table.weight(moved.unit)).sum();
            self.credit = self.credit.saturating_sub(spent + overhead);
            self.spread.adapted += self.migrate_and_recount(workers, &moves);
        }
        let most = placement.sizes.iter().sum::<u64>() / STEP_SHARE;
        self.credit = self.credit.min(most + overhead);
        let budget = if self.table.is_restless { u64::MAX } else { self.credit.saturating_sub(overhead) };
        if budget > 0 {
            self.adapter.decide(&self.table, &placement, &mut (0..self.table.flows()).collect(), budget);
        }
    }

    fn migrate_and_recount(&mut self, workers: &mut Workers, moves: &[Move]) -> u64 {
        let moved = self.migrate(workers, moves);
        if moved > 0 {
            self.recount(workers);
        }
        moved
    }

    /// Returns how many flows have a new owner.
    fn migrate(&mut self, workers: &mut Workers, moves: &[Move]) -> u64 {
        if moves.is_empty() {
            return 0;
        }
        let mut owners = workers.local.store.owners().to_vec();
        for moved in moves {
            owners[moved.unit] = moved.to + 1;
            self.table.rest(moved.unit);
        }
        let moved = owners.iter().zip(workers.local.store.owners()).filter(|(new, old)| new != old).count();
        workers.migrate(owners);
        moved as u64
    }
}

/// What any migration costs, however few flows it moves: every algorithm looks over its vertices, and
/// one that depends on all edges adds up its sums again.
fn overhead(Worker { store, ranks, tuning, instances, .. }: &Worker) -> u64 {
    let (pass, sums) = (store.slots() as u64 / 16, store.arcs() / ranks.managed().len() as u64 / 4);
    let cost = |dependence| if dependence == Dependence::AllEdges { pass + sums } else { pass };
    if tuning.restless { 0 } else { instances.iter().map(|instance| cost(instance.dependence)).sum() }
}
