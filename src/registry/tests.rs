//! The entries against the engine. The verifiers against results worked out on paper, and against wrong results that it must refuse.

use super::*;
use crate::verify::{Counts, Graph, Rules};
use crate::{Batch, Engine, Name, Options, Value};
use std::time::Duration;

fn graph(rules: Rules, batch: &Batch) -> Graph {
    let mut graph = Graph::new(rules);
    graph.apply(batch);
    graph
}

fn names<const N: usize>(names: [&str; N]) -> Vec<Name> {
    names.map(Name::from).into()
}

/// The rows as `vertex=cell/cell`, with reals rounded.
fn solved(graph: &Graph, algorithm: BuiltIn) -> String {
    let cell =
        |value: &Value| value.as_f64().map_or(value.to_string(), |x| ((x * 1e4).round() / 1e4).to_string());
    let row = |(name, values): (Name, Vec<Value>)| {
        format!("{name}={}", values.iter().map(cell).collect::<Vec<_>>().join("/"))
    };
    graph.solve(&[algorithm]).into_iter().map(row).collect::<Vec<_>>().join(" ")
}

fn diamond() -> Graph {
    let mut batch = Batch::new();
    batch.add_weighted(1, 2, 1.0).add_weighted(2, 4, 1.0).add_weighted(1, 3, 5.0).add_weighted(3, 4, 3.0);
    graph(Rules::default(), batch.add("z", "y").add("z", "z"))
}

fn labels() -> BuiltIn {
    let seeds = [(2, "old"), (2, "a"), (3, "b")];
    named("lp").seeds(seeds).damping(0.8).tolerance(1e-6)
}

fn named(name: &str) -> BuiltIn {
    BuiltIn::named(name).unwrap()
}

#[test]
fn each_algorithm_solves_a_diamond() {
    for (algorithm, rows) in [
        (named("bfs").sources(names(["1", "absent"])), "1=0 2=1 3=1 4=2 z=inf y=inf"),
        (named("sssp").sources(names(["1"])), "1=0 2=1 3=5 4=2 z=inf y=inf"),
        (named("sswp").sources(names(["1"])), "1=inf 2=1 3=5 4=3 z=0 y=0"),
        (named("reach").sources(names(["3", "2", "3"])), "1= 2=2 3=3 4=3,2 z= y="),
        (named("cc"), "1=1 2=1 3=1 4=1 z=z y=z"),
        (named("degree"), "1=0/2 2=1/1 3=1/1 4=2/0 z=1/2 y=1/0"),
        (named("colour"), "1=1 2=2 3=2 4=1 z=1 y=2"),
        (named("communities").iterations(1), "1=2 2=1 3=1 4=2 z=z y=z"),
        (named("scc"), "1=1/1 2=2/1 3=3/1 4=4/1 z=z/1 y=y/1"),
        (named("kcore"), "1=2 2=2 3=2 4=2 z=1 y=1"),
        (named("ppr").sources([2]).damping(0.5), "1=0 2=0.6667 3=0 4=0.3333 z=0 y=0"),
        (
            named("ppr").sources([1]).damping(0.5).weighted(true),
            "1=0.5714 2=0.0476 3=0.2381 4=0.1429 z=0 y=0",
        ),
        (labels(), "1=/0 2=a/1 3=b/1 4=b/0.6 z=/0 y=/0"),
        (named("graphbolt-pagerank").iterations(1), "1=0.15 2=0.575 3=0.575 4=1.85 z=0.575 y=0.575"),
    ] {
        assert_eq!(solved(&diamond(), algorithm), rows);
    }
}

#[test]
fn triangles_and_cycles_are_found_in_a_kite() {
    let kite =
        graph(Rules::default(), Batch::new().add(1, 2).add(2, 1).add(2, 3).add(3, 1).add(3, 4).add(4, 4));
    assert_eq!(solved(&kite, named("scc")), "1=1/3 2=1/3 3=1/3 4=4/1");
    assert_eq!(solved(&kite, named("triangles")), "1=1 2=1 3=1 4=0");
    assert_eq!(solved(&kite, named("clustering")), "1=0.5 2=0.5 3=0.3333 4=0");
}

#[test]
fn wrong_paths_sizes_and_clusters_are_refused() {
    for (algorithm, column, wrong, message) in [
        (
            named("sssp").sources([1]).paths(true),
            1,
            Value::Vertex(3.into()),
            "via is 3, which is on no best path",
        ),
        (named("sssp").sources([1]).paths(true), 1, Value::Empty, "via is empty"),
        (named("cc").sizes(true), 1, Value::Count(5), "component_size is 5, but from scratch it is 4"),
        (named("leiden").resolution(0.0), 0, Value::Count(2), "cluster 2 does not connect"),
    ] {
        let (graph, mut engine, mut batch) = (diamond(), Engine::new(Options::new()).unwrap(), Batch::new());
        graph.vertices().into_iter().for_each(|vertex| _ = batch.add_vertex(vertex));
        graph.edges().for_each(|(from, to, weight)| _ = batch.add_weighted(from, to, weight));
        algorithm.attach(&mut engine).and_then(|_| engine.apply(&batch)).unwrap();
        let (algorithms, mut rows) = ([algorithm], Vec::from_iter(engine.rows()));
        assert_eq!(graph.check(&algorithms, rows.clone()), Ok(()));
        rows[3].1[column] = wrong;
        let found = graph.check(&algorithms, rows).unwrap_err().to_string();
        assert!(found.contains(message), "{found}");
    }
}

#[test]
fn a_sink_spreads_its_rank_evenly() {
    let star = graph(Rules::default(), Batch::new().add(1, 0).add(2, 0).add(3, 0));
    assert_eq!(solved(&star, named("pagerank")), "0=0.542 1=0.1527 2=0.1527 3=0.1527");
    let one_round = named("pagerank").damping(0.8).iterations(1);
    assert_eq!(solved(&star, one_round), "0=0.7 1=0.1 2=0.1 3=0.1");
}

#[test]
fn parallel_edges_go_by_weight_or_heaviest_first() {
    let mut graph =
        Graph::new(Rules { multi: true, undirected: true, weight_cap: Some(2), ..Rules::default() });
    let mut batch = Batch::new();
    batch.add(1, 2).add_weighted(2, 1, 7.0).add_weighted(1, 2, 4.0).add_weighted(1, 2, 3.0).add(1, 1);
    batch.delete(1, 2).delete_weighted(2, 1, 3.0).delete_weighted(1, 2, 9.0);
    assert_eq!(graph.apply(&batch), Counts { added: 5, deleted: 2, ignored: 1, reweighted: 0 });
    assert_eq!(graph.weights(&2.into(), &1.into()), [2.0, 4.0]);
    assert_eq!(solved(&graph, named("degree")), "1=3/3 2=2/2");
}

#[test]
fn a_removed_vertex_returns_at_the_end_of_the_order() {
    let graph =
        graph(Rules::default(), Batch::new().add("a", "b").add(9, "a").remove_vertex("a").add("a", 3));
    assert_eq!((graph.vertices(), graph.edge_count()), (names(["3", "9", "b", "a"]), 1));
    assert_eq!(solved(&graph, named("cc")), "3=3 9=9 b=b a=3");
}

#[test]
fn an_edge_lives_for_a_window_after_its_latest_addition() {
    let rules = Rules { window: Some(Duration::from_micros(10)), ..Rules::default() };
    let mut graph =
        graph(rules, Batch::new().add(8, 9).add_vertex(7).add(1, 2).at(0).add(2, 3).add(1, 2).at(5));
    let counts = graph.apply(Batch::new().add(1, 2).at(1).add(4, 5).at(10).add(5, 6).at(0));
    assert_eq!(counts, Counts { added: 1, deleted: 1, ignored: 1, reweighted: 0 });
    graph.apply(Batch::new().remove_vertex(4).at(14));
    assert_eq!(graph.vertices(), names(["1", "2", "7", "8", "9"]));
    graph.apply(Batch::new().delete(0, 0).at(15));
    assert_eq!(graph.vertices(), names(["7", "8", "9"]));
}

#[test]
fn wrong_cells_are_refused_with_the_cause() {
    let graph = diamond();
    for (algorithm, column, wrong, message) in [
        (
            named("sssp").sources(names(["1"])),
            0,
            Value::Real(8.0),
            "vertex 4: distance is 8, but from scratch it is 2",
        ),
        (
            named("bfs").sources(names(["1"])),
            0,
            Value::Real(2.0),
            "is Real(2.0), but from scratch it is Count(2)",
        ),
        (named("colour"), 0, Value::Count(2), "the neighbours 2 and 4 both have colour 2"),
        (named("colour"), 0, Value::Count(4), "it must be from 1 to 3"),
        (named("pagerank"), 0, Value::Real(0.3), "vertex 4: rank is 0.3,"),
        (named("pagerank"), 0, Value::Real(f64::NAN), "vertex 4: rank is NaN,"),
        (named("graphbolt-pagerank").iterations(1), 0, Value::Real(1.850001), "rank is 1.850001,"),
        (labels(), 0, Value::Text("a".into()), "label is a, but from scratch it is b"),
        (labels(), 0, Value::Empty, "label is empty,"),
        (labels(), 1, Value::Real(0.60001), "score is 0.60001,"),
    ] {
        let algorithms = [algorithm, named("degree")];
        let mut rows = graph.solve(&algorithms);
        assert_eq!(graph.check(&algorithms, rows.clone()), Ok(()));
        rows[3].1[column] = wrong;
        let found = graph.check(&algorithms, rows).unwrap_err().to_string();
        assert!(found.contains(message), "{found}");
    }
}

#[test]
fn missing_extra_and_misplaced_rows_are_refused() {
    let graph = graph(Rules::default(), Batch::new().add(1, 2));
    let verdict =
        |rows: &[u32]| graph.check(&[], rows.iter().map(|&id| (id.into(), vec![]))).unwrap_err().to_string();
    assert_eq!(verdict(&[1]), "vertex 2 has no row");
    assert_eq!(verdict(&[0, 1, 2]), "vertex 0 has a row, but is not in the graph");
    assert_eq!(verdict(&[2, 1]), "row 1 is of vertex 2, but in vertex order it is of 1");
    assert_eq!(verdict(&[1, 2, 2]), "vertex 2 has a row after the graph's last vertex");
}

#[test]
fn each_entry_says_what_the_engine_does() {
    for entry in entries() {
        let algorithm = named(entry.name).sources([1]).seeds([(1, "a")]);
        let mut engine = Engine::new(Options::new().threads(1)).unwrap();
        algorithm.attach(&mut engine).unwrap();
        let columns: Vec<_> = entry.columns.iter().map(|column| column.name.clone()).collect();
        assert_eq!((&engine.columns(), engine.can_go_live()), (&columns, entry.runs_in(Mode::Event)));
        assert_eq!(engine.apply(Batch::new().add_weighted(1, 2, -1.0)).is_err(), entry.reads_weights);
        let analysis = BuiltIn::analysis(&[algorithm]).ok();
        let expected = entry.runs_in(Mode::NonStop).then_some(columns);
        assert_eq!(analysis.as_ref().map(crate::nonstop::Analysis::columns), expected);
    }
}

#[test]
fn entries_and_parameters_travel_as_json() {
    let sent = named("lp").seeds([("007", "a"), ("7", "b")]).sources([-1, 5]).damping(0.5).iterations(3);
    let got: BuiltIn = serde_json::from_str(&serde_json::to_string(&sent).unwrap()).unwrap();
    assert_eq!((got.name(), got.parameters), ("lp", sent.parameters));
    for (json, cause) in
        [(r#"{"name":"sspp"}"#, "sssp"), (r#"{"name":"lp","parameters":{"dumping":0}}"#, "damping")]
    {
        assert!(serde_json::from_str::<BuiltIn>(json).unwrap_err().to_string().contains(cause));
    }
    let entry = serde_json::to_value(named("sswp").entry).unwrap();
    assert_eq!((&entry["parameters"][0], &entry["nonstop"]), (&"source".into(), &true.into()));
    assert_eq!(entry["columns"][0]["kind"]["number"]["rises"]["from"], 0.0);
}
