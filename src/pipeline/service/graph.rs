//! The questions that only the graph answers.

use super::answer::{Answer, Json, Refusal};
use crate::cluster::Workers;
use crate::manager::{Manager, path};
use crate::store::{Side, Slot};
use crate::{Name, Order, Value};

/// A question for the run's own thread.
pub enum Question {
    /// The best path to a vertex, by the algorithm with this column or else the first that has paths.
    Path {
        /// Where it ends.
        vertex: Name,
        /// Such as `distance`.
        column: Option<String>,
    },
    /// A page of a vertex's edges in each direction, by their other ends in vertex order.
    Neighbours {
        /// Whose they are.
        vertex: Name,
        /// How many of each direction come before the page.
        offset: usize,
        /// The most of each direction.
        limit: usize,
    },
    /// As [`Service::vertices`](super::Service::vertices).
    Vertices(Vec<Name>),
    /// As [`Service::top`](super::Service::top): the column, the count and the order.
    Top(Option<String>, usize, Order),
    /// Has changes listed from now on. The answer only says from which batch.
    Changes,
}

fn slot(manager: &Manager, workers: &Workers, vertex: &Name) -> Result<Slot, Refusal> {
    manager.slot(workers, vertex).ok_or_else(|| Refusal::absent(vertex))
}

/// `query` counts the attached ones.
pub fn best_path(manager: &Manager, workers: &Workers, vertex: &Name, query: usize) -> Answer {
    let (plan, slot) = (&workers.local.queries[query], slot(manager, workers, vertex)?);
    let path = path(workers, plan.query, slot).map_or(Value::Empty, |path| Value::Vertices(path.into()));
    let value = workers.value(plan.query, slot).unwrap_or_default();
    let json = Json::begin(manager.batch, manager.position).data("vertex", vertex);
    Ok(json.value(&plan.columns[0], &value).value("path", &path).end())
}

pub fn neighbours(
    manager: &Manager,
    workers: &Workers,
    vertex: &Name,
    offset: usize,
    limit: usize,
) -> Answer {
    let (slot, end) = (slot(manager, workers, vertex)?, offset.saturating_add(limit));
    let (mut json, mut most) = (Json::begin(manager.batch, manager.position).data("vertex", vertex), 0);
    for (key, side) in [("out", Side::Out), ("in", workers.local.store.shape.incoming())] {
        let (others, weights): (Vec<_>, Vec<_>) = workers.row(side, slot, None).into_iter().unzip();
        let keyed = workers.orders(&others).into_iter().zip(weights).zip(others);
        let mut edges = Vec::from_iter(keyed.map(|((order, weight), other)| (order, weight, other)));
        let (degree, precedes) = (edges.len(), |a: &(u64, f64, Slot), b: &(u64, f64, Slot)| {
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        });
        // Only the page is sorted, as a hub has millions.
        let (start, end) = (offset.min(degree), end.min(degree));
        for (length, place) in
            [(degree, end), (end, start)].into_iter().filter(|(length, place)| place < length)
        {
            edges[..length].select_nth_unstable_by(place, precedes);
        }
        edges[start..end].sort_unstable_by(precedes);
        let names = workers.names(&Vec::from_iter(edges[start..end].iter().map(|edge| edge.2)));
        let rows =
            names.into_iter().zip(&edges[start..end]).map(|((_, name), edge)| (name, [Value::Real(edge.1)]));
        json = json.rows(key, &["weight"], rows).data(&format!("{key}_degree"), &degree);
        most = most.max(degree);
    }
    Ok(json.data("next", &(end < most).then_some(end)).end())
}
