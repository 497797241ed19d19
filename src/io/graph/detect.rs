//! Tells a file's format from its first lines, and where they leave doubt from its name.

use super::entries::{DimacsProblem, matrix_banner};
use super::metis;
use crate::io::Format;
use crate::io::konect::Konect;
use crate::io::text::Sample;

pub(in crate::io) fn detect(sample: &Sample, by_name: Option<Format>) -> Format {
    let first_word = sample.lines.first().and_then(|line| line.text.split_whitespace().next());
    match (sample.lines.iter().find_map(|line| DimacsProblem::parse(&line.text)), by_name) {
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
        _ if metis::is_likely(sample, by_name == Some(Format::Metis)) => Format::Metis,
        (_, Some(format @ (Format::Csv | Format::Tsv))) => format,
        _ => Format::Edges,
    }
}
