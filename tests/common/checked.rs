//! An engine and the verifier, fed the same updates.

use super::Shape;
use fastrand::Rng;
use graphfly::internal::Tuning;
use graphfly::verify::{Counts, Graph, Promise, Rules};
use graphfly::{Batch, BuiltIn, Engine, Name, Options, Query, Report};

pub fn named(name: &str) -> BuiltIn {
    BuiltIn::named(name).unwrap()
}

/// The registry's algorithms whose results are the same to the bit however they are run.
pub fn exact_algorithms(shape: &Shape) -> Vec<BuiltIn> {
    let exact = BuiltIn::all().filter(|algorithm| algorithm.entry.promise == Promise::Exact);
    let sources: [&[usize]; 4] = [&[0, 5], &[0], &[1], &[4, 0, 2]];
    let mut sources = sources.into_iter().cycle();
    let set = |algorithm: BuiltIn| match algorithm.entry.takes(graphfly::registry::Parameter::Source) {
        true => algorithm.sources(sources.next().unwrap().iter().map(|&index| shape.name(index))),
        false => algorithm.iterations(4),
    };
    exact.map(set).collect()
}

pub fn every_algorithm(shape: &Shape) -> Vec<BuiltIn> {
    let seeds = [(0, "red"), (3, "blue"), (4, "red"), (7, "red"), (7, "green")];
    let seeds = seeds.map(|(index, label)| (shape.name(index), label));
    let inexact = BuiltIn::all().filter(|algorithm| algorithm.entry.promise != Promise::Exact);
    let mut algorithms = exact_algorithms(shape);
    algorithms.extend(
        inexact.map(|algorithm| algorithm.seeds(seeds.clone()).sources([shape.name(2), shape.name(9)])),
    );
    let mut routes = named("sssp").sources([shape.name(0)]).paths(true);
    routes.parameters.targets = vec![shape.name(6), shape.name(8)];
    algorithms.extend([routes, named("cc").sizes(true), named("leiden").weighted(true)]);
    algorithms.push(named("ppr").sources([shape.name(1)]).weighted(true));
    algorithms
        .extend([named("pagerank").damping(0.7).iterations(5), named("graphbolt-pagerank").iterations(4)]);
    // These features start from a vertex's number.
    if shape.names == super::Names::Dense {
        algorithms.push(named("graphbolt-lp").seeds([(0, ""), (3, "")]).iterations(4));
    }
    algorithms
}

/// What the graph is like, and how the engine runs.
#[derive(Clone, Debug)]
pub struct Setup {
    /// Shown in failures.
    pub seed: u64,
    pub rules: Rules,
    pub threads: usize,
    pub tuning: Tuning,
}

impl Setup {
    /// One thread and the usual tuning.
    pub fn plain(rules: Rules) -> Self {
        Self { seed: 0, rules, threads: 1, tuning: Tuning::default() }
    }

    /// Tiny flows, and threads for any batch. Restarts are mostly off, as they would hide a faulty repair.
    pub fn random(seed: u64, rules: Rules) -> Self {
        let mut rng = Rng::with_seed(!seed);
        let mut tuning = Tuning::default();
        tuning.flow_size = [2, 4, 4, 16][rng.usize(..4)];
        tuning.parallel_from = 0;
        tuning.never_restart = rng.u8(..4) > 0;
        Self { seed, rules, threads: [1, 1, 2, 3][rng.usize(..4)], tuning }
    }

    /// Some seeds spill.
    pub fn options(&self) -> Options {
        let options = Options::from_plain(&self.rules, Some(self.threads)).tuning(self.tuning);
        if cfg!(target_os = "linux") && self.seed % 7 == 2 {
            options.spill(std::env::temp_dir())
        } else {
            options
        }
    }
}

/// Checks the engine's results after each computation, and panics with the setup and the cause of a fault.
pub struct Checked {
    pub engine: Engine,
    pub reference: Graph,
    pub queries: Vec<Query>,
    /// What the verifier counted in the last batch.
    pub counts: Counts,
    algorithms: Vec<BuiltIn>,
    setup: Setup,
}

impl Checked {
    /// An engine that is still loading.
    pub fn new(setup: &Setup, algorithms: &[BuiltIn]) -> Self {
        let mut engine = Engine::new(setup.options()).unwrap();
        let queries = algorithms.iter().map(|algorithm| algorithm.attach(&mut engine).unwrap()).collect();
        let (reference, counts) = (Graph::new(setup.rules.clone()), Counts::default());
        Self { engine, reference, queries, counts, algorithms: algorithms.to_vec(), setup: setup.clone() }
    }

    /// An engine that has computed its results on `graph`.
    pub fn start(setup: &Setup, algorithms: &[BuiltIn], graph: &Batch) -> Self {
        let mut checked = Self::new(setup, algorithms);
        checked.load(graph);
        checked
    }

    /// Loads the initial graph in two chunks, and computes.
    pub fn load(&mut self, graph: &Batch) -> Report {
        for range in [0..graph.len() / 3, graph.len() / 3..graph.len()] {
            let mut chunk = Batch::new();
            chunk.extend_from(graph, range);
            self.engine.load(&chunk).unwrap();
        }
        let report = self.engine.compute().unwrap();
        self.counts = self.reference.apply(graph);
        self.check();
        report
    }

    pub fn apply(&mut self, batch: &Batch) -> Report {
        let report = self.apply_unchecked(batch);
        self.check();
        report
    }

    pub fn apply_unchecked(&mut self, batch: &Batch) -> Report {
        self.counts = self.reference.apply(batch);
        self.engine.apply(batch).unwrap()
    }

    pub fn attach(&mut self, algorithm: &BuiltIn) {
        self.queries.push(algorithm.attach(&mut self.engine).unwrap());
        self.algorithms.push(algorithm.clone());
    }

    /// Gives the search attached as number `query` one more source.
    pub fn add_source(&mut self, query: usize, source: Name) {
        self.engine.add_source(self.queries[query], &source).unwrap();
        self.algorithms[query].parameters.sources.push(source);
    }

    pub fn check(&self) {
        let context =
            || format!("at update {} of {:?} with {:?}", self.engine.position(), self.setup, self.algorithms);
        let size = (self.engine.vertex_count() as usize, self.engine.edge_count() as usize);
        assert_eq!(size, (self.reference.vertex_count(), self.reference.edge_count()), "{}", context());
        if let Err(mismatch) = self.reference.check(&self.algorithms, self.engine.rows()) {
            panic!("{mismatch}\n{}", context());
        }
    }
}

/// Checks each vertex's edges, and the look-up of each pair, against the verifier's graph.
pub fn check_rows(checked: &Checked) {
    let (engine, vertices) = (&checked.engine, checked.reference.vertices());
    let mut arcs: Vec<(Name, Name, f64)> = checked.reference.edges().collect();
    if checked.setup.rules.undirected {
        let reversed =
            arcs.iter().filter(|arc| arc.0 != arc.1).map(|arc| (arc.1.clone(), arc.0.clone(), arc.2));
        arcs.extend(reversed.collect::<Vec<_>>());
    }
    arcs.sort_by(|a, b| a.2.total_cmp(&b.2));
    let weights = |from: &Name, to: &Name| -> Vec<f64> {
        arcs.iter().filter(|arc| (&arc.0, &arc.1) == (from, to)).map(|arc| arc.2).collect()
    };
    for vertex in &vertices {
        let (mut out, mut into) = (Vec::new(), Vec::new());
        for other in &vertices {
            assert_eq!(engine.weight(vertex, other), weights(vertex, other).first().copied());
            out.extend(weights(vertex, other).into_iter().map(|weight| (other.clone(), weight)));
            into.extend(weights(other, vertex).into_iter().map(|weight| (other.clone(), weight)));
        }
        assert_eq!([engine.out_edges(vertex), engine.in_edges(vertex)], [Some(out), Some(into)]);
    }
    assert_eq!(engine.edges().count(), checked.reference.edge_count());
    assert_eq!((engine.out_edges("absent"), engine.weight(&vertices[0], "absent")), (None, None));
}
