//! An engine and the verifier, fed the same updates.

use super::Shape;
use fastrand::Rng;
use graphfly::algorithm::{
    Bfs, Colour, Communities, Components, Degree, LabelPropagation, PageRank, Priority, Reach, Sssp, Sswp,
};
use graphfly::internal::{GraphBoltLabels, GraphBoltPageRank, Tuning};
use graphfly::nonstop::Together;
use graphfly::verify::{Algorithm, Counts, Graph, Rules};
use graphfly::{Batch, Engine, Name, Options, Query, Report};

/// The algorithms whose results are the same to the bit however they are run.
pub fn exact_algorithms(shape: &Shape) -> Vec<Algorithm> {
    let names = |indices: &[usize]| indices.iter().map(|&index| shape.name(index)).collect();
    vec![
        Algorithm::Bfs(names(&[0, 5])),
        Algorithm::Sssp(names(&[0])),
        Algorithm::Sswp(names(&[1])),
        Algorithm::Components,
        Algorithm::Degree,
        Algorithm::Reach(names(&[4, 0, 2])),
        Algorithm::Communities { iterations: 4 },
    ]
}

pub fn every_algorithm(shape: &Shape) -> Vec<Algorithm> {
    let seeds = [(0, "red"), (3, "blue"), (4, "red"), (7, "red"), (7, "green")];
    let seeds = seeds.map(|(index, label)| (shape.name(index), label.to_owned())).into();
    let mut algorithms = exact_algorithms(shape);
    algorithms.extend([
        Algorithm::Colour,
        Algorithm::PageRank { damping: 0.85, tolerance: 1e-6 },
        Algorithm::PageRankRounds { damping: 0.7, iterations: 5 },
        Algorithm::LabelPropagation { seeds, damping: 0.85, tolerance: 1e-6 },
        Algorithm::GraphBoltPageRank { rounds: 4 },
    ]);
    // These features start from a vertex's number.
    if shape.names == super::Names::Dense {
        algorithms.push(Algorithm::GraphBoltLabels {
            seeds: vec![0.into(), 3.into()],
            rounds: 4,
            mod_val: 0.5,
        });
    }
    algorithms
}

/// Attaches the engine's counterpart of a verifier's algorithm.
pub fn attach(engine: &mut Engine, algorithm: &Algorithm) -> Query {
    match algorithm.clone() {
        Algorithm::Bfs(sources) => engine.attach(Bfs::new(sources)),
        Algorithm::Sssp(sources) => engine.attach(Sssp::new(sources)),
        Algorithm::Sswp(sources) => engine.attach(Sswp::new(sources)),
        Algorithm::Reach(sources) => engine.attach(Reach::new(sources)),
        Algorithm::Components => engine.attach(Components),
        Algorithm::Degree => engine.attach(Degree),
        Algorithm::Colour => engine.attach(Colour::new(Priority::Hash)),
        Algorithm::Communities { iterations } => engine.attach(Communities::new(iterations)),
        Algorithm::PageRank { damping, tolerance } => {
            engine.attach(PageRank::new().damping(damping).tolerance(tolerance))
        }
        Algorithm::PageRankRounds { damping, iterations } => {
            engine.attach(PageRank::new().damping(damping).iterations(iterations))
        }
        Algorithm::LabelPropagation { seeds, damping, tolerance } => {
            engine.attach(LabelPropagation::new(seeds).damping(damping).tolerance(tolerance))
        }
        Algorithm::GraphBoltPageRank { rounds } => engine.attach(GraphBoltPageRank::new(rounds)),
        Algorithm::GraphBoltLabels { seeds, rounds, mod_val } => {
            engine.attach(GraphBoltLabels::new(seeds, rounds, mod_val))
        }
    }
    .unwrap()
}

/// Non-stop mode's counterpart of the verifier's algorithms.
pub fn together(algorithms: &[Algorithm]) -> Together {
    let with = |all: Together, algorithm: &Algorithm| match algorithm {
        Algorithm::Bfs(sources) => all.with(Bfs::new(sources)),
        Algorithm::Sssp(sources) => all.with(Sssp::new(sources)),
        Algorithm::Sswp(sources) => all.with(Sswp::new(sources)),
        Algorithm::Components => all.with(Components),
        Algorithm::Degree => all.with(Degree),
        &Algorithm::PageRank { damping, tolerance } => {
            all.with(PageRank::new().damping(damping).tolerance(tolerance))
        }
        other => panic!("{other:?} does not run in non-stop mode"),
    };
    algorithms.iter().try_fold(Together::new(), with).unwrap()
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

    pub fn options(&self) -> Options {
        let Rules { undirected, multi, weight_cap, graphbolt_weights, window } = self.rules;
        let mut options =
            Options::new().undirected(undirected).multi(multi).threads(self.threads).tuning(self.tuning);
        if let Some(cap) = weight_cap {
            options = options.weight_cap(cap);
        }
        if let Some(modulus) = graphbolt_weights {
            options = options.graphbolt_weights(modulus);
        }
        if let Some(window) = window {
            options = options.window(window);
        }
        options
    }
}

/// Checks the engine's results after each computation, and panics with the setup and the cause of a fault.
pub struct Checked {
    pub engine: Engine,
    pub reference: Graph,
    pub queries: Vec<Query>,
    /// What the verifier counted in the last batch.
    pub counts: Counts,
    algorithms: Vec<Algorithm>,
    setup: Setup,
}

impl Checked {
    /// An engine that is still loading.
    pub fn new(setup: &Setup, algorithms: &[Algorithm]) -> Self {
        let mut engine = Engine::new(setup.options()).unwrap();
        let queries = algorithms.iter().map(|algorithm| attach(&mut engine, algorithm)).collect();
        let (reference, counts) = (Graph::new(setup.rules.clone()), Counts::default());
        Self { engine, reference, queries, counts, algorithms: algorithms.to_vec(), setup: setup.clone() }
    }

    /// An engine that has computed its results on `graph`.
    pub fn start(setup: &Setup, algorithms: &[Algorithm], graph: &Batch) -> Self {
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

    pub fn attach(&mut self, algorithm: &Algorithm) {
        self.queries.push(attach(&mut self.engine, algorithm));
        self.algorithms.push(algorithm.clone());
    }

    /// Gives the search attached as number `query` one more source.
    pub fn add_source(&mut self, query: usize, source: Name) {
        use Algorithm::{Bfs, Reach, Sssp, Sswp};
        self.engine.add_source(self.queries[query], &source).unwrap();
        match &mut self.algorithms[query] {
            Bfs(sources) | Sssp(sources) | Sswp(sources) | Reach(sources) => sources.push(source),
            other => panic!("{other:?} has no sources"),
        }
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
