//! Checks a contender's result against the reference.

use crate::contender::Contender;
use crate::job::{Algorithm, TOLERANCE};
use anyhow::{Context, Result, bail, ensure};
use std::io::BufRead;

/// Ten-round results may drop small changes. Beyond this they count as another computation.
const DROPPED_AT_MOST: f64 = 0.1;
/// What KickStarter prints for an unreachable vertex.
const KICKSTARTER_INFINITY: f64 = 65535.0;

/// The L1 distance between the results over the reference's L1 norm, or why they disagree.
/// A row starts with the vertex and ends with its value.
pub fn error(
    algorithm: Algorithm,
    contender: Contender,
    result: impl BufRead,
    reference: impl BufRead,
) -> Result<f64> {
    let allowed = match algorithm {
        // The reference itself is within a hundredth of the tolerance.
        Algorithm::Pagerank => TOLERANCE * 1.01,
        Algorithm::Pagerank10 | Algorithm::Lp10 => DROPPED_AT_MOST,
        _ => 0.0,
    };
    let mut rows = result.lines().skip(usize::from(contender == Contender::Command)).map(row);
    let (mut distance, mut norm) = (0.0, 0.0);
    for expected in reference.lines().map(row) {
        let (vertex, want) = expected?;
        let (found, mut got) =
            rows.next().with_context(|| format!("the result ends before vertex {vertex}"))??;
        ensure!(found == vertex, "the result has vertex {found} in place of {vertex}");
        if contender == Contender::Graphbolt && algorithm == Algorithm::Sssp && got == KICKSTARTER_INFINITY {
            got = f64::INFINITY;
        }
        if got != want {
            ensure!(allowed > 0.0 && got.is_finite(), "vertex {vertex} has {got}, not {want}");
            distance += (got - want).abs();
        }
        norm += want.abs();
    }
    if let Some(extra) = rows.next() {
        bail!("the result has vertex {}, which the graph lacks", extra?.0);
    }
    let error = if distance == 0.0 { 0.0 } else { distance / norm };
    ensure!(error <= allowed, "the result is off by {error:.2e}, and {allowed:.2e} is allowed");
    Ok(error)
}

fn row(line: std::io::Result<String>) -> Result<(u64, f64)> {
    let line = line?;
    let mut words = line.split_whitespace();
    let mut parse = || Some((words.next()?.parse().ok()?, words.next_back()?.parse().ok()?));
    parse().with_context(|| format!("the result's row `{line}` is not `VERTEX VALUE`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(
        algorithm: Algorithm,
        contender: Contender,
        result: &str,
        reference: &str,
    ) -> Result<f64, String> {
        error(algorithm, contender, result.as_bytes(), reference.as_bytes())
            .map_err(|error| error.to_string())
    }

    #[test]
    fn distances_must_be_equal_and_complete() {
        let distances = |contender, result| check(Algorithm::Sssp, contender, result, "0 0\n1 inf\n");
        assert_eq!(distances(Contender::Graphbolt, "0 3 4 0\n1 0 0 65535\n"), Ok(0.0));
        assert_eq!(distances(Contender::Peers, "0 0\n1 65535\n").unwrap_err(), "vertex 1 has 65535, not inf");
        assert_eq!(distances(Contender::Peers, "0 0\n").unwrap_err(), "the result ends before vertex 1");
        assert!(distances(Contender::Peers, "0 0\n1 inf\n2 1\n").unwrap_err().contains("vertex 2"));
    }

    #[test]
    fn ranks_may_be_a_little_off() {
        let ranks = |algorithm, result| check(algorithm, Contender::Peers, result, "0 1\n1 3\n");
        assert_eq!(ranks(Algorithm::Pagerank10, "0 1.25\n1 3\n"), Ok(0.0625));
        assert!(ranks(Algorithm::Pagerank10, "0 2\n1 3\n").is_err());
        assert!(ranks(Algorithm::Pagerank10, "0 NaN\n1 3\n").is_err());
        assert!(ranks(Algorithm::Pagerank, "0 1.25\n1 3\n").is_err());
    }
}
