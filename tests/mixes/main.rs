//! Random mixes of all features, judged by the verifier: the results, the feed and the alerts.
//!
//! A failure is shrunk, and printed with its updates. The mixes are the same on every run, though threads
//! may interleave differently. `PROPTEST_RNG_SEED` draws others, and `PROPTEST_CASES` sets how many.

#[path = "../common/mod.rs"]
mod common;
#[path = "../cluster/loopback.rs"]
mod loopback;
#[path = "../cluster/support.rs"]
#[allow(dead_code)]
mod support;

mod alerts;
mod algorithms;
mod coverage;
mod feed;
mod mix;
mod modes;
mod moves;
mod oracle;
mod run;

use coverage::Coverage;
use mix::Mix;
use proptest::test_runner::{
    Config, RngSeed, TestCaseError, TestError, TestRunner, basic_result_cache, contextualize_config,
};
use std::cell::{Cell, RefCell};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

type Verdict<T = ()> = Result<T, TestCaseError>;

const QUICK_CASES: u32 = 1000;
/// Only a mix that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(120);
/// While shrinking, each mix runs up to this often, as a fault may depend on timing.
const ATTEMPTS: usize = 3;

/// Runs a mix on a thread of its own, so that a hang is reported with its mix too.
fn run_patiently(mix: &Mix) -> Verdict<Coverage> {
    let ((sender, verdict), mix) = (channel(), mix.clone());
    let thread = std::thread::spawn(move || _ = sender.send(run::run(&mix)));
    match verdict.recv_timeout(PATIENCE) {
        Ok(verdict) => verdict,
        Err(RecvTimeoutError::Timeout) => Err(TestCaseError::fail("it hangs")),
        Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(thread.join().unwrap_err()),
    }
}

fn check_mixes(cases: u32, seed: u64) {
    let config = contextualize_config(Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        // Shrinking gives up if a mix that has failed passes when it comes to it again.
        result_cache: basic_result_cache,
        max_shrink_iters: 20_000,
        max_shrink_time: 60_000,
        ..Config::default()
    });
    let (cases, coverage, is_shrinking) = (config.cases, RefCell::new(Coverage::default()), Cell::new(false));
    let outcome = TestRunner::new(config).run(&mix::mixes(), |mix| {
        // It stays set if the mix fails or panics.
        let was_shrinking = is_shrinking.replace(true);
        for _ in 0..if was_shrinking { ATTEMPTS } else { 1 } {
            coverage.borrow_mut().merge(run_patiently(&mix)?);
        }
        is_shrinking.set(was_shrinking);
        Ok(())
    });
    match outcome {
        Err(TestError::Fail(fault, mix)) => panic!("{fault}\n{mix:?}"),
        other => other.unwrap(),
    }
    let coverage = coverage.into_inner();
    println!("{cases} mixes: {coverage:?}");
    assert!(cases < QUICK_CASES || coverage.is_complete(), "something was never reached: {coverage:?}");
}

#[test]
fn results_feeds_and_alerts_hold_in_random_mixes() {
    check_mixes(QUICK_CASES, 0);
}

#[test]
#[ignore = "takes minutes"]
fn results_feeds_and_alerts_hold_in_random_mixes_at_length() {
    check_mixes(5000, 1);
}
