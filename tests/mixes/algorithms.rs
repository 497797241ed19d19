//! The algorithms of a mix, and conditions on their columns. No other file here knows them by name.

use crate::common::{Shape, named};
use graphfly::algorithm::Priority;
use graphfly::nonstop::Together;
use graphfly::registry::{self, Mode, Parameter, entries};
use graphfly::verify::{Graph, Mismatch, Promise};
use graphfly::{BuiltIn, Engine, Name, Value};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

pub type Rows = Vec<(Name, Vec<Value>)>;

/// One of the registry's algorithms, with those of its parameters that a mix varies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kind {
    name: &'static str,
    priority: Priority,
    rounds: Option<usize>,
    /// Whether it takes weights, sizes or paths, and is given them.
    has_switch: bool,
}

impl Kind {
    pub fn runs_in_event_mode(&self) -> bool {
        named(self.name).entry.runs_in(Mode::Event) && !self.has_switch
    }

    pub fn runs_across_ranks(&self) -> bool {
        named(self.name).entry.ranks
    }
}

/// Up to four. Half of the time they are all among those that event mode runs.
pub fn kinds() -> impl Strategy<Value = Vec<Kind>> {
    // What a vertex sent is kept for up to 32 rounds.
    let rounds = proptest::option::of(select(&[1, 4, 32, 33, 40][..]));
    let among = |mode| {
        let able = BuiltIn::all().filter(|algorithm| algorithm.entry.runs_in(mode));
        subsequence(able.map(|algorithm| algorithm.name()).collect::<Vec<_>>(), 1..=4).prop_shuffle()
    };
    let priority = select(&[Priority::Hash, Priority::Degree][..]);
    let chosen = prop_oneof![(among(Mode::Event), Just(false)), (among(Mode::Batch), any::<bool>())];
    (chosen, priority, rounds).prop_map(|((chosen, has_switches), priority, rounds)| {
        let kind = |name| {
            let rounds = rounds.filter(|_| named(name).entry.takes(Parameter::Iterations));
            let has_switch =
                has_switches && rounds.is_none() && switched(named(name), true).switch().is_some();
            Kind { name, priority, rounds, has_switch }
        };
        chosen.into_iter().map(kind).collect()
    })
}

fn switched(algorithm: BuiltIn, is_on: bool) -> BuiltIn {
    algorithm.weighted(is_on).sizes(is_on).paths(is_on)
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
pub struct Algorithms(Vec<BuiltIn>);

fn number(value: &Value) -> f64 {
    value.as_f64().expect("the column holds numbers")
}

impl Algorithms {
    pub fn new(kinds: &[Kind], shape: &Shape) -> Self {
        let seeds = [(0, "red"), (1, "blue"), (4, "red"), (4, "green")]
            .map(|(index, label)| (shape.name(index), label));
        let built_in = |kind: &Kind| {
            let sources: &[usize] = match kind.name {
                "sssp" => &[0],
                "sswp" => &[1],
                "reach" => &[4, 0, 2],
                _ => &[0, 5],
            };
            let algorithm = named(kind.name).sources(sources.iter().map(|&index| shape.name(index)));
            let algorithm = switched(algorithm.seeds(seeds.clone()).priority(kind.priority), kind.has_switch);
            match kind.rounds {
                Some(rounds) => algorithm.iterations(rounds),
                None => algorithm.damping(0.7),
            }
        };
        Algorithms(kinds.iter().map(built_in).collect())
    }

    pub fn attach_to(&self, engine: &mut Engine) {
        self.0.iter().for_each(|algorithm| _ = algorithm.attach(engine).unwrap());
    }

    /// Those that non-stop mode runs, and their analysis, if there are any.
    pub fn analyses(&self) -> Option<(Algorithms, Together)> {
        let runs = |one: &&BuiltIn| {
            one.entry.runs_in(Mode::NonStop) && one.parameters.iterations.is_none() && one.switch().is_none()
        };
        let able: Vec<_> = self.0.iter().filter(runs).cloned().collect();
        let analysis = (!able.is_empty()).then(|| BuiltIn::analysis(&able).unwrap())?;
        Some((Algorithms(able), analysis))
    }

    pub fn columns(&self) -> Vec<&'static str> {
        self.0.iter().flat_map(BuiltIn::columns).map(|column| &*column.name).collect()
    }

    pub fn check(&self, graph: &Graph, rows: &Rows) -> Result<(), Mismatch> {
        graph.check(&self.0, rows.iter().cloned())
    }

    pub fn solve(&self, graph: &Graph) -> Rows {
        graph.solve(&self.0)
    }

    /// One of the conditions that suit these algorithms.
    pub fn condition(&self, choice: usize) -> Condition {
        type Holds = fn(&Value) -> bool;
        let passing =
            |column, holds: Holds| Condition { column, holds, is_lasting: false, waits_for_repair: false };
        let lasting =
            |column, holds: Holds| Condition { column, holds, is_lasting: true, waits_for_repair: true };
        let conditions = self.0.iter().flat_map(|algorithm| match algorithm.name() {
            "bfs" => [lasting("level", |v| number(v) < 3.0), passing("level", |v| number(v) == 1.0)],
            "sssp" => {
                [lasting("distance", |v| number(v) <= 4.0), passing("distance", |v| number(v).is_infinite())]
            }
            "sswp" => [lasting("width", |v| number(v) >= 1.0), passing("width", |v| number(v) == 0.0)],
            "reach" => [
                lasting("sources", |v| matches!(v, Value::Vertices(names) if !names.is_empty())),
                passing("sources", |v| matches!(v, Value::Vertices(names) if names.len() == 1)),
            ],
            "degree" => [
                Condition { waits_for_repair: false, ..lasting("in_degree", |v| number(v) >= 2.0) },
                passing("out_degree", |v| number(v) == 0.0),
            ],
            "colour" => [passing("colour", |v| number(v) == 1.0), passing("colour", |v| number(v) > 2.0)],
            "pagerank" => [passing("rank", |v| number(v) > 0.07), passing("rank", |v| number(v) < 0.03)],
            "ppr" => [passing("ppr", |v| number(v) > 0.07), passing("ppr", |v| number(v) < 0.03)],
            "scc" => {
                [passing("strong_size", |v| number(v) > 1.0), passing("strong_size", |v| number(v) == 3.0)]
            }
            "lp" => [passing("label", |v| v.to_string() == "red"), passing("score", |v| number(v) > 0.21)],
            _ => [
                passing(&algorithm.entry.columns[0].name, |v| v.to_string().ends_with('0')),
                passing(&algorithm.entry.columns[0].name, |v| v.to_string().len() % 2 == 1),
            ],
        });
        conditions.cycle().nth(choice).expect("there is an algorithm")
    }
}

/// Whether the feed and the triggers may pass over a small move in this column.
pub fn is_approximate(column: &str) -> bool {
    entries()
        .iter()
        .flat_map(|entry| &entry.columns)
        .any(|own| own.name == column && own.kind == registry::Kind::Approximate)
}

/// Whether the graph leaves no choice of this column's values.
pub fn is_determined(column: &str) -> bool {
    entries()
        .iter()
        .any(|entry| entry.promise == Promise::Exact && entry.columns.iter().any(|own| own.name == column))
}
