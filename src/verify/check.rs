//! Judging result rows, each algorithm by what it promises.

use super::csr::{Cells, Csr, Solve};
use super::{clusters, scores, structure};
use crate::algorithm::Parameters;
use crate::{Name, Value};

/// The relative error allowed after a fixed number of rounds, where only the order of summing differs.
const ROUNDING: f64 = 1e-8;

/// How far below the verifier's a modularity may be. Both are heuristic, so only a gross fault can be told.
const MODULARITY_GAP: f64 = 0.25;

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

/// What makes an algorithm's result right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Promise {
    /// Each value is that from scratch.
    Exact,
    /// So is each, but for rounding.
    Rounded,
    /// The ranks are within the tolerance in sum, or after a fixed number of rounds as good as equal.
    Ranks,
    /// Each score is within the tolerance.
    Labels,
    /// Neighbours differ, and no colour exceeds the degree plus one.
    Colouring,
    /// Each cluster is connected, and the modularity is not far below that of the Louvain method.
    Clusters,
}

impl Promise {
    /// Judges the columns that were `found`, each with its title.
    pub(crate) fn check(
        self,
        graph: &Csr,
        given: &Parameters,
        solve: Solve,
        found: &[(&str, Cells)],
    ) -> Verdict {
        let compare = |agree| check_cells(graph, found, solve(graph, given), agree);
        match self {
            Promise::Exact => compare(Value::eq),
            Promise::Rounded => compare(|a, b| is_close(a, b, 1.0)),
            Promise::Ranks if given.iterations.is_some() => compare(|a, b| is_close(a, b, 1e-5)),
            Promise::Ranks => check_ranks(graph, &found[0].1, &solve(graph, given)[0], given.tolerance),
            Promise::Labels => check_labels(graph, found, given),
            Promise::Clusters => check_clusters(graph, &found[0].1, &solve(graph, given)[0], given),
            Promise::Colouring => check_colours(graph, &found[0].1),
        }
    }
}

/// Fails unless the rows are those of the graph's vertices, in vertex order.
pub(crate) fn into_columns(
    graph: &Csr,
    width: usize,
    rows: impl IntoIterator<Item = (Name, Vec<Value>)>,
) -> Result<Vec<Cells>, Mismatch> {
    let mut columns = vec![Cells::new(); width];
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

/// NaN if the value is not a number, which then fails every comparison.
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn is_close(found: &Value, right: &Value, least_scale: f64) -> bool {
    (number(found) - number(right)).abs() <= ROUNDING * number(right).max(least_scale)
}

fn check_cells(
    graph: &Csr,
    found: &[(&str, Cells)],
    right: Vec<Cells>,
    agree: fn(&Value, &Value) -> bool,
) -> Verdict {
    for ((title, found), right) in found.iter().zip(right) {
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

fn check_ranks(graph: &Csr, found: &Cells, right: &Cells, tolerance: f64) -> Verdict {
    let right: Vec<f64> = right.iter().map(number).collect();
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
    let whole = right.iter().sum::<f64>().round();
    ensure!((sum - whole).abs() <= ROUNDING, "the ranks sum to {sum}, not {whole}");
    Ok(())
}

/// A label is accepted if scores within the tolerance could make it the best, and none if they could all be 0.
fn check_labels(graph: &Csr, found: &[(&str, Cells)], given: &Parameters) -> Verdict {
    let allowed = given.tolerance + scores::own_error(given.tolerance);
    let mut best = vec![("", 0.0); graph.len()];
    let mut score_of_found = vec![f64::NAN; graph.len()];
    for (label, scores) in scores::label_scores(graph, given) {
        for (vertex, score) in scores.into_iter().enumerate() {
            if score > best[vertex].1 {
                best[vertex] = (label, score);
            }
            if matches!(&found[0].1[vertex], Value::Text(text) if **text == *label) {
                score_of_found[vertex] = score;
            }
        }
    }
    for (vertex, (name, (right, top))) in graph.names.iter().zip(best).enumerate() {
        let (label, score) = (&found[0].1[vertex], &found[1].1[vertex]);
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

fn check_colours(graph: &Csr, found: &Cells) -> Verdict {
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

fn check_clusters(graph: &Csr, found: &Cells, good: &Cells, given: &Parameters) -> Verdict {
    let mut firsts = std::collections::HashMap::new();
    for (vertex, part) in clusters::connected_parts(graph, found).into_iter().enumerate() {
        let (name, cluster) = (&graph.names[vertex], &found[vertex]);
        ensure!(
            matches!(cluster, Value::Count(1..)),
            "vertex {name:?}: cluster is {}, which is no id",
            shown(cluster)
        );
        let first = *firsts.entry(cluster.to_string()).or_insert(part);
        ensure!(first == part, "cluster {cluster} does not connect {:?} and {name:?}", graph.names[first]);
    }
    let [found, good] = [found, good].map(|clusters| clusters::modularity(graph, given, clusters));
    ensure!(
        found >= good - MODULARITY_GAP * given.resolution.max(1.0),
        "the modularity is {found}, but from scratch it is {good}"
    );
    Ok(())
}

/// Judges a column of sizes by a column that is right.
pub(crate) fn check_sizes(graph: &Csr, (_, groups): &(&str, Cells), sizes: &(&str, Cells)) -> Verdict {
    check_cells(graph, std::slice::from_ref(sizes), vec![structure::sizes(groups)], Value::eq)
}

/// Judges the columns after a search's own, which is right. The arcs from each `via` must give the same values alone.
pub(crate) fn check_paths(graph: &Csr, given: &Parameters, solve: Solve, found: &[(&str, Cells)]) -> Verdict {
    let (title, vias) = &found[1];
    let before =
        |vertex: usize| if let Value::Vertex(name) = &vias[vertex] { graph.number(name) } else { None };
    let tree = graph.only(|arc| before(arc.to) == Some(arc.from));
    let (values, arcs_in) = (solve(&tree, given).remove(0), tree.sum_in(|_| 1.0));
    for (vertex, name) in graph.names.iter().enumerate() {
        ensure!(
            values[vertex] == found[0].1[vertex] && (vias[vertex] == Value::Empty || arcs_in[vertex] > 0.0),
            "vertex {name:?}: {title} is {}, which is on no best path",
            shown(&vias[vertex])
        );
    }
    for (title, paths) in &found[2..] {
        for vertex in given.targets.iter().filter_map(|target| graph.number(target)) {
            let steps = std::iter::successors(Some(vertex), |&step| before(step)).take(graph.len());
            let mut path: Vec<Name> = steps.map(|step| graph.names[step].clone()).collect();
            path.reverse();
            let right =
                if given.sources.contains(&path[0]) { Value::Vertices(path.into()) } else { Value::Empty };
            let (name, path) = (&graph.names[vertex], &paths[vertex]);
            ensure!(
                *path == right,
                "vertex {name:?}: {title} is {}, but it should be {}",
                shown(path),
                shown(&right)
            );
        }
    }
    Ok(())
}
