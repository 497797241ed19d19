//! Numbers as people and spreadsheets write them.

use super::{Fault, shown};
use crate::io::Weights;

/// What a comma in a number is known to mean in one file.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Comma {
    Unknown,
    /// Semicolons separate the cells, as they do where the comma is decimal.
    LikelyDecimal,
    /// Some number has a comma that can only be decimal.
    Decimal,
}

pub(in crate::io) fn is_integer(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a cell is a number or a date, in any notation, and so no column's name.
pub(in crate::io) fn looks_numeric(text: &str) -> bool {
    text.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "+-.,:/eETZ".contains(c))
}

/// Whether a cell is one of the usual stand-ins for a number.
pub(in crate::io) fn is_placeholder(text: &str) -> bool {
    let known = ["na", "n/a", "null", "none", "\\n", "?"];
    text.starts_with('#') || text.parse::<f64>().is_ok() || known.iter().any(|k| text.eq_ignore_ascii_case(k))
}

/// The sign of a currency at either end of a cell, and the rest.
pub(in crate::io) fn currency(text: &str) -> Option<(char, &str)> {
    let sum = |sign| Some((sign, text.strip_prefix(sign).or_else(|| text.strip_suffix(sign))?.trim()));
    ['$', '€', '£', '¥', '₹'].into_iter().find_map(sum)
}

pub(in crate::io) fn has_decimal_comma(text: &str) -> bool {
    let text = currency(text).map_or(text, |(_, sum)| sum);
    text.rfind(',') > text.rfind('.') && looks_numeric(text) && !is_grouped(text, ',')
}

/// Whether `mark` could be setting off thousands in a whole number.
fn is_grouped(text: &str, mark: char) -> bool {
    let Some((lead, rest)) = text.trim_start_matches(['+', '-']).split_once(mark) else { return false };
    let full_groups = rest.split(mark).all(|group| group.len() == 3 && is_integer(group));
    is_integer(lead) && lead.len() <= 3 && !lead.starts_with('0') && full_groups
}

/// Reads a number with either decimal mark, and with thousands marks where they are beyond doubt.
pub(in crate::io) fn parse(text: &str, comma: Comma) -> Result<f64, Fault> {
    let doubt = |mark: &str| {
        let problem = format!("the {mark} in the weight `{}` may mark decimals or thousands", shown(text));
        Fault::new(problem, "write weights with a decimal point and no thousands marks")
    };
    let [commas, points] = [b',', b'.'].map(|mark| text.bytes().filter(|&byte| byte == mark).count());
    let parsed = match (commas, points) {
        (0, 1) if comma == Comma::Decimal && is_grouped(text, '.') => return Err(doubt("point")),
        (1, 0) if comma == Comma::Unknown && is_grouped(text, ',') => return Err(doubt("comma")),
        (0, 0 | 1) => text.parse().ok().or_else(|| spaced(text)),
        (1, 0) => text.replace(',', ".").parse().ok().or_else(|| spaced(text)),
        _ => [(',', '.'), ('.', ',')].into_iter().find_map(|(thousands, decimal)| {
            let (whole, fraction) = text.split_once(decimal).unwrap_or((text, "0"));
            let plain = format!("{}.{fraction}", whole.replace(thousands, ""));
            plain.parse().ok().filter(|_| is_grouped(whole, thousands))
        }),
    };
    parsed.ok_or_else(|| {
        let cure = "write a plain number such as 1234.5, or pass --on-error skip";
        Fault::new(format!("the weight `{}` is not a number", shown(text)), cure)
    })
}

/// A number such as `1 234,5`, with a space of any kind between thousands.
fn spaced(text: &str) -> Option<f64> {
    let text = text.replace(['\u{a0}', '\u{202f}'], " ").replace(',', ".");
    text.replace(' ', "")
        .parse()
        .ok()
        .filter(|_| text.split('.').next().is_some_and(|whole| is_grouped(whole, ' ')))
}

/// A cell's weight, or NaN for none.
pub(in crate::io) fn weight(text: &str, weights: Weights, comma: Comma) -> Result<f64, Fault> {
    match weights {
        Weights::Ignore => Ok(f64::NAN),
        Weights::Keep => match parse(text, comma) {
            Ok(weight) => checked_weight(weight, weights),
            Err(doubt) if is_grouped(text, ',') || is_grouped(text, '.') => Err(doubt),
            _ => Ok(f64::NAN),
        },
        Weights::Check if text.is_empty() => Err(unfit("empty")),
        Weights::Check => checked_weight(parse(text, comma)?, weights),
    }
}

/// The same for a number.
#[inline]
pub(in crate::io) fn checked_weight(weight: f64, weights: Weights) -> Result<f64, Fault> {
    match weights {
        Weights::Keep if weight.is_finite() => Ok(weight),
        Weights::Keep | Weights::Ignore => Ok(f64::NAN),
        Weights::Check if weight.is_nan() => Err(unfit("NaN")),
        Weights::Check if weight < 0.0 => Err(unfit("negative")),
        Weights::Check if weight.is_infinite() => Err(unfit("infinite")),
        Weights::Check => Ok(weight.abs()),
    }
}

fn unfit(what: &str) -> Fault {
    let cure = "this algorithm needs finite weights of zero or more: mend it, or pass --on-error skip";
    Fault::new(format!("the weight is {what}"), cure)
}
