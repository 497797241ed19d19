//! A user's own program and algorithm, as a job.

use crate::jobs::Job;
use crate::support::{Dir, Ran};
use graphfly::algorithm::{Prefer, Selective, Vertex};
use graphfly::{Batch, Engine, Live, Name, Options, Value};
use std::process::Command;

const MODE: &str = "GRAPHFLY_TEST_MODE";
/// Enough for several flows.
const LENGTH: u64 = 20_000;

/// The least that the heaviest edge on a path can weigh.
struct LowestPass([Name; 1]);

impl Selective for LowestPass {
    type Value = f64;
    const PREFER: Prefer = Prefer::Least;

    fn column(&self) -> &str {
        "height"
    }

    fn sources(&self) -> &[Name] {
        &self.0
    }

    fn start(&self, vertex: Vertex) -> Option<f64> {
        vertex.is_source().then_some(0.0)
    }

    fn extend(&self, height: f64, pass: f64) -> f64 {
        height.max(pass)
    }
}

/// What each rank runs: the height at the end of a long road, before and after its first link closes.
fn program(mode: &str) -> graphfly::Result<Vec<Option<Value>>> {
    let (mut road, mut closure) = (Batch::new(), Batch::new());
    (0..LENGTH).for_each(|at| _ = road.add_weighted(at, at + 1, (at % 7) as f64));
    road.add_weighted(0, LENGTH / 2, 50.0);
    closure.delete(0, 1);
    let attach = |engine: &mut Engine| engine.attach(LowestPass([0.into()]));
    if mode == "batch" {
        return Engine::across_ranks(Options::new(), attach, |engine, height| {
            [road, closure]
                .iter()
                .map(|batch| engine.apply(batch).map(|_| engine.value(height, LENGTH)))
                .collect()
        });
    }
    Live::across_ranks(Options::new(), attach, |live, height| {
        let step = |batch| {
            live.submit(batch)?;
            live.settle();
            Ok(live.value(height, LENGTH))
        };
        [&road, &closure].into_iter().map(step).collect()
    })
}

#[test]
fn a_program_runs_its_own_algorithm_across_ranks() {
    // This test is the program too.
    if let Ok(mode) = std::env::var(MODE) {
        let heights = program(&mode).unwrap();
        // Once the job has ended, a panic is the program's own affair again.
        assert!(std::panic::catch_unwind(|| panic!("meant to be caught")).is_err());
        return println!("heights: {heights:?}");
    }
    let mut this = Command::new(std::env::current_exe().unwrap());
    this.args(["own::", "--nocapture", "--test-threads=1"]);
    let want = format!("heights: {:?}", [6.0, 50.0].map(|height| Some(Value::Real(height))));
    for (mode, ranks) in [("batch", 1), ("batch", 3), ("event", 1), ("event", 3)] {
        let dir = Dir::new(&[]);
        let mut job = Job::of(ranks).launcher(&dir, &this);
        job.env(MODE, mode);
        let out = Ran::of(job, "").succeeded().out;
        assert_eq!(
            (out.matches("heights").count(), out.contains(&want)),
            (1, true),
            "{mode}, {ranks}: {out}"
        );
    }
}
