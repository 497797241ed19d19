//! Times in a stated format.

use super::unit::TimeUnit;
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::{Offset, TimeZone};
use std::fmt;
use std::str::FromStr;

/// A spreadsheet's serial dates: days since 30 December 1899.
const SERIAL: &str = "excel";
const SERIAL_OF_1970: i64 = 25_569 * 86_400_000_000;

/// A pattern of `strptime`, or `excel`.
#[derive(Clone, Debug)]
pub struct TimeFormat(String);

impl TimeFormat {
    /// The format of calendar numbers with this many digits, as in 20240131.
    pub(super) fn of_digits(digits: usize) -> Option<TimeFormat> {
        let pattern = match digits {
            4 | 6 | 8 | 10 | 12 => &"%Y%m%d%H%M"[..digits - 2],
            14 => "%Y%m%d%H%M%S%.f",
            17 | 20 => "%Y%m%d%H%M%S%f",
            _ => return None,
        };
        Some(TimeFormat(pattern.into()))
    }

    /// Microseconds since the Unix epoch. What the format leaves out is as at the start of 2000 in UTC.
    pub(super) fn parse(&self, text: &str) -> Option<i64> {
        if self.0 == SERIAL {
            return TimeUnit::DAYS.decimal(text)?.checked_sub(SERIAL_OF_1970);
        }
        // A column with gaps turns a calendar number into a float.
        let parse = |text| BrokenDownTime::parse(&self.0, text).ok();
        let parts = parse(text).or_else(|| parse(text.strip_suffix(".0")?))?;
        let by_parts = || {
            let is_partial = parts.year().is_none() || parts.day().is_none() && parts.day_of_year().is_none();
            let filled = || {
                Date::new(parts.year().unwrap_or(2000), parts.month().unwrap_or(1), parts.day().unwrap_or(1))
                    .ok()
            };
            let date = parts.to_date().ok().or_else(|| is_partial.then(filled)?)?;
            parts.offset().unwrap_or(Offset::UTC).to_timestamp(date.to_datetime(parts.to_time().ok()?)).ok()
        };
        parts.to_timestamp().ok().or_else(by_parts).map(Timestamp::as_microsecond)
    }
}

impl FromStr for TimeFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let example = Timestamp::UNIX_EPOCH.to_zoned(TimeZone::UTC);
        let format = TimeFormat(text.into());
        let reads_back = || strtime::format(text, &example).is_ok_and(|time| format.parse(&time).is_some());
        if text == SERIAL || text.contains('%') && reads_back() {
            return Ok(format);
        }
        Err("write a pattern of strptime without %Z, as in '%d/%m/%Y %H:%M', or excel for serial dates"
            .into())
    }
}

impl fmt::Display for TimeFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
