//! Durations, as options give them.

use std::time::Duration;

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
