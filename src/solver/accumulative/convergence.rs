//! Telling an iteration that will meet its tolerance from one that never will.

/// A damping that may need more rounds than this is given up on, unless the residual falls fast.
const PRACTICAL_ROUNDS: f64 = 1e6;
/// It is first given this many rounds, and this much work in edges, as many graphs need far less.
const TRIAL_ROUNDS: u64 = 1000;
const TRIAL_WORK: u64 = 500_000_000;

/// Watches the rounds of an iteration on one graph.
pub(crate) struct Convergence {
    damping: f64,
    /// The rounds that are sure to be enough, if each shrinks the error by the damping.
    enough: f64,
    rounds: u64,
    /// The round at which progress is next judged, and the residual at half as many.
    next_check: u64,
    earlier: f64,
}

impl Convergence {
    /// For a residual of which `allowance` is allowed, in rounds of this much work.
    pub fn new(damping: f64, allowance: f64, work: u64) -> Self {
        let enough = 100.0 + 2.0 * (allowance * 1e-6).ln() / damping.max(0.1).ln();
        let next_check = TRIAL_ROUNDS.max(TRIAL_WORK / work.max(1)) / 2;
        Convergence { damping, enough, rounds: 0, next_check, earlier: f64::INFINITY }
    }

    /// Counts a round that left `excess` times the allowed residual. Fails, with the reason, if more are of no use.
    pub fn count_round(&mut self, excess: f64) -> Result<(), String> {
        let Convergence { damping, enough, .. } = *self;
        self.rounds += 1;
        let rounds = self.rounds;
        if excess <= 1.0 {
            return Ok(());
        } else if !excess.is_finite() && rounds as f64 > enough.min(100.0) {
            return Err("its values have become infinite or NaN".into());
        } else if rounds as f64 > enough {
            return Err(format!(
                "after {rounds} rounds it is still not within its tolerance, so a round does not shrink \
                 differences by the damping of {damping}, or the tolerance is lost in rounding"
            ));
        } else if rounds == self.next_check && enough > PRACTICAL_ROUNDS {
            if excess > std::mem::replace(&mut self.earlier, excess) / 4.0 {
                return Err(format!(
                    "at a damping of {damping} it needs about {:.0e} rounds on this graph, and was given up \
                     after {rounds}: lower the damping",
                    excess.ln() / (1.0 - damping)
                ));
            }
            self.next_check *= 2;
        }
        Ok(())
    }
}
