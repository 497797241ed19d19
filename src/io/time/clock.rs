//! Reads one column of times. A file has one unit and one order of day and month.

use super::date::{self, Readings};
use super::pattern::TimeFormat;
use super::unit::{TimeUnit, is_recent, number};
use crate::io::message::{quoted, shown};
use crate::io::text::Fault;
use crate::io::text::number::is_integer;

#[derive(Default)]
pub(in crate::io) struct Clock {
    format: Option<TimeFormat>,
    unit: Option<TimeUnit>,
    /// The number whose size gave the unit, unless that was stated.
    guessed_from: Option<f64>,
    day_first: Option<bool>,
}

impl Clock {
    /// With whatever the user or the header has stated.
    pub fn new(format: Option<TimeFormat>, unit: Option<TimeUnit>) -> Clock {
        Clock { format, unit, ..Clock::default() }
    }

    /// Settles what the first `cells` can, and returns a remark on any guess. `words` are those of the header.
    pub fn learn(&mut self, cells: &[&str], words: &[String]) -> Option<String> {
        if self.format.is_some() || cells.is_empty() {
            return None;
        }
        let mut numbers: Vec<_> = cells.iter().filter_map(|cell| number(cell)).map(f64::abs).collect();
        numbers.sort_by(f64::total_cmp);
        let Some(&largest) = numbers.last() else { return self.learn_order(cells) };
        if self.unit.is_some() {
            return None;
        }
        let digits = cells[0].trim_end_matches(".0").len().max(cells[0].find('.').unwrap_or(cells[0].len()));
        let calendar = TimeFormat::of_digits(digits).filter(|format| {
            let fits = |cell: &&str| {
                let cell = cell.strip_suffix(".0").unwrap_or(cell);
                is_integer(cell)
                    && cell.len() == digits
                    && ("1900".."2100").contains(&&cell[..4])
                    && format.parse(cell).is_some()
            };
            // One bad row must not turn the others into epoch numbers.
            10 * cells.iter().filter(|cell| fits(cell)).count() >= 9 * cells.len()
        });
        let is_named = words.iter().any(|word| ["date", "year", "month", "period"].contains(&word.as_str()));
        if let Some(format) = calendar.clone().filter(|_| digits >= 8 || is_named) {
            let unit = TimeUnit::by_size(largest);
            let remark = format!(
                "times are read as dates, as under --time-format {format}; if they are epoch numbers, pass --time-unit {unit}"
            );
            self.format = Some(format);
            return Some(remark);
        }
        let median = numbers[(numbers.len() - 1) / 2];
        self.guess(if is_recent(median) { median } else { largest });
        match calendar {
            Some(format) => {
                Some(format!("times are read as seconds; if they are dates, pass --time-format {format}"))
            }
            None => numbers.iter().all(|number| (36_526.0..55_000.0).contains(number)).then(|| {
                "times are read as seconds; if they are serial dates, pass --time-format excel".into()
            }),
        }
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
        self.unit.filter(|_| self.format.is_none())
    }

    /// How the times are read, in words.
    pub fn describe(&self) -> String {
        match (&self.format, self.unit, self.day_first) {
            (Some(format), ..) => format!("as {format}"),
            (_, Some(unit), _) => format!("in {unit} since 1970"),
            (.., Some(true)) => "as dates with the day first".into(),
            (.., Some(false)) => "as dates with the month first".into(),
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
            Some(size) => self.unit_for(size)?.decimal(text).ok_or_else(|| out_of_range(text)),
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
        let is_other = |first: f64| {
            is_recent(number) && is_recent(first) || own < unit && (is_recent(number) || is_recent(first))
        };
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
            (None, None, _) => {
                let short = |first| {
                    date::format_of(text, first)
                        .parse()
                        .is_ok_and(|format: TimeFormat| format.parse(text).is_some())
                };
                Err(
                    match date::format_of(text, true).contains("%y")
                        && !text.starts_with(|c: char| !c.is_ascii_digit())
                        && (short(true) || short(false))
                    {
                        true => in_doubt("has no year of four digits"),
                        false => unreadable(format!(
                            "the time `{}` is neither an epoch number nor a known date",
                            shown(text)
                        )),
                    },
                )
            }
            _ => Err(in_doubt("has its day and month in another order than those before")),
        }
    }
}

fn unreadable(problem: String) -> Fault {
    Fault::new(
        problem,
        "write times as 1706711400, 2024-01-31 or 2024-01-31T14:30:00Z, or pass --time-format",
    )
}

fn out_of_range(text: &str) -> Fault {
    Fault::new(
        format!("the time `{}` is out of range", shown(text)),
        "mend it, or state its unit with --time-unit",
    )
}
