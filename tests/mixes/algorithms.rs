//! The algorithms of a mix, and conditions on their columns. No other file here knows them by name.

use crate::common::{Shape, attach, together};
use graphfly::algorithm::{Colour, Priority};
use graphfly::nonstop::Together;
use graphfly::verify::{Algorithm, Graph, Mismatch};
use graphfly::{Engine, Name, Value};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

pub type Rows = Vec<(Name, Vec<Value>)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Bfs,
    Sssp,
    Sswp,
    Reach,
    Components,
    Degree,
    Colour(Priority),
    Communities { rounds: usize },
    PageRank { rounds: Option<usize> },
    LabelPropagation,
}

impl Kind {
    pub fn runs_in_event_mode(&self) -> bool {
        !matches!(self, Kind::Communities { .. } | Kind::PageRank { .. } | Kind::LabelPropagation)
    }
}

/// Up to four of the ten. Half of the time they are all among those that event mode runs.
pub fn kinds() -> impl Strategy<Value = Vec<Kind>> {
    // What a vertex sent is kept for up to 32 rounds.
    let rounds = || select(&[1, 4, 32, 33, 40][..]);
    let parameters =
        (select(&[Priority::Hash, Priority::Degree][..]), rounds(), proptest::option::of(rounds()));
    let among = |count: usize| subsequence((0..count).collect::<Vec<_>>(), 1..=4).prop_shuffle();
    (prop_oneof![among(7), among(10)], parameters).prop_map(|(chosen, (priority, votes, rounds))| {
        let all = [
            Kind::Bfs,
            Kind::Sssp,
            Kind::Sswp,
            Kind::Reach,
            Kind::Components,
            Kind::Degree,
            Kind::Colour(priority),
            Kind::Communities { rounds: votes },
            Kind::PageRank { rounds },
            Kind::LabelPropagation,
        ];
        chosen.into_iter().map(|index| all[index]).collect()
    })
}

/// A condition on a result column.
#[derive(Clone)]
pub struct Condition {
    pub column: &'static str,
    pub holds: fn(&Value) -> bool,
    /// Whether additions cannot undo it.
    pub is_lasting: bool,
    /// Whether it rests on a key edge, so that between a deletion and its repair it is not lost.
    pub waits_for_repair: bool,
}

/// Algorithms with their sources.
#[derive(Clone)]
pub struct Algorithms {
    kinds: Vec<Kind>,
    verified: Vec<Algorithm>,
}

fn number(value: &Value) -> f64 {
    value.as_f64().expect("the column holds numbers")
}

impl Algorithms {
    pub fn new(kinds: &[Kind], shape: &Shape) -> Self {
        let names = |indices: &[usize]| indices.iter().map(|&index| shape.name(index)).collect();
        let seeds = [(0, "red"), (1, "blue"), (4, "red"), (4, "green")];
        let verified = |kind: &Kind| match *kind {
            Kind::Bfs => Algorithm::Bfs(names(&[0, 5])),
            Kind::Sssp => Algorithm::Sssp(names(&[0])),
            Kind::Sswp => Algorithm::Sswp(names(&[1])),
            Kind::Reach => Algorithm::Reach(names(&[4, 0, 2])),
            Kind::Components => Algorithm::Components,
            Kind::Degree => Algorithm::Degree,
            Kind::Colour(_) => Algorithm::Colour,
            Kind::Communities { rounds } => Algorithm::Communities { iterations: rounds },
            Kind::PageRank { rounds: None } => Algorithm::PageRank { damping: 0.7, tolerance: 1e-6 },
            Kind::PageRank { rounds: Some(iterations) } => {
                Algorithm::PageRankRounds { damping: 0.85, iterations }
            }
            Kind::LabelPropagation => Algorithm::LabelPropagation {
                seeds: seeds.map(|(index, label)| (shape.name(index), label.to_owned())).into(),
                damping: 0.7,
                tolerance: 1e-6,
            },
        };
        Algorithms { kinds: kinds.to_vec(), verified: kinds.iter().map(verified).collect() }
    }

    pub fn attach_to(&self, engine: &mut Engine) {
        for (kind, algorithm) in self.kinds.iter().zip(&self.verified) {
            match *kind {
                Kind::Colour(priority) => engine.attach(Colour::new(priority)).unwrap(),
                _ => attach(engine, algorithm),
            };
        }
    }

    /// Those that non-stop mode runs, and their analysis, if there are any.
    pub fn analyses(&self) -> Option<(Algorithms, Together)> {
        let runs = |(kind, _): &(Kind, Algorithm)| {
            use Kind::*;
            matches!(kind, Bfs | Sssp | Sswp | Components | Degree | PageRank { rounds: None })
        };
        let (kinds, verified): (Vec<_>, Vec<_>) =
            self.kinds.iter().copied().zip(self.verified.clone()).filter(runs).unzip();
        let analysis = (!kinds.is_empty()).then(|| together(&verified))?;
        Some((Algorithms { kinds, verified }, analysis))
    }

    pub fn columns(&self) -> Vec<&'static str> {
        self.verified.iter().flat_map(Algorithm::columns).copied().collect()
    }

    pub fn check(&self, graph: &Graph, rows: &Rows) -> Result<(), Mismatch> {
        graph.check(&self.verified, rows.iter().cloned())
    }

    pub fn solve(&self, graph: &Graph) -> Rows {
        graph.solve(&self.verified)
    }

    /// One of the conditions that suit these algorithms.
    pub fn condition(&self, choice: usize) -> Condition {
        type Holds = fn(&Value) -> bool;
        let passing =
            |column, holds: Holds| Condition { column, holds, is_lasting: false, waits_for_repair: false };
        let lasting =
            |column, holds: Holds| Condition { column, holds, is_lasting: true, waits_for_repair: true };
        let conditions = self.kinds.iter().flat_map(|kind| match kind {
            Kind::Bfs => [lasting("level", |v| number(v) < 3.0), passing("level", |v| number(v) == 1.0)],
            Kind::Sssp => {
                [lasting("distance", |v| number(v) <= 4.0), passing("distance", |v| number(v).is_infinite())]
            }
            Kind::Sswp => [lasting("width", |v| number(v) >= 1.0), passing("width", |v| number(v) == 0.0)],
            Kind::Reach => [
                lasting("sources", |v| matches!(v, Value::Vertices(names) if !names.is_empty())),
                passing("sources", |v| matches!(v, Value::Vertices(names) if names.len() == 1)),
            ],
            Kind::Components => [
                passing("component", |v| v.to_string().ends_with('0')),
                passing("component", |v| v.to_string().len() % 2 == 1),
            ],
            Kind::Degree => [
                Condition { waits_for_repair: false, ..lasting("in_degree", |v| number(v) >= 2.0) },
                passing("out_degree", |v| number(v) == 0.0),
            ],
            Kind::Colour(_) => {
                [passing("colour", |v| number(v) == 1.0), passing("colour", |v| number(v) > 2.0)]
            }
            Kind::Communities { .. } => [
                passing("community", |v| v.to_string().ends_with('0')),
                passing("community", |v| v.to_string().len() % 2 == 1),
            ],
            Kind::PageRank { .. } => {
                [passing("rank", |v| number(v) > 0.07), passing("rank", |v| number(v) < 0.03)]
            }
            Kind::LabelPropagation => {
                [passing("label", |v| v.to_string() == "red"), passing("score", |v| number(v) > 0.21)]
            }
        });
        conditions.cycle().nth(choice).expect("there is an algorithm")
    }
}

/// Whether the feed and the triggers may pass over a small move in this column.
pub fn is_approximate(column: &str) -> bool {
    matches!(column, "rank" | "score")
}

/// Whether the graph leaves no choice of this column's values.
pub fn is_determined(column: &str) -> bool {
    !is_approximate(column) && !matches!(column, "colour" | "label")
}
