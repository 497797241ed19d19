//! The header of a KONECT file.

use super::text::Sample;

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
