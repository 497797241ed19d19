//! Cores, triangles, strong components, clusters and sizes, on graphs large enough for long repairs.

use crate::common::shapes::{batch_of, path, shuffled};
use crate::common::{Checked, Names, Setup, Shape, Stream, Table, named, replay, seeds};
use graphfly::verify::Rules;
use graphfly::{Batch, BuiltIn, Engine, Name, Op, Value};
use std::collections::{HashMap, HashSet};

fn algorithms() -> Vec<BuiltIn> {
    let plain = ["kcore", "scc", "triangles", "clustering"].map(named);
    plain.into_iter().chain([named("cc").sizes(true)]).collect()
}

fn repairing(rules: Rules) -> Setup {
    let mut setup = Setup::plain(rules);
    setup.tuning.never_restart = true;
    setup
}

#[test]
fn repairs_and_their_feed_are_exact_from_sparse_to_dense() {
    for seed in seeds(12) {
        let (vertices, edges) = [(300, 450), (120, 1500), (400, 1200)][seed as usize % 3];
        let shape = Shape { vertices, edges, vertex_updates: 0.005, names: Names::Mixed, ..Shape::default() };
        let rules = Rules { undirected: seed % 4 == 1, multi: seed % 4 == 2, ..Rules::default() };
        let (mut setup, mut stream, mut table) =
            (Setup::random(seed, rules), Stream::new(seed, shape), Table::new());
        (setup.tuning.never_restart, setup.tuning.flow_size) = (true, 32);
        let mut checked = Checked::start(&setup, &algorithms(), &stream.graph(edges * 3 / 4));
        checked.engine.track_changes(0.0);
        for round in 0..60 {
            checked.apply(&stream.batch([1, 4, 15, 120][round % 4]));
            assert_eq!(replay(&mut table, checked.engine.changes()), 0);
            assert_eq!(table, checked.engine.rows().collect(), "seed {seed}, round {round}");
        }
    }
}

#[test]
fn an_edge_that_comes_and_goes_never_uses_up_the_order() {
    let mut edges = path(12);
    edges.extend([(0, 2), (9, 11), (5, 3), (8, 6)]);
    let mut checked = Checked::start(&repairing(Rules::default()), &algorithms(), &batch_of(Op::Add, &edges));
    for (round, edge) in [(4, 7), (7, 4), (10, 1), (6, 3), (3, 8)].into_iter().cycle().take(600).enumerate() {
        for op in [Op::Add, Op::Delete] {
            assert!(!checked.apply(&batch_of(op, &[edge])).restarted, "round {round}");
        }
    }
}

#[test]
fn a_long_cycle_closes_and_opens_in_any_order_of_arrival() {
    let mut reversed = path(2000);
    reversed.reverse();
    for edges in [path(2000), reversed, shuffled(path(2000))] {
        let mut checked = Checked::start(&repairing(Rules::default()), &algorithms()[..2], &Batch::new());
        edges.chunks(1).for_each(|edge| _ = checked.apply_unchecked(&batch_of(Op::Add, edge)));
        checked.apply(Batch::new().add(1999, 0));
        assert_eq!(
            checked.engine.row(77).unwrap(),
            [Value::Count(2), Value::Vertex(0.into()), Value::Count(2000)]
        );
        checked.apply(Batch::new().delete(1000, 1001));
    }
}

/// Groups of 20 with about eight edges at each vertex, of which one leaves its group.
fn planted(rng: &mut fastrand::Rng, groups: u64) -> (u64, u64) {
    let from = rng.u64(..groups * 20);
    (from, if rng.u8(..8) == 0 { rng.u64(..groups * 20) } else { from / 20 * 20 + rng.u64(..20) })
}

fn clusters(engine: &Engine) -> HashMap<Name, u64> {
    engine.rows().map(|(vertex, row)| (vertex, row[0].as_f64().unwrap() as u64)).collect()
}

/// By the definition, from the engine's edges.
fn modularity(engine: &Engine, is_weighted: bool) -> f64 {
    let (of, mut volumes, mut inside, mut total) = (clusters(engine), HashMap::new(), 0.0, 0.0);
    for (from, to, weight) in engine.edges() {
        let weight = if is_weighted { weight } else { 1.0 };
        [&from, &to].into_iter().for_each(|end| *volumes.entry(of[end]).or_insert(0.0) += weight);
        (inside, total) = (inside + if of[&from] == of[&to] { weight } else { 0.0 }, total + weight);
    }
    if total == 0.0 {
        0.0
    } else {
        inside / total - volumes.values().map(|volume| (volume / total / 2.0).powi(2)).sum::<f64>()
    }
}

#[test]
fn clusters_keep_their_ids_and_report_their_modularity() {
    for seed in seeds(8) {
        let shape = Shape { vertices: 150, edges: 400, vertex_updates: 0.02, local: 0.8, ..Shape::default() };
        let rules = Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, ..Rules::default() };
        let (mut stream, is_weighted, mut table) = (Stream::new(seed, shape), seed & 4 == 4, Table::new());
        let mut checked = Checked::start(
            &Setup::random(seed, rules),
            &[named("leiden").weighted(is_weighted)],
            &stream.graph(300),
        );
        checked.engine.track_changes(0.0);
        for round in 0..150 {
            let (before, batch) = (clusters(&checked.engine), stream.batch([1, 2, 12][round % 3]));
            let (report, after) = (checked.apply(&batch), clusters(&checked.engine));
            assert!((report.modularity.unwrap() - modularity(&checked.engine, is_weighted)).abs() < 1e-9);
            assert_eq!(replay(&mut table, checked.engine.changes()), 0);
            assert_eq!(table, checked.engine.rows().collect());

            // Where an old and a new cluster are each most of the other, they have one id.
            let removed: HashSet<_> = batch
                .iter()
                .filter(|update| update.op == Op::RemoveVertex)
                .map(|update| update.from)
                .collect();
            let mut shared = HashMap::new();
            for (vertex, new) in after.iter().filter(|(vertex, _)| !removed.contains(vertex)) {
                before.get(vertex).into_iter().for_each(|old| *shared.entry((old, new)).or_insert(0) += 1);
            }
            let size = |of: &HashMap<Name, u64>, id| of.values().filter(|&own| own == id).count();
            for ((old, new), count) in shared {
                assert!(
                    old == new || 2 * count <= size(&before, old).max(size(&after, new)),
                    "seed {seed}, round {round}"
                );
            }
        }
    }
}

#[test]
fn planted_groups_are_found_as_a_graph_grows_and_few_vertices_move() {
    let (mut rng, mut moved) = (fastrand::Rng::with_seed(3), 0);
    let mut checked = Checked::start(&Setup::plain(Rules::default()), &[named("leiden")], &Batch::new());
    let mut batch = |size| batch_of(Op::Add, &Vec::from_iter((0..size).map(|_| planted(&mut rng, 30))));
    (0..300).for_each(|_| _ = checked.apply_unchecked(&batch(10)));
    checked.engine.track_changes(0.0);
    checked.apply(&Batch::new());
    for _ in 0..50 {
        checked.apply_unchecked(&batch(10));
        moved += checked.engine.changes().len();
    }
    let of = clusters(&checked.engine);
    let strays = (0..600u64).filter(|&vertex| of[&vertex.into()] != of[&(vertex / 20 * 20).into()]).count();
    assert!(
        strays < 30 && moved < 60 && modularity(&checked.engine, false) > 0.8,
        "{strays} strays, {moved} moved"
    );
}
