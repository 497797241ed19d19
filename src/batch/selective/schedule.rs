//! The Manager's part of a repair: which keys each round covers, and when to start again.

use super::worker::{Directions, Round, Worker};
use super::{Job, VERTEX_COST};
use crate::algorithm::{Selective, UNREACHED, scramble};
use crate::parallel::deliver;
use crate::query::{Link, NOTHING, Outcome, Queue};
use crate::store::{Delta, NIL, Slot};
use bytemuck::{Pod, Zeroable};

/// How far a repair may fall behind a computation from scratch, as a share of one, before it is
/// given up. Ranks refine everything before they recompute, so they start further behind.
const PATIENCE: f64 = 0.15;
const CLUSTER_PATIENCE: f64 = 0.5;
/// A repair jumps about more, so one that does this share of the work from scratch takes as long.
const BREAK_EVEN: f64 = 0.75;
/// A round's work for one Worker, in edges for each slot of a flow. Rounds between ranks cost more.
const ROUND_BUDGET: u64 = 4;
const CLUSTER_ROUND_BUDGET: u64 = 64;

/// Where the Workers of one rank, or of all, have got to.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Progress {
    horizon: u64,
    /// The least key that is yet to be recomputed.
    next: u64,
    stopped_at: u64,
    work: u64,
}

impl Progress {
    const DONE: Progress = Progress { horizon: NOTHING, next: NOTHING, stopped_at: NOTHING, work: 0 };

    fn of(worker: &Worker) -> Progress {
        Progress {
            horizon: worker.suspects.peek().min(worker.least_lost),
            next: worker.pulls.peek().min(worker.pushes.peek()).min(worker.least_offered),
            stopped_at: worker.stopped_at,
            work: worker.work,
        }
    }

    fn merge(self, other: Progress) -> Progress {
        Progress {
            horizon: self.horizon.min(other.horizon),
            next: self.next.min(other.next),
            stopped_at: self.stopped_at.min(other.stopped_at),
            work: self.work + other.work,
        }
    }

    /// Every key below this one is final.
    fn frontier(self) -> u64 {
        self.horizon.min(self.next)
    }
}

pub(super) struct Summary {
    /// The share of the graph that a computation from scratch visits.
    pub reached: f64,
    /// Whether starting again at once would have been quicker.
    pub hopeless: bool,
}

pub(super) struct Schedule<'a, A> {
    job: Job<'a, A>,
    workers: &'a mut [Worker],
    summary: Summary,
    /// The key from which everything was computed again, if it came to that.
    restarted_from: Option<u64>,
    work: u64,
}

impl<'a, A: Selective> Schedule<'a, A> {
    pub fn new(job: Job<'a, A>, workers: &'a mut [Worker], reached: f64) -> Self {
        job.paths.keys.set(NIL, 0);
        Schedule {
            job,
            workers,
            summary: Summary { reached, hopeless: false },
            restarted_from: None,
            work: 0,
        }
    }

    fn whole_graph_cost(&self) -> u64 {
        let store = self.job.cx.store;
        store.arcs() * A::downstream(&self.job).len() as u64 + store.vertices * VERTEX_COST
    }

    fn scratch_cost(&self) -> f64 {
        let store = self.job.cx.store;
        self.summary.reached * self.whole_graph_cost() as f64
            + (store.slots() + store.shape.flow_size() * 8) as f64
    }

    /// Whether this much work, spent before any key is final, makes a repair not worth trying.
    pub fn is_too_much(&self, work: u64) -> bool {
        work as f64 > 2.0 * PATIENCE * self.scratch_cost()
    }

    fn each_worker(&mut self, work: impl Fn(&mut Worker, &Job<A>) + Sync + Send) {
        let job = self.job;
        let active = if job.solo { 1 } else { self.workers.len() };
        job.cx.crew.each(true, &mut self.workers[..active], |worker| work(worker, &job));
    }

    pub fn seed(&mut self, delta: &Delta) {
        self.job.solo &= !self.job.cx.is_worth_threads(delta.tally.changed() * 6);
        self.each_worker(|worker, job| worker.seed(job, delta));
    }

    pub fn suspect(&mut self, orphans: &[Slot]) {
        for &orphan in orphans {
            let lane = if self.job.solo { 0 } else { self.job.cx.store.lane(orphan) };
            self.workers[lane].cut(&self.job, orphan, Link::ORPHAN);
        }
    }

    /// Sets the Workers to computing everything from key `from` on as if from scratch.
    pub fn restart(&mut self, from: u64) {
        self.job.solo &= !self.job.cx.is_worth_threads(self.whole_graph_cost());
        self.restarted_from = Some(from);
        for worker in self.workers.iter_mut() {
            (worker.least_lost, worker.least_offered, worker.work) = (NOTHING, NOTHING, 0);
        }
        self.each_worker(|worker, job| worker.forget(job, from));
        if from > 0 {
            self.each_worker(|worker, job| worker.offer_again(job, from));
        }
    }

    /// Runs the Workers until nothing is left to do.
    pub fn run(&mut self) {
        if self.job.solo {
            self.run_solo();
        }
        let cx = self.job.cx;
        match self.job.solo {
            true => {}
            // A transport may only be used from the thread that made it.
            false if cx.ranks.is_cluster() => self.run_rounds(),
            false => cx.crew.keep_awake(|| self.run_rounds()),
        }
    }

    fn budget(&self) -> u64 {
        let per_slot = if self.job.cx.ranks.is_cluster() { CLUSTER_ROUND_BUDGET } else { ROUND_BUDGET };
        per_slot << self.job.cx.store.shape.shift
    }

    fn run_solo(&mut self) {
        let round =
            Round { horizon: NOTHING, refine_to: NOTHING, recompute_to: NOTHING, budget: self.budget() };
        while self.job.solo {
            self.workers[0].run(&self.job, round);
            let progress = Progress::of(&self.workers[0]);
            self.work = progress.work;
            if progress.frontier() == NOTHING {
                return;
            } else if self.has_fallen_behind(progress) {
                self.restart(progress.frontier());
            } else if self.job.cx.is_worth_threads(progress.work) {
                self.share_out();
            }
        }
    }

    /// Hands what the first Worker has queued to the owners of the flows.
    fn share_out(&mut self) {
        self.job.solo = false;
        let store = self.job.cx.store;
        let queues: [fn(&mut Worker) -> &mut Queue; 3] =
            [|worker| &mut worker.suspects, |worker| &mut worker.pulls, |worker| &mut worker.pushes];
        for queue in queues {
            std::mem::take(queue(&mut self.workers[0]))
                .drain(|key, vertex| queue(&mut self.workers[store.lane(vertex)]).push(key, vertex));
        }
    }

    fn run_rounds(&mut self) {
        let cx = self.job.cx;
        let fused = cx.tuning.fused && !cx.ranks.is_cluster();
        let (mut window, mut previous) = (0u64, None::<u64>);
        loop {
            let local = self.workers.iter().map(Progress::of).fold(Progress::DONE, Progress::merge);
            let everywhere = deliver(cx.store, cx.ranks, self.workers, |worker| &mut worker.post, local);
            let progress = everywhere.into_iter().fold(Progress::DONE, Progress::merge);
            self.work = progress.work;
            if progress.frontier() == NOTHING {
                return;
            }
            if self.has_fallen_behind(progress) {
                self.restart(progress.frontier());
                previous = None;
                continue;
            }
            // The window is as wide as the busiest Worker can cover within its budget.
            let frontier = progress.frontier();
            if let Some(previous) = previous {
                window = match progress.stopped_at {
                    NOTHING => window.max(frontier.saturating_sub(previous)).saturating_add(window / 2 + 1),
                    stopped_at => stopped_at.saturating_sub(previous).min(window),
                };
            }
            let waits = !fused && progress.horizon != NOTHING;
            previous = (!waits).then_some(frontier);
            let round = Round {
                horizon: if waits { 0 } else { progress.horizon },
                // Refining leads by a window, so that recomputing finds its rows still in the cache.
                refine_to: if waits { NOTHING } else { frontier.saturating_add(window.saturating_mul(2)) },
                recompute_to: frontier.saturating_add(window),
                budget: self.budget(),
            };
            self.each_worker(|worker, job| worker.run(job, round));
        }
    }

    /// Whether a computation from scratch would by now be well ahead. Without suspects it cannot be,
    /// as what remains is its own method on fewer vertices.
    fn has_fallen_behind(&mut self, progress: Progress) -> bool {
        let cx = self.job.cx;
        let spent = progress.work as f64 / self.scratch_cost();
        if progress.horizon == NOTHING || cx.tuning.never_restart || spent <= PATIENCE {
            return false;
        }
        if cx.ranks.is_cluster() {
            return spent > CLUSTER_PATIENCE;
        }
        let finished = self.share_below(progress.frontier());
        self.summary.hopeless = spent > PATIENCE + finished;
        self.summary.hopeless
    }

    /// From a sample, the share of a computation from scratch that lies below `key`.
    fn share_below(&self, key: u64) -> f64 {
        let store = self.job.cx.store;
        let (mut below, mut reached) = (0, 1);
        for vertex in (1..=128).map(|draw| (scramble(draw) % store.slots() as u64) as Slot) {
            if store.is_vertex(vertex) && self.job.paths.key(vertex) != UNREACHED {
                let cost = VERTEX_COST + store.degree_over(A::downstream(&self.job), vertex) as u64;
                reached += cost;
                below += if self.job.paths.key(vertex) < key { cost } else { 0 };
            }
        }
        below as f64 / reached as f64
    }

    pub fn finish(mut self, outcome: &mut Outcome) -> Summary {
        let active = if self.job.solo { 1 } else { self.workers.len() };
        let mut flows_run = 0;
        for worker in &mut self.workers[..active] {
            worker.work = 0;
            flows_run += worker.flows.take();
            outcome.changed.append(&mut worker.changed);
            worker.offered_abroad.drain(..).for_each(|vertex| self.job.paths.keys.set(vertex, UNREACHED));
        }
        match self.restarted_from {
            None => {
                outcome.flows_run += flows_run.min(self.job.cx.store.flows() as u64 - 1);
                self.summary.hopeless = self.work as f64 > BREAK_EVEN * self.scratch_cost();
            }
            Some(from) => {
                outcome.restarted = true;
                outcome.swept(self.job.cx.store);
                let share = self.work as f64 / self.whole_graph_cost().max(1) as f64;
                self.summary.reached =
                    if from == 0 { share } else { share.max(self.summary.reached) }.min(1.0);
            }
        }
        self.summary
    }
}
