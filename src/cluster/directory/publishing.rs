//! The feed and the triggers across ranks. Owners make the rows that may have changed, and the names' homes
//! compare them with what was reported.

use super::request::{Request, records, request};
use super::rows::{ResultRow, in_vertex_order, make_rows, next_span, rows_at_once};
use super::state::{Changed, Directory};
use crate::checkpoint::{Put, read_row, write_row};
use crate::cluster::workers::Workers;
use crate::parallel::{MANAGER, Unpacker, pack};
use crate::store::Slot;
use crate::worker::Worker;
use crate::{Change, Name};
use std::ops::BitOr;

/// Whether any vertex has changed on some rank, and whether all are taken to have.
const ANY: u8 = 1;
const ALL: u8 = 2;

impl Workers {
    /// Has the Workers take the vertices whose results may have changed, with `others`, or else `all`. They forget
    /// what any trigger but `triggers` has reported. If the feed `waits`, they are taken again for that. Says
    /// whether any are left to it.
    pub fn take_changed(&self, all: bool, others: &[Slot], triggers: &[u64], waits: bool) -> bool {
        request(&self.local, Request::TakeChanged, |_, message| {
            pack(message, others);
            pack(message, triggers);
            pack(message, &[u8::from(waits)]);
        });
        waits & (self.local.ranks.reduce(if all { ANY | ALL } else { 0 }, u8::bitor) & ANY != 0)
    }

    /// Makes a feed's next instalment of those, and returns its length. Approximate reals count as changed beyond
    /// a relative `threshold`.
    pub fn publish(&self, feed: u64, threshold: f64) -> u64 {
        request(&self.local, Request::Publish, |_, message| pack(message, &[[feed, threshold.to_bits()]]));
        publish(&self.local, &mut self.directory.lock(), [feed, threshold.to_bits()])
    }

    /// A part of that instalment, from a place in vertex order on, and where any next part begins.
    pub fn fetch_changes(&self, from: u64) -> (Vec<Change>, Option<u64>) {
        request(&self.local, Request::SendChanges, |_, message| pack(message, &[from]));
        let (mut changes, next) = send_changes(&self.local, &self.directory.lock(), from);
        changes.sort_by_key(|&(order, _)| order);
        (changes.into_iter().map(|(_, change)| change).collect(), next)
    }

    /// Takes `changes` to have been published by an earlier run.
    pub fn recall(&self, feed: u64, changes: &[Change], is_delivered: bool) {
        let (homes, mut rows) = (self.directory.lock().homes, vec![Vec::new(); self.local.ranks.count()]);
        for Change { vertex, values } in changes {
            write_row(&mut rows[homes.of_name(vertex).0], vertex, values.as_deref());
        }
        request(&self.local, Request::Recall, |rank, message| {
            pack(message, &[[feed, is_delivered.into()]]);
            message.extend_from_slice(&rows[rank]);
        });
        // Otherwise a large feed would pile up in messages.
        self.local.ranks.sum(0);
    }

    /// Records whether some vertices meet a trigger's condition, and returns whether each did before.
    pub fn swap_met<'a>(&self, trigger: u64, meeting: impl Iterator<Item = (&'a Name, bool)>) -> Vec<bool> {
        let (homes, ranks) = (self.directory.lock().homes, &self.local.ranks);
        let (mut questions, mut asked) = (vec![Vec::new(); ranks.count()], Vec::new());
        for (name, meets) in meeting {
            let home = homes.of_name(name).0;
            questions[home].name(name);
            questions[home].push(meets.into());
            asked.push(home);
        }
        request(&self.local, Request::SwapMet, |rank, message| {
            pack(message, &[trigger]);
            message.extend_from_slice(&questions[rank]);
        });
        let mut answers = Vec::from_iter(ranks.managed().map(|rank| ranks.receive(rank).into_iter()));
        asked.into_iter().map(|home| answers[home - 1].next() == Some(1)).collect()
    }
}

pub(super) fn take_changed(local: &Worker, directory: &mut Directory, mut message: Unpacker) {
    let (store, Changed { slots: mut changed, mut is_all }) =
        (&local.store, std::mem::take(&mut directory.changed));
    changed.extend(message.iter::<Slot>());
    let (triggers, waits): (Vec<u64>, _) = (message.array(), message.one::<u8>() != 0);
    directory.published.met.retain(|trigger, _| triggers.contains(trigger));
    let unpublished = &mut directory.unpublished;
    let has_any = is_all || !changed.is_empty() || !unpublished.is_empty();
    if !waits {
        changed.append(&mut unpublished.slots);
        is_all |= std::mem::take(&mut unpublished.is_all);
    }
    let flags = (u8::from(has_any) * ANY) | (u8::from(is_all) * ALL);
    if local.ranks.reduce(flags, u8::bitor) & ALL != 0 {
        (changed, unpublished.is_all) = (store.local_vertices().collect(), waits);
    } else if waits {
        unpublished.add(store, &changed);
    }
    changed.retain(|&slot| store.is_local(slot) && store.is_vertex(slot));
    directory.publishing = in_vertex_order(local, changed);
    directory.publishing.dedup();
}

pub(super) fn publish(local: &Worker, directory: &mut Directory, [feed, threshold]: [u64; 2]) -> u64 {
    let thresholds = Vec::from_iter(local.queries.iter().flat_map(|plan| {
        let threshold = if plan.descriptor.is_approximate() { f64::from_bits(threshold) } else { 0.0 };
        std::iter::repeat_n(threshold, plan.columns.len())
    }));
    let (Directory { homes, names, published, .. }, ranks) = (&mut *directory, &local.ranks);
    published.follow_feed(feed);
    published.begin(|name| names.slot(&homes.of_name(name).1).is_some());
    let (mut done, mut has_more) = (0, 1);
    while has_more != 0 {
        let (end, mut parcels) = (
            directory.publishing.len().min(done + rows_at_once(&local.ranks)),
            vec![Vec::new(); ranks.count()],
        );
        for row in make_rows(local, directory, &directory.publishing[done..end]) {
            row.write(&mut parcels[directory.homes.of_name(&row.name).0]);
        }
        done = end;
        (parcels, has_more) =
            ranks.exchange_with(parcels, u8::from(done < directory.publishing.len()), u8::max);
        for ResultRow { order, name, values, .. } in
            parcels.iter().flat_map(|parcel| records(parcel, ResultRow::read))
        {
            directory.published.offer(order, name, values, &thresholds);
        }
    }
    directory.published.changes.sort_by_key(|&(order, _)| order);
    ranks.sum(directory.published.changes.len() as u64)
}

/// Returns what all ranks have sent, on the Manager, and where the next span begins.
pub(super) fn send_changes(
    local: &Worker,
    directory: &Directory,
    from: u64,
) -> (Vec<(u64, Change)>, Option<u64>) {
    let (span, next) = next_span(&local.ranks, &directory.published.changes, |&(order, _)| order, from);
    let mut parcels = vec![Vec::new(); local.ranks.count()];
    for (order, Change { vertex, values }) in span {
        parcels[MANAGER].number(order.rotate_left(1));
        write_row(&mut parcels[MANAGER], vertex, values.as_deref());
    }
    let (parcels, mut changes) = (local.ranks.exchange(parcels), Vec::new());
    for parcel in &parcels {
        changes.extend(records(parcel, |bytes| Ok((bytes.number()?.rotate_right(1), read_row(bytes)?))));
    }
    (changes, next)
}

pub(super) fn recall(local: &Worker, directory: &mut Directory, mut message: Unpacker) {
    let [feed, is_delivered]: [u64; 2] = message.one();
    directory.published.follow_feed(feed);
    for change in records(message.0, read_row) {
        let is_vertex = directory.names.slot(&directory.homes.of_name(&change.vertex).1).is_some();
        directory.published.recall(change, is_vertex, is_delivered != 0);
    }
    local.ranks.sum(0);
}

pub(super) fn swap_met(local: &Worker, directory: &mut Directory, mut message: Unpacker) {
    let met = directory.published.met.entry(message.one()).or_default();
    let swap = |(name, meets)| u8::from(if meets == 0 { met.remove(&name) } else { !met.insert(name) });
    local
        .ranks
        .send(MANAGER, records(message.0, |bytes| Ok((bytes.name()?, bytes.byte()?))).map(swap).collect());
}
