//! The entries. That of a selective algorithm follows from its trait and its line in algorithm/mod.rs.

use super::entry::{Column, Entry, IsThere, Kind, Trend};
use crate::algorithm::Parameter::{Damping, Iterations, Paths, Resolution, Seeds, Sizes, Source, Tolerance};
use crate::algorithm::graphbolt::{GraphBoltLabels, GraphBoltPageRank};
use crate::algorithm::*;
use crate::solver::WithPaths;
use crate::verify::{Promise, clusters, neighbours, paths, scores, structure};
use crate::{Engine, Query, Result};
use std::any::TypeId;
use std::sync::LazyLock;

const SIZE: Kind = Kind::Number(Trend::Rises { from: Some(1.0) });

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
                parameters: match (<$type as Selective>::SPANS_COMPONENTS, sample.sources()) {
                    (true, _) => &[Sizes],
                    (_, []) => &[],
                    _ => &[Source, Paths],
                },
                columns: columns([(sample.column(), kind_of(&sample))]),
                optional: optional_columns(&sample),
                reads_weights: <$type as Selective>::WEIGHTED,
                attach: |given, engine| attach_selective($make(given.sources.clone()), given, engine),
                event: true,
                ranks: true,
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

fn optional_columns<A: Selective>(algorithm: &A) -> Vec<(Column, IsThere)> {
    let column = |name: String, kind, is_there: IsThere| (Column { name, kind }, is_there);
    let own = algorithm.column();
    match (A::SPANS_COMPONENTS, algorithm.sources()) {
        (true, _) => vec![column(format!("{own}_size"), SIZE, |given| given.sizes)],
        (_, []) => vec![],
        _ => vec![
            column("via".into(), Kind::Name, |given| given.paths && !given.qualified),
            column(format!("via_{own}"), Kind::Name, |given| given.paths && given.qualified),
            column("path".into(), Kind::Path, |given| {
                given.paths && !given.qualified && !given.targets.is_empty()
            }),
            column(format!("path_{own}"), Kind::Path, |given| {
                given.paths && given.qualified && !given.targets.is_empty()
            }),
        ],
    }
}

fn attach_selective<A: Selective>(algorithm: A, given: &Parameters, engine: &mut Engine) -> Result<Query> {
    let added = optional_columns(&algorithm).into_iter().filter(|(_, is_there)| is_there(given));
    let columns =
        Vec::from_iter([algorithm.column().into()].into_iter().chain(added.map(|(column, _)| column.name)));
    match columns.len() {
        1 => engine.attach(algorithm),
        _ if A::SPANS_COMPONENTS => engine.attach(ComponentSizes),
        _ => engine.attach(WithPaths { algorithm, columns, targets: given.targets.clone() }),
    }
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
            parameters: &[Damping, Tolerance, Iterations, Parameter::Weighted],
            columns: columns([("rank", Kind::Approximate)]),
            optional: vec![],
            reads_weights: PageRank::WEIGHTED,
            attach: |given, engine| match given.weighted {
                true => engine.attach(pagerank(given).weighted()),
                false => engine.attach(pagerank(given)),
            },
            event: false,
            ranks: true,
            nonstop: Some(|given, all| all.with(pagerank(given))),
            solve: scores::ranks,
            promise: Promise::Ranks,
        },
        Entry {
            name: "ppr",
            aliases: &[],
            about: Some("PageRank that jumps to the `source` vertices, summing to 1"),
            parameters: &[Source, Damping, Tolerance, Parameter::Weighted],
            columns: columns([("ppr", Kind::Approximate)]),
            optional: vec![],
            reads_weights: false,
            attach: |given, engine| {
                let ranks = PersonalisedPageRank::new(&given.sources)
                    .damping(given.damping)
                    .tolerance(given.tolerance);
                if given.weighted { engine.attach(ranks.weighted()) } else { engine.attach(ranks) }
            },
            event: false,
            ranks: true,
            nonstop: None,
            solve: scores::personalised_ranks,
            promise: Promise::Ranks,
        },
        Entry {
            name: "lp",
            aliases: &[],
            about: Some("labels spread from `seeds`"),
            parameters: &[Seeds, Damping, Tolerance],
            columns: columns([("label", Kind::Name), ("score", Kind::Approximate)]),
            optional: vec![],
            reads_weights: LabelPropagation::WEIGHTED,
            attach: |given, engine| {
                let labels = LabelPropagation::new(given.seeds.clone());
                engine.attach(labels.damping(given.damping).tolerance(given.tolerance))
            },
            event: false,
            ranks: true,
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
            optional: vec![],
            reads_weights: false,
            attach: |given, engine| engine.attach(Communities::new(given.rounds())),
            event: false,
            ranks: true,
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
            optional: vec![],
            reads_weights: false,
            attach: |given, engine| engine.attach(Reach::new(&given.sources)),
            event: true,
            ranks: true,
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
            optional: vec![],
            reads_weights: false,
            attach: |given, engine| engine.attach(Colour::new(given.priority)),
            event: true,
            ranks: true,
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
            optional: vec![],
            reads_weights: false,
            attach: |_, engine| engine.attach(Degree),
            event: true,
            ranks: true,
            nonstop: Some(|_, all| all.with(Degree)),
            solve: neighbours::degrees,
            promise: Promise::Exact,
        },
        Entry {
            name: "scc",
            aliases: &[],
            about: Some("first vertex and size of the strongly connected component"),
            parameters: &[],
            columns: columns([("strong_component", Kind::Name), ("strong_size", SIZE)]),
            optional: vec![],
            reads_weights: false,
            attach: |_, engine| engine.attach(StrongComponents),
            event: false,
            ranks: false,
            nonstop: None,
            solve: structure::strong_components,
            promise: Promise::Exact,
        },
        Entry {
            name: "kcore",
            aliases: &[],
            about: Some("core number, directions aside"),
            parameters: &[],
            columns: columns([("core", degree)]),
            optional: vec![],
            reads_weights: false,
            attach: |_, engine| engine.attach(Cores),
            event: false,
            ranks: true,
            nonstop: None,
            solve: structure::cores,
            promise: Promise::Exact,
        },
        Entry {
            name: "triangles",
            aliases: &[],
            about: Some("those through the vertex, directions aside"),
            parameters: &[],
            columns: columns([("triangles", degree)]),
            optional: vec![],
            reads_weights: false,
            attach: |_, engine| engine.attach(Triangles),
            event: false,
            ranks: true,
            nonstop: None,
            solve: structure::triangles,
            promise: Promise::Exact,
        },
        Entry {
            name: "clustering",
            aliases: &[],
            about: Some("share of the pairs of neighbours that an edge joins"),
            parameters: &[],
            columns: columns([("clustering", number)]),
            optional: vec![],
            reads_weights: false,
            attach: |_, engine| engine.attach(Clustering),
            event: false,
            ranks: true,
            nonstop: None,
            solve: structure::clustering,
            promise: Promise::Exact,
        },
        Entry {
            name: "leiden",
            aliases: &[],
            about: Some("lasting id of a connected community of high modularity"),
            parameters: &[Resolution, Parameter::Weighted],
            columns: columns([("cluster", Kind::Name)]),
            optional: vec![],
            reads_weights: false,
            attach: |given, engine| {
                engine.attach(Leiden { resolution: given.resolution, is_weighted: given.weighted })
            },
            event: false,
            ranks: false,
            nonstop: None,
            solve: clusters::louvain,
            promise: Promise::Clusters,
        },
        Entry {
            name: "graphbolt-pagerank",
            aliases: &[],
            about: None,
            parameters: &[Iterations],
            columns: columns([("rank", Kind::Approximate)]),
            optional: vec![],
            reads_weights: GraphBoltPageRank::WEIGHTED,
            attach: |given, engine| engine.attach(GraphBoltPageRank::new(given.rounds())),
            event: false,
            ranks: true,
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
            optional: vec![],
            reads_weights: GraphBoltLabels::WEIGHTED,
            attach: |given, engine| {
                let seeds = given.seeds.iter().map(|(seed, _)| seed);
                engine.attach(GraphBoltLabels::new(seeds, given.rounds(), given.modulus))
            },
            event: false,
            ranks: true,
            nonstop: None,
            solve: scores::graphbolt_labels,
            promise: Promise::Rounded,
        },
    ]
}
