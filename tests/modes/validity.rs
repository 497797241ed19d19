//! A non-stop round is valid: exact for the graph at its start plus some of the updates made while it ran.
//!
//! Updates are injected just before chosen reads, from the analysis's own thread, so each run repeats.

use crate::common::{Setup, Shape, Stream, Weights, named, seeds};
use crate::running::PATIENCE;
use fastrand::Rng;
use graphfly::algorithm::{Bfs, Components, Degree, PageRank, Sssp, Sswp};
use graphfly::nonstop::{Analysis, Id, IntoAnalysis, Round, View};
use graphfly::verify::{Graph, Rules};
use graphfly::{Batch, BuiltIn, Engine, Name, NonStop, Value};
use std::sync::{Arc, Mutex, mpsc};

const VERTICES: usize = 8;
const ROUNDS: u64 = 12;
/// Every subset of a round's concurrent updates is tried, so they must be few.
const MOST_CONCURRENT: usize = 5;
const DAMPING: f64 = 0.85;

type Rows = Vec<(Name, Vec<Value>)>;

struct Injector {
    ingest: NonStop,
    stream: Stream,
    rng: Rng,
    /// The updates so far, one to a batch.
    history: Vec<Batch>,
    /// How many more the present round may meet.
    budget: usize,
}

impl Injector {
    fn submit(&mut self, count: usize) {
        let mut batch = Batch::new();
        for _ in 0..count {
            let update = self.stream.batch(1);
            batch.extend_from(&update, 0..1);
            self.history.push(update);
        }
        self.ingest.submit(&batch).unwrap();
    }

    fn before_read(&mut self) {
        let count = self.rng.usize(..5).saturating_sub(2).min(self.budget);
        self.budget -= count;
        self.submit(count);
    }
}

#[derive(Debug, Default)]
struct Tally {
    /// Rounds that only a sub-stream of their concurrent updates explains.
    saw_updates: usize,
    /// The seed and number of each round that none explains.
    invalid: Vec<(u64, u64)>,
}

/// Runs a fresh analysis on many streams. `explains` says whether a graph gives a round's rows, given the
/// rows of the round before.
fn judge<Kind, A: IntoAnalysis<Kind>>(
    new: fn() -> A,
    explains: impl Fn(&Graph, &Rows, &Rows) -> bool,
) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..60 * seeds(1).end {
        let weights = if seed & 4 == 4 { Weights::Zeros } else { Weights::Ties };
        let mut stream =
            Stream::new(seed, Shape { vertices: VERTICES, edges: 18, weights, ..Shape::default() });
        let mut setup =
            Setup::plain(Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, ..Rules::default() });
        setup.tuning.flow_size = 2;
        if seed % 3 == 0 {
            setup.tuning.log_limit = 3;
        }
        let mut initial = stream.graph(12);
        (0..VERTICES).for_each(|vertex| _ = initial.add_vertex(vertex));
        let (rounds, history) = record(new(), &setup, &initial, stream, Rng::with_seed(!seed));

        let mut before = Rows::new();
        for (number, (start, end, rows)) in (0..).zip(rounds) {
            let mut at_start = Graph::new(setup.rules.clone());
            [&initial].into_iter().chain(&history[..start]).for_each(|batch| _ = at_start.apply(batch));
            let explaining = (0..1 << (end - start)).find(|subset| {
                let mut graph = at_start.clone();
                let chosen = (start..end).filter(|at| subset >> (at - start) & 1 == 1);
                chosen.for_each(|at| _ = graph.apply(&history[at]));
                explains(&graph, &before, &rows)
            });
            match explaining {
                Some(subset) => tally.saw_updates += usize::from(subset > 0),
                None => tally.invalid.push((seed, number)),
            }
            before = rows;
        }
    }
    tally
}

/// Returns each round's first and last position and rows, and the updates.
fn record<Kind>(
    analysis: impl IntoAnalysis<Kind>,
    setup: &Setup,
    initial: &Batch,
    stream: Stream,
    rng: Rng,
) -> (Vec<(usize, usize, Rows)>, Vec<Batch>) {
    let mut engine = Engine::new(setup.options()).unwrap();
    engine.load(initial).unwrap();
    let ingest = engine.into_nonstop().unwrap();
    let injector =
        Arc::new(Mutex::new(Injector { ingest, stream, rng, history: vec![], budget: MOST_CONCURRENT }));
    let (sender, rounds) = mpsc::channel();
    let (in_rounds, between_rounds) = (injector.clone(), injector.clone());
    let publish = move |round: &mut Round| {
        let mut injector = between_rounds.lock().unwrap();
        injector.budget = MOST_CONCURRENT;
        injector.submit(1 + round.number() as usize % 3);
        _ = sender.send((round.start() as usize, round.end() as usize, round.rows().collect()));
    };
    let probe = Box::new(move || in_rounds.lock().unwrap().before_read());
    let attached = injector.lock().unwrap().ingest.attach_probed(analysis, publish, Some(probe)).unwrap();
    let rounds = (0..ROUNDS).map(|_| rounds.recv_timeout(PATIENCE).unwrap()).collect();
    attached.detach();
    (rounds, std::mem::take(&mut injector.lock().unwrap().history))
}

fn is_result_of(algorithm: BuiltIn) -> impl Fn(&Graph, &Rows, &Rows) -> bool {
    move |graph, _, rows| graph.solve(std::slice::from_ref(&algorithm)) == *rows
}

/// Whether the ranks are one Jacobi step on `graph` from those before, or at first from even ones.
fn is_rank_step(graph: &Graph, before: &Rows, rows: &Rows) -> bool {
    let rank =
        |rows: &Rows, at: usize| rows.get(at).map_or(1.0 / VERTICES as f64, |row| row.1[0].as_f64().unwrap());
    let mut right = [(1.0 - DAMPING) / VERTICES as f64; VERTICES];
    for from in 0..VERTICES {
        let mut arcs: [usize; VERTICES] =
            std::array::from_fn(|to| graph.weights(&from.into(), &to.into()).len());
        if arcs == [0; VERTICES] {
            arcs = [1; VERTICES];
        }
        let share = DAMPING * rank(before, from) / arcs.iter().sum::<usize>() as f64;
        right.iter_mut().zip(arcs).for_each(|(sum, count)| *sum += share * count as f64);
    }
    (0..VERTICES).all(|at| (rank(rows, at) - right[at]).abs() < 1e-12)
}

/// On an undirected graph a round may see an update in one direction alone, so only the sum is promised.
fn are_valid_ranks(graph: &Graph, before: &Rows, rows: &Rows) -> bool {
    let sum: f64 = rows.iter().filter_map(|row| row.1[0].as_f64()).sum();
    if graph.is_undirected() { (sum - 1.0).abs() < 1e-12 } else { is_rank_step(graph, before, rows) }
}

fn assert_valid(tally: Tally) {
    assert!(tally.invalid.is_empty() && tally.saw_updates > 10, "{tally:?}");
}

#[test]
fn degrees_counted_by_edges_are_valid() {
    assert_valid(judge(|| Degree, is_result_of(named("degree"))));
}

#[test]
fn levels_are_valid() {
    assert_valid(judge(|| Bfs::new([0]), is_result_of(named("bfs").sources([0]))));
}

#[test]
fn distances_are_valid() {
    assert_valid(judge(|| Sssp::new([0]), is_result_of(named("sssp").sources([0]))));
}

#[test]
fn widths_are_valid() {
    assert_valid(judge(|| Sswp::new([0]), is_result_of(named("sswp").sources([0]))));
}

#[test]
fn components_are_valid() {
    assert_valid(judge(|| Components, is_result_of(named("cc"))));
}

#[test]
fn ranks_that_count_degrees_in_the_walk_are_valid() {
    assert_valid(judge(|| PageRank::new().damping(DAMPING), are_valid_ranks));
}

/// Asks each vertex for its own in- and out-degree, and so reads every edge twice.
#[derive(Default)]
struct DegreesByVertex(Vec<[u64; 2]>);

impl Analysis for DegreesByVertex {
    fn columns(&self) -> Vec<String> {
        vec!["in_degree".into(), "out_degree".into()]
    }

    fn round(&mut self, view: &View) {
        self.0 = vec![[0; 2]; view.bound()];
        for vertex in view.vertices() {
            view.in_edges(vertex, |_, _| self.0[vertex.index()][0] += 1);
            view.out_edges(vertex, |_, _| self.0[vertex.index()][1] += 1);
        }
    }

    fn read(&self, _: &View, vertex: Id, row: &mut Vec<Value>) {
        row.extend(self.0[vertex.index()].map(Value::Count));
    }
}

/// Counts all the out-degrees first, and then walks the edges.
#[derive(Default)]
struct RanksByStoredDegrees(Vec<f64>);

impl Analysis for RanksByStoredDegrees {
    fn columns(&self) -> Vec<String> {
        vec!["rank".into()]
    }

    fn round(&mut self, view: &View) {
        let mut degrees = DegreesByVertex::default();
        degrees.round(view);
        self.0.resize(view.bound(), 1.0 / VERTICES as f64);
        let mut next = vec![(1.0 - DAMPING) / VERTICES as f64; view.bound()];
        for from in view.vertices() {
            let sent = DAMPING * self.0[from.index()];
            match degrees.0[from.index()][1] {
                0 => next.iter_mut().for_each(|rank| *rank += sent / VERTICES as f64),
                degree => view.out_edges(from, |to, _| next[to.index()] += sent / degree as f64),
            }
        }
        self.0 = next;
    }

    fn read(&self, _: &View, vertex: Id, row: &mut Vec<Value>) {
        row.push(Value::Real(self.0[vertex.index()]));
    }
}

/// Some rounds must pass too, or the analysis would just be wrong on any graph.
fn assert_invalid(tally: Tally) {
    assert!(tally.invalid.len() > 10 && tally.saw_updates > 10, "{tally:?}");
}

#[test]
fn degrees_counted_by_vertex_are_caught_as_invalid() {
    assert_invalid(judge(DegreesByVertex::default, is_result_of(named("degree"))));
}

#[test]
fn ranks_with_stored_degrees_are_caught_as_invalid() {
    assert_invalid(judge(RanksByStoredDegrees::default, are_valid_ranks));
}
