//! Which flows a batch of an accumulative algorithm visits, and in what order.

use super::flow_trees::FlowTrees;
use crate::cluster::Workers;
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

    /// The D-trees, if an algorithm is scheduled by them. After many deletions they are built again.
    #[inline]
    pub(super) fn trees(&mut self, workers: &Workers) -> Option<&mut FlowTrees> {
        let local = &workers.local;
        let is_needed = local.tuning.schedule
            && local.instances.iter().any(|instance| instance.solver.follows_schedule());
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
        let (trees, shape) = (self.trees(workers)?, workers.local.store.shape);
        trees.grow(mutation.flows);
        // Only the Workers know which vertices lose an edge along with a removed one.
        let (mut is_touched, mut deletions) = (vec![!mutation.deaths.is_empty(); mutation.flows], 0);
        mutation.births.iter().for_each(|birth| is_touched[shape.flow(birth.slot)] = true);
        for edit in mutation.edits.iter().filter(|edit| edit.from != NIL) {
            let (from, to) = (shape.flow(edit.from), shape.flow(edit.to));
            (is_touched[from], is_touched[to]) = (true, true);
            deletions += edit.delete;
            if edit.delete == 0 {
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
