//! Event mode and non-stop mode take about the work that batch mode does, on any shape.

use crate::common::shapes::{CountedComponents, batch_of, hard_shapes, path, shuffled, star};
use crate::common::{Checked, Setup, named};
use crate::running::{PATIENCE, Running};
use graphfly::algorithm::Components;
use graphfly::verify::{Graph, Rules};
use graphfly::{Batch, Engine, Op, Trigger, Value};

fn two_threads() -> Setup {
    Setup { threads: 2, ..Setup::plain(Rules::default()) }
}

#[test]
fn a_stream_makes_a_few_offers_for_each_edge() {
    for (shape, edges) in hard_shapes(30_000) {
        let (live, counted) = (
            Engine::new(two_threads().options()).unwrap().into_live().unwrap(),
            CountedComponents::default(),
        );
        let query = live.attach(counted.clone()).unwrap();
        // Repairs that come by the clock would make the count depend on the machine.
        live.repair_only_at_reports();
        edges.chunks(100).for_each(|part| live.submit(&batch_of(Op::Add, part)).unwrap());
        live.settle();
        assert!(counted.offers() < 40 * edges.len() as u64, "{shape}: {}", counted.offers());
        assert_eq!(live.value(query, edges[0].1), Some(Value::Vertex(0.into())), "{shape}");
    }
}

#[test]
fn a_hub_that_loses_its_edges_one_by_one_is_not_read_each_time() {
    let edges = star(20_000);
    let mut running = Running::start(&two_threads(), &[named("colour")], &batch_of(Op::Add, &edges));
    running.live.repair_only_at_reports();
    edges.chunks(1).for_each(|edge| running.submit(&batch_of(Op::Delete, edge)));
    running.settle_and_check();
    assert!(running.live.report().work < 100 * edges.len() as u64);
}

#[test]
fn deferred_work_reaches_snapshots() {
    let algorithms = [named("cc"), named("bfs").sources([0]), named("colour")];
    for seed in 0..4 {
        let mut setup = two_threads();
        (setup.tuning.flow_size, setup.tuning.scheduler_seed) = (8, (seed > 0).then_some(seed));
        let (mut running, mut awaited) = (Running::start(&setup, &algorithms, &Batch::new()), Vec::new());
        running.live.repair_only_at_reports();
        for part in shuffled(path(2000)).chunks(125) {
            running.submit(&batch_of(Op::Add, part));
            awaited.push(running.snapshot());
        }
        awaited.into_iter().for_each(|snapshot| _ = running.check(snapshot));
    }
}

#[test]
fn deferred_work_is_done_unasked() {
    let edges = shuffled(path(50_000));
    let mut running =
        Running::start(&two_threads(), &[named("bfs").sources(["root"])], &batch_of(Op::Add, &edges));
    let (sender, alerts) = std::sync::mpsc::channel();
    let reached = Trigger::new("level", |level| matches!(level, Value::Count(_))).watch([49_999]);
    running.live.alert(reached, move |alert| sender.send(alert.value.clone()).unwrap()).unwrap();
    running.submit(Batch::new().add("root", 0));
    assert_eq!(alerts.recv_timeout(PATIENCE), Ok(Value::Count(50_000)));
}

#[test]
fn a_round_that_gives_up_catching_up_is_exact() {
    let graph = batch_of(Op::Add, &path(60_000));
    let ingest = Checked::start(&two_threads(), &[], &graph).engine.into_nonstop().unwrap();
    let (sender, rounds) = std::sync::mpsc::channel();
    let analysis = ingest.attach(Components, move |round| _ = sender.send(round.number())).unwrap();
    assert_eq!(rounds.recv_timeout(PATIENCE), Ok(0));
    let mut reference = Graph::new(Rules::default());
    reference.apply(&graph);
    let cut = batch_of(Op::Delete, &[(0, 1), (30_000, 30_001)]);
    reference.apply(&cut);
    ingest.submit(&cut).unwrap();
    assert_eq!(reference.check(&[named("cc")], analysis.finish().rows()), Ok(()));
}

#[test]
fn components_of_the_live_graph_are_exact_as_their_forest_is_cut() {
    for (number, (shape, edges)) in hard_shapes(2500).into_iter().enumerate() {
        let (mut setup, graph) = (two_threads(), batch_of(Op::Add, &edges));
        (setup.rules.undirected, setup.tuning.flow_size) = (number % 2 == 0, 256);
        let ingest = Checked::start(&setup, &[], &graph).engine.into_nonstop().unwrap();
        let (sender, rounds) = std::sync::mpsc::channel();
        let _analysis = (ingest.attach(Components, move |round| {
            _ = sender.send((round.start() as usize, Vec::from_iter(round.rows())));
        }))
        .unwrap();
        let (mut reference, edges, mut position) = (Graph::new(setup.rules.clone()), shuffled(edges), 0);
        reference.apply(&graph);
        let cuts = [1, 10, 300].into_iter().flat_map(|size| [Op::Delete, Op::Add].map(|op| (op, size)));
        for batch in [Batch::new()].into_iter().chain(cuts.map(|(op, size)| batch_of(op, &edges[..size]))) {
            position += batch.len();
            reference.apply(&batch);
            ingest.submit(&batch).unwrap();
            let mut rounds = std::iter::repeat_with(|| rounds.recv_timeout(PATIENCE).unwrap());
            let (_, rows) = rounds.find(|round| round.0 == position).unwrap();
            assert!(rows == reference.solve(&[named("cc")]), "{shape} at {position}");
        }
    }
}
