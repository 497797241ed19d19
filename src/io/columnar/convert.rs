//! Brings the types of Parquet and Arrow to those of a [`Column`](super::column::Column).

use super::column::{Column, Row, Values};
use crate::io::records::Record;
use crate::io::text::{Cells, MAX_NAME, shown};
use std::fmt::{Display, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub(super) const CHUNK_ROWS: usize = 8192;
/// A long value is kept just too long for a name, so that a dictionary cannot multiply it.
pub(super) const MAX_KEPT: usize = MAX_NAME + 4;

pub(super) fn as_text(columns: &[Column], rows: usize) -> Vec<Cells> {
    (0..rows).map(|row| Row(columns, row).cells(columns.len())).collect()
}

pub(super) fn damaged(format: &str, cause: impl Display) -> String {
    format!("the {format} data is truncated or damaged ({}); fetch or make it again", shown(cause))
}

/// Runs a decoder that may panic on damaged data.
pub(super) fn guarded<T>(format: &str, decode: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(damaged(format, "its decoder failed")))
}

pub(super) fn unsigned(numbers: impl Iterator<Item = u64> + Clone) -> Values {
    match numbers.clone().map(i64::try_from).collect() {
        Ok(numbers) => Values::Integers(numbers),
        Err(_) => Values::Texts(numbers.map(|number| number.to_string()).collect()),
    }
}

pub(super) fn flags(flags: impl Iterator<Item = bool>) -> Values {
    Values::Texts(flags.map(|flag| if flag { "true" } else { "false" }).collect())
}

/// Counts of a unit of `nanos` nanoseconds.
pub(super) fn times(counts: impl Iterator<Item = i64>, nanos: i64) -> Values {
    // The least value stands for no time in a batch.
    let micros = |count: i64| {
        if nanos == 1 { count / 1000 } else { count.saturating_mul(nanos / 1000).max(i64::MIN + 1) }
    };
    Values::Times(counts.map(micros).collect())
}

pub(super) fn times_of_day(counts: impl Iterator<Item = i64>, nanos: i64) -> Values {
    let time = |count: i64| {
        jiff::civil::Time::midnight()
            .wrapping_add(jiff::SignedDuration::from_nanos(count.saturating_mul(nanos)))
    };
    Values::Texts(counts.map(|count| time(count).to_string()).collect())
}

/// From their digits without the point. Whole numbers lose their zeros, as databases store ids so.
pub(super) fn decimals(unscaled: impl Iterator<Item = impl Display>, scale: i32) -> Values {
    let places = scale.unsigned_abs().min(100) as usize;
    let text = |unscaled: String| {
        let (sign, digits) = unscaled.split_at(usize::from(unscaled.starts_with('-')));
        if scale <= 0 {
            return format!("{unscaled}{}", "0".repeat(places));
        }
        let digits = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        format!("{sign}{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').into()
    };
    Values::Texts(unscaled.map(|number| text(number.to_string())).collect())
}

/// Bytes that are no text are written in hexadecimal: 16 of a fixed size as a UUID, and others after `0x`.
pub(super) fn texts<'a>(values: impl Iterator<Item = &'a [u8]>, is_fixed: bool) -> Values {
    let values = values.map(|bytes| &bytes[..bytes.len().min(MAX_KEPT)]);
    if is_fixed {
        return texts_or_hex(values, true);
    }
    let mut bytes = Vec::new();
    let append = |value| {
        bytes.extend_from_slice(value);
        bytes.len()
    };
    let ends = Vec::from_iter(values.map(append));
    joined_texts(&bytes, &ends)
}

/// The same for values of any size that lie end to end.
pub(super) fn joined_texts(bytes: &[u8], ends: &[usize]) -> Values {
    let each = std::iter::once(&0).chain(ends).zip(ends).map(|(&start, &end)| &bytes[start..end]);
    Cells::from_utf8(bytes, ends).map_or_else(|| texts_or_hex(each, false), Values::Texts)
}

fn texts_or_hex<'a>(values: impl Iterator<Item = &'a [u8]>, is_fixed: bool) -> Values {
    let (mut texts, mut hex) = (Cells::default(), String::new());
    for bytes in values {
        if let Some(text) = str::from_utf8(bytes).ok().filter(|_| !is_fixed) {
            texts.push(text);
            continue;
        }
        let is_uuid = is_fixed && bytes.len() == 16;
        hex.replace_range(.., if is_uuid { "" } else { "0x" });
        for (at, byte) in bytes.iter().enumerate().take(MAX_NAME / 2) {
            // Writing to a string cannot fail.
            let _ =
                write!(hex, "{}{byte:02x}", if is_uuid && [4, 6, 8, 10].contains(&at) { "-" } else { "" });
        }
        texts.push(&hex);
    }
    Values::Texts(texts)
}
