//! Reads the times that the three kinds of program print.

use anyhow::{Context, Result};
use serde::Deserialize;

/// One batch. Only whole programs give a read time, and only GraphFly what follows it.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
#[serde(default)]
pub struct Timing {
    pub phase: usize,
    pub update_ms: f64,
    pub compute_ms: f64,
    pub read_ms: f64,
    pub layout_ms: f64,
    pub edges: u64,
    pub changed: u64,
}

/// Lines `batch PHASE UPDATE_MS COMPUTE_MS`, among any others.
pub fn protocol(output: &str) -> Result<Vec<Timing>> {
    let parse = |line: &str| {
        let mut words = line.split_whitespace().skip(1);
        let phase = words.next()?.parse().ok()?;
        let mut number =
            || words.next()?.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
        let (update_ms, compute_ms) = (number()?, number()?);
        let [layout_ms, edges, changed] = [(); 3].map(|()| number().unwrap_or(0.0));
        let (edges, changed) = (edges as u64, changed as u64);
        Some(Timing { phase, update_ms, compute_ms, read_ms: 0.0, layout_ms, edges, changed })
    };
    let batches = output.lines().filter(|line| line.starts_with("batch "));
    batches
        .map(|line| {
            parse(line).with_context(|| format!("`{line}` is not `batch PHASE UPDATE_MS COMPUTE_MS`"))
        })
        .collect()
}

/// The time that GraphFly took to lay out the initial graph.
pub fn first_layout_ms(output: &str) -> f64 {
    output.lines().find_map(|line| line.strip_prefix("layout ")?.parse().ok()).unwrap_or(0.0)
}

/// GraphBolt's lines `WHAT : SECONDS`.
pub fn graphbolt(output: &str) -> Vec<Timing> {
    let (mut batches, mut batch) = (Vec::new(), Timing::default());
    for (what, seconds) in output.lines().filter_map(|line| line.split_once(" : ")) {
        let Ok(millis) = seconds.trim().parse().map(|seconds: f64| seconds * 1e3) else { continue };
        match what {
            "Reading Time" => batch.read_ms = millis,
            "Edge deletion time" | "Edge addition time" => batch.update_ms += millis,
            "Finished batch" => batches.push(Timing { compute_ms: millis, ..std::mem::take(&mut batch) }),
            _ => {}
        }
    }
    batches
}

/// The rows of `graphfly --stats`, of which the first is the initial graph's.
pub fn stats(output: &str) -> Result<Vec<Timing>> {
    output.lines().skip(1).map(|line| Ok(serde_json::from_str(line)?)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn graphbolt_updating_is_deleting_plus_adding_and_not_reading() {
        let batch =
            "Reading Time : 2.0\nEdge deletion time : 0.25\nEdge addition time : 0.5\nFinished batch : 1.0\n";
        let want = Timing { read_ms: 2000.0, update_ms: 750.0, compute_ms: 1000.0, ..Timing::default() };
        assert_eq!(graphbolt(&format!("Initial graph processing : 9.0\n{batch}{batch}")), [want, want]);
    }

    #[test]
    fn a_peer_may_chat_but_not_garble_a_batch() {
        let want = Timing { phase: 1, update_ms: 2.5, compute_ms: 4.0, ..Timing::default() };
        assert_eq!(protocol("loading\nbatch 1 2.5 4\n").unwrap(), [want]);
        for line in ["batch 0 2.5", "batch 0 -1 2", "batch 0 nan 2", "batch x 1 2"] {
            assert!(protocol(line).unwrap_err().to_string().contains(line));
        }
    }
}
