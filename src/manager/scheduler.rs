//! Which flows a batch of an accumulative algorithm visits, and in what order.

use super::flow_trees::FlowTrees;
use crate::cluster::{Dealt, Workers};
use crate::solver::FlowSchedule;
use crate::store::NIL;
use crate::worker::Mutation;

#[derive(Default)]
pub(crate) struct Scheduler {
    /// None until they are needed, and after changes that they have not followed.
    trees: Option<FlowTrees>,
    /// Since they were built.
    deletions: u64,
}

impl Scheduler {
    /// Takes note that the flows have changed without it.
    pub fn lose_track(&mut self) {
        self.trees = None;
    }

    #[inline]
    pub fn is_needed(&self, Workers { local, .. }: &Workers) -> bool {
        local.tuning.schedule && local.instances.iter().any(|instance| instance.solver.follows_schedule())
    }

    /// The D-trees, if an algorithm is scheduled by them. After many deletions they are built again.
    #[inline]
    pub(super) fn trees(&mut self, workers: &Workers) -> Option<&mut FlowTrees> {
        let (local, is_needed) = (&workers.local, self.is_needed(workers));
        if !is_needed || self.deletions > (local.store.edges + local.store.slots() as u64) / 2 {
            (self.trees, self.deletions) = (None, 0);
        }
        is_needed.then(|| {
            self.trees.get_or_insert_with(|| {
                let mut trees = FlowTrees::default();
                trees.grow(local.store.flows());
                workers
                    .flow_edges()
                    .into_iter()
                    .for_each(|[from, to]| trees.add_edge(from as usize, to as usize));
                trees.order();
                trees
            })
        })
    }

    /// Takes in a mutation that is about to be applied, and returns the flows that it can reach.
    #[inline]
    pub fn follow(&mut self, workers: &Workers, mutation: &Mutation) -> Option<FlowSchedule> {
        let (shape, edits) =
            (workers.local.store.shape, mutation.edits.iter().filter(|edit| edit.from != NIL));
        let births = mutation.births.iter().map(|birth| shape.flow(birth.slot));
        let edits = edits.map(|edit| ([edit.from, edit.to].map(|end| shape.flow(end)), edit.delete));
        self.follow_flows(workers, mutation, births, edits)
    }

    /// The same for one that the Workers have resolved.
    pub fn follow_dealt(&mut self, workers: &Workers, dealt: &Dealt) -> Option<FlowSchedule> {
        let touched = dealt.touched.iter().map(|&[flow, _]| flow as usize);
        let links = dealt.links.iter().map(|link| (link.map(|flow| flow as usize), 0));
        let schedule = self.follow_flows(workers, &dealt.mutation, touched, links)?;
        self.deletions += dealt.deletions;
        Some(schedule)
    }

    /// Each of `edits` has the flows of its ends, and 1 if it deletes.
    #[inline]
    fn follow_flows(
        &mut self,
        workers: &Workers,
        mutation: &Mutation,
        touched: impl Iterator<Item = usize>,
        edits: impl Iterator<Item = ([usize; 2], u64)>,
    ) -> Option<FlowSchedule> {
        let (trees, shape) = (self.trees(workers)?, workers.local.store.shape);
        trees.grow(mutation.flows);
        // Only the Workers know which vertices lose an edge along with a removed one.
        let (mut is_touched, mut deletions) = (vec![!mutation.deaths.is_empty(); mutation.flows], 0);
        touched.for_each(|flow| is_touched[flow] = true);
        for ([from, to], delete) in edits {
            (is_touched[from], is_touched[to]) = (true, true);
            deletions += delete;
            if delete == 0 {
                trees.add_edge(from, to);
                if shape.undirected {
                    trees.add_edge(to, from);
                }
            }
        }
        let schedule = trees.schedule((1..mutation.flows).filter(|&flow| is_touched[flow]));
        self.deletions += deletions;
        // Ranks would have to exchange their values for each group, so they take all as one.
        Some(if workers.are_local() { schedule } else { schedule.merged() })
    }
}
