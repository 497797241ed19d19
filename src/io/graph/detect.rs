//! Tells a file's format from its first lines, and where they leave doubt from its name.

use super::entries::{DimacsProblem, matrix_banner};
use super::metis;
use crate::io::Format;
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

/// What the comments at the top of a KONECT file say.
#[derive(Clone, Copy, Default)]
pub(in crate::io) struct Konect {
    pub symmetric: bool,
    pub bipartite: bool,
    /// Whether the third column adds and deletes.
    pub dynamic: bool,
    /// The declared count, or zero.
    pub vertices: u64,
}

impl Konect {
    pub fn of(sample: &Sample) -> Option<Konect> {
        let words = |at: usize| -> Vec<&str> {
            let comment = sample.comments.get(at).and_then(|comment| comment.strip_prefix('%'));
            comment.unwrap_or_default().split_whitespace().collect()
        };
        let first = words(0);
        let (kind, weights) = match first[..] {
            [kind @ ("sym" | "asym" | "bip")] => (kind, ""),
            [kind @ ("sym" | "asym" | "bip"), weights] => (kind, weights),
            _ => return None,
        };
        let vertices = match words(1)[..] {
            [_, left, right] if left == right && kind != "bip" => left.parse().unwrap_or(0),
            _ => 0,
        };
        Some(Konect {
            symmetric: kind != "asym",
            bipartite: kind == "bip",
            dynamic: weights == "dynamic",
            vertices,
        })
    }
}
