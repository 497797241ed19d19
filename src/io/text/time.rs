//! Points in time and durations.

use super::number::is_integer;
use super::{Fault, shown};
use jiff::{Timestamp, civil::DateTime, tz::Offset};
use std::time::Duration;

/// Epoch numbers below this are seconds. It falls in the year 5138, or in 1973 as milliseconds.
pub(in crate::io) const SECONDS_BELOW: u64 = 100_000_000_000;

/// Microseconds since the Unix epoch, from an epoch number or ISO 8601. No offset means UTC.
pub(in crate::io) fn parse(text: &str) -> Result<i64, Fault> {
    epoch(text).or_else(|| iso(text)).ok_or_else(|| {
        let problem = match text {
            "" => "the time is missing".into(),
            _ => format!("the time `{}` is neither an epoch number nor an ISO 8601 date", shown(text)),
        };
        Fault::new(problem, "write times as 1706711400, 2024-01-31 or 2024-01-31T14:30:00Z")
    })
}

/// Seconds, milliseconds, microseconds or nanoseconds, told apart by size.
fn epoch(text: &str) -> Option<i64> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, "0"));
    if !is_integer(whole) || !is_integer(fraction) {
        // Printing brings an exponent back to plain digits.
        let plain = text.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite())?;
        return epoch(&plain.to_string());
    }
    let whole: u64 = whole.parse().ok()?;
    let places = match whole / SECONDS_BELOW {
        0 => 6,
        1..1_000 => 3,
        1_000..1_000_000 => 0,
        _ => return Some(sign * (whole / 1000) as i64),
    };
    let decimals = fraction.bytes().chain(std::iter::repeat(b'0')).take(places);
    Some(sign * decimals.fold(whole, |micros, digit| micros * 10 + u64::from(digit - b'0')) as i64)
}

fn iso(text: &str) -> Option<i64> {
    let strict = |text: &str| {
        let civil = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
        text.parse::<Timestamp>().ok().or_else(civil).map(Timestamp::as_microsecond)
    };
    // Databases and logs write `2024/01/31 14:30:00 UTC` and `2024-01-31 14:30:00 +0100`.
    let tidied = || text.trim_end_matches(" UTC").replace('/', "-").replace(" +", "+").replace(" -", "-");
    strict(text).or_else(|| strict(&tidied()))
}

/// Reads a duration such as `100ms`, `1.5s`, `1h30m` or `7d`. A bare number is seconds.
pub fn parse_duration(text: &str) -> Result<Duration, String> {
    let advice = || "write a number and a unit (us, ms, s, m, h, d, w), as in 100ms or 7d".to_string();
    let is_number = |c: char| c.is_ascii_digit() || c == '.';
    let (mut rest, mut micros) = (text.trim(), 0.0);
    let bare = rest.chars().all(is_number);
    loop {
        let (number, after) = rest.split_at(rest.find(|c| !is_number(c)).unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(is_number).unwrap_or(after.len()));
        let size = match unit.trim() {
            "" if bare => 1e6,
            "us" | "µs" => 1.0,
            "ms" => 1e3,
            "s" | "sec" | "secs" | "second" | "seconds" => 1e6,
            "m" | "min" | "mins" | "minute" | "minutes" => 60e6,
            "h" | "hr" | "hour" | "hours" => 3_600e6,
            "d" | "day" | "days" => 86_400e6,
            "w" | "week" | "weeks" => 604_800e6,
            _ => return Err(advice()),
        };
        micros += size * number.parse::<f64>().map_err(|_| advice())?;
        rest = after;
        if micros > 1e18 {
            return Err("the duration is too long".into());
        } else if rest.is_empty() {
            return Ok(Duration::from_micros(micros.round() as u64));
        }
    }
}
