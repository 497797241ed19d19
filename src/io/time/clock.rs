//! Reads one column of times. A file has one unit and one order of day and month.

use super::calendar::{calendar_format, calendar_time, other_reading};
use super::date::{self, Readings};
use super::pattern::TimeFormat;
use super::unit::{TimeUnit, is_recent, number};
use crate::io::message::{quoted, shown};
use crate::io::text::Fault;

#[derive(Default)]
pub(in crate::io) struct Clock {
    format: Option<TimeFormat>,
    unit: Option<TimeUnit>,
    /// The number whose size gave the unit, unless that was stated.
    guessed_from: Option<f64>,
    day_first: Option<bool>,
    /// Whether the first cells have dates, so that a number such as 20240131 is one too.
    has_dates: bool,
    /// Whether they have only hours, minutes and seconds.
    lacks_dates: bool,
}

impl Clock {
    /// With whatever the user has stated.
    pub fn new(format: Option<TimeFormat>, unit: Option<TimeUnit>) -> Clock {
        Clock { format, unit, ..Clock::default() }
    }

    /// Settles what the `words` of the header and the first `cells` can, and returns a remark on any guess.
    pub fn learn(&mut self, cells: &[&str], words: &[String]) -> Option<String> {
        let is_stated = self.unit.is_some();
        self.unit = self.unit.or_else(|| unit_in(words));
        if self.format.is_some() || cells.is_empty() {
            return None;
        } else if cells.iter().all(|cell| date::elapsed(cell).is_some()) {
            self.lacks_dates = true;
            return Some("the times have no date, so they count from one midnight".into());
        }
        self.has_dates = cells.iter().any(|cell| date::is_date(cell));
        let is_dated = |cell: &&&str| self.has_dates && calendar_time(cell).is_some();
        let numbers = cells.iter().filter(|cell| !is_dated(cell)).filter_map(|cell| number(cell));
        let mut sizes = Vec::from_iter(numbers.map(f64::abs));
        sizes.sort_by(f64::total_cmp);
        let Some(&largest) = sizes.last() else { return self.learn_order(cells) };
        match (self.unit, TimeUnit::by_size(largest)) {
            (None, _) => self.learn_unit(cells, &sizes, words),
            (Some(unit), own) => (!is_stated && own != unit && is_recent(largest)).then(|| {
                format!("times are read in {unit}, as the header says, but look like {own}; if they are, pass --time-unit {own}")
            }),
        }
    }

    /// `sizes` are those of the numbers among `cells`, in order.
    fn learn_unit(&mut self, cells: &[&str], sizes: &[f64], words: &[String]) -> Option<String> {
        let (median, largest) = (sizes[(sizes.len() - 1) / 2], sizes[sizes.len() - 1]);
        let is_named = words.iter().any(|word| ["date", "year", "month", "period"].contains(&word.as_str()));
        if let Some(format) = calendar_format(cells).filter(|_| median >= 1e7 || is_named) {
            let unit = TimeUnit::by_size(largest);
            let remark = format!(
                "times are read as dates, as under --time-format {format}; if they are epoch numbers, pass --time-unit {unit}"
            );
            self.format = Some(format);
            return Some(remark);
        }
        // A column called `day` counts days, unless its numbers are far too large for that.
        let counted = words
            .last()
            .and_then(|word| format!("{word}s").parse::<TimeUnit>().ok().filter(|_| word.len() > 2));
        if let Some(unit) = counted.filter(|_| largest < 1e7) {
            self.unit = Some(unit);
            return Some(format!(
                "times are read as under --time-unit {unit}; if they count something else, pass that"
            ));
        }
        self.guess(if is_recent(median) { median } else { largest });
        let unit = self.unit?;
        let hint = other_reading(cells, sizes, unit, is_named)?;
        Some(format!("times are read in {unit} since 1970; if they {hint}"))
    }

    fn learn_order(&mut self, cells: &[&str]) -> Option<String> {
        let readings: Vec<_> = cells.iter().map(|cell| date::parse(cell)).collect();
        let proof = readings.iter().find(|each| each.day_first.is_some() != each.month_first.is_some());
        self.day_first = proof.map(|proof| proof.day_first.is_some());
        let (cell, _) = cells.iter().zip(&readings).find(|(_, each)| each.day_first != each.month_first)?;
        // No country puts the month first and points between.
        (proof.is_none() && cell.split(' ').next()?.matches('.').count() == 2).then(|| {
            self.day_first = Some(true);
            let other = quoted(&date::format_of(cell, false));
            format!("dates are read with the day first; if the month is first, pass --time-format {other}")
        })
    }

    /// Zero is the same in any unit.
    fn guess(&mut self, number: f64) {
        if number != 0.0 {
            (self.unit, self.guessed_from) = (Some(TimeUnit::by_size(number)), Some(number));
        }
    }

    /// The unit of numbers, once it is settled.
    pub fn unit(&self) -> Option<TimeUnit> {
        self.unit.filter(|_| self.format.is_none() && !self.has_dates)
    }

    /// How the times are read, in words.
    pub fn describe(&self) -> String {
        match (&self.format, self.unit, self.day_first) {
            (Some(format), ..) => format!("as {format}"),
            (_, Some(unit), _) => format!("in {unit} since 1970"),
            (.., Some(true)) => "as dates with the day first".into(),
            (.., Some(false)) => "as dates with the month first".into(),
            _ if self.lacks_dates => "as times of one day".into(),
            _ => "as dates".into(),
        }
    }

    /// Microseconds since the Unix epoch.
    pub fn read(&mut self, text: &str) -> Result<i64, Fault> {
        if text.is_empty() {
            return Err(unreadable("the time is missing".into()));
        } else if let Some(format) = &self.format {
            return format.parse(text).ok_or_else(|| {
                let problem =
                    format!("the time `{}` does not fit the format `{}`", shown(text), shown(format));
                Fault::new(problem, "mend it, or pass another --time-format or a --time-unit")
            });
        }
        match number(text) {
            _ if self.lacks_dates => date::elapsed(text).ok_or_else(|| {
                Fault::new(
                    format!("`{}` is no time of day, as those before are", shown(text)),
                    "give every row a date",
                )
            }),
            Some(size) => match self.has_dates.then(|| calendar_time(text)).flatten() {
                Some(time) => Ok(time),
                None => self.unit_for(size)?.decimal(text).ok_or_else(|| out_of_range(text)),
            },
            None => self.read_date(text),
        }
    }

    /// The same for a whole number.
    #[inline]
    pub fn read_integer(&mut self, count: i64) -> Result<i64, Fault> {
        match self.format {
            Some(_) => self.read(itoa::Buffer::new().format(count)),
            None => self.unit_for(count as f64)?.whole(count).ok_or_else(|| out_of_range(&count.to_string())),
        }
    }

    /// The same for many, if all are of the size that the file's unit suggests.
    pub fn plain_times(&self, counts: &[i64]) -> Option<Vec<i64>> {
        let (unit, extremes) = (self.unit()?, [counts.iter().min()?, counts.iter().max()?]);
        let is_plain = |&count: &i64| {
            count >= 0 && (self.guessed_from.is_none() || TimeUnit::by_size(count as f64) == unit)
        };
        extremes.into_iter().all(is_plain).then(|| counts.iter().map(|&count| unit.whole(count)).collect())?
    }

    /// The file's unit, unless `number` is plainly in another.
    fn unit_for(&mut self, number: f64) -> Result<TimeUnit, Fault> {
        if self.unit.is_none() {
            self.guess(number);
        }
        let (unit, own) = (self.unit.unwrap_or(TimeUnit::SECONDS), TimeUnit::by_size(number));
        // A smaller number may be an early time, unless both would be recent in their own units.
        let is_other = |first: f64| own < unit || is_recent(number) && is_recent(first);
        if own != unit && self.guessed_from.is_some_and(is_other) {
            let problem = format!("this time looks like {own}, and the others like {unit}");
            return Err(Fault::new(
                problem,
                "a file has one unit: mend it, or state the unit with --time-unit",
            ));
        }
        Ok(unit)
    }

    fn read_date(&mut self, text: &str) -> Result<i64, Fault> {
        let Readings { day_first, month_first } = date::parse(text);
        let in_doubt = |problem: &str| {
            let [day, month] = [true, false].map(|first| quoted(&date::format_of(text, first)));
            Fault::new(
                format!("the date `{}` {problem}", shown(text)),
                format!("pass --time-format {day} or --time-format {month}"),
            )
        };
        match (day_first, month_first, self.day_first) {
            (Some(time), Some(same), _) if time == same => Ok(time),
            (Some(time), _, Some(true)) | (_, Some(time), Some(false)) => Ok(time),
            (Some(_), Some(_), None) => Err(in_doubt("may have the day or the month first")),
            (Some(time), None, None) | (None, Some(time), None) => {
                self.day_first = Some(day_first.is_some());
                Ok(time)
            }
            (None, None, _) => Err(unknown(text)),
            _ => Err(in_doubt("has its day and month in another order than those before")),
        }
    }
}

/// The unit that a header states, as in `time (ms)`.
fn unit_in(words: &[String]) -> Option<TimeUnit> {
    let unit = |word: &String| word.parse().ok().filter(|_| word != "min" || words.last() == Some(word));
    words.iter().skip(usize::from(words.len() > 1)).rev().find_map(unit)
}

fn unreadable(problem: String) -> Fault {
    Fault::new(
        problem,
        "write times as 1706711400, 2024-01-31 or 2024-01-31T14:30:00Z, or pass --time-format",
    )
}

/// For a time that is no known date. If it only lacks its century or its year, the formats that fit it are given.
fn unknown(text: &str) -> Fault {
    let [day_first, month_first] = [true, false].map(|first| date::format_of(text, first));
    let year_first = day_first.strip_prefix("%d-%m-%y").map(|rest| format!("%y-%m-%d{rest}"));
    let fits = |format: &String| {
        !format.contains("%Y") && format.parse().is_ok_and(|format: TimeFormat| format.parse(text).is_some())
    };
    let formats = year_first.into_iter().chain([day_first, month_first]).filter(fits);
    let mut flags = Vec::from_iter(formats.map(|format| format!("--time-format {}", quoted(&format))));
    flags.dedup();
    if flags.is_empty() {
        return unreadable(format!("the time `{}` is neither an epoch number nor a known date", shown(text)));
    }
    Fault::new(
        format!("the date `{}` has no year of four digits", shown(text)),
        format!("pass {}", flags.join(" or ")),
    )
}

fn out_of_range(text: &str) -> Fault {
    Fault::new(
        format!("the time `{}` is out of range", shown(text)),
        "mend it, or state its unit with --time-unit",
    )
}
