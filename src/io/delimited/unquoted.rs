//! A fast path for rows whose cells need no unquoting or trimming, with names of any kind in any columns.
//!
//! It reads a row exactly as the general reader would, and leaves to that any row that could earn a note.

use super::dialect::Dialect;
use crate::io::Weights;
use crate::io::records::{Mapping, Purpose, Role, is_doubtful};
use crate::io::text::number::Comma;
use crate::io::text::plain::{SECONDS_BELOW, decimal, digits};
use crate::io::text::{Lines, Separator};
use crate::update::Row;
use crate::{Batch, Op};
use serde::{Deserialize, Serialize};
use wide::{CmpEq, CmpLt, i8x16};

/// Longer names are left to the general reader, which bounds a chunk's size.
const LONGEST_NAME: usize = 96;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Column {
    Operation,
    /// The source is 0 and the target 1.
    End(usize),
    Weight,
    Time,
    Unread,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Unquoted {
    columns: Vec<Column>,
    /// How many of them a row must have.
    required: usize,
    separator: u8,
    /// Whether a point in a weight is sure to be decimal.
    points: bool,
    /// Whether a name that is no integer is usual here.
    has_texts: bool,
    /// How a repeated header would begin.
    header: Option<Box<[u8]>>,
}

impl Unquoted {
    pub fn new(dialect: &Dialect, mapping: &Mapping) -> Option<Unquoted> {
        let (places, options) = (&mapping.roles.places, &mapping.options);
        let column = |at| match places.role_at(at) {
            Some(Role::Operation) => Column::Operation,
            Some(Role::Source) => Column::End(0),
            Some(Role::Target) => Column::End(1),
            Some(Role::Weight) if options.weights != Weights::Ignore => Column::Weight,
            Some(Role::Time) if options.times => Column::Time,
            _ => Column::Unread,
        };
        let columns: Vec<_> = (0..dialect.width).map(column).collect();
        let is_usual = match (mapping.purpose, places[Role::Operation]) {
            (Purpose::Graph, None) | (Purpose::Stream, Some(0)) => true,
            // Otherwise a row may start with an operation, which is an error.
            (Purpose::Stream, None) => mapping.roles.declared || dialect.width == 2,
            _ => false,
        };
        let is_all_read = (mapping.columns().into_iter())
            .all(|at| columns.get(at).is_some_and(|&column| column != Column::Unread));
        let has_ends = columns.contains(&Column::End(0)) && columns.contains(&Column::End(1));
        let may_lack_weight = places[Role::Weight] == Some(dialect.width.wrapping_sub(1))
            && (!dialect.weighted || places[Role::Operation].is_some() && dialect.header.is_none());
        // A bar does not end a cell here.
        let has_own_rules = dialect.arrow.is_some()
            || dialect.separator == Separator::Bar
            || options.integer_ids
            || options.graphbolt;
        (is_usual && is_all_read && has_ends && !has_own_rules).then(|| Unquoted {
            required: columns.len() - usize::from(may_lack_weight),
            columns,
            separator: dialect.separator as u8,
            points: mapping.comma != Comma::Decimal,
            has_texts: !mapping.integers,
            header: dialect.header.as_ref().map(|header| header.get(0).as_bytes().into()),
        })
    }

    /// Appends such rows at the cursor until `batch` has `limit`.
    pub fn read(&self, input: &mut Lines, batch: &mut Batch, limit: usize) {
        let (bytes, before, mut at) = (input.unread(), batch.len(), 0);
        while batch.len() < limit {
            let Some(next) = self.row(bytes, at, batch) else { break };
            at = next;
        }
        input.advance(at, (batch.len() - before) as u64);
    }

    /// Returns the offset of the next row.
    #[inline(always)]
    fn row(&self, bytes: &[u8], mut at: usize, batch: &mut Batch) -> Option<usize> {
        if self.header.as_ref().is_some_and(|header| is_cell_at(bytes, at, header)) {
            return None;
        }
        let (mut op, mut ends, mut weight, mut seconds) = (Op::Add, [End::Integer(0); 2], f64::NAN, None);
        for (count, &column) in (1..).zip(&self.columns) {
            let end;
            match column {
                Column::Operation => {
                    let letter = *bytes.get(at).filter(|&&letter| (letter == b'a') | (letter == b'd'))?;
                    (op, end) = (if letter == b'd' { Op::Delete } else { Op::Add }, at + 1);
                }
                Column::End(side) => (ends[side], end) = self.name(bytes, at)?,
                Column::Weight => (weight, end, _) = decimal(bytes, at, self.points)?,
                Column::Time => {
                    let time = digits(bytes, at).filter(|time| time.0 < SECONDS_BELOW)?;
                    (seconds, end) = (Some(time.0 as i64), time.1);
                }
                Column::Unread => end = cell_end(bytes, at).filter(|_| count > 1 || bytes[at] >= b'0')?,
            }
            let after = *bytes.get(end)?;
            if after == b'\n' && count >= self.required {
                let [from, to] = ends.map(|end| match end {
                    End::Integer(number) => number,
                    End::Text(text) => batch.intern(text),
                });
                batch.rows.push(Row { op, from, to, weight });
                seconds.into_iter().for_each(|seconds| _ = batch.at(seconds * 1_000_000));
                return Some(end + 1);
            } else if after != self.separator
                && !(after == b'\t' && self.separator == Separator::Blanks as u8)
            {
                return None;
            }
            at = end + 1;
        }
        None
    }

    #[inline(always)]
    fn name<'a>(&self, bytes: &'a [u8], at: usize) -> Option<(End<'a>, usize)> {
        if let Some((number, end, after)) = digits(bytes, at)
            && (after == self.separator || after == b'\n')
            && (bytes[at] != b'0' || end == at + 1)
        {
            return Some((End::Integer(number), end));
        }
        let end = cell_end(bytes, at).filter(|&end| self.has_texts && end - at <= LONGEST_NAME)?;
        let name = &bytes[at..end];
        // A hash or an address starts with a digit too, but cannot be taken for a number.
        let is_no_number = || {
            name.iter().any(|byte| byte.is_ascii_alphabetic() && !byte.eq_ignore_ascii_case(&b'e'))
                || name.iter().filter(|&&byte| byte == b'.').count() > 1
        };
        let is_text = name[0].is_ascii_alphabetic() || name[0].is_ascii_digit() && is_no_number();
        Some((End::Text(str::from_utf8(name).ok().filter(|name| is_text && !is_doubtful(name))?), end))
    }
}

#[derive(Clone, Copy)]
enum End<'a> {
    Integer(u64),
    Text(&'a str),
}

#[inline(always)]
fn is_cell_at(bytes: &[u8], at: usize, cell: &[u8]) -> bool {
    bytes.get(at) == cell.first()
        && bytes[at..].starts_with(cell)
        && cell_end(bytes, at) == Some(at + cell.len())
}

/// Where a run of at least one printable ASCII character ends, of which none quotes or separates.
#[inline(always)]
fn cell_end(bytes: &[u8], at: usize) -> Option<usize> {
    let mut end = at;
    loop {
        let chunk: i8x16 = bytemuck::cast(*bytes.get(end..)?.first_chunk::<16>()?);
        // The bytes of other characters are negative.
        let stops =
            [b'"', b',', b';', 0x7f].iter().fold(chunk.cmp_lt(i8x16::splat(b'!' as i8)), |stops, &byte| {
                stops | chunk.cmp_eq(i8x16::splat(byte as i8))
            });
        match stops.move_mask() {
            0 => end += 16,
            stops => return Some(end + stops.trailing_zeros() as usize).filter(|&end| end > at),
        }
    }
}
