//! An engine in event mode and the verifier, fed the same updates.

use crate::common::{Checked, Setup, Shape, exact_algorithms, named};
use fastrand::Rng;
use graphfly::event::PendingSnapshot;
use graphfly::verify::{Graph, Rules};
use graphfly::{Batch, BuiltIn, Live, Query};
use std::time::Duration;

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub fn live_algorithms(shape: &Shape) -> Vec<BuiltIn> {
    let mut algorithms = exact_algorithms(shape);
    algorithms.retain(|algorithm| algorithm.entry.runs_in(graphfly::pipeline::Mode::Event));
    algorithms.push(named("colour"));
    algorithms
}

/// One to eight threads with tiny flows and packs. Two times in three, a seed orders the deliveries.
pub fn live_setup(seed: u64, rules: Rules) -> Setup {
    let (mut setup, mut rng) = (Setup::random(seed, rules), Rng::with_seed(seed));
    setup.threads = rng.usize(1..=8);
    setup.tuning.pack_size = [1, 3, 4096][rng.usize(..3)];
    setup.tuning.scheduler_seed = (rng.u8(..3) > 0).then_some(seed);
    setup
}

pub struct Running {
    pub live: Live,
    pub reference: Graph,
    pub algorithms: Vec<BuiltIn>,
    pub queries: Vec<Query>,
    setup: Setup,
}

/// A snapshot, and the graph that it must describe.
pub struct Awaited {
    snapshot: PendingSnapshot,
    position: u64,
    reference: Graph,
}

impl Running {
    pub fn start(setup: &Setup, algorithms: &[BuiltIn], graph: &Batch) -> Self {
        let Checked { engine, reference, queries, .. } = Checked::start(setup, algorithms, graph);
        let live = engine.into_live().unwrap();
        Self { live, reference, queries, algorithms: algorithms.to_vec(), setup: setup.clone() }
    }

    pub fn submit(&mut self, batch: &Batch) {
        self.live.submit(batch).unwrap();
        self.reference.apply(batch);
    }

    pub fn snapshot(&self) -> Awaited {
        let (position, reference) = (self.live.position(), self.reference.clone());
        Awaited { position, reference, snapshot: self.live.snapshot() }
    }

    /// Returns how many later events were handled while the snapshot was being collected.
    pub fn check(&self, awaited: Awaited) -> u64 {
        let snapshot = awaited.snapshot.wait();
        assert_eq!(snapshot.position(), awaited.position);
        if let Err(mismatch) = awaited.reference.check(&self.algorithms, snapshot.rows()) {
            panic!(
                "{mismatch}\nat update {} of {:?} with {:?}",
                awaited.position, self.setup, self.algorithms
            );
        }
        snapshot.overlap()
    }

    pub fn settle_and_check(&self) {
        self.live.settle();
        self.check(self.snapshot());
    }
}
