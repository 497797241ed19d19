//! Analyses beside a running ingest end exact, and never hold it up.

use crate::common::{Names, Setup, Shape, Stream, Table, Weights, replay, seeds};
use crate::running::PATIENCE;
use graphfly::algorithm::{Bfs, Degree, PageRank, Sssp};
use graphfly::nonstop::{Attached, Round, Together};
use graphfly::pipeline::Mode;
use graphfly::verify::{Graph, Rules};
use graphfly::{Batch, BuiltIn, Engine, Error, NonStop, Value};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

fn start(setup: &Setup) -> NonStop {
    Engine::new(setup.options()).unwrap().into_nonstop().unwrap()
}

fn analyses(shape: &Shape) -> Vec<BuiltIn> {
    let able = BuiltIn::all().filter(|algorithm| algorithm.entry.runs_in(Mode::NonStop));
    able.map(|algorithm| algorithm.sources([shape.name(1), shape.name(2)]).damping(0.7)).collect()
}

fn together(algorithms: &[BuiltIn]) -> Together {
    BuiltIn::analysis(algorithms).unwrap()
}

/// An analysis whose feed is replayed after each round.
struct Followed {
    attached: Attached,
    algorithms: Vec<BuiltIn>,
    table: Arc<Mutex<Table>>,
    /// The most updates that came during one round.
    overtaken_by: Arc<AtomicU64>,
}

impl Followed {
    fn attach(ingest: &NonStop, algorithms: &[BuiltIn], probe: Option<Box<dyn Fn() + Send>>) -> Self {
        let table = Arc::new(Mutex::new(Table::new()));
        let (feed, mut last_start) = (table.clone(), 0);
        let overtaken_by = Arc::new(AtomicU64::new(0));
        let most = overtaken_by.clone();
        let publish = move |round: &mut Round| {
            most.fetch_max(round.end() - round.start(), Relaxed);
            assert!(
                std::mem::replace(&mut last_start, round.start()) <= round.start()
                    && round.start() <= round.end()
            );
            assert_eq!(replay(&mut feed.lock().unwrap(), &round.changes(0.0)), 0);
        };
        let attached = ingest.attach_probed(together(algorithms), publish, probe).unwrap();
        Self { attached, algorithms: algorithms.to_vec(), table, overtaken_by }
    }

    fn finish(self, reference: &Graph, setup: &Setup) {
        let round = self.attached.finish();
        assert!(round.is_exact());
        assert_eq!(
            reference.check(&self.algorithms, round.rows()),
            Ok(()),
            "{setup:?} with {:?}",
            self.algorithms
        );
        assert_eq!(
            *self.table.lock().unwrap(),
            round.rows().collect(),
            "{setup:?} with {:?}",
            self.algorithms
        );
    }
}

fn setup(seed: u64) -> Setup {
    let window = (seed & 4 == 4).then_some(Duration::from_micros(80));
    let rules = Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, window, ..Rules::default() };
    let mut setup = Setup::random(seed, rules);
    if seed.is_multiple_of(3) {
        setup.tuning.log_limit = 40;
    }
    setup
}

#[test]
fn analyses_come_and_go_during_heavy_churn_and_end_exact() {
    let shape = Shape { vertices: 300, edges: 1200, hubs: 0.3, vertex_updates: 0.01, ..Shape::default() };
    let shape = Shape { names: Names::Mixed, weights: Weights::Widening, timed: true, ..shape };
    for seed in seeds(8) {
        let (setup, algorithms) = (setup(seed), analyses(&shape));
        let (ingest, mut stream, mut reference) =
            (start(&setup), Stream::new(seed, shape), Graph::new(setup.rules.clone()));
        let mut followed = vec![Followed::attach(&ingest, &algorithms, None)];
        for round in 0..300 {
            let batch = stream.batch([1, 60, 7][round % 3]);
            let (report, counts) = (ingest.submit(&batch).unwrap(), reference.apply(&batch));
            assert_eq!(
                (report.added, report.deleted, report.ignored),
                (counts.added, counts.deleted, counts.ignored)
            );
            if round % 25 == 0 {
                followed.push(Followed::attach(
                    &ingest,
                    &algorithms[round / 25 % algorithms.len()..][..1],
                    None,
                ));
            } else if round % 70 == 0 {
                followed.remove(1).finish(&reference, &setup);
            } else if round % 90 == 0 {
                followed.remove(1).attached.detach();
            }
        }
        followed.into_iter().for_each(|analysis| analysis.finish(&reference, &setup));
    }
}

#[test]
fn vertices_that_come_and_go_in_mid_round_are_caught_up_with() {
    let shape = Shape {
        vertices: 12,
        edges: 30,
        vertex_updates: 0.1,
        timed: true,
        names: Names::Mixed,
        ..Shape::default()
    };
    for seed in 0..40 * seeds(1).end {
        let (setup, algorithms) = (setup(seed / 5), analyses(&shape));
        let (ingest, mut stream) = (Arc::new(start(&setup)), Stream::new(seed, shape));
        let mut reference = Graph::new(setup.rules.clone());
        let mut script: Vec<Batch> =
            (0..60).map(|at| stream.batch(if at == 0 { 30 } else { 1 + at % 3 })).collect();
        script.iter().for_each(|batch| _ = reference.apply(batch));
        script.reverse();
        // One batch goes in before each read. This thread sends the rest, if the analysis runs out of reads.
        let (script, for_probe) = (Arc::new(Mutex::new(script)), ingest.clone());
        let submit_next =
            move || script.lock().unwrap().pop_if(|batch| for_probe.submit(batch).is_ok()).is_some();
        let probe = submit_next.clone();
        submit_next();
        let followed = Followed::attach(
            &ingest,
            &algorithms[seed as usize % 5..][..1],
            Some(Box::new(move || _ = probe())),
        );
        while submit_next() {
            std::thread::sleep(Duration::from_micros(200));
        }
        followed.finish(&reference, &setup);
    }
}

#[test]
fn ingest_runs_on_while_a_round_is_stuck_and_a_full_log_means_a_fresh_start() {
    for (updates, overflows) in [(50, false), (5000, true)] {
        let mut setup = Setup::plain(Rules::default());
        setup.tuning.log_limit = 1000;
        let ingest = start(&setup);
        ingest.submit(Batch::new().add(0, 1)).unwrap();
        let ((say_stuck, stuck), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
        let probe = Box::new(move || _ = say_stuck.send(()).map(|()| released.recv_timeout(PATIENCE)));
        let (sender, rounds) = mpsc::channel();
        let publish = move |round: &mut Round| {
            sender.send((round.start(), round.end(), round.restarted(), round.is_exact())).unwrap();
        };
        let levels = ingest.attach_probed(Bfs::new([0]), publish, Some(probe)).unwrap();
        stuck.recv_timeout(PATIENCE).unwrap();
        (1..updates).for_each(|vertex| _ = ingest.submit(Batch::new().add(vertex, vertex + 1)).unwrap());
        assert_eq!(rounds.try_iter().count(), 0);
        drop(release);
        assert_eq!(levels.finish().rows().last(), Some((updates.into(), vec![Value::Count(updates)])));
        assert!(rounds.try_iter().eq([(1, updates, true, false), (updates, updates, overflows, true)]));
    }
}

#[test]
fn ranks_report_a_shrinking_residual() {
    let ingest = start(&Setup::plain(Rules::default()));
    ingest.submit(&Stream::new(1, Shape::default()).graph(60)).unwrap();
    let (sender, residuals) = mpsc::channel();
    ingest
        .attach(PageRank::new(), move |round| sender.send(round.residual().unwrap()).unwrap())
        .unwrap()
        .finish();
    let residuals: Vec<f64> = residuals.try_iter().collect();
    assert!(
        (2..5).contains(&residuals.len()) && residuals.windows(2).all(|pair| pair[1] <= 0.850_001 * pair[0]),
        "{residuals:?}"
    );
}

#[test]
fn ranks_of_a_quiet_grid_are_exact_within_four_rounds() {
    const SIDE: u64 = 40;
    for (flow_size, undirected, damping) in
        [(2, false, 0.85), (64, true, 0.85), (4096, false, 0.85), (64, true, 0.999)]
    {
        let algorithms = [crate::common::named("pagerank").damping(damping)];
        let rules = Rules { undirected, ..Rules::default() };
        let (mut setup, mut reference, mut grid) =
            (Setup::plain(rules.clone()), Graph::new(rules), Batch::new());
        setup.tuning.flow_size = flow_size;
        for at in (0..SIDE * SIDE).filter(|at| at % 7 != 0) {
            grid.add(at, at + 1).add(at + 1, at).add(at, at + SIDE).add(at + SIDE, at);
        }
        grid.add(1, 1).add(2, "sink");
        let ingest = start(&setup);
        ingest.submit(&grid).unwrap();
        reference.apply(&grid);
        let round = ingest.attach(together(&algorithms), |_| {}).unwrap().finish();
        assert_eq!(reference.check(&algorithms, round.rows()), Ok(()), "{setup:?}");
        assert!(round.is_exact() && round.number() < 4, "{} rounds with {setup:?}", round.number() + 1);
    }
}

#[test]
fn ranks_converge_at_the_finest_tolerance_that_is_accepted() {
    const RING: u64 = 30_000;
    let (ingest, mut ring) = (start(&Setup::plain(Rules::default())), Batch::new());
    (0..RING).for_each(|vertex| _ = ring.add(vertex, (vertex + 1) % RING));
    ingest.submit(&ring).unwrap();
    let round = ingest.attach(PageRank::new().tolerance(1.4e-13), |_| {}).unwrap().finish();
    let error: f64 = round.rows().map(|(_, row)| (row[0].as_f64().unwrap() - 1.0 / RING as f64).abs()).sum();
    assert!(error <= 1.4e-13, "{error}");
}

#[test]
fn a_round_that_churn_overtakes_is_caught_up_with() {
    let shape = Shape { vertices: 300, edges: 600, hubs: 0.6, vertex_updates: 0.01, ..Shape::default() };
    for seed in seeds(8) {
        let (setup, algorithms) = (setup(seed), analyses(&shape));
        let (ingest, mut stream) = (start(&setup), Stream::new(seed, shape));
        let mut reference = Graph::new(setup.rules.clone());
        let mut submit = |batch: Batch| {
            reference.apply(&batch);
            ingest.submit(&batch).unwrap().deleted
        };
        submit(stream.graph(500));
        // Each of the round's first reads waits for a batch. Hubs swell and shrink meanwhile, so blocks are packed.
        let ((say_waiting, waiting), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
        let probe = Box::new(move || _ = say_waiting.send(()).map(|()| released.recv_timeout(PATIENCE)));
        let followed = Followed::attach(&ingest, &algorithms, Some(probe));
        let overtake = |_| {
            waiting.recv_timeout(PATIENCE).unwrap();
            let deleted = submit(stream.batch(400));
            release.send(()).unwrap();
            deleted
        };
        assert!((0..10).map(overtake).sum::<u64>() > 500);
        drop(release);
        let overtaken_by = followed.overtaken_by.clone();
        followed.finish(&reference, &setup);
        assert_eq!(overtaken_by.load(Relaxed), 4000);
    }
}

#[test]
fn refusals_and_a_panicking_callback_leave_the_ingest_running() {
    let ingest = start(&Setup::plain(Rules::default()));
    ingest.submit(Batch::new().add_weighted(1, 2, -1.0)).unwrap();
    assert!(matches!(ingest.attach(Sssp::new([1]), |_| {}), Err(Error::Weight { .. })));
    assert!(matches!(ingest.attach(PageRank::new().iterations(3), |_| {}), Err(Error::Options(_))));
    let failing = ingest.attach(Degree, |_| panic!("this callback is meant to fail")).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| failing.finish())).is_err());

    ingest.submit(Batch::new().add_weighted(1, 2, 4.0)).unwrap();
    let distances = ingest.attach(Sssp::new([1]), |_| {}).unwrap();
    assert!(matches!(
        ingest.submit(Batch::new().delete(1, 2).add_weighted(2, 3, -1.0)),
        Err(Error::Weight { .. })
    ));
    assert_eq!(distances.finish().rows().last(), Some((2.into(), vec![Value::Real(4.0)])));
    assert_eq!(ingest.into_batch().position(), 2);
}

#[test]
fn ranks_are_corrected_for_a_small_change_without_a_pass_over_the_graph() {
    const FLOWS: u64 = 2500;
    let mut setup = Setup::plain(Rules::default());
    setup.tuning.flow_size = 8;
    let (ingest, mut reference, mut graph) = (start(&setup), Graph::new(Rules::default()), Batch::new());
    (0..FLOWS * 4).for_each(|pair| _ = graph.add(2 * pair, 2 * pair + 1).add(2 * pair + 1, 2 * pair));
    ingest.submit(&graph).unwrap();
    reference.apply(&graph);
    let (algorithms, reads) = ([crate::common::named("pagerank")], Arc::new(AtomicU64::new(0)));
    let ((sender, exact), counter) = (mpsc::channel(), reads.clone());
    let publish = move |round: &mut Round| {
        if round.is_exact() {
            _ = sender.send((round.start(), round.rows().collect::<Vec<_>>()));
        }
    };
    let probe = Box::new(move || _ = counter.fetch_add(1, Relaxed));
    let attached = ingest.attach_probed(together(&algorithms), publish, Some(probe)).unwrap();
    exact.recv_timeout(PATIENCE).unwrap();
    let mut changes = [(); 5].map(|()| Batch::new());
    changes[0].add(1, "new");
    changes[1].delete(4, 5);
    changes[2].add(8, 10);
    changes[3].remove_vertex("new");
    changes[4].add(4, 5);
    for change in changes {
        reads.store(0, Relaxed);
        ingest.submit(&change).unwrap();
        reference.apply(&change);
        let mut rounds = std::iter::repeat_with(|| exact.recv_timeout(PATIENCE).unwrap());
        let (_, rows) = rounds.find(|(start, _)| *start == ingest.position()).unwrap();
        assert_eq!(reference.check(&algorithms, rows.into_iter()), Ok(()));
        assert!(reads.load(Relaxed) < FLOWS / 5, "{change:?}: {reads:?}");
    }
    attached.detach();
}
