//! Runs with `--state` that are killed, or whose disk fails, end as unbroken ones do.

use crate::support::Ran;
use crate::trial::{KINDS, Kind, Trial};
use std::process::Stdio;
use std::time::{Duration, Instant};

impl Trial {
    /// Kills the run at random moments until it finishes or has died often enough. Returns how often.
    fn kill(&self, seed: u64, lifetime: Duration) -> usize {
        let (mut rng, mut published) = (fastrand::Rng::with_seed(seed), Vec::new());
        while published.len() < 5 {
            let mut child = self.dir.command(&self.line).stderr(Stdio::piped()).spawn().unwrap();
            std::thread::sleep(lifetime.mul_f64(rng.f64() / 2.0));
            child.kill().unwrap();
            let ended = child.wait_with_output().unwrap();
            match ended.status.code() {
                None => published.push(self.published()),
                Some(0) => break,
                Some(_) => panic!("{:?}, seed {seed}: {}", self.kind, String::from_utf8_lossy(&ended.stderr)),
            }
        }
        self.finish(&published, &format!("seed {seed}"));
        published.len()
    }

    /// Fails one operation in a run, and another in the next. Says whether the first was reached.
    fn fail(&self, how: &str, operation: usize) -> bool {
        let mut published = Vec::new();
        for operation in [operation, operation * 7 % 23] {
            let mut command = self.dir.command(&self.line);
            command.env("GRAPHFLY_FAULT", format!("{how}:{operation}"));
            let ran = Ran::of(command, "");
            if ran.status == Some(0) {
                break;
            }
            _ = if how == "full" { ran.ended(1, "no storage space") } else { ran.ended(137, "") };
            published.push(self.published());
        }
        self.finish(&published, &format!("{how}:{operation}"));
        !published.is_empty()
    }
}

/// Side by side, since the runs mostly wait for the disk.
fn each_kind(test: impl Fn(usize, Kind) + Sync) {
    let test = &test;
    std::thread::scope(|scope| {
        (0..).zip(KINDS).for_each(|(number, kind)| _ = scope.spawn(move || test(number, kind)));
    });
}

fn kill_each_kind(times: usize) {
    each_kind(|_, kind| {
        let (trial, started) = (Trial::new(kind, 10), Instant::now());
        trial.finish(&[], "unbroken");
        let (mut lifetime, mut kills) = (started.elapsed(), 0);
        for seed in 0.. {
            let more = trial.kill(seed, lifetime);
            kills += more;
            if kills >= times {
                break;
            }
            if more == 0 {
                lifetime /= 2;
            }
        }
    });
}

fn fail_each_kind(stride: usize) {
    each_kind(|offset, kind| {
        let trial = Trial::new(kind, 100);
        for how in ["full", "crash"] {
            let operations = (offset * how.len() % stride..).step_by(stride);
            let failed = operations.take_while(|&operation| trial.fail(how, operation)).count();
            assert!(failed >= 50 / stride, "{kind:?}: only {failed} operations");
        }
    });
}

#[test]
fn a_few_kills_at_random_moments() {
    kill_each_kind(4);
}

#[test]
fn a_few_failed_operations() {
    fail_each_kind(37);
}

#[test]
#[ignore = "slow"]
fn three_hundred_kills_at_random_moments() {
    kill_each_kind(50);
}

#[test]
#[ignore = "slow"]
fn a_failure_of_every_operation() {
    fail_each_kind(1);
}
