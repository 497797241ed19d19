//! Oracles for streams of `a U V W`, `d U V` and `dv V`, which share no code with the engine.

use super::running::Client;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

pub const VERTICES: u64 = 40;

/// Seeded churn in which vertex 0 comes first, and never leaves.
pub fn churn(seed: u64, count: usize) -> Vec<String> {
    let (mut rng, mut pairs) = (fastrand::Rng::with_seed(seed), vec![(0, 1)]);
    let row = |_| match rng.u32(..50) {
        0 => format!("dv {}\n", rng.u64(1..VERTICES)),
        1..22 if !pairs.is_empty() => {
            let (from, to) = pairs.swap_remove(rng.usize(..pairs.len()));
            format!("d {from} {to}\n")
        }
        _ => {
            let (from, to) = (rng.u64(..VERTICES), rng.u64(..VERTICES));
            pairs.push((from, to));
            format!("a {from} {to} {}\n", rng.u32(..9))
        }
    };
    ["a 0 1 1\n".into()].into_iter().chain((1..count).map(row)).collect()
}

#[derive(Clone, Default)]
pub struct Graph {
    pub vertices: BTreeSet<u64>,
    pub edges: BTreeMap<(u64, u64), u64>,
}

impl Graph {
    pub fn apply(&mut self, row: &str) {
        let (op, numbers) = row.trim().split_once(' ').unwrap();
        match (op, &numbers.split(' ').map(|number| number.parse().unwrap()).collect::<Vec<u64>>()[..]) {
            ("a", &[from, to, weight]) => {
                self.vertices.extend([from, to]);
                self.edges.insert((from, to), weight);
            }
            ("d", &[from, to]) => _ = self.edges.remove(&(from, to)),
            (_, gone) => {
                self.vertices.remove(&gone[0]);
                self.edges.retain(|&(from, to), _| from != gone[0] && to != gone[0]);
            }
        }
    }

    /// From vertex 0, by Bellman and Ford.
    pub fn distances(&self) -> BTreeMap<u64, u64> {
        let mut best = BTreeMap::from([(0, 0)]);
        loop {
            let before = best.clone();
            for (&(from, to), weight) in &self.edges {
                if let Some(far) = best.get(&from).map(|near| near + weight) {
                    best.entry(to).and_modify(|own| *own = far.min(*own)).or_insert(far);
                }
            }
            if best == before {
                return best;
            }
        }
    }

    /// Those of `sssp,degree`, in vertex order.
    pub fn rows(&self) -> Vec<Value> {
        let (distances, pairs) = (self.distances(), || self.edges.keys());
        let row = |&vertex: &u64| {
            let (ins, outs) = (
                pairs().filter(|pair| pair.1 == vertex).count(),
                pairs().filter(|pair| pair.0 == vertex).count(),
            );
            let distance = distances.get(&vertex).map_or(json!("inf"), |far| json!(far));
            json!({"vertex": vertex, "distance": distance, "in_degree": ins, "out_degree": outs})
        };
        self.vertices.iter().map(row).collect()
    }
}

pub fn everyone() -> String {
    format!(
        "/v1/vertices?{}",
        Vec::from_iter((0..VERTICES).map(|vertex| format!("vertex={vertex}"))).join("&")
    )
}

/// Additions under `--multi`, in which a lost or a repeated one shows in the degrees.
pub struct Ledger {
    pub rng: fastrand::Rng,
    pub count: usize,
    degrees: BTreeMap<u64, [u64; 2]>,
}

impl Ledger {
    pub fn new(seed: u64) -> Ledger {
        Ledger { rng: fastrand::Rng::with_seed(seed), count: 0, degrees: BTreeMap::new() }
    }

    /// So many new rows of `src,dst`.
    pub fn rows(&mut self, count: usize) -> String {
        self.count += count;
        let row = |_| {
            let (from, to) = (self.rng.u64(..VERTICES), self.rng.u64(..VERTICES));
            self.degrees.entry(to).or_default()[0] += 1;
            self.degrees.entry(from).or_default()[1] += 1;
            format!("{from},{to}\n")
        };
        (0..count).map(row).collect()
    }

    #[track_caller]
    pub fn check(&self, client: &mut Client) {
        let row = |(vertex, [ins, outs]): (&u64, &[u64; 2])| json!({"vertex": vertex, "in_degree": ins, "out_degree": outs});
        let answer = client.get(&everyone()).ok();
        assert_eq!(
            (&answer["position"], &answer["rows"]),
            (&json!(self.count), &self.degrees.iter().map(row).collect())
        );
    }
}
