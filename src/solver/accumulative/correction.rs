//! Correcting converged ranks in non-stop mode for a few changes, without a pass over the graph.
//!
//! The ranks solve `z = jump + d P'z` up to a scale, and in that form a change leaves a residual only beside
//! it. That is pushed on until it is small. The rows must be those at the round's start, so the caller keeps
//! the result only if no update has arrived meanwhile.

use crate::solver::{Id, Logged, View};
use crate::store::{Side, Slot};
use hashbrown::HashMap;

/// What an entry of a hash table costs, against an edge in a Jacobi step.
const ENTRY_COST: u64 = 20;

/// What has happened to the ranks since a Jacobi step converged.
pub(super) struct Correction {
    damping: f64,
    jump: f64,
    /// The sum of the ranks, by which they are scaled.
    pub total: f64,
    /// The residual that the step left, and what changes have added to it at each vertex.
    step_residual: f64,
    residuals: HashMap<Slot, f64>,
    /// The work of a step, and what this round may still spend.
    step_work: u64,
    work_left: u64,
}

impl Correction {
    pub fn new(damping: f64, jump: f64, step_residual: f64, step_work: u64) -> Self {
        Correction {
            damping,
            jump,
            total: 1.0,
            step_residual,
            residuals: HashMap::new(),
            step_work,
            work_left: 0,
        }
    }

    /// The new ranks that bring the residual within `allowance` after the view's changes. None if that
    /// takes more than a fifth of a step, and this is then of no further use.
    pub fn repair(&mut self, view: &View, ranks: &[f64], allowance: f64) -> Option<HashMap<Slot, f64>> {
        self.work_left = self.step_work / 5;
        let mut new = self.take_in(view, ranks)?;
        loop {
            self.spend(self.residuals.len())?;
            let sum: f64 = self.residuals.values().map(|residual| residual.abs()).sum();
            // Scaling to sum 1 can double a residual.
            if self.step_residual + 2.0 * sum <= allowance * self.total {
                return Some(new);
            }
            let least = 0.5 * sum / self.residuals.len() as f64;
            let due: Vec<_> = self.residuals.extract_if(|_, residual| residual.abs() >= least).collect();
            self.spend(1)?;
            for (vertex, residual) in due {
                *new.entry(vertex).or_insert_with(|| ranks[vertex as usize]) += residual;
                self.total += residual;
                let targets = self.targets(view, vertex)?;
                self.send(&targets, residual / targets.len() as f64);
            }
        }
    }

    /// Adds the residuals that the changes cause. Returns the ranks of the vertices that came or went.
    fn take_in(&mut self, view: &View, ranks: &[f64]) -> Option<HashMap<Slot, f64>> {
        let (mut new, mut rewired) = (HashMap::new(), HashMap::<Slot, [Vec<Slot>; 2]>::new());
        for change in view.log()? {
            self.spend(2)?;
            match change {
                Logged::VertexAdded(Id(vertex)) => drop(new.insert(vertex, self.jump)),
                Logged::VertexRemoved(Id(vertex)) => drop(new.insert(vertex, 0.0)),
                Logged::EdgeAdded(Id(from), Id(to), _) | Logged::EdgeDeleted(Id(from), Id(to), _) => {
                    let list = usize::from(matches!(change, Logged::EdgeDeleted(..)));
                    rewired.entry(from).or_default()[list].push(to);
                    if view.shape().undirected && from != to {
                        rewired.entry(to).or_default()[list].push(from);
                    }
                }
            }
        }
        for (vertex, [added, deleted]) in rewired {
            let (targets, old_rank) = (self.targets(view, vertex)?, ranks[vertex as usize]);
            // A row that is ahead of the log may be too short.
            let old_degree = (targets.len() + deleted.len()).checked_sub(added.len())?;
            let old_share = if old_degree == 0 { 0.0 } else { old_rank / old_degree as f64 };
            self.send(&targets, new.get(&vertex).unwrap_or(&old_rank) / targets.len() as f64 - old_share);
            self.send(&added, old_share);
            self.send(&deleted, -old_share);
        }
        for (&vertex, &rank) in &new {
            self.total += rank - ranks[vertex as usize];
            if rank == 0.0 {
                self.residuals.remove(&vertex);
            }
        }
        Some(new)
    }

    fn targets(&mut self, view: &View, vertex: Slot) -> Option<Vec<Slot>> {
        let mut targets = Vec::new();
        view.row(Side::Out, vertex, |to, _| targets.push(to));
        self.spend(targets.len() + 2).map(|()| targets)
    }

    fn send(&mut self, targets: &[Slot], share: f64) {
        targets.iter().for_each(|&to| *self.residuals.entry(to).or_default() += self.damping * share);
    }

    fn spend(&mut self, entries: usize) -> Option<()> {
        self.work_left = self.work_left.checked_sub(entries as u64 * ENTRY_COST)?;
        Some(())
    }
}
