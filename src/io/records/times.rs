//! The time of a record.

use super::columns::{Places, Purpose, Role};
use super::field::{Field, Record};
use super::layout::{layout, operation_column};
use super::preview::Preview;
use super::suspect::kind_of;
use super::words::{OTHER_TIMES, has_any, words};
use crate::io::Task;
use crate::io::text::{Fault, Reporter, shown};
use crate::io::time::{Clock, is_date, is_instant, is_time_of_day};

#[derive(Default)]
pub(super) struct Times {
    /// `None` unless times are read.
    pub at: Option<usize>,
    /// The column of dates, if the times are those of the day.
    pub date_at: Option<usize>,
    pub clock: Clock,
}

/// A clock for a column, and a remark on what it has guessed.
pub(super) fn clock_for(preview: &Preview, at: usize, cells: &[&str]) -> (Clock, Option<String>) {
    let mut clock = Clock::new(preview.options.time_format.clone(), preview.options.time_unit);
    let remark = clock.learn(cells, &words(preview.name(at)));
    (clock, remark)
}

impl Times {
    pub fn new(preview: &Preview, places: &Places, report: &mut Reporter) -> Result<Times, Fault> {
        let options = preview.options;
        let Some(at) = places[Role::Time].filter(|_| options.times) else {
            let is_needed =
                options.times && preview.purpose == Purpose::Stream && options.task != Task::Inspect;
            return if is_needed && !preview.rows.is_empty() {
                Err(missing(preview, places))
            } else {
                Ok(Times::default())
            };
        };
        let holds_dates = |&other: &usize| match preview.header {
            Some(header) => other != at && has_any(&words(header.get(other)), "date day"),
            None => other + 1 == at && preview.all(other, is_date),
        };
        let date_at =
            preview.all(at, is_time_of_day).then(|| (0..preview.width()).find(holds_dates)).flatten();
        let cells: Vec<_> = match date_at {
            Some(date_at) => {
                preview.rows.iter().map(|row| format!("{} {}", row.get(date_at), row.get(at))).collect()
            }
            None => preview.values(at).map(String::from).collect(),
        };
        let (clock, remark) = clock_for(preview, at, &Vec::from_iter(cells.iter().map(String::as_str)));
        remark.into_iter().for_each(|remark| report.note("time", preview.line, || remark));
        if date_at.is_none() {
            question_choice(preview, places, at, report);
        }
        Ok(Times { at: Some(at), date_at, clock })
    }

    /// Only an edge must have a time.
    #[inline]
    pub fn read(&mut self, record: &impl Record, is_edge: bool) -> Result<Option<i64>, Fault> {
        let Some(at) = self.at else { return Ok(None) };
        match (record.field(at), self.date_at) {
            (field, _) if field.is_empty() && !is_edge => return Ok(None),
            (field, Some(date_at)) => {
                let date = record.field(date_at).text();
                self.clock.read(&format!("{} {}", date.trim_end_matches("T00:00:00Z"), field.text()))
            }
            (Field::Time(micros), _) => Ok(micros),
            (Field::Integer(count), _) => self.clock.read_integer(count),
            (field, _) => self.clock.read(&field.text()),
        }
        .map(Some)
    }
}

/// Notes another column that could be the time, unless the user has chosen.
fn question_choice(preview: &Preview, places: &Places, at: usize, report: &mut Reporter) {
    if preview.header.is_none() || preview.is_by_position() || preview.is_chosen(Role::Time) {
        return;
    }
    let lacks_hours = preview.all(at, |cell| is_date(cell) && !cell.contains(':'));
    let is_rival = |&other: &usize| {
        let words = words(preview.name(other));
        let is_named = has_any(&words, "time timestamp ts datetime date at on");
        places.role_at(other).is_none()
            && !has_any(&words, OTHER_TIMES)
            && kind_of(preview.name(other)).is_none()
            && preview.all(other, |cell| {
                is_date(cell) || is_named && (is_instant(cell) || lacks_hours && is_time_of_day(cell))
            })
    };
    if let Some(other) = (0..preview.width()).find(is_rival) {
        let (name, flag) = (shown(preview.name(at)), preview.flag_with(Role::Time, preview.name(other)));
        report.note("times", preview.line, || {
            format!("the times are those of `{name}`; for others, pass {flag}")
        });
    }
}

fn missing(preview: &Preview, places: &Places) -> Fault {
    let is_free = |at: usize| places.role_at(at).is_none_or(|role| role == Role::Weight);
    let holds_times = |&at: &usize| is_free(at) && preview.all(at, is_instant);
    let has = |at: usize, list| is_free(at) && has_any(&words(preview.name(at)), list);
    // Of a date in several columns, no one is the time.
    let parts = (0..preview.width()).filter(|&at| has(at, "year month day")).count();
    let is_named = |&at: &usize| has(at, "time t when elapsed") || parts == 1 && has(at, "year month day");
    let columns = 0..preview.width();
    let cure = match (
        preview.header,
        columns.clone().find(holds_times).or_else(|| columns.clone().find(is_named)),
    ) {
        (Some(_), Some(at)) if !preview.is_by_position() => {
            format!("say where the times are, as in {}", preview.flag_with(Role::Time, preview.name(at)))
        }
        (Some(_), _) if !preview.is_by_position() => {
            format!("name one of {}, as in {}", preview.listed(), preview.flag_with(Role::Time, "NAME"))
        }
        _ => {
            let list = layout(preview, places[Role::Operation].or_else(|| operation_column(preview)), true);
            format!("say where the times are, as in {} {list}", preview.purpose.flag())
        }
    };
    Fault::new("the stream has no time column", cure)
}
