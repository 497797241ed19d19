//! The sliding window across ranks: a step before resolving, which turns time into plain updates.
//!
//! The Manager deals each row to the share that has its pair. The shares say what is added and deleted, the
//! names' homes which vertices that leaves without edges, and all of it is put in order again as slices.

use super::homes::Homes;
use super::request::{Request, records, request, trusted};
use super::state::Directory;
use super::window::{Effects, Hold, Moment};
use crate::checkpoint::{Cursor, Put, read_updates, write_updates};
use crate::cluster::workers::Workers;
use crate::name::TEXT;
use crate::parallel::{Unpacker, pack, packed};
use crate::update::Row;
use crate::worker::Worker;
use crate::{Batch, Name, Op, Result};

/// The clock before any time has been seen.
const NO_CLOCK: i64 = i64::MIN;
const OPS: [Op; 4] = [Op::Add, Op::Delete, Op::AddVertex, Op::RemoveVertex];
const HOLDS: [Hold; 3] = [Hold::Taken, Hold::Lost, Hold::Removed];

/// The share of a row's pair, which is the home of one end.
fn share_of(local: &Worker, batch: &Batch, row: &Row) -> usize {
    let homes = Homes::of(&local.ranks);
    let home = |code| if code < TEXT { homes.of_integer(code).0 } else { homes.of_text(batch.text(code)) };
    if !local.store.shape.undirected {
        return home(row.from);
    }
    let (from, to) = (home(row.from), home(row.to));
    if (from + to) % 2 == 0 { from.min(to) } else { from.max(to) }
}

/// For each rank, its rows and their moments, and when each slice of `size` rows begins. Moves the clock on.
pub(super) fn deal(local: &Worker, batch: &Batch, clock: &mut Option<i64>, size: usize) -> Vec<Vec<u8>> {
    let (mut shares, mut starts) = (vec![(Vec::new(), Vec::new()); local.ranks.count()], Vec::new());
    for (at, row) in batch.rows.iter().enumerate() {
        *clock = batch.time(at).max(*clock);
        let now = [clock.unwrap_or(NO_CLOCK), 2 * (at as i64 + 1)];
        starts.extend((at > 0 && at % size == 0).then_some(now));
        let own = share_of(local, batch, row);
        for (moments, rows) in
            &mut shares[if row.op == Op::RemoveVertex { local.ranks.managed() } else { own..own + 1 }]
        {
            moments.push(now);
            write_updates(rows, batch, at..at + 1);
        }
    }
    let message = |(moments, rows): (Vec<Moment>, Vec<u8>)| {
        let mut message = packed(&[clock.unwrap_or(NO_CLOCK)]);
        pack(&mut message, &starts);
        pack(&mut message, &moments);
        message.extend(rows);
        message
    };
    shares.into_iter().map(message).collect()
}

/// Follows what [`deal`] made, and refills `slice` with this rank's part of the plain updates. Returns how many
/// rows were ignored.
pub(super) fn follow(local: &Worker, directory: &mut Directory, message: &[u8], slice: &mut Batch) -> u64 {
    let (mut effects, mut message) = (Effects::default(), Unpacker(message));
    let (clock, starts, moments): (i64, Vec<Moment>, Vec<Moment>) =
        (message.one(), message.array(), message.array());
    trusted(read_updates(Cursor(message.0), slice));
    take_rows(local, directory, slice, &moments, clock, &mut effects);
    for (now, name) in count_holds(local, directory, std::mem::take(&mut effects.holds)) {
        effects.rows.push(([now[0], now[1] + 1], Op::RemoveVertex, [name.clone(), name], f64::NAN));
    }
    let takers = Vec::from_iter(directory.homes.in_turn(directory.resolved.first));
    let mut parcels = vec![Vec::new(); local.ranks.count()];
    for (now, op, ends, weight) in effects.rows {
        let parcel = &mut parcels[takers[starts.partition_point(|&start| start <= now)]];
        put_moment(parcel, now, OPS.iter().position(|&known| known == op));
        ends.iter().for_each(|end| parcel.name(end));
        parcel.real(weight);
    }
    let (parcels, mut rows) = (local.ranks.without_manager().exchange(parcels), Vec::new());
    for parcel in &parcels {
        rows.extend(records(parcel, |bytes| {
            Ok((read_moment(bytes)?, bytes.name()?, bytes.name()?, bytes.real()?))
        }));
    }
    rows.sort_by_key(|row| row.0.0);
    slice.clear();
    rows.iter().for_each(|((_, op), from, to, weight)| _ = slice.push_named(OPS[*op], from, to, *weight));
    effects.ignored
}

fn take_rows(
    local: &Worker,
    directory: &mut Directory,
    rows: &Batch,
    moments: &[Moment],
    last_clock: i64,
    effects: &mut Effects,
) {
    let Some(share) = &mut directory.window else { return };
    let known = |clock| (clock != NO_CLOCK).then_some(clock);
    for (at, (row, &now)) in rows.rows.iter().zip(moments).enumerate() {
        share.advance(known(now[0]), effects);
        let (ends, weight) =
            ([row.from, row.to].map(|code| rows.name(code)), directory.default_weight.of_row(row));
        match row.op {
            Op::Add => share.add(now, ends, weight, rows.time(at).or(known(now[0])), effects),
            Op::Delete => share.delete(now, ends, weight, effects),
            Op::AddVertex | Op::RemoveVertex => {
                if row.op == Op::RemoveVertex {
                    share.remove_vertex(now, &ends[0], effects);
                }
                if share_of(local, rows, row) == local.ranks.rank {
                    effects.rows.push((now, row.op, ends, f64::NAN));
                }
            }
        }
    }
    share.advance(known(last_clock), effects);
}

/// Tells the names' homes of `holds`. Returns those of this rank's names that lose their last edge, and when.
fn count_holds(
    local: &Worker,
    directory: &mut Directory,
    holds: Vec<(Moment, Hold, Name)>,
) -> Vec<(Moment, Name)> {
    let mut parcels = vec![Vec::new(); local.ranks.count()];
    for (now, hold, name) in holds {
        let parcel = &mut parcels[directory.homes.of_name(&name).0];
        put_moment(parcel, now, HOLDS.iter().position(|&known| known == hold));
        parcel.name(&name);
    }
    let (parcels, mut holds) = (local.ranks.without_manager().exchange(parcels), Vec::new());
    for parcel in &parcels {
        holds.extend(records(parcel, |bytes| Ok((read_moment(bytes)?, bytes.name()?))));
    }
    holds.sort_by_key(|((now, _), _)| *now);
    let Some(share) = &mut directory.window else { return Vec::new() };
    holds
        .into_iter()
        .filter_map(|((now, hold), name)| share.count(HOLDS[hold], &name).then_some((now, name)))
        .collect()
}

/// With a `kind` below four.
fn put_moment(parcel: &mut Vec<u8>, [clock, place]: Moment, kind: Option<usize>) {
    parcel.fixed(clock as u64, 8);
    parcel.number((place as u64) << 2 | kind.unwrap_or_default() as u64);
}

fn read_moment(bytes: &mut Cursor) -> Result<(Moment, usize)> {
    let (clock, word) = (bytes.fixed(8)?, bytes.number()?);
    Ok(([clock as i64, (word >> 2) as i64], word as usize & 3))
}

impl Workers {
    /// Gives the shares edges that a checkpoint's window held, and that the store has already.
    pub fn restore_window(&mut self, edges: &Batch) {
        let mut shares = vec![Vec::new(); self.local.ranks.count()];
        for (at, row) in edges.rows.iter().enumerate().filter(|(_, row)| row.op == Op::Add) {
            write_updates(&mut shares[share_of(&self.local, edges, row)], edges, at..at + 1);
        }
        request(&self.local, Request::RestoreWindow, |rank, message| {
            message.extend_from_slice(&shares[rank])
        });
    }
}

pub(super) fn restore(local: &Worker, directory: &mut Directory, message: &[u8]) {
    let (mut edges, mut effects) = (Batch::new(), Effects::default());
    trusted(read_updates(Cursor(message), &mut edges));
    if let Some(share) = &mut directory.window {
        for edge in edges.iter() {
            share.add([0; 2], [edge.from, edge.to], edge.weight.unwrap_or(1.0), edge.time, &mut effects);
        }
    }
    count_holds(local, directory, effects.holds);
}
