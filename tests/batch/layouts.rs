//! When a layout is made, and that one made beside the batches loses none of their changes.

use crate::common::{Checked, Names, Setup, Shape, Stream, Weights, exact_algorithms, named, seeds};
use graphfly::verify::Rules;
use graphfly::{Batch, Name};

/// Whether most vertices that were there before are now in another flow.
fn have_moved(before: &[Vec<Name>], after: &[Vec<Name>]) -> bool {
    let moved = |(flow, name): (usize, &Name)| !after.get(flow).is_some_and(|names| names.contains(name));
    let vertices =
        || before.iter().enumerate().flat_map(|(flow, names)| names.iter().map(move |name| (flow, name)));
    vertices().filter(|&vertex| moved(vertex)).count() * 2 > vertices().count()
}

#[test]
fn a_large_graph_is_laid_out_over_many_batches_while_it_changes() {
    for seed in seeds(12) {
        let weights = [Weights::Ties, Weights::Widening, Weights::Real][seed as usize % 3];
        let shape = Shape {
            vertices: 150,
            edges: 900,
            hubs: 0.3,
            vertex_updates: 0.01,
            names: Names::Mixed,
            weights,
            ..Shape::default()
        };
        let rules = Rules { undirected: seed % 4 >= 2, multi: seed % 2 == 1, ..Rules::default() };
        let mut setup = Setup::random(seed, rules);
        setup.tuning.flow_size = 4;
        let mut stream = Stream::new(seed, shape);
        let mut checked = Checked::start(&setup, &exact_algorithms(&shape)[..4], &Batch::new());
        let (mut under_way, mut longest) = (0, 0);
        for _ in 0..400 {
            let before = checked.engine.flows();
            let report = checked.apply(&stream.batch(12));
            under_way = if report.layout_time.is_zero() { 0 } else { under_way + 1 };
            if have_moved(&before, &checked.engine.flows()) {
                longest = longest.max(under_way);
            }
        }
        assert!(longest > 10, "seed {seed}: no layout took more than {longest} batches");
    }
}

#[test]
fn a_graph_is_laid_out_for_sweeps_only_if_many_edges_leave_their_flows() {
    for (swaps, is_laid_out) in [(80, false), (2000, true)] {
        let (mut rng, mut order, mut graph) =
            (fastrand::Rng::with_seed(1), Vec::from_iter(0..2048), Batch::new());
        (0..swaps).for_each(|_| order.swap(rng.usize(..2048), rng.usize(..2048)));
        order.into_iter().for_each(|vertex: u64| _ = graph.add_vertex(vertex));
        (0..4 * 2048).for_each(|at| _ = graph.add(at / 4, at / 256 * 64 + rng.u64(..64)));
        let mut setup = Setup::plain(Rules::default());
        setup.tuning.flow_size = 64;
        let mut engine = Checked::new(&setup, &[named("pagerank")]).engine;
        engine.load(&graph).unwrap();
        let before = engine.flows();
        engine.compute().unwrap();
        assert_eq!(engine.flows() != before, is_laid_out, "{swaps}");
    }
}
