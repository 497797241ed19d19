//! Updates, and the packed batches in which they travel.

use crate::name::{Name, Repr, TEXT, plain_integer};
use std::ops::Range;

/// What an update does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Op {
    /// Adds an edge, or replaces its weight.
    Add,
    /// Deletes an edge, if it is there.
    Delete,
    /// Adds a vertex without edges.
    AddVertex,
    /// Removes a vertex and its edges.
    RemoveVertex,
}

/// One update, as read back from a [`Batch`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Update {
    /// What it does.
    pub op: Op,
    /// The edge's source, or the vertex.
    pub from: Name,
    /// The edge's target, or the vertex again.
    pub to: Name,
    /// The weight, if one was given.
    pub weight: Option<f64>,
    /// Microseconds since the Unix epoch, if a time was given.
    pub time: Option<i64>,
}

/// An update with its names as codes: an integer itself, or `TEXT` plus an index into the batch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub op: Op,
    pub from: u64,
    pub to: u64,
    /// NaN where none was given.
    pub weight: f64,
}

const NO_TIME: i64 = i64::MIN;

/// A sequence of updates, which take effect in order.
///
/// ```
/// let mut batch = graphfly::Batch::new();
/// batch.add(1, 2).add_weighted("depot", 1, 2.5).delete(2, 3);
/// assert_eq!(batch.len(), 3);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(crate) rows: Vec<Row>,
    /// As long as the rows up to the last one with a time.
    times: Vec<i64>,
    text: String,
    text_ends: Vec<usize>,
}

impl Batch {
    /// An empty batch.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an edge of the default weight.
    pub fn add(&mut self, from: impl Into<Name>, to: impl Into<Name>) -> &mut Self {
        self.push_named(Op::Add, &from.into(), &to.into(), f64::NAN)
    }

    /// Adds an edge, or replaces its weight.
    pub fn add_weighted(&mut self, from: impl Into<Name>, to: impl Into<Name>, weight: f64) -> &mut Self {
        self.push_named(Op::Add, &from.into(), &to.into(), given(weight))
    }

    /// Deletes an edge. Of parallel edges, the heaviest goes.
    pub fn delete(&mut self, from: impl Into<Name>, to: impl Into<Name>) -> &mut Self {
        self.push_named(Op::Delete, &from.into(), &to.into(), f64::NAN)
    }

    /// Deletes one parallel edge of this weight. Without parallel edges the weight is not compared.
    pub fn delete_weighted(&mut self, from: impl Into<Name>, to: impl Into<Name>, weight: f64) -> &mut Self {
        self.push_named(Op::Delete, &from.into(), &to.into(), given(weight))
    }

    /// Adds an edge from each of `from` to its counterpart in `to`, with its weight if those are given.
    /// Fails, and adds nothing, if the lengths differ.
    pub fn add_edges<N: Into<Name> + Clone>(
        &mut self,
        from: &[N],
        to: &[N],
        weights: Option<&[f64]>,
    ) -> crate::Result<&mut Self> {
        self.push_all(Op::Add, from, to, weights)
    }

    /// The same for deletions.
    pub fn delete_edges<N: Into<Name> + Clone>(
        &mut self,
        from: &[N],
        to: &[N],
        weights: Option<&[f64]>,
    ) -> crate::Result<&mut Self> {
        self.push_all(Op::Delete, from, to, weights)
    }

    fn push_all<N: Into<Name> + Clone>(
        &mut self,
        op: Op,
        from: &[N],
        to: &[N],
        weights: Option<&[f64]>,
    ) -> crate::Result<&mut Self> {
        let lengths = [from.len(), to.len(), weights.map_or(from.len(), <[f64]>::len)];
        if lengths != [from.len(); 3] {
            return Err(crate::Error::Input(format!(
                "the sources, targets and weights differ in number: {lengths:?}"
            )));
        }
        self.rows.reserve(from.len());
        for (at, (from, to)) in from.iter().zip(to).enumerate() {
            self.push_named(
                op,
                &from.clone().into(),
                &to.clone().into(),
                weights.map_or(f64::NAN, |weights| given(weights[at])),
            );
        }
        Ok(self)
    }

    /// Adds a vertex, if it is new.
    pub fn add_vertex(&mut self, vertex: impl Into<Name>) -> &mut Self {
        let name = vertex.into();
        self.push_named(Op::AddVertex, &name, &name, f64::NAN)
    }

    /// Removes a vertex and all its edges.
    pub fn remove_vertex(&mut self, vertex: impl Into<Name>) -> &mut Self {
        let name = vertex.into();
        self.push_named(Op::RemoveVertex, &name, &name, f64::NAN)
    }

    /// Gives the latest update, if there is one, a time, in microseconds since the Unix epoch.
    #[inline]
    pub fn at(&mut self, micros: i64) -> &mut Self {
        if self.times.len() + 1 == self.rows.len() {
            self.times.push(micros);
            return self;
        }
        self.times.resize(self.rows.len(), NO_TIME);
        if let Some(time) = self.times.last_mut() {
            *time = micros;
        }
        self
    }

    /// Appends an update read from another batch.
    pub fn push(&mut self, update: &Update) -> &mut Self {
        let weight = update.weight.map_or(f64::NAN, given);
        self.push_named(update.op, &update.from, &update.to, weight);
        match update.time {
            Some(time) => self.at(time),
            None => self,
        }
    }

    /// The number of updates.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no updates.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Empties the batch and keeps its memory.
    pub fn clear(&mut self) {
        self.rows.clear();
        self.times.clear();
        self.text.clear();
        self.text_ends.clear();
    }

    /// The updates, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Update> + '_ {
        self.rows.iter().enumerate().map(|(at, row)| Update {
            op: row.op,
            from: self.name(row.from),
            to: self.name(row.to),
            weight: (!row.weight.is_nan()).then_some(row.weight),
            time: self.time(at),
        })
    }

    /// Appends the updates of `other` in `range`.
    ///
    /// # Panics
    /// If `range` reaches past the end of `other`.
    #[doc(hidden)]
    pub fn extend_from(&mut self, other: &Batch, range: Range<usize>) {
        let (first, rows) = (self.rows.len(), &other.rows[range.clone()]);
        self.rows.extend_from_slice(rows);
        if range.start < other.times.len() {
            self.times.resize(first, NO_TIME);
            self.times.extend_from_slice(&other.times[range.start..range.end.min(other.times.len())]);
        }
        if !other.has_text() {
            return;
        }
        // Texts are stored in the order of their rows, so these lie together.
        let codes = || rows.iter().flat_map(|row| [row.from, row.to]).filter(|&code| code >= TEXT);
        let (Some(least), Some(most)) = (codes().min(), codes().max()) else { return };
        let (shift, texts) =
            (TEXT + self.text_ends.len() as u64, (least - TEXT) as usize..=(most - TEXT) as usize);
        for code in self.rows[first..].iter_mut().flat_map(|row| [&mut row.from, &mut row.to]) {
            *code = if *code >= TEXT { *code - least + shift } else { *code };
        }
        let (start, before) = (other.text_start(*texts.start()), self.text.len());
        self.text.push_str(&other.text[start..other.text_ends[*texts.end()]]);
        self.text_ends.extend(other.text_ends[texts].iter().map(|end| end - start + before));
    }

    #[inline]
    fn text_start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |before| self.text_ends[before])
    }

    #[inline]
    pub(crate) fn time(&self, at: usize) -> Option<i64> {
        self.times.get(at).copied().filter(|&time| time != NO_TIME)
    }

    pub(crate) fn has_text(&self) -> bool {
        !self.text_ends.is_empty()
    }

    /// The text behind a code at or above `TEXT`.
    pub(crate) fn text(&self, code: u64) -> &str {
        let index = (code - TEXT) as usize;
        &self.text[self.text_start(index)..self.text_ends[index]]
    }

    /// How many texts there are, repeats included, and their bytes in all.
    pub(crate) fn text_size(&self) -> (usize, usize) {
        (self.text_ends.len(), self.text.len())
    }

    /// The bytes of the text whose code is `TEXT` plus `index`.
    #[inline]
    pub(crate) fn text_bytes(&self, index: usize) -> &[u8] {
        &self.text.as_bytes()[self.text_start(index)..self.text_ends[index]]
    }

    pub(crate) fn name(&self, code: u64) -> Name {
        Name(if code < TEXT { Repr::Integer(code) } else { Repr::Text(self.text(code).into()) })
    }

    /// The code, valid in this batch, of a name as typed.
    pub(crate) fn code(&mut self, typed: &str) -> u64 {
        plain_integer(typed).unwrap_or_else(|| self.intern(typed))
    }

    /// The code of a name that is no integer.
    #[inline]
    pub(crate) fn intern(&mut self, text: &str) -> u64 {
        self.text.push_str(text);
        self.text_ends.push(self.text.len());
        TEXT + self.text_ends.len() as u64 - 1
    }

    #[inline]
    pub(crate) fn push_named(&mut self, op: Op, from: &Name, to: &Name, weight: f64) -> &mut Self {
        let [from, to] = [from, to].map(|name| match &name.0 {
            Repr::Integer(number) => *number,
            Repr::Text(text) => self.intern(text),
        });
        self.rows.push(Row { op, from, to, weight });
        self
    }
}

/// NaN means "none given" in a row, so a NaN that was given becomes another invalid weight.
fn given(weight: f64) -> f64 {
    if weight.is_nan() { f64::NEG_INFINITY } else { weight }
}
