//! Names as they are typed: their limits, and the ways in which two that look alike can differ.

use super::columns::Role;
use super::field::Field;
use crate::Batch;
use crate::io::ReadOptions;
use crate::io::text::number::is_integer;
use crate::io::text::{Fault, MAX_NAME, Reporter, is_invisible, quoted, shown};
use crate::name::TEXT;

/// A name's code in `batch`, if the name is within the limits.
pub(in crate::io) fn name_code(name: &str, options: &ReadOptions, batch: &mut Batch) -> Result<u64, Fault> {
    if name.len() > MAX_NAME {
        return Err(Fault::long_name());
    }
    let code = if options.integer_ids {
        integer(name).ok_or_else(|| not_an_integer(name))?
    } else {
        batch.code(name)
    };
    if options.graphbolt && code >= TEXT {
        let problem = format!("`{}` is not a vertex number", shown(name));
        return Err(Fault::new(problem, "GraphBolt's flags need integer ids; use GraphFly's own for names"));
    }
    Ok(code)
}

/// Floats hold every integer up to this, and above it two ids may have become one.
const EXACT: u64 = 1 << 53;

/// The same for a field of any type. A float that is typed as one has no spelling, so it is its integer.
#[inline]
pub(super) fn field_code(name: Field, options: &ReadOptions, batch: &mut Batch) -> Result<u64, Fault> {
    match name {
        Field::Integer(number @ 0..) => Ok(number as u64),
        Field::Real(number) if number.fract() != 0.0 || number.abs() > EXACT as f64 => Err(Fault::new(
            format!("the float {number:e} is no exact name of a vertex"),
            "store the ids as integers or as text",
        )),
        Field::Real(number) => name_code(itoa::Buffer::new().format(number as i64), options, batch),
        Field::Nested => {
            Err(Fault::new("a vertex is not a single number or text", "write one edge to a row"))
        }
        _ => name_code(&name.text(), options, batch),
    }
}

/// The code of a vertex on the right side of a bipartite graph.
pub(super) fn right_side_code(name: Field, options: &ReadOptions, batch: &mut Batch) -> Result<u64, Fault> {
    let code = field_code(name, options, batch)?;
    let name = format!("r{}", batch.name(code));
    if options.graphbolt { name_code(&name, options, batch) } else { Ok(batch.code(&name)) }
}

/// An integer in any notation: `2`, `02`, `2.0` or `2e+00`.
fn integer(name: &str) -> Option<u64> {
    if let Ok(number) = name.parse::<u64>() {
        return (number < TEXT).then_some(number);
    }
    let (mantissa, exponent) = name.split_once(['e', 'E']).unwrap_or((name, "0"));
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}");
    let significant = digits.trim_end_matches('0');
    let zeros = i64::from(exponent.parse::<i32>().ok()?) + whole.len() as i64 - significant.len() as i64;
    // `1,000` may be one or a thousand.
    if !is_integer(whole) || !is_integer(&digits) || mantissa.contains(',') && fraction.len() == 3 {
        return None;
    } else if significant.is_empty() {
        return Some(0);
    }
    let number = significant.parse::<u64>().ok()?.checked_mul(10_u64.checked_pow(zeros.try_into().ok()?)?)?;
    (number <= EXACT).then_some(number)
}

fn not_an_integer(name: &str) -> Fault {
    let cure = "under --ids integer a name is a whole number from 0: below 2^63, or as a float up to 2^53";
    Fault::new(format!("`{}` is not an integer", shown(name)), cure)
}

/// Whether this is how databases, R and pandas write a missing value.
pub(super) fn is_null(cell: &str) -> bool {
    matches!(cell, "NULL" | "null" | "\\N" | "NA" | "<NA>" | "N/A" | "#N/A" | "NaN" | "nan" | "NaT" | "None")
}

/// Whether a name has kept the punctuation of a list, a formula or a log around it.
fn has_syntax(name: &str) -> bool {
    let is_list = |close| {
        name.ends_with(close)
            && name[1..].starts_with(|c: char| c.is_ascii_digit() || c == '\'')
            && name.contains(',')
    };
    match name.as_bytes() {
        [b'(', ..] => !name.contains(')') || is_list(')'),
        [b'[', ..] => !name.contains(']') || is_list(']'),
        [b'{', ..] => !name.contains('}') || is_list('}'),
        [b'\'', .., b'\''] | [b'b', b'\'', .., b'\''] | [b'=', b'"', ..] => true,
        [b'0'..=b'9', ..] => {
            matches!(name.trim_start_matches(|c: char| c.is_ascii_digit()).as_bytes(), [b'|', ..] | [b':'])
        }
        [b's' | b'S' | b'f' | b'n', ..] => {
            ["src=", "SRC=", "source=", "from=", "np.int"].iter().any(|key| name.starts_with(key))
        }
        _ => false,
    }
}

/// Whether a name that starts with a letter or a digit, and is no number, would get a note all the same.
#[inline]
pub(in crate::io) fn is_doubtful(name: &str) -> bool {
    is_null(name) || has_syntax(name)
}

/// Notes a text name that may have been meant as another vertex, or as none. It is an edge's `end`, or else in a list.
pub(in crate::io) fn question_name(
    name: &str,
    end: Option<Role>,
    among_integers: bool,
    line: u64,
    report: &mut Reporter,
) {
    let is_hidden = |c: char| is_invisible(c) || ('\u{300}'..='\u{36f}').contains(&c);
    let is_nearly_a_number = name.strip_suffix([',', ';']).is_some_and(is_integer);
    // A hash such as `12e4` is no float: those are printed with a point or a signed exponent.
    let is_float = || {
        name.starts_with(|c: char| c.is_ascii_digit())
            && name.bytes().all(|byte| b"0123456789.,+eE".contains(&byte))
            && name.contains(['.', ',', '+'])
    };
    if is_null(name) {
        report.note("null", line, || {
            let filter = |end: Role| format!("pass --where {}", quoted(&format!("{}!={name}", end.name())));
            let cure = end.map_or("remove the row".into(), filter);
            format!("`{name}` is read as a name; if it stands for no vertex, {cure}")
        });
    } else if name.starts_with(['#', '%']) {
        report.note("comment", line, || {
            format!(
                "a row that starts with a name like `{}` is a comment, unless the name is quoted",
                shown(name)
            )
        });
    } else if let Some(number) = is_float().then(|| integer(name)).flatten().filter(|_| !is_nearly_a_number) {
        report.note("float", line, || {
            // A spreadsheet saves a long id as it shows it, as in `1.23457E+11`.
            let is_rounded = name.contains("E+") && name.len() <= 11 && number >= 100_000_000_000;
            let cure = match is_rounded {
                true => "if a spreadsheet has rounded it, export the ids as text, and otherwise",
                false => "if it is that,",
            };
            format!(
                "`{}` is read as a name, not as the vertex {number}; {cure} pass --ids integer",
                shown(name)
            )
        });
    } else if has_syntax(name) {
        report.note("syntax", line, || {
            format!("`{}` is read as a name, punctuation and all; if that is wrong, write one bare name to a cell", shown(name))
        });
    } else if among_integers || is_nearly_a_number {
        report.note("text", line, || format!("`{}` is read as a name, not as a number", shown(name)));
    } else if !name.is_ascii() && name.contains(is_hidden) {
        report.note("hidden", line, || {
            format!(
                "`{}` has an invisible character or a separate accent; names must match exactly",
                shown(name)
            )
        });
    }
}
