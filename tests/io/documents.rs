//! GraphML, GML and Pajek.

use super::*;

const SQUARE: &str = "+1|+2|+3|+4|+5|+6|1>2=1.5|2>3=2|3>4=1200.25|1>4=7|4>5=0";

#[track_caller]
fn assert_graph(text: &str, rows: &str, symmetric: bool) {
    let outcome = read(text);
    assert_eq!((outcome.all().as_str(), outcome.symmetric), (rows, symmetric), "{text}");
}

#[test]
fn gml_names_vertices_by_their_labels_if_it_can() {
    assert_graph(&sample("square.gml"), SQUARE, false);
    let graph = |nodes: &str| format!("graph\n[ {nodes} edge [ source 1 target 2 value 3 kind \"road\" ] ]");
    assert_graph(
        &graph(r#"node [ id 1 label "Zo&#235; &amp; [Al]" ] node [ id 2 label "R&D" ]"#),
        "+Zoë & [Al]|+R&D|Zoë & [Al]>R&D=3",
        true,
    );
    let twins = graph(r#"node [ id 1 label "x" ] node [ id 2 label "x" ]"#);
    assert_graph(&twins, "+1|+2|1>2=3", true);
    assert!(read(&twins).notes.contains("named by their ids"));
    assert_eq!(read_as("g", twins, &filtered(&["kind=rail"])).all(), "+1|+2");
    assert!(read(graph("multigraph 1")).notes.contains("--multi"));
}

#[test]
fn bad_gml_is_refused_with_its_line() {
    for (text, cause) in [
        ("graph [\nnode [ id 1 ]", "truncated"),
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "two nodes"),
        ("graph [ node [ id 1 label \"a\" ]\nedge [ source 1 target 2 ] ]", "the id `2`"),
        ("graph [ edge [ source 1 target 2 ]\ndirected 1 ]", "after an edge"),
        ("graph [ ]\ngraph [ ]", "second graph"),
        ("graph [\nedge [ source 1 ] ]", "target is missing"),
        (&format!("graph [\n{}", "a [ ".repeat(100_000)), "64 levels"),
    ] {
        let outcome = read(text);
        outcome.fails_with(&[cause]);
        assert!(outcome.error.starts_with("g:2: ") || cause == "truncated", "{outcome:?}");
    }
    read_from(Cursor::new("graph [ label \"").chain(std::io::repeat(b'x')), "g", &weighted())
        .fails_with(&["1 MiB"]);
}

#[test]
fn pajek_has_arcs_edges_lists_and_matrices() {
    assert_graph(&sample("square.net"), SQUARE, false);
    assert_graph(
        "*vertices 2\n1 \"North Bay\"\n*arcs\n*edges\n1 2 c Blue\n",
        "+North Bay|+2|North Bay>2",
        true,
    );
    assert_graph(
        "*Vertices 3\n*Edges\n1 2 4\n*Arcs :1 \"likes\"\n2 3 1\n",
        "+1|+2|+3|1>2=4|2>1=4|2>3=1",
        false,
    );
    assert_graph("*Vertices 3\n*Arcslist\n1 2 3\n*Partition p\n*Vertices 3\n1\n", "+1|+2|+3|1>2|1>3", false);
    assert_graph("*Vertices 2\n*Matrix\n0 5\n0 0\n", "+1|+2|1>2=5", false);
    assert_graph("*Vertices 3 1\n*Matrix\n0 5\n", "+1|+2|+3|1>3=5", true);
    assert_graph("*Vertices 2\n1 2\n*Arcs\n1 2\n", "+1|+2|1>2", false);
    read("*Vertices 2\n*Arcs\n1 3\n").fails_with(&["g:3: ", "from 1 to 2"]);
    read("*Vertices 2\n*Matrix\n0 1\n").fails_with(&["truncated"]);
    read("*Vertices 99999999999\n").fails_with(&["limit"]);
}

#[cfg(feature = "graphml")]
mod graphml {
    use super::*;

    fn graph(direction: &str, inside: &str) -> String {
        format!("<graphml><graph edgedefault=\"{direction}\">\n{inside}</graph></graphml>")
    }

    #[test]
    fn keys_defaults_directions_and_nesting_are_followed() {
        assert_graph(&sample("square.graphml"), SQUARE, false);
        assert_graph(&graph("undirected", r#"<edge source="R&amp;D" target="&#235;"/>"#), "R&D>ë", true);
        let mixed = r#"<edge source="1" target="2" directed="true"/><edge source="2" target="3"/>"#;
        assert_graph(&graph("undirected", mixed), "1>2|2>3|3>2", false);
        let nested = r#"<node id="g"><graph edgedefault="undirected"><edge source="1" target="2"/></graph></node><edge source="g" target="1"/>"#;
        assert_graph(&graph("directed", nested), "+g|1>2|2>1|g>1", false);
        let costs = graph("directed", r#"<edge source="1" target="2"><data key="km">3</data></edge>"#);
        assert_eq!(read_as("g", costs, &with_columns("weight=km")).all(), "1>2=3");
        let latin2 =
            b"<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xa3'/></graph></graphml>";
        assert_eq!(read(latin2).all(), "+Ł");
    }

    #[test]
    fn no_entity_is_expanded_and_limits_hold() {
        let declared = r#"<?xml version="1.0"?><!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>"#;
        read(declared.to_owned() + &graph("directed", "<node id=\"&b;\"/>")).fails_with(&["entity"]);
        let long = "x".repeat(4000);
        for (inside, cause) in [
            ("<desc>&own;</desc>", "entity"),
            ("<node id=\"&own;\"/>", "malformed"),
            ("<hyperedge/>", "hyperedge"),
            ("</graph><graph>", "second graph"),
            ("<node id=\"1\">", "malformed"),
            (&"<a>".repeat(100_000), "64 levels"),
            (&format!("<edge>{}</edge>", format!("<data key='k'>{long}</data>").repeat(300)), "1 MiB"),
            (&format!("<key id='k'>{}</key>", format!("<default>{long}</default>").repeat(300)), "1 MiB"),
        ] {
            read(graph("directed", inside)).fails_with(&["g:2: ", cause]);
        }
        read("<graphml><graph><node id=\"1\"/>").fails_with(&["truncated"]);
        read_from(Cursor::new("<graphml><!--").chain(std::io::repeat(b'x')), "g", &weighted())
            .fails_with(&["16 MiB"]);
    }

    #[test]
    fn long_ids_are_not_held_in_bulk() {
        let node = format!("<node id='{}'/>", "x".repeat(4000));
        let file = file_with(graph("directed", &node.repeat(10_000)));
        let (mut graph, mut batch) = (GraphReader::open(file.path(), &weighted()).unwrap(), Batch::new());
        assert!(graph.read(&mut batch).unwrap());
        assert!(batch.len() < 3000 && graph.progress().bytes() < 36_000_000);
    }
}
