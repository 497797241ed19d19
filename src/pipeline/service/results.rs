//! The questions that the results answer.

use super::answer::{Answer, Json, Refusal};
use crate::store::Slot;
use crate::worker::Snapshot;
use crate::{Name, Order, Query, Value};
use std::cmp::Ordering;

/// `rows` are those of the `names` that exist.
pub fn vertices(json: Json, columns: &[&str], names: &[Name], rows: Vec<(Name, Vec<Value>)>) -> Answer {
    match names {
        [name] if rows.is_empty() => Err(Refusal::absent(name)),
        _ if rows.is_empty() => Err(Refusal::Absent("none of these vertices exists".into())),
        _ => Ok(json.rows("rows", columns, rows).end()),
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

/// The first `count` of some items, each with its value and its place in vertex order. Ties are in vertex order,
/// and empty values come last either way.
pub fn first<T>(
    items: impl Iterator<Item = (Value, u64, T)>,
    count: usize,
    order: Order,
) -> impl Iterator<Item = T> {
    let compare = |a: (&Value, u64), b: (&Value, u64)| {
        let by_value = if order == Order::Ascending { compare(a.0, b.0) } else { compare(b.0, a.0) };
        matches!(a.0, Value::Empty).cmp(&matches!(b.0, Value::Empty)).then(by_value).then(a.1.cmp(&b.1))
    };
    let precedes = |a: &(Value, u64, T), b: &(Value, u64, T)| compare((&a.0, a.1), (&b.0, b.1));
    let (mut best, mut last) = (Vec::new(), None::<(Value, u64)>);
    for item in items.filter(|_| count > 0) {
        if last.as_ref().is_none_or(|last| compare((&item.0, item.1), (&last.0, last.1)).is_lt()) {
            best.push(item);
        }
        if best.len() == 2 * count {
            let (value, place, _) = best.select_nth_unstable_by(count - 1, precedes).1;
            last = Some((value.clone(), *place));
            best.truncate(count);
        }
    }
    best.sort_unstable_by(precedes);
    best.into_iter().take(count).map(|(_, _, item)| item)
}

pub fn top(snapshot: &Snapshot, columns: &[&str], column: Query, count: usize, order: Order) -> Vec<u8> {
    let results = snapshot.results();
    let mut read = results.reader(column).expect("a run keeps its columns");
    let vertices = (0..results.order.slots() as Slot).filter(|&slot| results.is_vertex(slot));
    let best = first(vertices.map(|slot| (read(slot), results.order.get(slot), slot)), count, order);
    let rows = best.map(|slot| (results.name(slot), results.row(slot)));
    Json::begin(snapshot.batch, snapshot.position).rows("rows", columns, rows).end()
}
