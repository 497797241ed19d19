//! From a batch of names to a step of slots.

use super::Options;
use super::options::DefaultWeight;
use crate::name::TEXT;
use crate::node::{Mark, Step};
use crate::parallel::Crew;
use crate::store::{Edit, NIL, Names, Shape, Slot};
use crate::update::Row;
use crate::window::Window;
use crate::{Batch, Error, Name, Op, Result};
use hashbrown::HashMap;
use rayon::prelude::*;
use std::ops::Range;

/// How many rows ahead names are prefetched.
const AHEAD: usize = 32;

/// A vertex that has been removed, and whose slot is not yet free.
pub(crate) struct Departure {
    pub slot: Slot,
    pub order: u64,
    pub name: Name,
}

pub(crate) struct Intake {
    pub names: Names,
    pub window: Option<Window>,
    pub step: Step,
    pub departures: Vec<Departure>,
    /// Updates dropped before they reached the store, since this was last taken.
    pub ignored: u64,
    /// Whether any algorithm reads weights.
    pub checks_weights: bool,
    /// Whether any update has named a weight, so that adding an edge again may change it.
    pub has_seen_weights: bool,
    pub default_weight: DefaultWeight,
    /// For each source, the members that list it, and where.
    sources: HashMap<Name, Vec<(u32, u32)>>,
    /// Covers the sources that are integers, which spares most new vertices a look in `sources`.
    source_numbers: Range<u64>,
    /// Marks for sources that were there before they were asked for.
    pub late_marks: Vec<Mark>,
    expanded: Batch,
}

/// What a first look at some rows has found.
#[derive(Default)]
struct Survey {
    /// The rows that name a vertex which is not there yet.
    unknown: Vec<usize>,
    removes_vertices: bool,
    names_weights: bool,
    bad_weight: Option<usize>,
}

impl Intake {
    pub fn new(options: &Options, shape: Shape) -> Self {
        let micros = |span: std::time::Duration| i64::try_from(span.as_micros()).unwrap_or(i64::MAX);
        Intake {
            names: Names::new(shape),
            window: options.window.map(|span| Window::new(micros(span), shape.undirected, shape.multi)),
            step: Step::default(),
            departures: Vec::new(),
            ignored: 0,
            checks_weights: false,
            has_seen_weights: false,
            default_weight: options.default_weight,
            sources: HashMap::new(),
            source_numbers: Range { start: u64::MAX, end: 0 },
            late_marks: Vec::new(),
            expanded: Batch::new(),
        }
    }

    /// Watches for a source of a member to appear.
    pub fn expect(&mut self, name: &Name, member: usize, source: usize) {
        let (member, source) = (member as u32, source as u32);
        self.sources.entry(name.clone()).or_default().push((member, source));
        if let Some(number) = name.as_integer() {
            self.source_numbers =
                self.source_numbers.start.min(number)..self.source_numbers.end.max(number + 1);
        }
        if let Some(order) = self.names.slot(name).and(self.names.order(name)) {
            self.late_marks.push(Mark { order, member, source });
        }
    }

    /// Refuses a batch that could not be applied whole.
    pub fn check(&self, batch: &Batch) -> Result<()> {
        self.check_room(batch)?;
        let bad = batch.rows.iter().position(|row| self.checks_weights && has_bad_weight(row));
        bad.map_or(Ok(()), |at| Err(bad_weight(batch, at)))
    }

    pub fn check_room(&self, batch: &Batch) -> Result<()> {
        if self.names.has_room_for(batch.len() as u64 * 2) {
            return Ok(());
        }
        Err(Error::Input("the graph would pass the limit of 2^32 - 2 vertices".into()))
    }

    /// Fills `step` from a batch, on the threads of `crew` if given. Nothing has changed if it fails.
    pub fn resolve(&mut self, batch: &Batch, crew: Option<&Crew>) -> Result<()> {
        let Some(mut window) = self.window.take_if(|_| !batch.is_empty()) else {
            return self.resolve_rows(batch, crew);
        };
        let mut expanded = std::mem::take(&mut self.expanded);
        expanded.clear();
        let default = self.default_weight;
        let weigh = |from: Option<u64>, to: Option<u64>| default.of(from.unwrap_or(TEXT), to.unwrap_or(TEXT));
        let result = self.check(batch).and_then(|()| {
            self.ignored += window.expand(batch, &weigh, &mut expanded);
            self.resolve_rows(&expanded, crew)
        });
        (self.window, self.expanded) = (Some(window), expanded);
        result
    }

    /// As [`Intake::resolve`], but past the window.
    pub fn resolve_rows(&mut self, batch: &Batch, crew: Option<&Crew>) -> Result<()> {
        self.check_room(batch)?;
        let mut edits = std::mem::take(&mut self.step.edits);
        edits.resize(batch.len(), Edit::default());
        let survey = match crew {
            Some(crew) => crew.install(|| self.survey_in_parallel(batch, &mut edits, crew.threads())),
            None => self.survey(batch, 0, &mut edits),
        };
        self.step.edits = edits;
        if let Some(at) = survey.bad_weight {
            return Err(bad_weight(batch, at));
        }
        self.has_seen_weights |= survey.names_weights;
        self.step.births.clear();
        self.step.deaths.clear();
        self.step.marks.clear();
        self.step.marks.append(&mut self.late_marks);
        if survey.removes_vertices {
            // A name may then stand for one vertex early in the batch and another later.
            (0..batch.len()).for_each(|at| self.resolve_in_order(batch, at));
        } else {
            for (index, &at) in survey.unknown.iter().enumerate() {
                if let Some(&next) = survey.unknown.get(index + AHEAD) {
                    self.names.prefetch(batch.rows[next].from);
                    self.names.prefetch(batch.rows[next].to);
                }
                self.resolve_in_order(batch, at);
            }
        }
        (self.step.flows, self.step.vertices) = (self.names.flows(), self.names.count() as u64);
        Ok(())
    }

    fn survey_in_parallel(&self, batch: &Batch, edits: &mut [Edit], threads: usize) -> Survey {
        let stretch = edits.len().div_ceil(threads).max(1);
        let surveys = edits
            .par_chunks_mut(stretch)
            .enumerate()
            .map(|(part, edits)| self.survey(batch, part * stretch, edits));
        surveys.reduce(Survey::default, |mut first, second| {
            first.unknown.extend(second.unknown);
            first.removes_vertices |= second.removes_vertices;
            first.names_weights |= second.names_weights;
            first.bad_weight = first.bad_weight.or(second.bad_weight);
            first
        })
    }

    /// Turns the rows from `first` on into `edits`, as far as that goes without changing anything.
    fn survey(&self, batch: &Batch, first: usize, edits: &mut [Edit]) -> Survey {
        let (rows, mut survey) = (&batch.rows[first..first + edits.len()], Survey::default());
        for (at, (row, edit)) in rows.iter().zip(edits).enumerate() {
            if let Some(next) = rows.get(at + AHEAD) {
                self.names.prefetch(next.from);
                self.names.prefetch(next.to);
            }
            let (from, to, delete) =
                (self.slot(batch, row.from), self.slot(batch, row.to), row.op == Op::Delete);
            let default = if delete { f64::NAN } else { self.default_weight.of(row.from, row.to) };
            // Adding zero turns -0 into 0.
            let weight = if row.weight.is_nan() { default } else { row.weight + 0.0 };
            *edit = Edit { from, to, weight, delete: delete.into() };
            if from == NIL || to == NIL || matches!(row.op, Op::AddVertex | Op::RemoveVertex) {
                survey.unknown.push(first + at);
                survey.removes_vertices |= row.op == Op::RemoveVertex;
            }
            survey.names_weights |= !row.weight.is_nan();
            if self.checks_weights && has_bad_weight(row) {
                survey.bad_weight.get_or_insert(first + at);
            }
        }
        survey
    }

    #[inline(always)]
    fn slot(&self, batch: &Batch, code: u64) -> Slot {
        if code < TEXT { self.names.integer(code) } else { self.names.text(batch.text(code)) }
    }

    fn resolve_in_order(&mut self, batch: &Batch, at: usize) {
        let row = &batch.rows[at];
        let (mut from, mut to) = (self.slot(batch, row.from), self.slot(batch, row.to));
        if matches!(row.op, Op::Add | Op::AddVertex) {
            if from == NIL {
                from = self.admit(batch.name(row.from), to);
                to = self.slot(batch, row.to);
            }
            if to == NIL {
                to = self.admit(batch.name(row.to), from);
            }
        } else if from == NIL || to == NIL {
            self.ignored += 1;
        } else if row.op == Op::RemoveVertex {
            let name = batch.name(row.from);
            let order = self.names.unbind(&name);
            self.step.deaths.push(from);
            self.departures.push(Departure { slot: from, order, name });
        }
        let is_edge = matches!(row.op, Op::Add | Op::Delete) && to != NIL;
        let edit = &mut self.step.edits[at];
        (edit.from, edit.to) = (if is_edge { from } else { NIL }, to);
    }

    #[inline(always)]
    fn admit(&mut self, name: Name, neighbour: Slot) -> Slot {
        let may_be_source = name.as_integer().is_none_or(|number| self.source_numbers.contains(&number));
        let listings = if may_be_source { self.sources.get(&name) } else { None };
        let birth = self.names.bind(name, neighbour);
        for &(member, source) in listings.into_iter().flatten() {
            self.step.marks.push(Mark { order: birth.order, member, source });
        }
        self.step.births.push(birth);
        birth.slot
    }

    /// Frees the slots of the removed vertices, to which nothing refers any more.
    #[inline]
    pub fn release_departed(&mut self) {
        for departure in self.departures.drain(..) {
            self.names.release(departure.slot, departure.order);
        }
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
