//! In the manner of GraphBolt: keep every round's sums, and refine them round by round with the
//! changes that pass a threshold. A round with many changes pulls instead, which needs no atomics.

use super::Baseline;
use super::graph::Graph;
use crate::job::{MOD_VAL, ROUNDS, SEED_STEP};
use crate::workload::Update;
use rayon::prelude::*;
use std::array::from_fn;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// GraphBolt's default threshold.
pub const EPSILON: f64 = 0.01;
/// An atomic push along an edge costs about as much as this many pulls.
const PUSH_COST: usize = 4;

/// A synchronous algorithm with `N` numbers per vertex.
pub trait Model<const N: usize>: Sync {
    fn start(&self, vertex: u32) -> [f64; N];
    /// What a vertex's value is divided by before it is sent.
    fn divisor(&self, out_degree: usize) -> f64;
    fn weight(&self, from: u32, to: u32) -> f64;
    fn next(&self, vertex: u32, previous: [f64; N], sum: [f64; N]) -> [f64; N];
}

pub struct Ranks;

impl Model<1> for Ranks {
    fn start(&self, _: u32) -> [f64; 1] {
        [1.0]
    }

    fn divisor(&self, out_degree: usize) -> f64 {
        out_degree.max(1) as f64
    }

    fn weight(&self, _: u32, _: u32) -> f64 {
        1.0
    }

    fn next(&self, _: u32, _: [f64; 1], [sum]: [f64; 1]) -> [f64; 1] {
        [0.15 + 0.85 * sum]
    }
}

pub struct Labels;

/// Exact, as the modulus is a power of two, and far faster than `%`.
fn remainder(number: f64) -> f64 {
    number - (number / MOD_VAL) as i64 as f64 * MOD_VAL
}

impl Model<2> for Labels {
    fn start(&self, vertex: u32) -> [f64; 2] {
        let raw = [3, 4].map(|offset| remainder(f64::from(vertex + offset) * 1.23456));
        raw.map(|feature| feature / (raw[0] + raw[1]))
    }

    fn divisor(&self, _: usize) -> f64 {
        1.0
    }

    fn weight(&self, from: u32, to: u32) -> f64 {
        remainder(f64::from(from + to) * 1.7777777777)
    }

    fn next(&self, vertex: u32, previous: [f64; 2], sum: [f64; 2]) -> [f64; 2] {
        let total = sum[0] + sum[1];
        // Taking back a vertex's last edge leaves rounding dust, not 0.
        if (vertex as usize).is_multiple_of(SEED_STEP) || total < 1e-12 {
            return previous;
        }
        from_fn(|at| 0.15 * previous[at] + 0.85 * sum[at] / total)
    }
}

/// One round's record. Each sum is the weighted total of what the in-neighbours have sent.
struct Round<const N: usize> {
    sent: Vec<[f64; N]>,
    sums: Vec<[AtomicU64; N]>,
}

fn add<const N: usize>(sum: &[AtomicU64; N], amount: [f64; N], factor: f64) {
    for (cell, amount) in sum.iter().zip(amount) {
        let added = |bits| Some((f64::from_bits(bits) + amount * factor).to_bits());
        cell.fetch_update(Relaxed, Relaxed, added).expect("the update never declines");
    }
}

pub struct Refiner<M, const N: usize> {
    model: M,
    epsilon: f64,
    rounds: Vec<Round<N>>,
    values: Vec<[f64; N]>,
}

impl<M: Model<N>, const N: usize> Refiner<M, N> {
    /// Computes all the rounds exactly.
    pub fn new(graph: &Graph, model: M, epsilon: f64) -> Self {
        let zeros = vec![[0.0; N]; graph.vertices().len()];
        let sums = || graph.vertices().map(|_| from_fn(|_| AtomicU64::new(0))).collect();
        let rounds = (0..ROUNDS).map(|_| Round { sent: zeros.clone(), sums: sums() }).collect();
        let mut refiner = Refiner { model, epsilon: 0.0, rounds, values: zeros };
        refiner.repair(graph, &[]);
        Refiner { epsilon, ..refiner }
    }
}

impl<M: Model<N>, const N: usize> Baseline for Refiner<M, N> {
    fn repair(&mut self, graph: &Graph, updates: &[Update]) {
        let Refiner { model, epsilon, rounds, values } = self;
        let degrees: Vec<usize> =
            graph.vertices().into_par_iter().map(|at| graph.targets(at).len()).collect();
        let edges: usize = degrees.iter().sum();
        values.par_iter_mut().zip(graph.vertices()).for_each(|(value, vertex)| *value = model.start(vertex));

        for Round { sent, sums } in rounds {
            let share = |at: usize| values[at].map(|value| value / model.divisor(degrees[at]));
            let has_moved = |at: usize| {
                let threshold = *epsilon / model.divisor(degrees[at]);
                share(at).iter().zip(&sent[at]).any(|(new, old)| (new - old).abs() > threshold)
            };
            let moved: Vec<usize> = (0..sent.len()).into_par_iter().filter(|&at| has_moved(at)).collect();

            if (moved.iter().map(|&at| degrees[at]).sum::<usize>() + updates.len()) * PUSH_COST > edges {
                sent.par_iter_mut().enumerate().for_each(|(at, sent)| *sent = share(at));
                sums.par_iter_mut().zip(graph.vertices()).for_each(|(sum, to)| {
                    let total = graph.sources(to).iter().fold([0.0; N], |total, &from| {
                        let (sent, weight) = (sent[from as usize], model.weight(from, to));
                        from_fn(|at| total[at] + sent[at] * weight)
                    });
                    *sum = total.map(|total| total.to_bits().into());
                });
            } else {
                updates.par_iter().for_each(|&Update { add: adding, from, to }| {
                    let sign = if adding { 1.0 } else { -1.0 };
                    add(&sums[to as usize], sent[from as usize], sign * model.weight(from, to));
                });
                moved.par_iter().for_each(|&from| {
                    let new = share(from);
                    let change = from_fn(|at| new[at] - sent[from][at]);
                    for &to in graph.targets(from as u32) {
                        add(&sums[to as usize], change, model.weight(from as u32, to));
                    }
                });
                moved.iter().for_each(|&at| sent[at] = share(at));
            }

            values.par_iter_mut().zip(&*sums).zip(graph.vertices()).for_each(|((value, sum), vertex)| {
                *value = model.next(vertex, *value, from_fn(|at| f64::from_bits(sum[at].load(Relaxed))));
            });
        }
    }

    fn value(&self, vertex: u32) -> f64 {
        self.values[vertex as usize][N - 1]
    }
}
