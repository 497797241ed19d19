//! Every algorithm, alone and all together, is right after every batch of every kind of stream.

use crate::common::{Checked, Names, Setup, Shape, Stream, Weights, every_algorithm, seeds};
use graphfly::BuiltIn;
use graphfly::verify::Rules;
use std::time::Duration;

/// Batch sizes, from one update to a good part of the graph.
const SIZES: [usize; 12] = [1, 1, 2, 1, 3, 5, 1, 8, 0, 13, 2, 40];

fn run(seed: u64, shape: Shape, rules: &Rules, algorithms: &[BuiltIn]) {
    let mut stream = Stream::new(seed, shape);
    let graph = stream.graph(shape.edges * (seed % 3) as usize / 3);
    let mut checked = Checked::start(&Setup::random(seed, rules.clone()), algorithms, &graph);
    let scale = shape.edges.div_ceil(100);
    for &size in SIZES.iter().cycle().take(6 * SIZES.len()) {
        checked.apply(&stream.batch(if size > 3 { size * scale } else { size }));
    }
}

fn holds(shape: Shape, rules: Rules) {
    let algorithms = every_algorithm(&shape);
    for seed in seeds(3) {
        for (offset, algorithm) in (1..).zip(algorithms.chunks(1)) {
            run(100 * seed + offset, shape, &rules, algorithm);
        }
        run(100 * seed, shape, &rules, &algorithms);
    }
}

/// Each row is a test: its name, then how its shape and its rules differ from the default.
macro_rules! streams {
    ($($name:ident: { $($shape:tt)* } { $($rules:tt)* })*) => {$(
        #[test]
        fn $name() {
            holds(Shape { $($shape)* ..Shape::default() }, Rules { $($rules)* ..Rules::default() });
        }
    )*};
}

const WINDOW: Option<Duration> = Some(Duration::from_micros(80));

streams! {
    tied_weights: {} {}
    no_weights: { weights: Weights::Absent, } {}
    zero_weights: { weights: Weights::Zeros, } {}
    real_weights: { weights: Weights::Real, } {}
    weights_that_outgrow_their_storage: { weights: Weights::Widening, } {}
    capped_weights: { names: Names::Mixed, } { weight_cap: Some(5), }
    graphbolt_weights: { weights: Weights::Absent, } { graphbolt_weights: Some(0.5), multi: true, }
    additions_alone: { vertices: 200, deletions: false, } {}
    long_chains_of_short_cycles: { vertices: 40, edges: 200, hubs: 0.0, local: 1.0, weights: Weights::Zeros, } {}
    repeats_and_self_loops: { vertices: 8, edges: 40, } {}
    sparse_ids: { names: Names::Sparse, } {}
    text_names: { names: Names::Text, } {}
    vertex_removal: { vertex_updates: 0.08, } {}
    vertex_removal_with_mixed_names: { vertex_updates: 0.15, names: Names::Mixed, } {}
    undirected: { vertex_updates: 0.03, edges: 50, } { undirected: true, }
    undirected_zero_weights: { weights: Weights::Zeros, edges: 50, } { undirected: true, }
    parallel_edges: { vertices: 12, vertex_updates: 0.02, } { multi: true, }
    undirected_parallel_edges: { vertices: 12, vertex_updates: 0.02, } { multi: true, undirected: true, }
    window: { timed: true, vertex_updates: 0.05, names: Names::Mixed, } { window: WINDOW, }
    undirected_window: { timed: true, names: Names::Text, } { window: WINDOW, undirected: true, }
    window_of_parallel_edges: { timed: true, vertices: 12, vertex_updates: 0.03, } { window: WINDOW, multi: true, }
    undirected_window_of_parallel_edges: { timed: true, vertices: 12, } { window: WINDOW, multi: true, undirected: true, }
    times_without_a_window: { timed: true, } {}
}

#[test]
fn hubs_of_several_hundred_edges() {
    let shape = Shape {
        vertices: 700,
        edges: 3000,
        hubs: 0.7,
        local: 0.1,
        vertex_updates: 0.002,
        ..Shape::default()
    };
    for seed in seeds(4) {
        let rules = Rules { undirected: seed % 4 >= 2, multi: seed % 2 == 1, ..Rules::default() };
        run(3 * seed + 2, shape, &rules, &every_algorithm(&shape));
    }
}
