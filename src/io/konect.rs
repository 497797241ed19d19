//! The header of a KONECT file.

use super::text::Sample;

/// What the comments at the top of a KONECT file say.
#[derive(Clone, Copy, Default)]
pub(in crate::io) struct Konect {
    pub symmetric: bool,
    pub bipartite: bool,
    /// Whether a pair that is listed again is another edge.
    pub has_repeats: bool,
    pub third: Third,
    /// The declared counts of vertices, or zero: on the left or in all, and on the right.
    pub vertices: [u64; 2],
}

/// What the third column holds.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::io) enum Third {
    #[default]
    Weight,
    /// How many edges the row stands for.
    Count,
    Operation,
}

impl Konect {
    pub fn of(sample: &Sample) -> Option<Konect> {
        let words = |at: usize| -> Vec<&str> {
            let comment = sample.comments.get(at).and_then(|comment| comment.strip_prefix('%'));
            comment.unwrap_or_default().split_whitespace().collect()
        };
        let (kind, weights) = match words(0)[..] {
            [kind @ ("sym" | "asym" | "bip")] => (kind, ""),
            [kind @ ("sym" | "asym" | "bip"), weights] => (kind, weights),
            _ => return None,
        };
        let vertices = match words(1)[..] {
            [_, left, right] if kind == "bip" => [left, right].map(|count| count.parse().unwrap_or(0)),
            [_, left, right] if left == right => [left.parse().unwrap_or(0), 0],
            _ => [0, 0],
        };
        let third = match weights {
            "dynamic" => Third::Operation,
            "positive" => Third::Count,
            _ => Third::Weight,
        };
        let has_repeats = third == Third::Count || weights.starts_with("multi");
        Some(Konect { symmetric: kind != "asym", bipartite: kind == "bip", has_repeats, third, vertices })
    }
}
