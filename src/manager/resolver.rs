//! From a batch of names to a mutation of slots.

mod additions;
mod in_window;

use crate::cluster::{Dealt, Fullness};
use crate::name::TEXT;
use crate::parallel::ThreadPool;
use crate::solver::VertexData;
use crate::store::{Edit, NIL, Names, Renumbering, Shape, Slot};
use crate::update::Row;
use crate::window::Window;
use crate::worker::{DefaultWeight, Mutation, SourceIndex, SourceMark, Worker};
use crate::{Batch, Error, Name, Op, Result};
use hashbrown::HashSet;
use rayon::prelude::*;
use std::time::Duration;

/// How many rows ahead names are prefetched.
const AHEAD: usize = 32;

/// A vertex that has been removed, and whose slot is not yet free.
pub(crate) struct Departure {
    pub slot: Slot,
    pub order: u64,
    pub name: Name,
}

/// A batch whose names have been looked up.
#[derive(Default)]
pub(crate) struct Resolved {
    pub mutation: Mutation,
    pub departures: Vec<Departure>,
    /// Updates that were dropped before they could reach the store.
    pub ignored: u64,
}

pub(crate) struct Resolver {
    pub names: Names,
    pub window: Option<Window>,
    /// Whether any algorithm reads weights.
    pub checks_weights: bool,
    /// Whether any update has named a weight, so that adding an edge again may change it.
    pub has_seen_weights: bool,
    pub default_weight: DefaultWeight,
    /// Across ranks, the slots that may be taken, and what the Workers hold in place of `names` and `window`.
    elsewhere: (u64, Fullness),
    sources: SourceIndex,
    /// The slot that each text of the batch had before it.
    text_slots: Vec<Slot>,
    /// The vertices with text names that the batch has removed so far.
    removed: HashSet<Slot>,
    /// These two are kept only for their memory.
    spare: Mutation,
    looked_up: Vec<Edit>,
}

/// What a first look at some rows has found.
#[derive(Default)]
struct LookUp {
    /// The rows that name a vertex which is not there yet.
    unknown: Vec<usize>,
    removes_vertices: bool,
    names_weights: bool,
    bad_weight: Option<usize>,
}

impl Resolver {
    pub fn new(shape: Shape, window: Option<Duration>, default_weight: DefaultWeight) -> Self {
        let micros = |span: Duration| i64::try_from(span.as_micros()).unwrap_or(i64::MAX);
        Resolver {
            names: Names::new(shape),
            window: window.map(|span| Window::new(micros(span), shape)),
            checks_weights: false,
            has_seen_weights: false,
            default_weight,
            elsewhere: Default::default(),
            sources: SourceIndex::of(&[]),
            spare: Mutation::default(),
            text_slots: Vec::new(),
            removed: HashSet::new(),
            looked_up: Vec::new(),
        }
    }

    /// Watches for a source of an instance to appear, and returns its mark if it is there already.
    pub fn expect(&mut self, name: &Name, instance: usize, source: usize) -> Option<SourceMark> {
        self.sources.add(name, instance, source);
        let (instance, source) = (instance as u32, source as u32);
        self.names.slot(name).and(self.names.order(name)).map(|order| SourceMark { order, instance, source })
    }

    /// Watches for the sources of these instances, and no others.
    pub fn expect_only(&mut self, instances: &[VertexData]) {
        self.sources = SourceIndex::of(instances);
    }

    /// Takes note of a batch that the Workers have resolved.
    pub fn note_dealt(&mut self, dealt: &Dealt, Worker { store, ranks, .. }: &Worker) {
        self.has_seen_weights |= dealt.has_weights;
        self.elsewhere = (((store.flows() + ranks.count()) as u64) << store.shape.shift, dealt.fullness);
    }

    /// Takes a mutation back, for its memory.
    #[inline]
    pub fn recycle(&mut self, mutation: Mutation) {
        self.spare = mutation;
    }

    /// Frees that memory, and returns what [`Resolver::reserve_buffers`] needs to get it back.
    pub fn free_buffers(&mut self) -> usize {
        std::mem::take(&mut self.spare).edits.capacity()
    }

    pub fn reserve_buffers(&mut self, edits: usize) {
        self.spare.edits.resize(edits, Edit::default());
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.names.renumber(renumbering);
        self.window.iter_mut().for_each(|window| window.renumber(renumbering));
    }

    /// The clock and the contents of the window, if there is one.
    pub fn window_contents(&self) -> Option<(Option<i64>, Batch)> {
        let window = self.window.as_ref()?;
        Some((window.clock, window.contents(|order| self.names.name_table.name(order))))
    }

    /// Refuses a batch that could not be applied whole.
    pub fn check(&self, batch: &Batch) -> Result<()> {
        self.check_room(batch)?;
        let bad = batch.rows.iter().position(|row| self.checks_weights && has_bad_weight(row));
        bad.map_or(Ok(()), |at| Err(bad_weight(batch, at)))
    }

    pub fn check_room(&self, batch: &Batch) -> Result<()> {
        self.check_room_for(batch.len(), batch.text_size())
    }

    /// The same for so many rows, with so many texts of so many bytes.
    pub fn check_room_for(&self, rows: usize, (texts, bytes): (usize, usize)) -> Result<()> {
        let (slots, Fullness { text_bytes, window_edges }) = self.elsewhere;
        let limit = if !self.names.has_room_for(slots + rows as u64 * 2) {
            "2^32 - 2 vertices"
        } else if !self.names.has_room_for_texts(texts, bytes + text_bytes as usize) {
            "32 GB of names"
        } else if self
            .window
            .as_ref()
            .is_some_and(|window| !window.has_room_for(rows + window_edges as usize))
        {
            "2^30 edges in a window"
        } else {
            return Ok(());
        };
        Err(Error::Input(format!("the graph would pass the limit of {limit}")))
    }

    /// Looks up a batch's names, on the threads of `thread_pool` if given. Nothing has changed if it fails.
    pub fn resolve(&mut self, batch: &Batch, thread_pool: Option<&ThreadPool>) -> Result<Resolved> {
        self.check_room(batch)?;
        let mut resolved = Resolved { mutation: std::mem::take(&mut self.spare), ..Resolved::default() };
        let Mutation { births, marks, edits, deaths, .. } = &mut resolved.mutation;
        edits.resize(batch.len(), Edit::default());
        self.text_slots.resize(batch.text_size().0, NIL);
        let found = match thread_pool {
            Some(thread_pool) => {
                thread_pool.install(|| self.look_up_in_parallel(batch, edits, thread_pool.threads()))
            }
            None => {
                if batch.has_text() {
                    self.names.texts(|index| batch.text_bytes(index), &mut self.text_slots);
                }
                self.look_up(batch, 0, edits)
            }
        };
        if let Some(at) = found.bad_weight {
            return Err(bad_weight(batch, at));
        }
        self.has_seen_weights |= found.names_weights;
        births.clear();
        deaths.clear();
        marks.clear();
        if let Some(mut window) = self.window.take() {
            self.resolve_in_window(batch, &mut window, &mut resolved);
            self.window = Some(window);
        } else if found.removes_vertices {
            // A name may then stand for one vertex early in the batch and another later.
            (0..batch.len()).for_each(|at| self.resolve_in_order(batch, at, &mut resolved));
        } else {
            for (index, &at) in found.unknown.iter().enumerate() {
                if let Some(&next) = found.unknown.get(index + AHEAD) {
                    self.names.prefetch(batch.rows[next].from);
                    self.names.prefetch(batch.rows[next].to);
                }
                self.resolve_in_order(batch, at, &mut resolved);
            }
        }
        if !self.removed.is_empty() {
            self.removed = HashSet::new();
        }
        (resolved.mutation.flows, resolved.mutation.vertices) =
            (self.names.flows(), self.names.count() as u64);
        Ok(resolved)
    }

    fn look_up_in_parallel(&mut self, batch: &Batch, edits: &mut [Edit], threads: usize) -> LookUp {
        let stretch = self.text_slots.len().div_ceil(threads).max(1);
        self.text_slots.par_chunks_mut(stretch).enumerate().for_each(|(part, slots)| {
            self.names.texts(|index| batch.text_bytes(part * stretch + index), slots);
        });
        let stretch = edits.len().div_ceil(threads).max(1);
        let parts = edits
            .par_chunks_mut(stretch)
            .enumerate()
            .map(|(part, edits)| self.look_up(batch, part * stretch, edits));
        parts.reduce(LookUp::default, |mut first, second| {
            first.unknown.extend(second.unknown);
            first.removes_vertices |= second.removes_vertices;
            first.names_weights |= second.names_weights;
            first.bad_weight = first.bad_weight.or(second.bad_weight);
            first
        })
    }

    /// Turns the rows from `first` on into `edits`, as far as that goes without changing anything.
    fn look_up(&self, batch: &Batch, first: usize, edits: &mut [Edit]) -> LookUp {
        let (rows, mut found) = (&batch.rows[first..first + edits.len()], LookUp::default());
        for (at, (row, edit)) in rows.iter().zip(edits).enumerate() {
            if let Some(next) = rows.get(at + AHEAD) {
                self.names.prefetch(next.from);
                self.names.prefetch(next.to);
            }
            let (from, to, delete) =
                (self.earlier_slot(row.from), self.earlier_slot(row.to), row.op == Op::Delete);
            *edit = Edit { from, to, weight: self.default_weight.of_row(row), delete: delete.into() };
            if from == NIL || to == NIL || matches!(row.op, Op::AddVertex | Op::RemoveVertex) {
                found.unknown.push(first + at);
                found.removes_vertices |= row.op == Op::RemoveVertex;
            }
            found.names_weights |= !row.weight.is_nan();
            if self.checks_weights && has_bad_weight(row) {
                found.bad_weight.get_or_insert(first + at);
            }
        }
        found
    }

    #[inline(always)]
    fn earlier_slot(&self, code: u64) -> Slot {
        if code < TEXT { self.names.integer(code) } else { self.text_slots[(code - TEXT) as usize] }
    }

    /// The slot of a name which had the `earlier` one before the batch.
    #[inline(always)]
    fn slot(&self, batch: &Batch, code: u64, earlier: Slot) -> Slot {
        match code < TEXT {
            true => self.names.integer(code),
            false if earlier != NIL && !self.removed.contains(&earlier) => earlier,
            false => self.names.text(batch.text(code)),
        }
    }

    /// The slots of a row's ends at its turn. An addition gives one to a new name.
    #[inline(always)]
    fn ends(&mut self, batch: &Batch, row: &Row, earlier: Edit, mutation: &mut Mutation) -> [Slot; 2] {
        let (mut from, mut to) =
            (self.slot(batch, row.from, earlier.from), self.slot(batch, row.to, earlier.to));
        if matches!(row.op, Op::Add | Op::AddVertex) {
            if from == NIL {
                from = self.admit(batch.name(row.from), to, mutation);
                to = self.slot(batch, row.to, to);
            }
            if to == NIL {
                to = self.admit(batch.name(row.to), from, mutation);
            }
        }
        [from, to]
    }

    fn resolve_in_order(&mut self, batch: &Batch, at: usize, resolved: &mut Resolved) {
        let row = &batch.rows[at];
        let [from, to] = self.ends(batch, row, resolved.mutation.edits[at], &mut resolved.mutation);
        if from == NIL || to == NIL {
            resolved.ignored += 1;
        } else if row.op == Op::RemoveVertex {
            let order = self.names.order(&batch.name(row.from)).expect("the name has a slot");
            self.remove(from, order, resolved);
        }
        let is_edge = matches!(row.op, Op::Add | Op::Delete) && to != NIL;
        let edit = &mut resolved.mutation.edits[at];
        (edit.from, edit.to) = (if is_edge { from } else { NIL }, to);
    }

    fn remove(&mut self, slot: Slot, order: u64, resolved: &mut Resolved) {
        self.names.unbind(order);
        self.removed.extend((order >= TEXT).then_some(slot));
        resolved.mutation.deaths.push(slot);
        resolved.departures.push(Departure { slot, order, name: self.names.name_table.name(order) });
    }

    #[inline(always)]
    fn admit(&mut self, name: Name, neighbour: Slot, mutation: &mut Mutation) -> Slot {
        let birth = self.names.bind(&name, neighbour);
        mutation.marks.extend(self.sources.marks(&name, birth.order));
        mutation.births.push(birth);
        birth.slot
    }
}

/// Whether a weight is one that algorithms can use.
#[inline]
pub(super) fn is_usable(weight: f64) -> bool {
    (0.0..f64::INFINITY).contains(&weight)
}

#[inline]
pub(super) fn has_bad_weight(row: &Row) -> bool {
    !row.weight.is_nan() && !is_usable(row.weight) && row.op == Op::Add
}

fn bad_weight(batch: &Batch, at: usize) -> Error {
    let row = &batch.rows[at];
    Error::Weight { from: batch.name(row.from), to: batch.name(row.to), weight: row.weight }
}
