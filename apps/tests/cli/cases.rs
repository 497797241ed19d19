//! Tiny inputs with their right results, each of a kind that graph tools tend to get wrong.

use crate::support::{Dir, close, rows};

/// Checks the first result column, with the stream in one batch and in batches of one.
#[track_caller]
fn check(command: &str, graph: &str, stream: &str, want: &[(&str, &str)]) {
    let dir = Dir::new(&[("graph", graph), ("stream", stream)]);
    let variants: &[&str] =
        if stream.is_empty() { &[""] } else { &["--stream stream", "--stream stream --batch 1"] };
    for variant in variants {
        let ran = dir.ok(&format!("{command} graph {variant}"));
        let got = rows(&ran.out);
        let same = |(row, (vertex, value)): (&Vec<&str>, &(&str, &str))| {
            row[0] == *vertex && close(row[1], value, 1e-5)
        };
        assert!(
            got.len() == want.len() && got.iter().zip(want).all(same),
            "{variant}: {got:?}, wanted {want:?}"
        );
    }
}

#[track_caller]
fn refused(command: &str, graph: &str, message: &str) {
    Dir::new(&[("graph", graph)]).run(&format!("{command} graph")).ended(1, message);
}

#[test]
fn ranks_after_a_ring_is_cut() {
    check(
        "pagerank",
        "x y\ny z\nz x\n",
        "d z x\n",
        &[("x", "0.184417"), ("y", "0.341171"), ("z", "0.474412")],
    );
}

#[test]
fn ranks_on_a_star_with_a_sink_hub() {
    check(
        "pagerank",
        "1 0\n2 0\n3 0\n",
        "",
        &[("0", "0.541985"), ("1", "0.152672"), ("2", "0.152672"), ("3", "0.152672")],
    );
}

#[test]
fn two_improvements_to_one_vertex_in_a_batch() {
    check(
        "sssp --source s",
        "s p 10\np q 1\ns r 1\n",
        "a s q 8\na r p 1\n",
        &[("s", "0"), ("p", "2"), ("q", "3"), ("r", "1")],
    );
}

#[test]
fn a_cycle_cut_off_from_the_source() {
    check("bfs --source 1", "1 2\n2 3\n3 2\n", "d 1 2\n", &[("1", "0"), ("2", "inf"), ("3", "inf")]);
}

#[test]
fn a_zero_weight_cycle_cut_off() {
    check("sssp --source 1", "1 2 4\n2 3 0\n3 2 0\n", "d 1 2\n", &[("1", "0"), ("2", "inf"), ("3", "inf")]);
}

#[test]
fn order_inside_a_batch() {
    check("bfs --source 1", "1 2\n", "a 1 3\nd 1 3\nd 1 2\na 1 2\n", &[("1", "0"), ("2", "1"), ("3", "inf")]);
}

#[test]
fn deleting_what_is_absent() {
    check("cc", "1 2\n", "d 8 9\nd 2 1\n", &[("1", "1"), ("2", "1")]);
}

#[test]
fn a_weight_goes_up() {
    check("sssp --source 1", "1 2 1\n1 3 5\n3 2 2\n", "a 1 2 50\n", &[("1", "0"), ("2", "7"), ("3", "5")]);
}

#[test]
fn distances_past_16_bits() {
    check("sssp --source 1", "1 2 40000\n2 3 40000\n", "", &[("1", "0"), ("2", "40000"), ("3", "80000")]);
}

#[test]
fn the_last_row_has_no_line_end() {
    check("bfs --source 1", "1 2", "a 2 3", &[("1", "0"), ("2", "1"), ("3", "2")]);
}

#[test]
fn gaps_in_ids_make_no_vertices() {
    check(
        "cc",
        "5 900000000\n900000000 1099511627776\n",
        "",
        &[("5", "5"), ("900000000", "5"), ("1099511627776", "5")],
    );
}

#[test]
fn a_hash_inside_a_name() {
    check(
        "bfs --source doc#1",
        "# links\ndoc#1 doc#2\ndoc#2 doc#3\n",
        "",
        &[("doc#1", "0"), ("doc#2", "1"), ("doc#3", "2")],
    );
}

#[test]
fn spaces_inside_names() {
    check("degree", "North Bay\tSouth Bay\n", "", &[("North Bay", "0"), ("South Bay", "1")]);
}

#[test]
fn one_of_two_opposite_edges_goes() {
    check("cc", "1 2\n2 1\n", "d 1 2\n", &[("1", "1"), ("2", "1")]);
}

#[test]
fn widest_path_after_a_deletion() {
    check(
        "sswp --source 1",
        "1 2 9\n2 3 9\n3 2 9\n1 3 2\n",
        "d 1 2\n",
        &[("1", "inf"), ("2", "2"), ("3", "2")],
    );
}

#[test]
fn an_empty_weight() {
    refused("sssp --source 1", "1\t2\t3\n2\t3\t\n", "graph:2");
}

#[test]
fn a_negative_weight() {
    refused("sssp --source 1", "1 2 3\n2 3 -1\n", "negative");
}

#[test]
fn an_unknown_source() {
    refused("bfs --source 77", "1 2\n", "77");
}
