//! Numbers and names as text that reads back the same.

use crate::name::Repr;
use crate::{Name, Value};
use std::io::Write;

pub(super) fn integer(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// The shortest digits that read back exactly, with an exponent only for the extremes.
pub(super) fn real(out: &mut Vec<u8>, number: f64) {
    // Writing to a vector cannot fail.
    let _ = match number.abs() {
        size if size < 1e15 && number.fract() == 0.0 => return integer(out, number as i64),
        size if (1e-12..1e15).contains(&size) => return fraction(out, number),
        size if (1e15..1e21).contains(&size) => write!(out, "{number}"),
        _ => write!(out, "{number:e}"),
    };
}

/// Several times faster than the standard library, but the crate gives small numbers an exponent.
fn fraction(out: &mut Vec<u8>, number: f64) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(number.abs());
    out.extend((number < 0.0).then_some(b'-'));
    let Some((mantissa, Ok(places))) =
        text.split_once("e-").map(|(head, tail)| (head, tail.parse::<usize>()))
    else {
        return out.extend_from_slice(text.as_bytes());
    };
    out.extend_from_slice(b"0.");
    out.resize(out.len() + places - 1, b'0');
    out.extend(mantissa.bytes().filter(|&byte| byte != b'.'));
}

/// Microseconds as epoch seconds.
pub(super) fn time(out: &mut Vec<u8>, micros: i64) {
    let (seconds, fraction) = (micros.unsigned_abs() / 1_000_000, micros.unsigned_abs() % 1_000_000);
    out.extend((micros < 0).then_some(b'-'));
    integer(out, seconds);
    if fraction > 0 {
        out.extend_from_slice(format!(".{fraction:06}").trim_end_matches('0').as_bytes());
    }
}

/// A text, in CSV quotes if `needs_quotes` or if it would be trimmed.
pub(super) fn text(out: &mut Vec<u8>, text: &str, needs_quotes: bool) {
    if needs_quotes || text.contains(['\n', '\r']) || text.trim().len() < text.len() {
        out.push(b'"');
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
        out.push(b'"');
    } else {
        out.extend_from_slice(text.as_bytes());
    }
}

/// A name in an edge list or a stream, quoted if any reading could split it or take it for a comment.
pub(super) fn name(out: &mut Vec<u8>, name: &str) {
    text(out, name, name.starts_with(['#', '%', '\u{feff}']) || name.contains([' ', '\t', ',', ';', '"']));
}

pub(super) fn json_text(out: &mut Vec<u8>, text: &str) {
    // Writing to a vector cannot fail.
    let _ = serde_json::to_writer(out, text);
}

/// Appends a name as a JSON number or string.
pub fn write_json_name(out: &mut Vec<u8>, name: &Name) {
    match &name.0 {
        Repr::Integer(number) => integer(out, *number),
        Repr::Text(text) => json_text(out, text),
    }
}

/// Appends a value as JSON, which has no infinity: that is the string `"inf"`.
pub fn write_json(out: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Empty => out.extend_from_slice(b"null"),
        Value::Count(count) => integer(out, *count),
        Value::Real(number) if number.is_finite() => real(out, *number),
        Value::Real(number) => json_text(out, &number.to_string()),
        Value::Vertex(name) => write_json_name(out, name),
        Value::Text(text) => json_text(out, text),
        Value::Vertices(names) => {
            out.push(b'[');
            for (at, name) in names.iter().enumerate() {
                out.extend((at > 0).then_some(b','));
                write_json_name(out, name);
            }
            out.push(b']');
        }
    }
}

/// Whether a spreadsheet would run a cell that holds this text.
pub fn is_formula(text: &str) -> bool {
    let is_negative_number = text.starts_with('-') && text.parse().is_ok_and(f64::is_finite);
    (text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']))
        && !is_negative_number
}

#[test]
fn reals_read_back_exactly_and_are_as_short_as_can_be() {
    let mut random = fastrand::Rng::with_seed(1);
    let drawn = (0..20_000).map(|at| (random.f64() - 0.5) * 10_f64.powi(at % 26 - 8));
    for number in
        [1e-12, 1e-7, 2.5e-6, 0.1, 57.25].into_iter().chain(drawn.filter(|number| number.abs() > 1e-12))
    {
        let mut out = Vec::new();
        real(&mut out, number);
        let text = String::from_utf8(out).unwrap();
        assert_eq!((text.parse(), text.len()), (Ok(number), number.to_string().len()), "{text}");
    }
}
