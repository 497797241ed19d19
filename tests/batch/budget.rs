//! No batch takes much more work than computing from scratch, and a small one far less.

use crate::common::shapes::{CountedComponents, batch_of, grid, hard_shapes, shuffled, skewed};
use crate::common::{Checked, Setup, Shape, Stream, named, seeds};
use graphfly::verify::Rules;
use graphfly::{Batch, BuiltIn, Engine, Op, Options};

const VERTICES: u64 = 6400;

/// Flows and thresholds that are to these graphs as the usual ones are to large graphs.
fn setup(threads: usize) -> Setup {
    let mut setup = Setup { threads, ..Setup::plain(Rules::default()) };
    (setup.tuning.flow_size, setup.tuning.parallel_from) = (128, 200);
    setup
}

fn algorithms() -> [BuiltIn; 12] {
    [
        named("kcore"),
        named("scc"),
        named("clustering"),
        named("leiden"),
        named("bfs").sources([0]),
        named("sswp").sources([0]),
        named("cc"),
        named("colour"),
        named("degree"),
        named("communities").iterations(4),
        named("pagerank").damping(0.6).tolerance(1e-4),
        named("lp").seeds([(0, "red"), (77, "blue")]).damping(0.6).tolerance(1e-4),
    ]
}

#[test]
fn no_batch_takes_half_as_much_work_again_as_starting_over() {
    for (number, (shape, edges)) in hard_shapes(VERTICES).into_iter().enumerate() {
        for algorithm in algorithms() {
            let mut checked = Checked::new(&setup(1 + number % 2), std::slice::from_ref(&algorithm));
            let scratch = checked.load(&batch_of(Op::Add, &edges)).work;
            for size in [1, 30, 1000] {
                for part in [&edges[..size], &shuffled(edges.clone())[..size]] {
                    for op in [Op::Delete, Op::Add] {
                        let work = checked.apply_unchecked(&batch_of(op, part)).work;
                        assert!(
                            work < scratch * 3 / 2 + 4000,
                            "{algorithm:?}, {shape}, {op:?} {size}: {work} against {scratch}"
                        );
                    }
                }
            }
            checked.check();
        }
    }
}

#[test]
fn threads_make_few_more_offers_than_one_does() {
    for (shape, edges) in hard_shapes(4 * VERTICES) {
        for threads in [1, 2, 4] {
            let (mut engine, counted) =
                (Engine::new(Options::new().threads(threads)).unwrap(), CountedComponents::default());
            engine.attach(counted.clone()).unwrap();
            engine.apply(&batch_of(Op::Add, &edges)).unwrap();
            // Two for each edge, and the gaps in hashed rows.
            assert!(counted.offers() < 4 * edges.len() as u64, "{shape}, {threads}: {}", counted.offers());
        }
    }
}

#[test]
fn a_change_in_a_far_corner_takes_the_same_work_in_a_larger_graph() {
    let long_runs = [33, 80].map(|iterations| named("communities").iterations(iterations));
    for algorithm in algorithms().into_iter().chain(long_runs) {
        let [small, large] = [30, 95].map(|side| {
            let graph = batch_of(Op::Add, &grid(side));
            let mut checked = Checked::start(&setup(2), std::slice::from_ref(&algorithm), &graph);
            let mut works = (0..6).map(|turn| match turn % 2 {
                0 => checked.apply_unchecked(Batch::new().add("x", "y")).work,
                _ => checked.apply_unchecked(Batch::new().delete("x", "y")).work,
            });
            works.nth(3).unwrap().max(works.max().unwrap())
        });
        assert!(large <= small && small < 20_000, "{algorithm:?}: {small} and {large}");
    }
}

#[test]
fn late_rounds_are_repaired_exactly() {
    for seed in seeds(2).chain(10..14) {
        let shape = Shape { vertices: 150, edges: 260, vertex_updates: 0.03, ..Shape::default() };
        let mut algorithms =
            [33, 34, 35, 47].map(|iterations| named("communities").iterations(iterations)).to_vec();
        algorithms.push(named("graphbolt-pagerank").iterations(36));
        let mut stream = Stream::new(seed, shape);
        let rules = Rules { undirected: seed % 2 == 0, ..Rules::default() };
        let mut checked = Checked::start(&Setup::random(seed, rules), &algorithms, &stream.graph(200));
        (0..30).for_each(|round| _ = checked.apply(&stream.batch([1, 1, 2, 6][round % 4])));
    }
}

#[test]
fn a_repaired_colouring_is_the_one_from_scratch() {
    for seed in 0..8 {
        let rules = Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, ..Rules::default() };
        let shape = Shape { vertices: 60, edges: 400, vertex_updates: 0.02, ..Shape::default() };
        let (mut stream, mut repairs) = (Stream::new(seed, shape), Setup::random(seed, rules));
        repairs.tuning.never_restart = true;
        let mut restarts = repairs.clone();
        // So many threads colour in parallel.
        (restarts.tuning.always_restart, restarts.threads) = (true, if seed < 4 { 1 } else { 16 });
        let (graph, colour) = (stream.graph(300), &[named("colour")]);
        let mut both = [repairs, restarts].map(|setup| Checked::start(&setup, colour, &graph));
        for size in 0..40 {
            let batch = stream.batch(size);
            let restarted = both.each_mut().map(|checked| checked.apply(&batch).restarted);
            assert_eq!(restarted, [false, true]);
            assert!(both[0].engine.rows().eq(both[1].engine.rows()), "seed {seed}, size {size}");
        }
    }
}

#[test]
fn most_single_edges_recolour_little_of_a_skewed_graph() {
    let edges = skewed(VERTICES);
    let mut checked = Checked::new(&setup(2), &[named("colour")]);
    let scratch = checked.load(&batch_of(Op::Add, &edges[100..])).work;
    let works = edges[..100].chunks(1).map(|edge| checked.apply_unchecked(&batch_of(Op::Add, edge)).work);
    assert!(works.filter(|&work| work < scratch / 100).count() > 80);
    checked.check();
}

/// A few long edges lead from near the source to far from it, so vertices that kept their values must offer again.
#[test]
fn a_repair_that_is_given_up_halfway_is_exact_with_weights_of_any_form() {
    for (number, unit) in [1.0, 0.25, 0.1 / 3.0].into_iter().enumerate() {
        let (mut rng, edges, mut graph) = (fastrand::Rng::with_seed(4), shuffled(grid(60)), Batch::new());
        edges.iter().for_each(|&(from, to)| _ = graph.add_weighted(from, to, unit * f64::from(rng.u8(1..5))));
        (0..20).for_each(|from| {
            _ = graph.add_weighted(from, rng.u64(1800..3600), unit * f64::from(rng.u8(90..180)))
        });
        let mut restarts = 0;
        for size in [100, 200, 400, 800] {
            let algorithms = [named("sssp").sources([0]), named("bfs").sources([0])];
            let mut checked = Checked::start(&setup(1 + number % 2), &algorithms, &graph);
            restarts += usize::from(checked.apply(&batch_of(Op::Delete, &edges[..size])).restarted);
        }
        assert!(restarts > 0, "{unit}");
    }
}

#[test]
fn a_batch_whose_repair_would_be_slower_starts_again() {
    let edges = shuffled(skewed(VERTICES));
    for algorithm in [named("triangles"), named("lp").seeds([(0, "red"), (77, "blue")]).tolerance(1e-4)] {
        let mut checked = Checked::start(&setup(2), &[algorithm], &batch_of(Op::Add, &edges));
        assert!(!checked.apply(&batch_of(Op::Delete, &edges[..10])).restarted);
        assert!(checked.apply(&batch_of(Op::Delete, &edges[10..4000])).restarted);
    }
}
