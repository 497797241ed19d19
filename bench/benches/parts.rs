//! Micro-benchmarks of the store, the D-trees and the engines, on R-MAT at scale 16.

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use graphfly::internal::Tuning;
use graphfly::{Batch, Engine, Options};
use graphfly_bench::job::Algorithm::{self, *};
use graphfly_bench::subject;
use graphfly_bench::workload::{Generated, fill, rmat, split};
use graphfly_dtree::{Adjacency, DTrees, FlowOrder, KeyForest};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const THREADS: usize = 2;
const FLOW_SIZE: usize = 1024;
static WORKLOAD: LazyLock<Generated> = LazyLock::new(|| split(rmat(16), 0.5, 100_000, 0.1));

fn initial_graph() -> Batch {
    let mut batch = Batch::new();
    for &(from, to) in &WORKLOAD.initial {
        batch.add(from, to);
    }
    batch
}

fn loaded(algorithm: Option<Algorithm>, graph: &Batch) -> Engine {
    let mut engine = match algorithm {
        Some(algorithm) => {
            subject::engine(algorithm, WORKLOAD.source, WORKLOAD.vertices, THREADS, Tuning::default())
        }
        None => Engine::new(Options::new().tune_process(true).threads(THREADS)),
    }
    .unwrap();
    engine.load(graph).unwrap();
    engine.compute().unwrap();
    engine
}

/// Times batches of each size. Each sample starts from the initial graph, so no update is a repeat.
fn stream(criterion: &mut Criterion, name: &str, algorithm: Option<Algorithm>, sizes: &[usize]) {
    let mut group = criterion.benchmark_group(name);
    for &size in sizes {
        group.throughput(Throughput::Elements(size as u64)).bench_function(
            format!("batch of {size}"),
            |bencher| {
                let (graph, mut batch) = (initial_graph(), Batch::new());
                bencher.iter_custom(|batches| {
                    let (mut left, mut time) = (batches as usize, Duration::ZERO);
                    while left > 0 {
                        let mut engine = loaded(algorithm, &graph);
                        for updates in WORKLOAD.updates.chunks_exact(size).take(left) {
                            fill(&mut batch, updates);
                            let start = Instant::now();
                            engine.apply(&batch).unwrap();
                            time += start.elapsed();
                            left -= 1;
                        }
                    }
                    time
                });
            },
        );
    }
}

fn store(criterion: &mut Criterion) {
    let graph = initial_graph();
    criterion.bench_function("store/load", |bencher| bencher.iter_with_large_drop(|| loaded(None, &graph)));
    stream(criterion, "store", None, &[1, 1000, 10_000]);
}

fn engines(criterion: &mut Criterion) {
    stream(criterion, "sssp", Some(Sssp), &[1, 1000, 10_000]);
    for algorithm in [Bfs, Sswp, Cc, Pagerank, Pagerank10, Lp10] {
        stream(criterion, &algorithm.name(), Some(algorithm), &[1000]);
    }
}

/// The initial graph's out-lists and in-lists.
struct Lists([Vec<Vec<u32>>; 2]);

impl Adjacency for Lists {
    fn vertices(&self) -> usize {
        self.0[0].len()
    }

    fn successors(&self, vertex: u32, visit: impl FnMut(u32)) {
        self.0[0][vertex as usize].iter().copied().for_each(visit);
    }

    fn predecessors(&self, vertex: u32, visit: impl FnMut(u32)) {
        self.0[1][vertex as usize].iter().copied().for_each(visit);
    }
}

fn dtrees(criterion: &mut Criterion) {
    let mut lists = Lists([(); 2].map(|()| vec![Vec::new(); WORKLOAD.vertices]));
    for &(from, to) in &WORKLOAD.initial {
        lists.0[0][from as usize].push(to);
        lists.0[1][to as usize].push(from);
    }
    let mut group = criterion.benchmark_group("dtree");
    group.bench_function("build", |bencher| bencher.iter(|| DTrees::build(&lists, Some(FLOW_SIZE))));

    let trees = DTrees::build(&lists, Some(FLOW_SIZE));
    group.bench_function("cut", |bencher| bencher.iter(|| trees.cut(FLOW_SIZE)));
    group.bench_function("add 10000 edges", |bencher| {
        let additions = || WORKLOAD.updates.iter().filter(|update| update.add).take(10_000);
        let add = |trees: &mut DTrees| additions().for_each(|update| trees.add_edge(update.from, update.to));
        bencher.iter_batched_ref(|| trees.clone(), add, BatchSize::LargeInput);
    });
    group.bench_function("remove 1000 edges and separate", |bencher| {
        let deletions = || WORKLOAD.updates.iter().filter(|update| !update.add).take(1000);
        let mut thinned = Lists(lists.0.clone());
        for update in deletions() {
            thinned.0[0][update.from as usize].retain(|&to| to != update.to);
            thinned.0[1][update.to as usize].retain(|&from| from != update.from);
        }
        let remove = |trees: &mut DTrees| {
            deletions().for_each(|update| trees.remove_edge(update.from, update.to));
            trees.separate(&thinned);
        };
        bencher.iter_batched_ref(|| trees.clone(), remove, BatchSize::LargeInput);
    });

    // Taking only lower parents makes a forest.
    let parent = |(vertex, sources): (u32, &Vec<u32>)| sources.first().copied().filter(|&from| from < vertex);
    let parents: Vec<u32> = (0..).zip(&lists.0[1]).map(|pair| parent(pair).unwrap_or(u32::MAX)).collect();
    group.bench_function("cut key edges", |bencher| bencher.iter(|| KeyForest::new(&parents).cut(FLOW_SIZE)));

    let flows = trees.cut(FLOW_SIZE);
    let mut flow_of = vec![0; WORKLOAD.vertices];
    (0..)
        .zip(flows.iter())
        .for_each(|(flow, members)| members.iter().for_each(|&at| flow_of[at as usize] = flow));
    let links = || WORKLOAD.initial.iter().map(|&(from, to)| (flow_of[from as usize], flow_of[to as usize]));
    group.bench_function("order flows", |bencher| bencher.iter(|| FlowOrder::new(flows.len(), links())));
}

criterion_group! {
    name = parts;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_secs(1)).measurement_time(Duration::from_secs(2));
    targets = store, dtrees, engines
}
criterion_main!(parts);
