//! The work budget, by which no repair costs much more than computing from scratch.
//!
//! Solvers count their work, in edges scanned by the busiest thread. Each computation from scratch is
//! counted too, and scaled to the graph's present size. A repair may fall behind that by [`SLACK`], and
//! is then given up. Work is counted and not timed, so all ranks decide alike, and so does every run.

/// How far a repair may fall behind a computation from scratch, as a share of one.
const SLACK: f64 = 0.2;
/// The same once it has taken a dear step that mostly ends it.
const EXTENDED_SLACK: f64 = 0.35;
/// A repair misses the cache more, so one that does this share of the work from scratch takes as long.
pub(crate) const BREAK_EVEN: f64 = 0.75;
/// The most batches in a row that are not tried because earlier ones like them did not pay.
const MOST_SKIPPED: u32 = 15;
/// Each repair that pays makes up for one like it that does not, up to this many. Trying costs far less than it saves.
const MOST_CREDIT: u32 = 4;
/// From this share of the graph on, a batch is much like the next of its size.
const LARGE_SHARE: f64 = 0.01;
/// A batch that is at least this share of another is taken to cost as much.
const ALIKE: f64 = 0.75;
/// A batch of fewer changes is always tried.
const LONE_CHANGES: u64 = 100;

/// A repair has been given up, and the engine is to compute from scratch.
pub(crate) struct OverBudget;

#[derive(Clone, Copy)]
enum Phase {
    Repairing,
    /// Computing the whole graph, since this much was spent: from scratch, or from the last results.
    Recomputing {
        since: f64,
        from_scratch: bool,
    },
}

/// One algorithm's budget. On ranks, what is spent must be the same on all.
pub(crate) struct Budget {
    /// The work from scratch beyond the floor, over the size of the graph.
    work_per_size: f64,
    /// The repairs in a row that did not pay, the last one's batch as a share of the graph, and how
    /// many more batches like it go straight to recomputing.
    failures: u32,
    failed_share: f64,
    to_skip: u32,
    /// The batch of the last repair that paid, as a share of the graph, and how many like it may still fail.
    paid_share: f64,
    credit: u32,

    scratch: f64,
    /// Infinite if the repair must go on, and below zero if it must not start.
    slack: f64,
    speedup: f64,
    spent: f64,
    phase: Phase,
}

/// What a budget needs to know of the graph and the machine.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    /// In edges. The work from scratch is taken to grow as this does.
    pub size: u64,
    /// What starting again is taken to cost at least, whatever it is counted as.
    pub floor: u64,
    /// How much faster all threads and ranks are than one.
    pub speedup: f64,
    /// The fewest changes of a large batch.
    pub large_batch: u64,
    pub never_restart: bool,
}

impl Default for Budget {
    fn default() -> Self {
        Budget {
            work_per_size: 1.0,
            failures: 0,
            failed_share: 0.0,
            to_skip: 0,
            paid_share: 0.0,
            credit: 0,
            scratch: 0.0,
            slack: 0.0,
            speedup: 1.0,
            spent: 0.0,
            phase: Phase::Repairing,
        }
    }
}

impl Budget {
    /// Runs `solve` under the budget for a batch of this many changes, and returns the work spent.
    #[inline]
    pub fn run(&mut self, scale: Scale, changes: u64, solve: impl FnOnce(&mut Budget)) -> u64 {
        let share = changes as f64 / scale.size as f64;
        let skips = self.to_skip > 0 && share >= self.failed_share * ALIKE;
        self.to_skip -= u32::from(skips);
        (self.speedup, self.scratch) = (scale.speedup, self.scratch_work(scale));
        self.slack = match (scale.never_restart, skips) {
            (true, _) => f64::INFINITY,
            (false, true) => -1.0,
            (false, false) => SLACK,
        };
        (self.spent, self.phase) = (0.0, Phase::Repairing);
        solve(self);
        self.learn(scale, changes, share);
        self.spent as u64
    }

    fn scratch_work(&self, scale: Scale) -> f64 {
        self.work_per_size * scale.size as f64 + scale.floor as f64
    }

    #[inline]
    fn learn(&mut self, scale: Scale, changes: u64, share: f64) {
        let (tried, has_failed) = match self.phase {
            Phase::Repairing => (self.spent, self.spent > BREAK_EVEN * self.scratch),
            Phase::Recomputing { since, from_scratch } => {
                let measured = (self.spent - since - scale.floor as f64).max(0.0) / scale.size as f64;
                self.work_per_size = if from_scratch { measured } else { measured.max(self.work_per_size) };
                (since, true)
            }
        };
        if tried == 0.0 {
            return;
        }
        // Large batches are alike, while a small one may just have been unlucky. So may one whose like has paid.
        let has_credit = self.credit > 0 && self.paid_share >= share * ALIKE;
        (self.failures, self.credit, self.paid_share) = match has_failed {
            false => (0, (self.credit + 1).min(MOST_CREDIT), share),
            true if has_credit => (1, self.credit - 1, self.paid_share),
            true => ((self.failures + 1).min(MOST_SKIPPED), 0, self.paid_share),
        };
        self.to_skip = match self.failures {
            0 => 0,
            _ if has_credit => 0,
            _ if changes >= scale.large_batch && share >= LARGE_SHARE => MOST_SKIPPED,
            _ if changes < LONE_CHANGES => 0,
            failures => ((1 << (failures - 1)) - 1).min(MOST_SKIPPED),
        };
        self.failed_share = share;
    }

    /// Counts the work of one thread, or of the busiest of several.
    #[inline]
    pub fn spend(&mut self, work: u64) {
        self.spent += work as f64;
    }

    /// Counts work that all threads and ranks share.
    #[inline]
    pub fn spend_shared(&mut self, work: u64) {
        self.spent += work as f64 / self.speedup;
    }

    /// Whether the repair may go on to do this much shared work, before anything is final.
    #[inline]
    pub fn afford(&self, work: u64) -> Result<(), OverBudget> {
        (self.spent + work as f64 / self.speedup <= self.slack * self.scratch).then_some(()).ok_or(OverBudget)
    }

    /// The same for work that one thread does.
    #[inline]
    pub fn afford_alone(&self, work: u64) -> Result<(), OverBudget> {
        (self.spent + work as f64 <= self.slack * self.scratch).then_some(()).ok_or(OverBudget)
    }

    /// Makes up for a dear step, after which little is likely to be left.
    pub fn extend(&mut self) {
        self.slack = self.slack.max(EXTENDED_SLACK);
    }

    /// Whether a repair is cheaper than starting again, if this much shared work is known to be all that is left.
    pub fn afford_all(&self, work: u64) -> Result<(), OverBudget> {
        let is_cheaper = self.slack > 0.0 && work as f64 / self.speedup <= BREAK_EVEN * self.scratch;
        if is_cheaper { Ok(()) } else { self.afford(work) }
    }

    /// Whether the repair has fallen too far behind. `finished` gives the share of a computation from
    /// scratch that it has made needless, and is called only if that could matter.
    #[inline]
    pub fn is_exceeded(&self, finished: impl FnOnce() -> f64) -> bool {
        matches!(self.phase, Phase::Repairing)
            && self.spent > self.slack * self.scratch
            && self.spent > (self.slack + finished()) * self.scratch
    }

    /// Says that what is spent from now on is a computation from scratch.
    pub fn restart(&mut self) {
        self.phase = Phase::Recomputing { since: self.spent, from_scratch: true };
    }

    /// Says that it is a computation of the whole graph from the last results, which costs no more.
    pub fn recompute(&mut self) {
        self.phase = Phase::Recomputing { since: self.spent, from_scratch: false };
    }

    /// What each thread may spend in event mode, beyond what updates earn, before it leaves the rest
    /// to a repair.
    pub fn event_allowance(&self, scale: Scale) -> u64 {
        (SLACK * self.scratch_work(scale)) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a large batch is tried, if its repair would take this much work.
    fn tries(budget: &mut Budget, work: u64) -> bool {
        let scale = Scale { size: 10_000, floor: 0, speedup: 1.0, large_batch: 100, never_restart: false };
        let mut is_tried = false;
        budget.run(scale, 1000, |budget| {
            is_tried = budget.afford(0).is_ok();
            budget.spend(if is_tried { work } else { 0 });
            if budget.afford(0).is_err() {
                budget.restart();
                budget.spend(scale.size);
            }
        });
        is_tried
    }

    #[test]
    fn large_batches_are_skipped_after_a_failure_unless_as_many_have_paid() {
        let tried = |works: &[u64]| {
            let mut budget = Budget::default();
            Vec::from_iter(works.iter().map(|&work| tries(&mut budget, work)))
        };
        assert_eq!(tried(&[5000, 10]), [true, false]);
        assert_eq!(tried(&[10, 5000, 10, 5000, 5000, 10]), [true, true, true, true, true, false]);
        assert_eq!(tried(&[10, 10, 5000, 5000, 5000, 10]), [true, true, true, true, true, false]);
    }
}
