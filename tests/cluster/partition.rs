//! Partitioning vertices.

use crate::common::{Names, Shape, Stream};
use graphfly::internal::{Partitioner, Quality, Start};
use graphfly::io::{GraphReader, ReadOptions};
use graphfly::verify::{Graph, Rules};
use graphfly::{Batch, Name, Options};
use std::collections::HashMap;
use std::path::PathBuf;

const PARTS: usize = 9;
const STEPS: usize = 1000;
const DEFAULT_STEPS: usize = 200;

fn place(graph: &Batch, start: Start, steps: usize) -> (Partitioner, Quality) {
    let mut partitioner = Partitioner::new(Options::new().undirected(true), PARTS, start, steps).unwrap();
    partitioner.load(graph).unwrap();
    let quality = partitioner.place();
    (partitioner, quality)
}

fn assert_even(partitioner: &Partitioner, parts: usize) {
    let mut sizes = vec![0.0; parts];
    partitioner.rows().for_each(|(_, part)| sizes[part] += 1.0);
    let mean = sizes.iter().sum::<f64>() / parts as f64;
    let even = (mean / 1.1).min(mean.floor())..=(mean * 1.1).max(mean.ceil());
    assert!(sizes.iter().all(|size| even.contains(size)), "{sizes:?}");
}

/// Some layers of a box with a square base, whose vertices have shuffled ids.
fn layers(side: usize, range: std::ops::Range<usize>, height: usize) -> Batch {
    let mut ids: Vec<usize> = (0..side * side * height).collect();
    let mut rng = fastrand::Rng::with_seed(7);
    rng.shuffle(&mut ids);
    let mut edges = Vec::new();
    for at in range.start * side * side..range.end * side * side {
        let back = [(at % side, 1), (at / side % side, side), (at / side / side, side * side)];
        edges.extend(back.iter().filter(|axis| axis.0 > 0).map(|axis| (ids[at - axis.1], ids[at])));
    }
    edges.sort_unstable();
    let mut batch = Batch::new();
    edges.into_iter().for_each(|(from, to)| _ = batch.add(from, to));
    batch
}

/// The same graph, with its edges in a random order and its vertices numbered as they then appear.
fn renamed(graph: &Batch, seed: u64) -> Batch {
    let mut edges: Vec<_> = graph.iter().filter(|edge| edge.from != edge.to).collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut edges);
    let (mut ids, mut batch) = (HashMap::new(), Batch::new());
    let mut id = |name: Name| {
        let next = ids.len();
        *ids.entry(name).or_insert(next)
    };
    edges.into_iter().for_each(|edge| _ = batch.add(id(edge.from), id(edge.to)));
    batch
}

fn assert_cuts(graph: &Batch, from_hash: f64, from_flows: f64) {
    assert!(place(graph, Start::Hash, 0).1.cut_ratio > 0.88);
    for (start, most) in [(Start::Hash, from_hash), (Start::Flows, from_flows)] {
        let (partitioner, quality) = place(graph, start, STEPS);
        println!("{start:?}: {quality:?}");
        assert!(quality.cut_ratio <= most, "{start:?}: {quality:?}");
        assert_even(&partitioner, PARTS);
    }
}

#[test]
fn a_cube_with_shuffled_ids() {
    assert_cuts(&layers(40, 0..40, 40), 0.07, 0.05);
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn the_4elt_mesh() {
    let path = PathBuf::from(std::env::var_os("GRAPHFLY_DATASETS").unwrap()).join("graphs/4elt.graph");
    let mut reader = GraphReader::open(&path, &ReadOptions::default()).unwrap();
    let (mut graph, mut chunk) = (Batch::new(), Batch::new());
    while reader.read(&mut chunk).unwrap() {
        graph.extend_from(&chunk, 0..chunk.len());
    }
    assert_cuts(&graph, 0.035, 0.02);

    // METIS cuts 764 edges. The order of the ids is the partitioner's only source of chance.
    for seed in 0..8 {
        let (partitioner, quality) = place(&renamed(&graph, seed), Start::Flows, DEFAULT_STEPS);
        let cut = (quality.cut_ratio * quality.edges as f64).round();
        println!("seed {seed}: {cut} edges cut");
        assert!(quality.edges == 45_878 && cut <= 1.3 * 764.0, "seed {seed}: {quality:?}");
        assert_even(&partitioner, PARTS);
    }
}

#[test]
fn a_grid_comes_close_to_its_nine_squares() {
    let (side, mut grid) = (90u32, Batch::new());
    for (line, at) in (0..side).flat_map(|line| (1..side).map(move |at| (line, at))) {
        grid.add(line * side + at - 1, line * side + at).add((at - 1) * side + line, at * side + line);
    }
    for seed in 0..4 {
        let (partitioner, quality) = place(&renamed(&grid, seed), Start::Flows, DEFAULT_STEPS);
        let cut = quality.cut_ratio * quality.edges as f64;
        assert!(cut <= 1.3 * f64::from(4 * side), "seed {seed}: {cut}");
        assert_even(&partitioner, PARTS);
    }
}

#[test]
fn on_a_growing_mesh_the_adaptive_cut_stays_level_and_the_hash_cut_does_not_improve() {
    let cuts = |start, steps| {
        let (mut partitioner, first) = place(&layers(20, 0..20, 40), start, steps);
        let mut cuts = vec![first.cut_ratio];
        for layer in 20..40 {
            cuts.push(partitioner.apply(&layers(20, layer..layer + 1, 40)).unwrap().cut_ratio);
            if steps > 0 {
                assert_even(&partitioner, PARTS);
            }
        }
        cuts
    };
    assert!(cuts(Start::Hash, 0).iter().all(|&cut| cut > 0.88));
    for start in [Start::Hash, Start::Flows] {
        let cuts = cuts(start, STEPS);
        println!("{start:?}: {cuts:.3?}");
        assert!(cuts.iter().all(|&cut| cut < cuts[0] + 0.05 && cut < 0.13), "{start:?}: {cuts:?}");
    }
}

#[test]
fn under_churn_parts_stay_even_and_the_cut_equals_a_recount() {
    let shape =
        Shape { vertices: 80, edges: 200, vertex_updates: 0.1, names: Names::Mixed, ..Shape::default() };
    for seed in 0..16 {
        let (undirected, parts) = (seed % 2 == 0, [1, 2, 5, 100][seed as usize / 4]);
        let start = [Start::Hash, Start::Flows][seed as usize / 2 % 2];
        let mut partitioner =
            Partitioner::new(Options::new().undirected(undirected), parts, start, 20).unwrap();
        let (mut stream, mut reference) =
            (Stream::new(seed, shape), Graph::new(Rules { undirected, ..Rules::default() }));
        let graph = stream.graph(seed as usize % 3 * 50);
        partitioner.load(&graph).unwrap();
        reference.apply(&graph);
        let mut quality = partitioner.place();
        for _ in 0..30 {
            assert!(partitioner.rows().map(|(name, _)| name).eq(reference.vertices()));
            let part: HashMap<Name, usize> = partitioner.rows().collect();
            let cut = reference.edges().filter(|(from, to, _)| part[from] != part[to]).count();
            assert_eq!(quality.cut_ratio, cut as f64 / reference.edge_count().max(1) as f64, "seed {seed}");
            assert_even(&partitioner, parts);
            let batch = stream.batch(25);
            reference.apply(&batch);
            quality = partitioner.apply(&batch).unwrap();
        }
    }
}
