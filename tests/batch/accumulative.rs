//! Accumulative algorithms of one's own, which need not be linear, against plain iteration.

use graphfly::algorithm::{Accumulative, Inflow, Stop, Vertex};
use graphfly::internal::Tuning;
use graphfly::{Batch, Engine, Options};
use std::collections::BTreeSet;

const VERTICES: usize = 120;
const TOLERANCE: f64 = 1e-8;

/// A lane's new value, from the means over the in-neighbours and the vertex's own number from 0 to 1.
type Rule = fn(means: &[f64], lane: usize, own: f64) -> f64;

#[derive(Clone, Copy)]
struct Averaging {
    lanes: usize,
    rule: Rule,
}

impl Accumulative for Averaging {
    fn columns(&self) -> Vec<String> {
        (0..self.lanes).map(|lane| format!("lane{lane}")).collect()
    }

    fn lanes(&self) -> usize {
        self.lanes
    }

    fn sources(&self) -> &[graphfly::Name] {
        static SOURCES: std::sync::LazyLock<Vec<graphfly::Name>> =
            std::sync::LazyLock::new(|| (0..VERTICES).map(Into::into).collect());
        &SOURCES
    }

    fn stop(&self) -> Stop {
        Stop::absolute(TOLERANCE, 0.9)
    }

    fn start(&self, _: Vertex, _: usize, _: &mut [f64]) {}

    fn contribution(&self, value: f64, _: usize) -> f64 {
        value
    }

    fn apply(&self, vertex: Vertex, inflow: Inflow, value: &mut [f64]) {
        let means = Vec::from_iter(inflow.sum().iter().map(|sum| sum / inflow.weight().max(1.0)));
        let own = vertex.source_index().unwrap() as f64 / VERTICES as f64;
        value.iter_mut().enumerate().for_each(|(lane, value)| *value = (self.rule)(&means, lane, own));
    }
}

fn from_scratch(Averaging { lanes, rule }: Averaging, edges: &BTreeSet<(usize, usize)>) -> Vec<Vec<f64>> {
    (0..240).fold(vec![vec![0.0; lanes]; VERTICES], |before, _| {
        let (mut sums, mut degrees) = (vec![vec![0.0; lanes]; VERTICES], vec![0.0_f64; VERTICES]);
        for &(from, to) in edges {
            (0..lanes).for_each(|lane| sums[to][lane] += before[from][lane]);
            degrees[to] += 1.0;
        }
        let value = |vertex: usize| {
            let means = Vec::from_iter(sums[vertex].iter().map(|sum| sum / degrees[vertex].max(1.0)));
            (0..lanes).map(|lane| rule(&means, lane, vertex as f64 / VERTICES as f64)).collect()
        };
        (0..VERTICES).map(value).collect()
    })
}

/// Checks each batch of a stream, and returns the work of all.
fn work(algorithm: Averaging, seed: u64) -> u64 {
    let (mut rng, mut tuning) = (fastrand::Rng::with_seed(seed), Tuning::default());
    (tuning.flow_size, tuning.parallel_from) = ([4, 16, 256][seed as usize % 3], 0);
    let mut engine = Engine::new(Options::new().threads(1 + seed as usize % 2).tuning(tuning)).unwrap();
    engine.attach(algorithm).unwrap();
    let (mut edges, mut batch, mut work) = (BTreeSet::new(), Batch::new(), 0);
    (0..VERTICES).for_each(|vertex| _ = batch.add_vertex(vertex));
    for size in [400, 1, 5, 5, 30, 2, 30, 200] {
        for _ in 0..size {
            let (from, to) = (rng.usize(..VERTICES), rng.usize(..VERTICES));
            match edges.range((from, to)..).next().copied().filter(|_| rng.u8(..4) == 0) {
                Some((from, to)) => _ = (edges.remove(&(from, to)), batch.delete(from, to)),
                None => _ = (edges.insert((from, to)), batch.add(from, to)),
            }
        }
        work += engine.apply(&batch).unwrap().work;
        batch.clear();
        for ((vertex, row), right) in engine.rows().zip(from_scratch(algorithm, &edges)) {
            let errors = row.iter().zip(right).map(|(found, right)| (found.as_f64().unwrap() - right).abs());
            assert!(errors.fold(0.0, f64::max) <= TOLERANCE, "vertex {vertex}, seed {seed}, size {size}");
        }
    }
    work
}

const LINEAR: Rule = |means, lane, own| own - 0.1 * lane as f64 + 0.9 * means[lane];

#[test]
fn linear_ones_of_any_width_meet_their_tolerance() {
    (1..=10).for_each(|lanes| _ = work(Averaging { lanes, rule: LINEAR }, lanes as u64));
}

#[test]
fn so_do_curved_kinked_and_coupled_ones() {
    let rules: [Rule; 4] = [
        |means, lane, own| own - 0.5 + 0.9 * means[lane].tanh(),
        |means, lane, own| (own - 0.3 + 0.9 * means[lane]).clamp(0.0, 1.0),
        |means, lane, own| own + 0.9 * (1.0 + means[lane]).sqrt(),
        |means, lane, own| own + [0.9, -0.9][lane] * means[1 - lane],
    ];
    (0..12).for_each(|seed| _ = work(Averaging { lanes: 2, rule: rules[seed % 4] }, seed as u64));
}

/// Above eight lanes there are only plain sweeps.
#[test]
fn newton_steps_save_most_of_the_work() {
    let [stepped, plain] = [8, 9].map(|lanes| work(Averaging { lanes, rule: LINEAR }, 2));
    assert!(stepped * 2 < plain, "{stepped} against {plain}");
}
