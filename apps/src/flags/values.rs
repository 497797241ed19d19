//! Parsers for option values.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use graphfly::BuiltIn;
use graphfly::algorithm::Priority;
use graphfly::io::{Format, parse_duration};
use graphfly::registry::Mode;
use std::time::Duration;

/// An algorithm's columns, and what they mean.
pub fn meaning(algorithm: &BuiltIn) -> String {
    let columns: Vec<_> = algorithm.entry.columns.iter().map(|column| &*column.name).collect();
    let pieces = algorithm.entry.about.unwrap_or_default().split('`').enumerate();
    let about: String =
        pieces.map(|(at, piece)| if at % 2 == 1 { format!("--{piece}") } else { piece.into() }).collect();
    format!("{}{}{about}", columns.join(", "), if about.is_empty() { "" } else { ": " })
}

pub fn algorithm() -> impl TypedValueParser<Value = BuiltIn> {
    let names = BuiltIn::all()
        .map(|one| PossibleValue::new(one.name()).aliases(one.entry.aliases).help(meaning(&one)));
    PossibleValuesParser::new(names).try_map(|name| BuiltIn::named(&name))
}

pub fn mode() -> impl TypedValueParser<Value = Mode> {
    let names = ["batch".into(), "event".into(), PossibleValue::new("nonstop").alias("non-stop")];
    let named = |name| Mode::ALL.into_iter().find(|mode| mode.to_string() == name);
    PossibleValuesParser::new(names).map(move |name| named(name).unwrap_or(Mode::NonStop))
}

pub fn priority() -> impl TypedValueParser<Value = Priority> {
    PossibleValuesParser::new(["hash", "degree"])
        .map(|name| if name == "hash" { Priority::Hash } else { Priority::Degree })
}

pub fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::NAMES).try_map(|name| name.parse::<Format>())
}

pub fn period(text: &str) -> Result<Duration, String> {
    Some(parse_duration(text)?)
        .filter(|period| period.as_micros() > 0)
        .ok_or("it must be longer than 0".into())
}

/// Whether a bare number means seconds or milliseconds is anyone's guess here.
pub fn wait(text: &str) -> Result<Duration, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number > 0.0 => Err(format!("add a unit, as in {number}ms or {number}s")),
        _ => parse_duration(text),
    }
}

pub fn at_least_one(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&count| count > 0).ok_or("expected a whole number from 1".into())
}

pub fn threads(text: &str) -> Result<usize, String> {
    at_least_one(text)
        .ok()
        .filter(|&count| count <= 1024)
        .ok_or("expected a whole number from 1 to 1024".into())
}

pub fn positive(text: &str) -> Result<f64, String> {
    real(text, |number| number > 0.0, "above 0")
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    real(text, |number| number >= 0.0, "from 0")
}

pub fn damping(text: &str) -> Result<f64, String> {
    real(text, |number| (0.0..1.0).contains(&number), "from 0 and below 1")
}

pub fn share(text: &str) -> Result<f64, String> {
    real(text, |number| (0.0..=1.0).contains(&number), "from 0 to 1")
}

fn real(text: &str, allowed: fn(f64) -> bool, range: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|&number: &f64| number.is_finite() && allowed(number));
    number.ok_or_else(|| format!("expected a number {range}"))
}
