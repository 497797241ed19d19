//! The fast path: rows of plain integers, read eight bytes at a time.
//!
//! It reads a row exactly as the general reader would, and leaves any unusual row to that.

use super::Lines;
use crate::update::{Batch, Op, Row};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Epoch numbers below this are seconds. It falls in the year 5138, or in 1973 as milliseconds.
pub(in crate::io) const SECONDS_BELOW: u64 = 100_000_000_000;

const POWERS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// A number's value, and the offset and value of the byte after it.
type Scanned<T> = Option<(T, usize, u8)>;

/// The value and the count of the digits that the eight bytes at `at` begin with.
#[inline(always)]
fn eight_digits(bytes: &[u8], at: usize) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?) ^ 0x3030_3030_3030_3030;
    // A byte above 9 gets its top bit set. A carry spoils only the bytes after the first such.
    let others = (word.wrapping_add(0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080;
    let count = others.trailing_zeros() / 8;
    let digits = word.checked_shl(64 - 8 * count).unwrap_or(0);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize))
}

/// One to sixteen digits.
#[inline(always)]
pub(in crate::io) fn digits(bytes: &[u8], at: usize) -> Scanned<u64> {
    let (mut value, mut count) = eight_digits(bytes, at)?;
    if count == 8 {
        let (low, more) = eight_digits(bytes, at + 8)?;
        (value, count) = (value * POWERS[more] + low, 8 + more);
    }
    (count > 0).then_some((value, at + count, *bytes.get(at + count)?))
}

/// Digits without a leading zero, which would make a name a text.
#[inline(always)]
fn integer(bytes: &[u8], at: usize) -> Scanned<u64> {
    digits(bytes, at).filter(|&(_, end, _)| (bytes[at] != b'0') | (end == at + 1))
}

#[inline(always)]
pub(in crate::io) fn decimal(bytes: &[u8], at: usize, points: bool) -> Scanned<f64> {
    let (whole, point, after) = digits(bytes, at)?;
    if after != b'.' {
        return Some((whole as i64 as f64, point, after));
    }
    let (fraction, end, after) = digits(bytes, point + 1).filter(|_| points)?;
    // Up to fifteen digits both operands are exact, so the quotient is correctly rounded.
    let value = match POWERS.get(end - point - 1) {
        Some(&scale) if end - at <= 16 => (whole * scale + fraction) as f64 / scale as f64,
        _ => str::from_utf8(&bytes[at..end]).ok()?.parse().ok()?,
    };
    Some((value, end, after))
}

/// What stands before the two names.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(in crate::io) enum Lead {
    Nothing,
    Letter(u8),
    /// `a` or `d`.
    Operation,
}

/// What a column after the two names holds.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(in crate::io) enum Extra {
    Weight,
    Time,
    Unread,
}

/// The form of the rows that the fast path may take.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::io) struct Shape {
    pub lead: Lead,
    /// Any one of the two stands between cells.
    pub separators: [u8; 2],
    pub names: Range<u64>,
    pub extras: Vec<Extra>,
    /// How many of the extras a row must have.
    pub required: usize,
    /// Whether a point in a weight is sure to be decimal.
    pub points: bool,
}

impl Shape {
    /// Appends the plain rows at the cursor until `batch` has `limit`. Returns how many.
    pub fn read(&self, input: &mut Lines, batch: &mut Batch, limit: usize) -> usize {
        let (bytes, before, mut at) = (input.unread(), batch.len(), 0);
        while batch.rows.len() < limit {
            let Some(next) = self.row(bytes, at, batch) else { break };
            at = next;
        }
        input.advance(at, (batch.len() - before) as u64);
        batch.len() - before
    }

    /// Returns the offset of the next row.
    #[inline(always)]
    fn row(&self, bytes: &[u8], mut at: usize, batch: &mut Batch) -> Option<usize> {
        let separates = |byte| (byte == self.separators[0]) | (byte == self.separators[1]);
        let mut op = Op::Add;
        if !matches!(self.lead, Lead::Nothing) {
            let &[letter, after] = bytes.get(at..)?.first_chunk()?;
            // No branch on the letter, as additions and deletions alternate at random.
            let known = match self.lead {
                Lead::Letter(expected) => letter == expected,
                _ => (letter >> 6 == 1) & (LETTERS >> (letter & 63) & 1 == 1),
            };
            op = if letter == b'd' { Op::Delete } else { Op::Add };
            at = (known && separates(after)).then_some(at + 2)?;
        }
        let (from, end, _) = integer(bytes, at).filter(|scanned| separates(scanned.2))?;
        let (to, mut end, mut after) = integer(bytes, end + 1)?;
        let (mut weight, mut seconds, mut count) = (f64::NAN, None, 0);
        while after != b'\n' {
            match self.extras.get(count).filter(|_| separates(after))? {
                Extra::Weight => (weight, end, after) = decimal(bytes, end + 1, self.points)?,
                Extra::Unread => (_, end, after) = decimal(bytes, end + 1, true)?,
                Extra::Time => {
                    let time;
                    (time, end, after) = digits(bytes, end + 1).filter(|time| time.0 < SECONDS_BELOW)?;
                    seconds = Some(time as i64);
                }
            }
            count += 1;
        }
        if count < self.required || !self.names.contains(&from) || !self.names.contains(&to) {
            return None;
        }
        batch.rows.push(Row { op, from, to, weight });
        if let Some(seconds) = seconds {
            batch.at(seconds * 1_000_000);
        }
        Some(end + 1)
    }
}

/// The operations' letters, as a set of the codes from 64 to 127.
const LETTERS: u64 = 1 << (b'a' - 64) | 1 << (b'd' - 64);

/// Passes the integers at the cursor that stand alone on their lines to `take`, until it declines one.
#[inline(always)]
pub(in crate::io) fn integer_lines(input: &mut Lines, mut take: impl FnMut(u64) -> bool) {
    let (bytes, mut at, mut count) = (input.unread(), 0, 0);
    while let Some((value, end, b'\n')) = digits(bytes, at) {
        if !take(value) {
            break;
        }
        (at, count) = (end + 1, count + 1);
    }
    input.advance(at, count);
}
