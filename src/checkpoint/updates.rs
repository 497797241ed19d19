//! Updates as bytes. Each has one spelling, whatever batch it came in, so their checksum identifies a stream.

use super::codec::{Cursor, Put, ensure, width_of};
use crate::name::TEXT;
use crate::update::Row;
use crate::{Batch, Op, Result};
use serde::{Deserialize, Serialize};
use std::ops::Range;

const OPS: [Op; 4] = [Op::Add, Op::Delete, Op::AddVertex, Op::RemoveVertex];
const WEIGHT: u8 = 1 << 2;
const TIME: u8 = 1 << 3;
const FROM_TEXT: u8 = 1 << 4;
const TO_TEXT: u8 = 1 << 5;

/// How much of one stream has been taken in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Consumed {
    /// The number of updates.
    pub updates: u64,
    /// The CRC-32 of all their bytes.
    pub checksum: u32,
}

impl Consumed {
    /// Takes in more of the stream.
    pub fn add(&mut self, batch: &Batch) {
        let mut bytes = Vec::new();
        write_updates(&mut bytes, batch, 0..batch.len());
        self.add_written(batch.len(), &bytes);
    }

    /// The same, but without the weights unless they `count`. A service reads those that it only shows, and a
    /// stream must be the same one to a run that does not.
    pub(crate) fn add_with(&mut self, batch: &Batch, weights_count: bool) {
        if weights_count {
            return self.add(batch);
        }
        let mut bare = batch.clone();
        bare.rows.iter_mut().for_each(|row| row.weight = f64::NAN);
        self.add(&bare);
    }

    pub(super) fn add_written(&mut self, updates: usize, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        *self = Consumed { updates: self.updates + updates as u64, checksum: hasher.finalize() };
    }
}

pub(crate) fn write_updates(out: &mut Vec<u8>, batch: &Batch, rows: Range<usize>) {
    for (row, at) in batch.rows[rows.clone()].iter().zip(rows) {
        let op = match row.op {
            Op::Add => 0,
            Op::Delete => 1,
            Op::AddVertex => 2,
            Op::RemoveVertex => 3,
        };
        let (weight, time) = ((!row.weight.is_nan()).then_some(row.weight), batch.time(at));
        let tag = op | weight.map_or(0, |_| WEIGHT) | time.map_or(0, |_| TIME);
        if (row.from | row.to) < 1 << 24 {
            write_small_ends(out, tag, row);
        } else {
            write_ends(out, tag, row, batch);
        }
        weight.into_iter().for_each(|weight| out.real(weight));
        time.into_iter().for_each(|time| out.fixed(time as u64, 8));
    }
}

fn write_ends(out: &mut Vec<u8>, tag: u8, row: &Row, batch: &Batch) {
    let text = |code| (code >= TEXT).then(|| batch.text(code));
    let texts = [text(row.from), text(row.to)];
    let number = |code, text: Option<&str>| text.map_or(code, |text| text.len() as u64);
    let (from, to) = (number(row.from, texts[0]), number(row.to, texts[1]));
    out.push(tag | texts[0].map_or(0, |_| FROM_TEXT) | texts[1].map_or(0, |_| TO_TEXT));
    out.push((width_of(from) | width_of(to) << 4) as u8);
    out.fixed(from, width_of(from));
    out.fixed(to, width_of(to));
    texts.into_iter().flatten().for_each(|text| out.extend_from_slice(text.as_bytes()));
}

/// The same bytes as [`write_ends`], where they fit one word.
#[inline(always)]
fn write_small_ends(out: &mut Vec<u8>, tag: u8, row: &Row) {
    let (from, to) = (width_of(row.from), width_of(row.to));
    let ends = row.from | row.to << (from * 8);
    out.fixed(u64::from(tag) | ((from | to << 4) as u64) << 8 | ends << 16, 2 + from + to);
}

/// Refills `batch` with all that is left of `bytes`.
pub(crate) fn read_updates(mut bytes: Cursor, batch: &mut Batch) -> Result<()> {
    batch.clear();
    while bytes.has_more() {
        let (tag, widths) = (bytes.byte()?, usize::from(bytes.byte()?));
        let (mut from, mut to) = (bytes.fixed(widths & 15)?, bytes.fixed(widths >> 4)?);
        ensure(tag >> 6 == 0 && (from | to) < TEXT, "an update is of no known kind")?;
        if tag & FROM_TEXT != 0 {
            from = batch.code(bytes.utf8(from)?);
        }
        if tag & TO_TEXT != 0 {
            to = batch.code(bytes.utf8(to)?);
        }
        let op = OPS[usize::from(tag & 3)];
        let weight = if tag & WEIGHT == 0 { f64::NAN } else { bytes.real()? };
        let to = if matches!(op, Op::Add | Op::Delete) { to } else { from };
        batch.rows.push(Row { op, from, to, weight });
        if tag & TIME != 0 {
            batch.at(bytes.fixed(8)? as i64);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn awkward() -> Batch {
        let mut batch = Batch::new();
        batch.add(0, 0).add(255, 256).delete((1 << 24) - 1, 1 << 24).add(i64::MAX, "007").at(-5);
        batch.add_weighted("", "é\n", -0.5).delete_weighted("a", 1, f64::INFINITY).at(i64::MAX);
        batch.add_vertex("v").remove_vertex(9);
        batch
    }

    #[test]
    fn updates_read_back_as_they_were() {
        let (batch, mut bytes, mut back) = (awkward(), Vec::new(), Batch::new());
        write_updates(&mut bytes, &batch, 0..batch.len());
        read_updates(Cursor(&bytes), &mut back).unwrap();
        assert_eq!(back.iter().collect::<Vec<_>>(), batch.iter().collect::<Vec<_>>());
    }

    #[test]
    fn the_checksum_does_not_depend_on_where_batches_end() {
        let (mut whole, mut singly) = (Consumed::default(), Consumed::default());
        whole.add(&awkward());
        awkward().iter().for_each(|update| singly.add(Batch::new().push(&update)));
        assert_eq!(whole, singly);
    }
}
