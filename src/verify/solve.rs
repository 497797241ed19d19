//! The algorithms that can be verified, and their result columns.

use super::snapshot::Snapshot;
use super::{Graph, neighbours, paths, scores};
use crate::{Name, Value};

/// An algorithm and its parameters. The searches hold their sources.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Algorithm {
    Bfs(Vec<Name>),
    Sssp(Vec<Name>),
    Sswp(Vec<Name>),
    Reach(Vec<Name>),
    Components,
    Degree,
    Colour,
    Communities { iterations: usize },
    PageRank { damping: f64, tolerance: f64 },
    PageRankRounds { damping: f64, iterations: usize },
    LabelPropagation { seeds: Vec<(Name, String)>, damping: f64, tolerance: f64 },
    GraphBoltPageRank { rounds: usize },
    GraphBoltLabels { seeds: Vec<Name>, rounds: usize, mod_val: f64 },
}

/// One value for each vertex.
pub(super) type Column = Vec<Value>;

impl Algorithm {
    /// The names of its result columns.
    pub fn columns(&self) -> &'static [&'static str] {
        match self {
            Self::Bfs(_) => &["level"],
            Self::Sssp(_) => &["distance"],
            Self::Sswp(_) => &["width"],
            Self::Reach(_) => &["sources"],
            Self::Components => &["component"],
            Self::Degree => &["in_degree", "out_degree"],
            Self::Colour => &["colour"],
            Self::Communities { .. } => &["community"],
            Self::PageRank { .. } | Self::PageRankRounds { .. } | Self::GraphBoltPageRank { .. } => &["rank"],
            Self::LabelPropagation { .. } => &["label", "score"],
            Self::GraphBoltLabels { .. } => &["seed", "feature0", "feature1"],
        }
    }

    pub(super) fn solve(&self, graph: &Snapshot) -> Vec<Column> {
        let reals = |values: Vec<f64>| column(values, Value::Real);
        let vertices =
            |numbers: Vec<usize>| column(numbers, |number| Value::Vertex(graph.names[number].clone()));
        match self {
            Self::Bfs(sources) => {
                let level = |level: Option<u64>| level.map_or(Value::Real(f64::INFINITY), Value::Count);
                vec![column(paths::levels(graph, sources), level)]
            }
            Self::Sssp(sources) => vec![reals(paths::distances(graph, sources))],
            Self::Sswp(sources) => vec![reals(paths::widths(graph, sources))],
            Self::Reach(sources) => {
                vec![column(paths::reached_by(graph, sources), |names| Value::Vertices(names.into()))]
            }
            Self::Components => vec![vertices(neighbours::components(graph))],
            Self::Degree => vec![
                column(graph.sum_in(|_| 1.0), |count| Value::Count(count as u64)),
                column(0..graph.len(), |vertex| Value::Count(graph.out(vertex).len() as u64)),
            ],
            Self::Colour => vec![column(neighbours::greedy_colours(graph), Value::Count)],
            &Self::Communities { iterations } => vec![vertices(neighbours::communities(graph, iterations))],
            &Self::PageRank { damping, tolerance } => vec![reals(scores::ranks(graph, damping, tolerance))],
            &Self::PageRankRounds { damping, iterations } => {
                vec![reals(scores::ranks_after(graph, damping, iterations))]
            }
            Self::LabelPropagation { seeds, damping, tolerance } => {
                let (mut labels, mut best) = (vec![Value::Empty; graph.len()], vec![0.0; graph.len()]);
                for (label, scores) in scores::label_scores(graph, seeds, *damping, *tolerance) {
                    let label = Value::Text(label.into());
                    for (vertex, score) in scores.into_iter().enumerate() {
                        if score > best[vertex] {
                            (labels[vertex], best[vertex]) = (label.clone(), score);
                        }
                    }
                }
                vec![labels, reals(best)]
            }
            &Self::GraphBoltPageRank { rounds } => vec![reals(scores::graphbolt_ranks(graph, rounds))],
            Self::GraphBoltLabels { seeds, rounds, mod_val } => {
                let mut is_seed = vec![false; graph.len()];
                seeds.iter().filter_map(|name| graph.number(name)).for_each(|seed| is_seed[seed] = true);
                let features = scores::graphbolt_features(graph, &is_seed, *rounds, *mod_val);
                let feature = |which: usize| column(&features, |both| Value::Real(both[which]));
                vec![column(is_seed, |seed| Value::Count(seed.into())), feature(0), feature(1)]
            }
        }
    }
}

fn column<T>(items: impl IntoIterator<Item = T>, value: impl FnMut(T) -> Value) -> Column {
    items.into_iter().map(value).collect()
}

impl Graph {
    /// Computes the rows from scratch, in vertex order, with the columns of each algorithm in turn.
    pub fn solve(&self, algorithms: &[Algorithm]) -> Vec<(Name, Vec<Value>)> {
        let graph = Snapshot::new(self);
        let columns: Vec<Column> = algorithms.iter().flat_map(|algorithm| algorithm.solve(&graph)).collect();
        let row = |vertex: usize| columns.iter().map(|column| column[vertex].clone()).collect();
        graph.names.into_iter().enumerate().map(|(vertex, name)| (name, row(vertex))).collect()
    }
}
