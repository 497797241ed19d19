//! Results across ranks: the owners make the rows, and the Manager merges them, a bounded number at a time.

use super::naming::{fetch_texts, names_of, paths_to};
use super::request::{Request, records, request};
use super::state::Directory;
use crate::checkpoint::{Cursor, Put, read_row, write_row};
use crate::cluster::workers::Workers;
use crate::parallel::{MANAGER, Ranks, Unpacker, pack};
use crate::solver::{Paths, Reading};
use crate::store::{NIL, NameTable, Slot, VACANT};
use crate::worker::{Results, Worker};
use crate::{Change, Name, Query, Result, Value};
use hashbrown::HashMap;

/// The most rows that a Worker makes at a time. The Manager holds those of all.
pub(super) fn rows_at_once(ranks: &Ranks) -> usize {
    ((1 << 15) / ranks.count()).max(1 << 10)
}

pub(crate) struct ResultRow {
    pub order: u64,
    pub slot: Slot,
    pub name: Name,
    pub values: Vec<Value>,
}

impl ResultRow {
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        // The top bit marks a text.
        out.number(self.order.rotate_left(1));
        out.number(self.slot.into());
        write_row(out, &self.name, Some(&self.values));
    }

    pub(super) fn read(bytes: &mut Cursor) -> Result<ResultRow> {
        let (order, slot) = (bytes.number()?.rotate_right(1), bytes.number()? as Slot);
        let Change { vertex: name, values } = read_row(bytes)?;
        Ok(ResultRow { order, slot, name, values: values.unwrap_or_default() })
    }
}

impl Workers {
    /// The values of some vertices in every column.
    pub fn values(&self, slots: &[Slot]) -> Vec<Vec<Value>> {
        if self.are_local() {
            return slots.iter().map(|&slot| self.local.results().row(slot)).collect();
        }
        request(&self.local, Request::SendRow, |_, message| pack(message, slots));
        let rows = send_rows(&self.local, &self.directory.lock(), &[]);
        let rows: HashMap<_, _> = rows.into_iter().map(|row| (row.slot, row.values)).collect();
        slots.iter().map(|slot| rows.get(slot).cloned().unwrap_or_default()).collect()
    }

    /// A vertex's value in a query's column.
    #[inline]
    pub fn value(&self, query: Query, slot: Slot) -> Option<Value> {
        match self.are_local() {
            true => Some(self.local.results().reader(query)?(slot)),
            false => self.values(&[slot]).pop()?.into_iter().nth(self.local.results().column_of(query)?),
        }
    }

    /// In vertex order, the rows of all vertices, or `only_changed` ones: those of the last `take_changed`.
    pub fn fetch_rows(&self, only_changed: bool) -> impl Iterator<Item = Vec<ResultRow>> + '_ {
        let mut next = (self.local.store.vertices > 0).then_some(0);
        std::iter::from_fn(move || {
            let from = next?;
            request(&self.local, Request::SendRows, |_, message| {
                pack(message, &[[from, only_changed.into()]])
            });
            next = next_span(&self.local.ranks, &[], |&order| order, from).1;
            let mut rows = send_rows(&self.local, &self.directory.lock(), &[]);
            rows.sort_by_cached_key(|row| row.order);
            Some(rows)
        })
    }
}

pub(super) fn send_chosen(local: &Worker, directory: &Directory, mut slots: Vec<Slot>) {
    slots.retain(|&slot| local.store.is_local(slot));
    send_rows(local, directory, &slots);
}

pub(super) fn send_span(local: &Worker, directory: &mut Directory, mut message: Unpacker) {
    let ([from, only_changed], store): ([u64; 2], _) = (message.one(), &local.store);
    if only_changed == 0 && directory.sorted.as_ref().is_none_or(|sorted| sorted.0 != store.version) {
        directory.sorted = Some((store.version, in_vertex_order(local, store.local_vertices().collect())));
    }
    let all = directory.sorted.as_ref().filter(|_| only_changed == 0);
    let sorted = all.map_or(&directory.publishing, |sorted| &sorted.1);
    let (span, next) = next_span(&local.ranks, sorted, |&slot| store.order.get(slot), from);
    send_rows(local, directory, span);
    directory.sorted.take_if(|_| next.is_none());
}

pub(super) fn in_vertex_order(local: &Worker, mut slots: Vec<Slot>) -> Vec<Slot> {
    slots.sort_by_cached_key(|&slot| local.store.order.get(slot));
    slots
}

/// This rank's items from a place in vertex order on, up to the first place that is too far for any rank. Returns
/// that too, if there is one.
pub(super) fn next_span<'a, T>(
    ranks: &Ranks,
    sorted: &'a [T],
    order: impl Fn(&T) -> u64,
    from: u64,
) -> (&'a [T], Option<u64>) {
    let rest = &sorted[sorted.partition_point(|item| order(item) < from)..];
    let end = ranks.reduce(rest.get(rows_at_once(ranks)).map_or(u64::MAX, &order), u64::min);
    let next = (end != u64::MAX).then_some(end);
    (&rest[..rest.partition_point(|item| next.is_none() || order(item) < end)], next)
}

/// Returns the rows that all ranks have sent, on the Manager.
fn send_rows(local: &Worker, directory: &Directory, slots: &[Slot]) -> Vec<ResultRow> {
    let mut parcels = vec![Vec::new(); local.ranks.count()];
    make_rows(local, directory, slots).iter().for_each(|row| row.write(&mut parcels[MANAGER]));
    local.ranks.exchange(parcels).iter().flat_map(|parcel| records(parcel, ResultRow::read)).collect()
}

/// The rows of some of this rank's vertices. Every rank makes the call, as names and paths lie anywhere.
pub(super) fn make_rows(local: &Worker, directory: &Directory, slots: &[Slot]) -> Vec<ResultRow> {
    let (texts, order) = (NameTable::noting_misses(), |slot| local.store.order.get(slot));
    fetch_texts(local, directory, slots.iter().map(|&slot| order(slot)), &texts);
    let results = Results { name_table: &texts, ..local.results() };
    let row = |&slot: &Slot| ResultRow {
        order: order(slot),
        slot,
        name: results.name(slot),
        values: results.row(slot),
    };
    let mut rows = Vec::from_iter(slots.iter().map(row));
    // Only an algorithm knows which other vertices its values name.
    let missed = texts.take_misses();
    fetch_texts(local, directory, missed.iter().copied(), &texts);
    if !missed.is_empty() {
        rows.iter_mut().for_each(|row| results.fill(row.slot, &mut row.values));
    }
    fill_in_paths(local, directory, &mut rows);
    rows
}

/// Fills in the last columns of a query with paths: the vertex before, and any target's whole path.
fn fill_in_paths(local: &Worker, directory: &Directory, rows: &mut [ResultRow]) {
    let mut end = 0;
    for plan in &local.queries {
        end += plan.columns.len();
        let (Reading::Paths { targets, .. }, Some(&instance)) = (&plan.reading, plan.instances.first())
        else {
            continue;
        };
        let column = end - 1 - usize::from(!targets.is_empty());
        let parent = |row: &ResultRow| Paths::of(&local.data[instance]).link(row.slot).parent;
        let (parents, children): (Vec<_>, Vec<_>) =
            rows.iter_mut().map(|row| (parent(row), row)).filter(|&(parent, _)| parent != NIL).unzip();
        for (row, (order, name)) in children.into_iter().zip(names_of(local, directory, &parents)) {
            row.values[column] = if order == VACANT { Value::Empty } else { Value::Vertex(name) };
        }
        if !targets.is_empty() {
            let (ends, rows): (Vec<_>, Vec<_>) =
                rows.iter_mut().filter(|row| targets.contains(&row.name)).map(|row| (row.slot, row)).unzip();
            for (row, path) in rows.into_iter().zip(paths_to(local, directory, instance, &ends)) {
                row.values[column + 1] = path.map_or(Value::Empty, |path| Value::Vertices(path.into()));
            }
        }
    }
}
