//! Judging result rows, each algorithm by what it promises.

use super::snapshot::Snapshot;
use super::solve::Column;
use super::{Algorithm, Graph, scores};
use crate::{Name, Value};

/// The relative error allowed after a fixed number of rounds, where only the order of summing differs.
const ROUNDING: f64 = 1e-8;

/// The first thing found wrong with a result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Mismatch(String);

type Verdict = Result<(), Mismatch>;

macro_rules! ensure {
    ($holds:expr, $($message:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(Mismatch(format!($($message)*)));
        }
    };
}

impl Graph {
    /// Checks rows that should be in vertex order, with the columns of each algorithm in turn.
    pub fn check(
        &self,
        algorithms: &[Algorithm],
        rows: impl IntoIterator<Item = (Name, Vec<Value>)>,
    ) -> Verdict {
        let graph = Snapshot::new(self);
        let width = algorithms.iter().map(|algorithm| algorithm.columns().len()).sum();
        let columns = into_columns(&graph, width, rows)?;
        let mut rest = &columns[..];
        algorithms.iter().try_for_each(|algorithm| {
            let found;
            (found, rest) = rest.split_at(algorithm.columns().len());
            check_algorithm(&graph, algorithm, found)
        })
    }
}

fn into_columns(
    graph: &Snapshot,
    width: usize,
    rows: impl IntoIterator<Item = (Name, Vec<Value>)>,
) -> Result<Vec<Column>, Mismatch> {
    let mut columns = vec![Column::new(); width];
    let mut rows = rows.into_iter();
    for (at, due) in graph.names.iter().enumerate() {
        let (name, values) = rows.next().ok_or_else(|| Mismatch(format!("vertex {due:?} has no row")))?;
        ensure!(graph.number(&name).is_some(), "vertex {name:?} has a row, but is not in the graph");
        ensure!(name == *due, "row {} is of vertex {name:?}, but in vertex order it is of {due:?}", at + 1);
        ensure!(values.len() == width, "vertex {name:?} has {} columns, not {width}", values.len());
        columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
    }
    match rows.next() {
        Some((name, _)) => Err(Mismatch(format!("vertex {name:?} has a row after the graph's last vertex"))),
        None => Ok(columns),
    }
}

fn check_algorithm(graph: &Snapshot, algorithm: &Algorithm, found: &[Column]) -> Verdict {
    match algorithm {
        Algorithm::Colour => check_colours(graph, &found[0]),
        &Algorithm::PageRank { damping, tolerance } => check_ranks(graph, &found[0], damping, tolerance),
        Algorithm::LabelPropagation { seeds, damping, tolerance } => {
            check_labels(graph, found, scores::label_scores(graph, seeds, *damping, *tolerance), *tolerance)
        }
        Algorithm::PageRankRounds { .. } => check_cells(graph, algorithm, found, |a, b| is_close(a, b, 1e-5)),
        Algorithm::GraphBoltPageRank { .. } | Algorithm::GraphBoltLabels { .. } => {
            check_cells(graph, algorithm, found, |a, b| is_close(a, b, 1.0))
        }
        _ => check_cells(graph, algorithm, found, Value::eq),
    }
}

/// NaN if the value is not a number, which then fails every comparison.
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn is_close(found: &Value, right: &Value, least_scale: f64) -> bool {
    (number(found) - number(right)).abs() <= ROUNDING * number(right).max(least_scale)
}

fn check_cells(
    graph: &Snapshot,
    algorithm: &Algorithm,
    found: &[Column],
    agree: impl Fn(&Value, &Value) -> bool,
) -> Verdict {
    for ((title, found), right) in algorithm.columns().iter().zip(found).zip(algorithm.solve(graph)) {
        let mut wrong = (0..graph.len()).filter(|&vertex| !agree(&found[vertex], &right[vertex]));
        let Some(first) = wrong.next() else { continue };
        let (found, right) = (&found[first], &right[first]);
        let [found, right] = if found.to_string() == right.to_string() {
            [found, right].map(|value| format!("{value:?}"))
        } else {
            [found, right].map(shown)
        };
        let (name, count) = (&graph.names[first], wrong.count() + 1);
        let others = if count > 1 { format!(" ({count} vertices differ)") } else { String::new() };
        return Err(Mismatch(format!(
            "vertex {name:?}: {title} is {found}, but from scratch it is {right}{others}"
        )));
    }
    Ok(())
}

/// A value for a message, with any control characters escaped.
fn shown(value: &Value) -> String {
    let text = value.to_string();
    if text.is_empty() { "empty".into() } else { text.escape_debug().collect() }
}

fn check_ranks(graph: &Snapshot, found: &Column, damping: f64, tolerance: f64) -> Verdict {
    let right = scores::ranks(graph, damping, tolerance);
    let error = |vertex: usize| (number(&found[vertex]) - right[vertex]).abs();
    let Some(worst) = (0..graph.len()).max_by(|&a, &b| error(a).total_cmp(&error(b))) else { return Ok(()) };
    let total: f64 = (0..graph.len()).map(error).sum();
    ensure!(
        total <= tolerance + scores::own_error(tolerance),
        "the ranks are {total:e} from the true ones, past the tolerance of {tolerance:e}; \
         vertex {:?}: rank is {}, but from scratch it is {}",
        graph.names[worst],
        shown(&found[worst]),
        right[worst]
    );
    let sum: f64 = found.iter().map(number).sum();
    ensure!((sum - 1.0).abs() <= ROUNDING, "the ranks sum to {sum}, not 1");
    Ok(())
}

/// A label is accepted if scores within the tolerance could make it the best, and none if they could all be 0.
fn check_labels<'a>(
    graph: &Snapshot,
    found: &[Column],
    label_scores: impl Iterator<Item = (&'a str, Vec<f64>)>,
    tolerance: f64,
) -> Verdict {
    let allowed = tolerance + scores::own_error(tolerance);
    let mut best = vec![("", 0.0); graph.len()];
    let mut score_of_found = vec![f64::NAN; graph.len()];
    for (label, scores) in label_scores {
        for (vertex, score) in scores.into_iter().enumerate() {
            if score > best[vertex].1 {
                best[vertex] = (label, score);
            }
            if matches!(&found[0][vertex], Value::Text(text) if **text == *label) {
                score_of_found[vertex] = score;
            }
        }
    }
    for (vertex, (name, (right, top))) in graph.names.iter().zip(best).enumerate() {
        let (label, score) = (&found[0][vertex], &found[1][vertex]);
        ensure!(
            (number(score) - top).abs() <= allowed,
            "vertex {name:?}: score is {}, but from scratch it is {top}",
            shown(score)
        );
        ensure!(
            if *label == Value::Empty {
                top <= allowed
            } else {
                top - score_of_found[vertex] <= 2.0 * allowed
            },
            "vertex {name:?}: label is {}, but from scratch it is {}",
            shown(label),
            shown(&Value::Text(right.into()))
        );
    }
    Ok(())
}

fn check_colours(graph: &Snapshot, found: &Column) -> Verdict {
    for (vertex, mut around) in graph.neighbours().into_iter().enumerate() {
        around.retain(|&neighbour| neighbour != vertex);
        around.sort_unstable();
        around.dedup();
        let (name, colour, most) = (&graph.names[vertex], &found[vertex], around.len() as u64 + 1);
        ensure!(
            matches!(colour, Value::Count(colour) if (1..=most).contains(colour)),
            "vertex {name:?}: colour is {}, but with {} neighbours it must be from 1 to {most}",
            shown(colour),
            around.len()
        );
        if let Some(&other) = around.iter().find(|&&other| found[other] == *colour) {
            let other = &graph.names[other];
            return Err(Mismatch(format!("the neighbours {name:?} and {other:?} both have colour {colour}")));
        }
    }
    Ok(())
}
