//! Tells a file's format from its first lines, and where they leave doubt from its name.

use super::entries::{DimacsProblem, matrix_banner};
use super::metis;
use crate::Result;
use crate::io::Format;
use crate::io::json::is_object;
use crate::io::konect::Konect;
use crate::io::text::{Fault, Reporter, Sample};

pub(in crate::io) fn detect(sample: &Sample, by_name: Option<Format>) -> Format {
    let first_word = sample.lines.first().and_then(|line| line.text.split_whitespace().next());
    let starts_with =
        |starts: &[&str]| starts.iter().any(|start| sample.opening.trim_start().starts_with(start));
    match (sample.lines.iter().find_map(|line| DimacsProblem::parse(&line.text)), by_name) {
        _ if is_json_lines(sample) => Format::JsonLines,
        _ if starts_with(&["<?xml", "<graphml", "<!--", "<!DOCTYPE"])
            && !sample.opening.contains("<gexf") =>
        {
            Format::GraphMl
        }
        _ if is_gml(&sample.opening) => Format::Gml,
        _ if first_word.is_some_and(|word| ["*vertices", "*network"].contains(&&*word.to_lowercase())) => {
            Format::Pajek
        }
        _ if matrix_banner(sample).is_some() => Format::MatrixMarket,
        _ if matches!(first_word, Some("AdjacencyGraph" | "WeightedAdjacencyGraph")) => Format::Adjacency,
        _ if Konect::of(sample).is_some() => Format::Konect,
        (Some(problem), _) if problem.symmetric => Format::DimacsColouring,
        (Some(_), _) => Format::Dimacs,
        (_, Some(format @ (Format::Dimacs | Format::DimacsColouring)))
            if matches!(first_word, Some("c" | "p")) =>
        {
            format
        }
        // Read as an edge list, its line of sizes would be an edge.
        (_, Some(Format::MatrixMarket)) if first_word.is_some() => Format::MatrixMarket,
        (_, Some(Format::AdjacencyRows)) => Format::AdjacencyRows,
        (_, Some(Format::Gml)) if sample.opening.contains('[') => Format::Gml,
        _ if metis::is_likely(sample, by_name == Some(Format::Metis)) => Format::Metis,
        (_, Some(format @ (Format::Csv | Format::Tsv))) => format,
        _ => Format::Edges,
    }
}

/// A stray line above the objects is then a bad row, and does not make names of them all.
fn is_json_lines(sample: &Sample) -> bool {
    let mut lines = sample.lines.iter().map(|line| line.text.as_str()).filter(|&line| line != "null");
    match lines.next() {
        Some(first) if is_object(first) => true,
        first => !first.unwrap_or("[").trim_start().starts_with(['[', '{']) && lines.take(3).any(is_object),
    }
}

/// Whether `graph [` comes first, or after the keys that name the program.
fn is_gml(opening: &str) -> bool {
    let opens = |rest: &str| rest.trim_start().starts_with('[');
    let is_signed = ["Creator", "Version"].iter().any(|key| opening.trim_start().starts_with(key));
    opening.trim_start().strip_prefix("graph").is_some_and(opens)
        || is_signed && opening.split("graph").skip(1).any(opens)
}

/// Refuses markup that is not read, or not as an edge list. Its first line would pass for a row of names.
pub(in crate::io) fn refuse_foreign(sample: &Sample, report: &Reporter) -> Result<()> {
    let line = sample.opening.lines().next().unwrap_or_default().trim();
    let start: String = line.chars().filter(|c| !c.is_whitespace()).take(10).collect();
    let opens = |openings: &[&str]| openings.iter().any(|opening| start.starts_with(opening));
    let is_list = line.starts_with('[') && serde_json::from_str::<Vec<serde_json::Value>>(line).is_ok();
    let fault = if opens(&["{\""]) && sample.lines.is_empty() {
        Fault::new(
            "this is JSON, in a line longer than the limit of 1 MiB",
            "JSON is read only as JSON Lines, so write one edge to a line",
        )
    } else if opens(&["{\"", "[{\"", "[[\""]) || matches!(&*start, "{" | "[" | "[{") || is_list {
        Fault::new(
            "this is JSON, which is read only as JSON Lines",
            "write one object to a line, as `jq -c '.[]'` does of a list",
        )
    } else if opens(&["{'", "[{'", "[("]) {
        Fault::new("this is a Python object as it prints", "write it as CSV or JSON Lines")
    } else if opens(&["<?xml", "<graphml", "<gexf"]) {
        Fault::new("this is XML, which is read only as GraphML", "save it as that, or as CSV")
    } else if opens(&["graph", "digraph", "strict"])
        && (line.ends_with('{') || opens(&["graph{", "digraph{", "graph["]))
    {
        Fault::new("this is DOT or GML, and no edge list", "save it as GML or GraphML, and pass no --format")
    } else {
        return Ok(());
    };
    Err(report.error(sample.lines.first().map_or(1, |line| line.number), line, fault))
}
