//! The entries. That of a selective algorithm follows from its trait and its line in algorithm/mod.rs.

use super::entry::{Column, Entry, Kind, Trend};
use crate::algorithm::Parameter::{Damping, Iterations, Seeds, Source, Tolerance};
use crate::algorithm::graphbolt::{GraphBoltLabels, GraphBoltPageRank};
use crate::algorithm::*;
use crate::verify::{Promise, neighbours, paths, scores};
use std::any::TypeId;
use std::sync::LazyLock;

/// Every entry, in the order in which users see them.
pub fn entries() -> &'static [Entry] {
    static ENTRIES: LazyLock<Vec<Entry>> =
        LazyLock::new(|| selective().into_iter().chain(others()).collect());
    &ENTRIES
}

macro_rules! selective_entries {
    ($($file:ident::$type:ident: $make:expr, $name:literal, $about:literal, $verifier:ident;)*) => {
        vec![$({
            let sample: $type = $make(vec![crate::Name::from(0)]);
            Entry {
                name: $name,
                aliases: &[],
                about: Some($about),
                parameters: if sample.sources().is_empty() { &[] } else { &[Source] },
                columns: columns([(sample.column(), kind_of(&sample))]),
                reads_weights: <$type as Selective>::WEIGHTED,
                attach: |given, engine| engine.attach($make(given.sources.clone())),
                event: true,
                nonstop: Some(|given, all| all.with($make(given.sources.clone()))),
                solve: |graph, given| vec![paths::$verifier(graph, &given.sources)],
                promise: Promise::Exact,
            }
        }),*]
    };
}

fn selective() -> Vec<Entry> {
    selective_built_ins!(selective_entries)
}

fn kind_of<A: Selective>(algorithm: &A) -> Kind {
    let from = algorithm.unreached().as_f64();
    match A::PREFER {
        _ if TypeId::of::<A::Value>() == TypeId::of::<VertexId>() => Kind::Name,
        Prefer::Least => Kind::Number(Trend::Falls { from }),
        Prefer::Greatest => Kind::Number(Trend::Rises { from }),
    }
}

fn columns<const N: usize>(columns: [(&str, Kind); N]) -> Vec<Column> {
    columns.map(|(name, kind)| Column { name: name.into(), kind }).into()
}

fn pagerank(given: &Parameters) -> PageRank {
    PageRank { damping: given.damping, tolerance: given.tolerance, iterations: given.iterations }
}

fn others() -> Vec<Entry> {
    let (degree, number) = (Kind::Number(Trend::Rises { from: Some(0.0) }), Kind::Number(Trend::EitherWay));
    vec![
        Entry {
            name: "pagerank",
            aliases: &[],
            about: Some("PageRank, summing to 1"),
            parameters: &[Damping, Tolerance, Iterations],
            columns: columns([("rank", Kind::Approximate)]),
            reads_weights: PageRank::WEIGHTED,
            attach: |given, engine| engine.attach(pagerank(given)),
            event: false,
            nonstop: Some(|given, all| all.with(pagerank(given))),
            solve: scores::ranks,
            promise: Promise::Ranks,
        },
        Entry {
            name: "lp",
            aliases: &[],
            about: Some("labels spread from `seeds`"),
            parameters: &[Seeds, Damping, Tolerance],
            columns: columns([("label", Kind::Name), ("score", Kind::Approximate)]),
            reads_weights: LabelPropagation::WEIGHTED,
            attach: |given, engine| {
                let labels = LabelPropagation::new(given.seeds.clone());
                engine.attach(labels.damping(given.damping).tolerance(given.tolerance))
            },
            event: false,
            nonstop: None,
            solve: scores::labels,
            promise: Promise::Labels,
        },
        Entry {
            name: "communities",
            aliases: &[],
            about: Some("most frequent label among the neighbours"),
            parameters: &[Iterations],
            columns: columns([("community", Kind::Name)]),
            reads_weights: false,
            attach: |given, engine| engine.attach(Communities::new(given.rounds())),
            event: false,
            nonstop: None,
            solve: neighbours::communities,
            promise: Promise::Exact,
        },
        Entry {
            name: "reach",
            aliases: &[],
            about: Some("the `source` vertices that reach this one"),
            parameters: &[Source],
            columns: columns([("sources", Kind::Sources)]),
            reads_weights: false,
            attach: |given, engine| engine.attach(Reach::new(&given.sources)),
            event: true,
            nonstop: Some(|given, all| all.with(Reach::new(&given.sources))),
            solve: paths::reach,
            promise: Promise::Exact,
        },
        Entry {
            name: "colour",
            aliases: &["color"],
            about: Some("a number from 1 that no neighbour has"),
            parameters: &[Parameter::Priority],
            columns: columns([("colour", number)]),
            reads_weights: false,
            attach: |given, engine| engine.attach(Colour::new(given.priority)),
            event: true,
            nonstop: None,
            solve: neighbours::colours,
            promise: Promise::Colouring,
        },
        Entry {
            name: "degree",
            aliases: &[],
            about: Some(""),
            parameters: &[],
            columns: columns([("in_degree", degree), ("out_degree", degree)]),
            reads_weights: false,
            attach: |_, engine| engine.attach(Degree),
            event: true,
            nonstop: Some(|_, all| all.with(Degree)),
            solve: neighbours::degrees,
            promise: Promise::Exact,
        },
        Entry {
            name: "graphbolt-pagerank",
            aliases: &[],
            about: None,
            parameters: &[Iterations],
            columns: columns([("rank", Kind::Approximate)]),
            reads_weights: GraphBoltPageRank::WEIGHTED,
            attach: |given, engine| engine.attach(GraphBoltPageRank::new(given.rounds())),
            event: false,
            nonstop: None,
            solve: scores::graphbolt_ranks,
            promise: Promise::Rounded,
        },
        Entry {
            name: "graphbolt-lp",
            aliases: &[],
            about: None,
            parameters: &[Seeds, Iterations],
            columns: columns([
                ("seed", number),
                ("feature0", Kind::Approximate),
                ("feature1", Kind::Approximate),
            ]),
            reads_weights: GraphBoltLabels::WEIGHTED,
            attach: |given, engine| {
                let seeds = given.seeds.iter().map(|(seed, _)| seed);
                engine.attach(GraphBoltLabels::new(seeds, given.rounds(), given.modulus))
            },
            event: false,
            nonstop: None,
            solve: scores::graphbolt_labels,
            promise: Promise::Rounded,
        },
    ]
}
