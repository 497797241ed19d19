//! Epoch numbers and their units.

use crate::io::text::number::is_integer;
use crate::io::text::plain::SECONDS_BELOW;
use std::fmt;
use std::str::FromStr;

/// What the numbers in a time column count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub struct TimeUnit {
    nanos: i64,
}

/// Each unit in nanoseconds, and its names. The first is the usual one.
const UNITS: [(i64, &str); 8] = [
    (1, "ns nanos nanosecond nanoseconds nsec"),
    (1_000, "us µs μs micros microsecond microseconds usec"),
    (1_000_000, "ms millis millisecond milliseconds msec"),
    (1_000_000_000, "s sec secs second seconds"),
    (60_000_000_000, "min mins minutes"),
    (3_600_000_000_000, "h hr hrs hours"),
    (86_400_000_000_000, "d days"),
    (604_800_000_000_000, "w weeks"),
];

impl TimeUnit {
    pub(in crate::io) const SECONDS: TimeUnit = TimeUnit { nanos: UNITS[3].0 };
    pub(super) const DAYS: TimeUnit = TimeUnit { nanos: UNITS[6].0 };

    /// The unit in which a number of this size falls between 1973 and 5138, or else seconds.
    pub(super) fn by_size(number: f64) -> TimeUnit {
        let finer = [1.0, 1e3, 1e6].iter().filter(|&&scale| number.abs() >= scale * SECONDS_BELOW as f64);
        TimeUnit { nanos: UNITS[3 - finer.count()].0 }
    }

    /// `count` of this unit in microseconds, if that fits.
    #[inline]
    pub(in crate::io) fn whole(self, count: i64) -> Option<i64> {
        if self.nanos == 1 { Some(count / 1000) } else { count.checked_mul(self.nanos / 1000) }
    }

    /// The same for a decimal number, without rounding it to a float.
    pub(super) fn decimal(self, text: &str) -> Option<i64> {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, "0"));
        if !is_integer(whole) || !is_integer(fraction) {
            // Printing brings an exponent back to plain digits.
            return self.decimal(&number(text)?.to_string());
        }
        let fraction = &fraction[..fraction.len().min(18)];
        let part =
            fraction.parse::<i128>().ok()? * i128::from(self.nanos) / 10_i128.pow(fraction.len() as u32);
        let nanos = i128::from(whole.parse::<u64>().ok()?) * i128::from(self.nanos) + part;
        i64::try_from(nanos / 1000).ok().map(|micros| sign * micros)
    }
}

/// An epoch number's size.
pub(super) fn number(text: &str) -> Option<f64> {
    let number: f64 =
        text.parse().ok().or_else(|| text.contains(',').then(|| text.replace(',', ".").parse().ok())?)?;
    number.is_finite().then_some(number)
}

/// Whether a number, in the unit that its size suggests, falls between 1990 and 2100.
pub(super) fn is_recent(number: f64) -> bool {
    (6.3e8..4.1e9).contains(&(number * TimeUnit::by_size(number).nanos as f64 / 1e9))
}

impl FromStr for TimeUnit {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found =
            UNITS.iter().find(|(_, names)| names.split(' ').any(|each| each.eq_ignore_ascii_case(name)));
        found
            .map(|&(nanos, _)| TimeUnit { nanos })
            .ok_or("the units are s, ms, us, ns, min, h, d and w".into())
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = UNITS.iter().find(|unit| unit.0 == self.nanos).map_or("", |unit| unit.1);
        f.write_str(names.split(' ').next().unwrap_or_default())
    }
}
