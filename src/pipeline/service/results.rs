//! The questions that a snapshot answers.

use super::answer::{Answer, Json, Refusal};
use crate::store::Slot;
use crate::worker::Snapshot;
use crate::{Name, Order, Query, Value};
use std::cmp::Ordering;

pub fn vertices(snapshot: &Snapshot, columns: &[&str], names: &[Name]) -> Answer {
    let rows: Vec<_> = names.iter().filter_map(|name| Some((name.clone(), snapshot.row(name)?))).collect();
    match names {
        [name] if rows.is_empty() => Err(Refusal::absent(name)),
        _ if rows.is_empty() => Err(Refusal::Absent("none of these vertices exists".into())),
        _ => Ok(Json::begin(snapshot.batch, snapshot.position).rows("rows", columns, rows).end()),
    }
}

/// Numbers by value, names with integers before texts, and lists by their length.
fn compare(a: &Value, b: &Value) -> Ordering {
    match (a, b) {
        (Value::Vertex(a), Value::Vertex(b)) => {
            (a.as_text(), a.as_integer()).cmp(&(b.as_text(), b.as_integer()))
        }
        (Value::Text(a), Value::Text(b)) => a.cmp(b),
        (Value::Vertices(a), Value::Vertices(b)) => a.len().cmp(&b.len()),
        _ => a.as_f64().partial_cmp(&b.as_f64()).unwrap_or(Ordering::Equal),
    }
}

/// Ties are in vertex order, and empty values come last either way.
pub fn top(snapshot: &Snapshot, columns: &[&str], column: Query, count: usize, order: Order) -> Vec<u8> {
    type Item = (Value, u64, Slot);
    let precedes = |a: &Item, b: &Item| {
        let by_value = if order == Order::Ascending { compare(&a.0, &b.0) } else { compare(&b.0, &a.0) };
        matches!(a.0, Value::Empty).cmp(&matches!(b.0, Value::Empty)).then(by_value).then(a.1.cmp(&b.1))
    };
    let (results, mut best, mut last) = (snapshot.results(), Vec::new(), None);
    let mut read = results.reader(column).expect("a run keeps its columns");
    for slot in (0..results.order.slots() as Slot).filter(|&slot| results.is_vertex(slot) && count > 0) {
        let item = (read(slot), results.order.get(slot), slot);
        if last.as_ref().is_none_or(|last| precedes(&item, last).is_lt()) {
            best.push(item);
        }
        if best.len() == 2 * count {
            last = Some(best.select_nth_unstable_by(count - 1, precedes).1.clone());
            best.truncate(count);
        }
    }
    best.sort_unstable_by(precedes);
    let rows = best.iter().take(count).map(|&(_, _, slot)| (results.name(slot), results.row(slot)));
    Json::begin(snapshot.batch, snapshot.position).rows("rows", columns, rows).end()
}
