//! Dates as databases, logs and spreadsheets write them.

use super::unit::TimeUnit;
use crate::io::text::number::is_integer;
use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;

const MONTHS: &str = "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// The zones whose names mean one thing, with their hours east of Greenwich.
const ZONES: [(&str, i32); 19] = [
    ("z", 0),
    ("ut", 0),
    ("utc", 0),
    ("gmt", 0),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
    ("msk", 3),
    ("hkt", 8),
    ("sgt", 8),
    ("jst", 9),
    ("kst", 9),
    ("aest", 10),
    ("est", -5),
    ("edt", -4),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
];

/// What a date comes to, in microseconds since the Unix epoch, if it is valid with the day before the
/// month and if it is with the month before the day. The two agree unless the order is in doubt.
#[derive(Clone, Copy, Default)]
pub(super) struct Readings {
    pub day_first: Option<i64>,
    pub month_first: Option<i64>,
}

pub(in crate::io) fn is_date(text: &str) -> bool {
    let readings = parse(text);
    !is_integer(text) && readings.day_first.or(readings.month_first).is_some()
}

pub(in crate::io) fn is_time_of_day(text: &str) -> bool {
    text.contains(':') && !is_date(text) && is_date(&format!("2000-01-01 {text}"))
}

/// The microseconds of `8:30` or `25:10:00.5`. Timetables count hours past midnight.
pub(super) fn elapsed(text: &str) -> Option<i64> {
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let is_sixtieth = |text: &str| leading(text, |c| c.is_ascii_digit()).len() == 2 && text < "60";
    (is_sixtieth(minutes) && is_sixtieth(seconds)).then_some(())?;
    let minutes = i64::from(hours.parse::<u16>().ok()?) * 60 + i64::from(minutes.parse::<u8>().ok()?);
    TimeUnit::SECONDS.decimal(seconds)?.checked_add(minutes * 60_000_000)
}

/// No offset means UTC.
pub(super) fn parse(text: &str) -> Readings {
    let civil = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
    match text.parse::<Timestamp>().ok().or_else(civil).map(Timestamp::as_microsecond) {
        Some(time) => Readings { day_first: Some(time), month_first: Some(time) },
        None => Parts::of(&text.to_lowercase()).and_then(Parts::readings).unwrap_or_default(),
    }
}

/// The format of a date that starts with its day and its month, for a hint.
pub(super) fn format_of(text: &str, day_first: bool) -> String {
    let (lower, mut format) = (text.to_lowercase(), String::new());
    let has_month_name =
        leading(lower.trim_start_matches(|c: char| !c.is_alphabetic()), char::is_alphabetic).len() == 3
            && !lower.ends_with("utc");
    let start: &[&str] = if has_month_name {
        &["%d"]
    } else if day_first {
        &["%d", "%m"]
    } else {
        &["%m", "%d"]
    };
    let hour = if lower.ends_with('m') { "%I" } else { "%H" };
    let (mut fields, mut rest) =
        (start.iter().copied().chain(["%Y", hour, "%M", "%S", "%f"]).peekable(), text);
    while let Some(next) = rest.chars().next() {
        let (digits, word) = (leading(rest, |c| c.is_ascii_digit()), leading(rest, char::is_alphabetic));
        match (digits.len(), word.len()) {
            _ if format.contains("%M") && matches!(next, '+' | '-') => {
                return format + if rest.contains(':') { "%:z" } else { "%z" };
            }
            (0, 0) => format.push(next),
            (0, 2) if hour == "%I" => format += "%p",
            (0, 3) if has_month_name && !format.contains("%b") => format += "%b",
            (0, _) => format += word,
            (length, _) => {
                // A system log has the hour where others have the year.
                if format.ends_with(' ') && rest[length..].starts_with(':') && fields.peek() == Some(&"%Y") {
                    fields.next();
                }
                format +=
                    fields.next().map_or("", |field| if field == "%Y" && length == 2 { "%y" } else { field })
            }
        }
        rest = &rest[digits.len().max(word.len()).max(next.len_utf8())..];
    }
    format
}

fn leading(text: &str, test: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !test(c)).unwrap_or(text.len())]
}

#[derive(Default)]
struct Parts<'a> {
    /// The year, the day, and the month unless that has a name.
    numbers: Vec<&'a str>,
    month: Option<i8>,
    time: Option<Time>,
    /// In seconds.
    offset: Option<i32>,
}

impl<'a> Parts<'a> {
    fn of(mut rest: &'a str) -> Option<Self> {
        let mut parts = Parts::default();
        while let Some(next) = rest.chars().next() {
            let (digits, word) = (leading(rest, |c| c.is_ascii_digit()), leading(rest, char::is_alphabetic));
            let length = if (1..=2).contains(&digits.len())
                && rest[digits.len()..].starts_with(':')
                && parts.time.is_none()
            {
                parts.take_time(rest)?
            } else if parts.numbers.len() == 3
                && parts.time.is_none()
                && digits.len() == 2
                && rest[2..].starts_with('.')
            {
                // Db2 writes `2024-01-31-14.30.00.000000`.
                parts.take_time(&rest.replacen('.', ":", 2))?
            } else if next == '(' && rest.ends_with(')') && parts.offset.is_some() {
                // Mail and JavaScript name the zone after its offset.
                rest.len()
            } else if !digits.is_empty() {
                parts.numbers.push(digits);
                digits.len()
            } else if !word.is_empty() {
                parts.take_word(word).map(|()| word.len())?
            } else if matches!(next, '+' | '-') && parts.time.is_some() {
                parts.take_offset(rest)?
            } else {
                (next.is_whitespace() || "-/.,:[]_".contains(next)).then_some(next.len_utf8())?
            };
            rest = &rest[length..];
        }
        Some(parts)
    }

    /// Returns the length taken, as does the next.
    fn take_time(&mut self, text: &str) -> Option<usize> {
        let time = leading(text, |c| c.is_ascii_digit() || ":.,".contains(c)).trim_end_matches([',', '.']);
        self.time = Some(format!("{}{time}", if time.find(':') == Some(1) { "0" } else { "" }).parse().ok()?);
        Some(time.len())
    }

    fn take_offset(&mut self, text: &str) -> Option<usize> {
        let offset = leading(&text[1..], |c| c.is_ascii_digit() || c == ':');
        let digits = offset.replace(':', "");
        let (hours, minutes) =
            if digits.len() > 2 { digits.split_at(digits.len() - 2) } else { (&*digits, "0") };
        let seconds =
            i32::from(hours.parse::<u8>().ok()?) * 3600 + i32::from(minutes.parse::<u8>().ok()?) * 60;
        self.offset = Some(if text.starts_with('-') { -seconds } else { seconds });
        Some(1 + offset.len())
    }

    fn take_word(&mut self, word: &str) -> Option<()> {
        let among = |names: &str| names.split(' ').position(|name| word.len() >= 3 && name.starts_with(word));
        if let Some(month) = among(MONTHS) {
            return self.month.replace(month as i8 + 1).is_none().then_some(());
        } else if let Some((_, hours)) = ZONES.iter().find(|zone| zone.0 == word) {
            self.offset.get_or_insert(hours * 3600);
        } else if matches!(word, "am" | "pm") {
            let time = self.time.filter(|time| (1..=12).contains(&time.hour()))?;
            self.time = time.with().hour(time.hour() % 12 + if word == "pm" { 12 } else { 0 }).build().ok();
        } else if among(WEEKDAYS).is_none()
            && !["t", "at", "st", "nd", "rd", "th", "年", "月", "日"].contains(&word)
        {
            return None;
        }
        Some(())
    }

    fn readings(self) -> Option<Readings> {
        let at = |year: &str, month: Option<i8>, day: &str| {
            let date =
                Date::new(year.parse().ok().filter(|_| year.len() == 4)?, month?, day.parse().ok()?).ok()?;
            let offset = Offset::from_seconds(self.offset.unwrap_or(0)).ok()?;
            Some(offset.to_timestamp(date.to_datetime(self.time.unwrap_or_default())).ok()?.as_microsecond())
        };
        let sure = match (&self.numbers[..], self.month) {
            (&[first, second], Some(_)) => at(first, self.month, second).or(at(second, self.month, first)),
            (&[year], Some(_)) if self.time.is_none() => at(year, self.month, "1"),
            (&[date, time], None) if date.len() == 8 && time.len() == 6 => {
                let time = format!("{date}T{time}")
                    .parse::<DateTime>()
                    .ok()
                    .filter(|_| self.offset.unwrap_or(0) == 0)?;
                Offset::UTC.to_timestamp(time).ok().map(Timestamp::as_microsecond)
            }
            (&[date], None) if date.len() == 8 && self.time.is_some() => {
                at(&date[..4], date[4..6].parse().ok(), &date[6..])
            }
            (&[year, month, day], None) if year.len() == 4 => at(year, month.parse().ok(), day),
            (&[year, month], None) if month.len() == 2 && self.time.is_none() => {
                at(year, month.parse().ok(), "1")
            }
            (&[first, second, year], None) => {
                let (day_first, month_first) =
                    (at(year, second.parse().ok(), first), at(year, first.parse().ok(), second));
                return Some(Readings { day_first, month_first });
            }
            _ => None,
        };
        Some(Readings { day_first: sure, month_first: sure })
    }
}
