//! The formats with headers and counts.

use super::*;
use graphfly::io::Format;

fn as_format(format: Format) -> ReadOptions {
    ReadOptions { format: Some(format), ..weighted() }
}

#[test]
fn every_format_gives_the_square() {
    let (six, plain) = ("+1|+2|+3|+4|+5|+6|", "1>2=1.5|2>3=2|3>4=1200.25|1>4=7|4>5=0");
    let by_source = "1>2=1.5|1>4=7|2>3=2|3>4=1200.25|4>5=0";
    for (name, symmetric, rows) in [
        ("square.txt", false, plain.to_string()),
        ("square.csv", false, plain.to_string()),
        ("square.konect", false, format!("{six}{plain}")),
        ("square.mtx", false, format!("{six}{plain}")),
        ("square.gr", false, format!("{six}{plain}")),
        ("square.col", true, format!("{six}1>2|2>3|3>4|1>4|4>5")),
        ("square.graph", true, format!("{six}{by_source}")),
        ("square.adj", false, format!("+0|{six}{by_source}")),
    ] {
        for name_given in [name, "nameless"] {
            let outcome = read_as(name_given, sample(name), &weighted());
            assert_eq!(
                (outcome.all(), outcome.symmetric),
                (rows.clone(), symmetric),
                "{name} as {name_given}"
            );
        }
    }
    let rows = read_as("g", sample("square.rows"), &as_format(Format::AdjacencyRows));
    assert_eq!(rows.all(), "+1|1>2|1>4|+2|2>3|+3|3>4|+4|4>5|+6");
    let unweighted = read_as("g", sample("square.adj"), &ReadOptions::default());
    assert!(unweighted.all().ends_with("1>2|1>4|2>3|3>4|4>5"));
}

#[test]
fn content_outweighs_the_name() {
    assert_eq!(read_as("g.graph", "0 1\n1 2\n", &weighted()).all(), "0>1|1>2");
    assert_eq!(read_as("g.gr", "1 2\n", &weighted()).all(), "1>2");
    assert_eq!(read_as("g.graph", "3 3\n2 3\n1 3\n1 2\n", &weighted()).all(), "+1|+2|+3|1>2|1>3|2>3");
    assert_eq!(read("3 3\n2 3\n1 3\n1 2\n").all(), "3>3|2>3|1>3|1>2");
    assert_eq!(read("3 2\n2\n1 3\n2\n").all(), "+1|+2|+3|1>2|2>3");
    read("5 3\n1 2\n7\n").fails_with(&["g:3: the target is missing"]);
}

#[test]
fn variations_of_the_formats() {
    let outcome = read("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n");
    assert_eq!((outcome.all().as_str(), outcome.symmetric), ("+1|+2|1>1|2>1", true));
    assert_eq!(read("% bip unweighted\n% 2 3 2\n1 2\n2 2\n").all(), "+1|+2|+3|1>r2|2>r2|+r1|+r2");
    assert_eq!(
        read("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1.5D+01\n").all(),
        "+1|+2|1>2=15"
    );
    let timed = ReadOptions { times: true, ..weighted() };
    assert_eq!(read_as("g", "% sym positive\n1 2 3 4\n", &timed).all(), "1>2=3@4000000");
    assert_eq!(read_as("g.graph", "2 1 11 2\n8 8 2 5\n9 9 1 5\n", &weighted()).all(), "+1|+2|1>2=5");
    assert_eq!(read("p tw 2 1\n1 2\n").all(), "+1|+2|1>2");
    assert_eq!(read("AdjacencyGraph 2 1 0 1 1").all(), "+0|+1|0>1");
    assert_eq!(read("AdjacencyGraph\n0\n0\n").all(), "");
}

#[test]
fn the_last_of_parallel_arcs_is_the_lightest() {
    use graphfly::io::Repeats::{Parallel, Replace, Unknown};
    // More arcs than a chunk has, of vertices with few and with many.
    let mut random = fastrand::Rng::with_seed(4);
    let arcs: Vec<_> = (0..120_000)
        .map(|at| (random.u32(1..[4, 5000][at % 2]), random.u32(1..20), random.u32(..100_000)))
        .collect();
    let text: String = arcs.iter().map(|(from, to, weight)| format!("a {from} {to} {weight}\n")).collect();
    let mut least = std::collections::HashMap::new();
    for (from, to, weight) in &arcs {
        least
            .entry(format!("{from}>{to}"))
            .and_modify(|least| *least = *weight.min(least))
            .or_insert(*weight);
    }
    for repeats in [Unknown, Replace, Parallel] {
        let outcome =
            read_as("g", format!("p sp 5000 {}\n{text}", arcs.len()), &ReadOptions { repeats, ..weighted() });
        let edges = outcome.rows.iter().filter_map(|row| row.split_once('='));
        let edges: Vec<_> =
            edges.map(|(pair, weight)| (pair.to_owned(), weight.parse::<u32>().unwrap())).collect();
        if repeats == Parallel {
            assert!(edges.iter().map(|edge| edge.1).eq(arcs.iter().map(|arc| arc.2)));
        } else {
            assert!(
                least == edges.into_iter().collect() && outcome.notes.contains("lightest"),
                "{repeats:?}"
            );
        }
    }
}

#[test]
fn a_file_cut_at_any_line_is_refused() {
    for name in ["square.mtx", "square.gr", "square.col", "square.graph", "square.adj"] {
        let text = sample(name);
        for (cut, _) in text.trim_end().match_indices('\n').skip(1) {
            for options in [weighted(), ReadOptions::default()] {
                read_as(name, &text[..cut], &options).fails_with(&[name]);
            }
        }
    }
}

#[test]
fn counts_are_checked_and_never_trusted() {
    let matrix = "%%MatrixMarket matrix coordinate pattern general\n";
    for (text, parts) in [
        (format!("{matrix}2 2 1\n1 3\n"), ["g:3: ", "from 1 to 2"]),
        (format!("{matrix}2 2 1\n0 1\n"), ["g:3: ", "from 1 to 2"]),
        (format!("{matrix}2 2 1\n1 2\n2 1\n"), ["g:4: ", "only 1 entries"]),
        (format!("{matrix}5000000000 5000000000 1\n1 2\n"), ["g:2: ", "4294967294"]),
        (format!("{matrix}2 2 18446744073709551615\n1 2\n"), ["g:3: ", "truncated"]),
        ("%%MatrixMarket matrix array real general\n1 1\n5\n".into(), ["g:1: ", "dense"]),
        ("Roads\np sp 2 1\na 1 2 3\n".into(), ["g:1: ", "DIMACS"]),
        ("p sp 2 1\na 1 2\n".into(), ["g:2: ", "empty"]),
        ("AdjacencyGraph\n2\n18446744073709551615\n0\n0\n1\n".into(), ["g:6: ", "truncated"]),
        ("AdjacencyGraph\n3\n2\n0\n2\n1\n0\n0\n".into(), ["g:6: ", "out of order"]),
        ("AdjacencyGraph\n0\n1\n0\n".into(), ["g:3: ", "no vertices"]),
        ("AdjacencyGraph\n1\n1\n0\n1\n".into(), ["g:5: ", "below 1"]),
        ("AdjacencyGraph\n1\n1\n0\n0\n0\n".into(), ["g:6: ", "more numbers"]),
    ] {
        read(text).fails_with(&parts);
    }
    read_as("g", "3 1\n2\n\n1\n", &as_format(Format::Metis)).fails_with(&["only one of its ends"]);
    if cfg!(target_os = "linux") {
        read("p sp 4294967294 0\n").fails_with(&["g:1: ", "549755 MB of memory"]);
    }
}

#[test]
fn adjacency_lines_may_be_longer_than_a_row_and_a_chunk() {
    let line: String = (1..=250_000).map(|neighbour| format!(" {neighbour}")).collect();
    let outcome = read_as("g", format!("hub{line}\n"), &as_format(Format::AdjacencyRows));
    assert_eq!((outcome.rows.len(), outcome.rows[250_000].as_str()), (250_001, "hub>250000"));
}

#[test]
fn graphbolt_has_every_id_up_to_the_highest() {
    let options = ReadOptions { graphbolt: true, ..weighted() };
    assert_eq!(read_as("g", "3 1\n", &options).all(), "3>1|+0|+1|+2|+3");
    read_as("g", "3 1\nx 1\n", &options).fails_with(&["g:2: ", "integer ids"]);
    read_as("g", "1 99999999999\n", &options).fails_with(&["limit"]);
}
