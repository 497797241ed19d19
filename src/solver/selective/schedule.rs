//! The schedule of a repair: which keys each round covers, on how many threads, and when to start again.

use super::job::{Directions, Job, VERTEX_COST};
use super::roots::Roots;
use super::search::{Round, Search};
use super::seed::Part;
use super::{afforest, components, hooking, relabel, spanning};
use crate::algorithm::{Keyed, Selective, UNREACHED, scramble};
use crate::parallel::deliver;
use crate::solver::budget::BREAK_EVEN;
use crate::solver::{Budget, Link, NOTHING, Outcome, Queue, Unfinished};
use crate::store::{Delta, NIL, Slot};
use crate::tuning::Updates;
use bytemuck::{Pod, Zeroable};

/// A round's work for one thread, in edges for each slot of a flow. Rounds between ranks cost more.
const QUOTA: u64 = 4;
const CLUSTER_QUOTA: u64 = 16;
/// The repair goes back to one thread once parallel rounds have cost this many barriers more than they saved.
const BARRIERS_LOST: i64 = 32;
/// One thread passes over the graph once. Several that need this many passes are undoing each other's work.
const MOST_PASSES: u64 = 3;
/// After this much work, finding the large component again costs next to nothing.
const RESAMPLE_FROM: u64 = 1000;

/// Where the threads of one rank, or of all, have got to.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Progress {
    horizon: u64,
    /// The least key that is yet to be recomputed.
    next: u64,
    stopped_at: u64,
    /// Since the last progress was taken: the work of all, and of the busiest.
    work: u64,
    busiest: u64,
}

impl Progress {
    const DONE: Progress =
        Progress { horizon: NOTHING, next: NOTHING, stopped_at: NOTHING, work: 0, busiest: 0 };

    #[inline]
    fn take(search: &mut Search) -> Progress {
        let (work, asked) =
            (std::mem::take(&mut search.work), search.questions.peek().map_or(NOTHING, |first| first.0.0));
        Progress {
            horizon: search.suspects.peek().min(search.least_lost),
            next: search.pulls.peek().min(search.pushes.peek()).min(search.least_offered).min(asked),
            stopped_at: search.stopped_at,
            work,
            busiest: work,
        }
    }

    fn merge(self, other: Progress) -> Progress {
        Progress {
            horizon: self.horizon.min(other.horizon),
            next: self.next.min(other.next),
            stopped_at: self.stopped_at.min(other.stopped_at),
            work: self.work + other.work,
            busiest: self.busiest.max(other.busiest),
        }
    }

    /// Every key below this one is final.
    fn frontier(self) -> u64 {
        self.horizon.min(self.next)
    }
}

pub(super) struct Schedule<'a, A> {
    job: Job<'a, A>,
    searches: &'a mut [Search],
    budget: &'a mut Budget,
    /// The key that a large component had when that was last looked into, or `NOTHING`.
    large: &'a mut u64,
    roots: Roots,
    has_restarted: bool,
    /// Whether any thread but the first has run.
    has_shared: bool,
    /// The work of all threads and barriers, since the start or the restart.
    work: u64,
    /// The first thread keeps all flows at least until the work has reached this.
    solo_until: u64,
}

impl<'a, A: Selective> Schedule<'a, A> {
    pub fn new(
        job: Job<'a, A>,
        searches: &'a mut [Search],
        budget: &'a mut Budget,
        large: &'a mut u64,
    ) -> Self {
        job.paths.keys.set(NIL, 0);
        searches.iter_mut().for_each(|search| search.offered.clear(job.cx));
        let roots = Roots::default();
        Schedule {
            job,
            searches,
            budget,
            large,
            roots,
            has_restarted: false,
            has_shared: false,
            work: 0,
            solo_until: 0,
        }
    }

    fn whole_graph_cost(&self) -> u64 {
        let store = self.job.cx.store;
        store.arcs() * A::downstream(&self.job).len() as u64 + store.vertices * VERTEX_COST
    }

    fn each_worker(&mut self, work: impl Fn(&mut Search, &Job<A>) + Sync + Send) {
        let job = self.job;
        self.has_shared |= !job.solo;
        let active = if job.solo { 1 } else { self.searches.len() };
        job.cx.thread_pool.each(true, &mut self.searches[..active], |search| work(search, &job));
    }

    fn owner(&self, vertex: Slot) -> usize {
        if self.job.solo { 0 } else { self.job.cx.store.route(vertex) }
    }

    pub fn seed(&mut self, delta: &Delta) {
        // All edges of a new vertex are in the delta, so it makes its offers with those and need not be queued.
        let Job { algorithm, cx, paths, sources, .. } = self.job;
        for &vertex in delta.born.iter().filter(|&&vertex| cx.store.is_local(vertex)) {
            paths.set(vertex, algorithm.start_key(sources, cx.store.order.get(vertex)), Link::ROOT);
        }
        self.job.solo &= !self.job.cx.is_worth_threads(delta.tally.changed() * 6);
        if A::SPANS_COMPONENTS && cx.owns_all_flows() {
            return self.seed_components(delta);
        }
        self.each_worker(|search, job| search.seed(job, delta, Part::All));
    }

    /// The forest is mended first, while each of its trees still has one key.
    fn seed_components(&mut self, delta: &Delta) {
        let (solo, mut large) = (self.job.solo, *self.large);
        if delta.tally.removed > 0 {
            self.each_worker(|search, job| search.seed(job, delta, Part::Losses));
            let Some(key) = self.reattach(large) else { return };
            large = key;
            self.redistribute(solo);
        }
        self.each_worker(|search, job| search.seed(job, delta, Part::Gains { large }));
        let joins = Vec::from_iter(self.searches.iter_mut().flat_map(|search| search.joins.drain(..)));
        if !joins.is_empty() || self.has_suspects() {
            self.redistribute(true);
            self.searches[0].join_large(&self.job, large, &joins);
        }
    }

    fn has_suspects(&self) -> bool {
        self.searches.iter().any(|search| search.suspects.peek() != NOTHING)
    }

    /// In a component, nearly every cut key edge has a replacement nearby, which one thread finds. Returns the
    /// key that the `large` component has then, unless it has given up and started again.
    fn reattach(&mut self, large: u64) -> Option<u64> {
        if !(A::SPANS_COMPONENTS && self.job.cx.owns_all_flows() && self.has_suspects()) {
            return Some(large);
        }
        let seeding = self.searches.iter_mut().map(Progress::take).fold(Progress::DONE, Progress::merge);
        self.budget.spend(seeding.busiest);
        self.redistribute(true);
        let large = self.searches[0].reattach_suspects(&self.job, self.budget, large).ok();
        if large.is_none() {
            self.budget.spend(std::mem::take(&mut self.searches[0].work));
            self.restart(0);
        }
        large
    }

    /// Queues what event mode has left.
    pub fn take_over(&mut self, unfinished: &Unfinished) {
        for &orphan in &unfinished.orphans {
            self.searches[self.owner(orphan)].cut(&self.job, orphan, Link::ORPHAN);
        }
        for &vertex in &unfinished.deferred {
            self.searches[self.owner(vertex)].pushes.push(self.job.paths.key(vertex), vertex);
        }
        self.reattach(NOTHING);
    }

    /// Sets the threads to computing everything from key `from` on as if from scratch.
    pub fn restart(&mut self, from: u64) {
        match from > 0 && !A::SPANS_COMPONENTS {
            true => self.budget.recompute(),
            false => self.budget.restart(),
        }
        (self.has_restarted, self.work, self.solo_until) = (true, 0, 0);
        self.searches.iter_mut().for_each(|search| search.drop_work(self.job.cx));
        if A::SPANS_COMPONENTS && self.job.cx.owns_all_flows() {
            self.job.solo = true;
            let (work, job, budget) = (self.whole_graph_cost(), &self.job, &mut *self.budget);
            return job.cx.keep_awake(work, || match job.cx.tuning.expects {
                Updates::None => afforest::solve(job, budget),
                _ if hooking::suits(job) => hooking::solve(job, budget),
                _ => components::solve(job, budget),
            });
        }
        self.job.solo = !self.job.cx.is_shared(self.whole_graph_cost());
        self.each_worker(|search, job| search.forget(job, from));
        let mut roots = std::mem::take(&mut self.searches[0].roots);
        self.searches.iter_mut().for_each(|search| roots.extend(std::mem::take(&mut search.roots)));
        self.roots = Roots::new(roots);
        if from > 0 {
            self.each_worker(|search, job| search.offer_again(job, from));
        }
    }

    /// Runs the threads until nothing is left to do.
    pub fn run(&mut self) {
        let (cx, mut is_done) = (self.job.cx, false);
        while !is_done {
            is_done = match self.job.solo {
                true => self.run_solo(),
                false => cx.keep_awake(u64::MAX, || self.run_rounds()),
            };
        }
    }

    fn quota(&self) -> u64 {
        (if self.job.cx.owns_all_flows() { QUOTA } else { CLUSTER_QUOTA }) << self.job.cx.store.shape.shift
    }

    /// Queues the roots up to `limit`, or if `only_least` those of the least key, which it returns.
    #[inline]
    fn release_roots(&mut self, mut limit: u64, only_least: bool) -> u64 {
        while let Some((key, root)) = self.roots.pop(self.job.paths, limit) {
            self.searches[self.owner(root)].pushes.push(key, root);
            limit = if only_least { key } else { limit };
        }
        limit
    }

    /// Dijkstra's algorithm on one thread. Says whether it has finished, or has brought the others in.
    fn run_solo(&mut self) -> bool {
        while self.job.solo {
            self.release_roots(self.searches[0].pushes.peek(), true);
            let (recompute_to, quota) = (self.roots.bound(), self.quota());
            self.searches[0]
                .run(&self.job, Round { horizon: NOTHING, refine_to: NOTHING, recompute_to, quota });
            let progress = Progress::take(&mut self.searches[0]);
            self.budget.spend(progress.work);
            self.work += progress.work;
            if progress.frontier().min(self.roots.bound()) == NOTHING {
                return true;
            } else if self.has_fallen_behind(progress) {
                self.restart(progress.frontier());
            } else if self.work >= self.solo_until && self.job.cx.is_worth_threads(self.work) {
                self.redistribute(false);
            }
        }
        false
    }

    /// Hands all that is queued to the first thread, or to the owners of the flows.
    fn redistribute(&mut self, solo: bool) {
        if std::mem::replace(&mut self.job.solo, solo) == solo {
            return;
        }
        let queues: [fn(&mut Search) -> &mut Queue; 3] =
            [|search| &mut search.suspects, |search| &mut search.pulls, |search| &mut search.pushes];
        for queue in queues {
            for giver in if solo { 1..self.searches.len() } else { 0..1 } {
                std::mem::take(queue(&mut self.searches[giver]))
                    .drain(|key, vertex| queue(&mut self.searches[self.owner(vertex)]).push(key, vertex));
            }
        }
    }

    /// Rounds on all threads and ranks. Says whether they have finished, or have left the rest to one thread.
    fn run_rounds(&mut self) -> bool {
        let (cx, barrier) = (self.job.cx, self.job.cx.barrier_cost());
        let (mut window, mut previous, mut gain) = (0u64, None::<u64>, 0i64);
        loop {
            let mut local =
                self.searches.iter_mut().map(Progress::take).fold(Progress::DONE, Progress::merge);
            local.next = self.release_roots(local.next, true);
            let progress =
                deliver(cx.store, cx.ranks, self.searches, |search| &mut search.mail, local, Progress::merge);
            self.budget.spend(progress.busiest + barrier);
            self.work += progress.work + barrier;
            if progress.frontier() == NOTHING {
                return true;
            }
            if self.has_fallen_behind(progress) {
                self.restart(progress.frontier());
                if self.job.solo {
                    return false;
                }
                previous = None;
                continue;
            }
            let is_wasteful = self.has_restarted && self.work > MOST_PASSES * self.whole_graph_cost();
            gain += (progress.work - progress.busiest) as i64 - barrier as i64;
            gain = gain.min(BARRIERS_LOST * barrier as i64);
            if !cx.owns_all_flows() {
                if is_wasteful && A::SPANS_COMPONENTS {
                    self.searches.iter_mut().for_each(|search| search.drop_work(self.job.cx));
                    spanning::solve(&self.job);
                    self.budget.spend_shared(self.whole_graph_cost());
                    return true;
                }
            } else if is_wasteful || gain < -BARRIERS_LOST * barrier as i64 {
                self.each_worker(|search, job| search.receive(job));
                self.redistribute(true);
                self.solo_until = if is_wasteful { u64::MAX } else { self.work * 2 };
                return false;
            }
            // The window is as wide as the busiest thread can cover within its quota.
            let frontier = progress.frontier();
            if let Some(previous) = previous {
                window = match progress.stopped_at {
                    NOTHING => window.max(frontier.saturating_sub(previous)).saturating_add(window / 2 + 1),
                    stopped_at => stopped_at.saturating_sub(previous).min(window),
                };
            }
            let waits = !cx.tuning.fused && progress.horizon != NOTHING;
            previous = (!waits).then_some(frontier);
            let round = Round {
                horizon: if waits { 0 } else { progress.horizon },
                // Refining leads by a window, so that recomputing finds its rows still in the cache. Between ranks
                // that would take more rounds, which cost more.
                refine_to: if waits || !cx.owns_all_flows() {
                    NOTHING
                } else {
                    frontier.saturating_add(window.saturating_mul(2))
                },
                recompute_to: frontier.saturating_add(window),
                quota: self.quota(),
            };
            if !cx.owns_all_flows() {
                // An exchange for each root would cost more than spreading some keys that are later
                // overwritten.
                self.release_roots(round.recompute_to, false);
            }
            self.each_worker(|search, job| search.run(job, round));
        }
    }

    fn has_fallen_behind(&self, progress: Progress) -> bool {
        // A rank sees only its own keys, and components start again from nothing. Without suspects, the least key that is left is final too.
        self.budget.is_exceeded(|| match self.job.cx.owns_all_flows() && !A::SPANS_COMPONENTS {
            true if progress.horizon == NOTHING => self.share_below(progress.next.saturating_add(1)),
            true => BREAK_EVEN * self.share_below(progress.horizon.min(progress.next.saturating_add(1))),
            false => 0.0,
        })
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

    pub fn finish(self, outcome: &mut Outcome) {
        let active = if self.has_shared { self.searches.len() } else { 1 };
        let mut flows_run = 0;
        for search in &mut self.searches[..active] {
            flows_run += search.flows.take();
            outcome.changed.append(&mut search.changed);
        }
        let is_whole = std::mem::take(&mut self.searches[0].has_relabelled) || self.has_restarted;
        if A::SPANS_COMPONENTS && self.job.cx.owns_all_flows() && (is_whole || self.work > RESAMPLE_FROM) {
            *self.large = relabel::large_component(&self.job);
        }
        if is_whole {
            outcome.restarted |= self.has_restarted;
            outcome.swept(self.job.cx.store);
        } else {
            outcome.flows_run += flows_run.min(self.job.cx.store.flows() as u64 - 1);
        }
    }
}
