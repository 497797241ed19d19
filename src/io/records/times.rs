//! The time of a record.

use super::columns::{Places, Purpose, Role};
use super::field::{Field, Record};
use super::layout::{layout, operation_column};
use super::preview::Preview;
use super::words::{has_any, words};
use crate::io::Task;
use crate::io::text::{Fault, Reporter};
use crate::io::time::{Clock, is_date, is_recent, is_time_of_day};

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
    let (options, words) = (preview.options, words(preview.name(at)));
    let stated = words
        .iter()
        .skip(usize::from(words.len() > 1))
        .rev()
        .find_map(|word| word.parse().ok().filter(|_| word != "min" || words.last() == Some(word)));
    let mut clock = Clock::new(options.time_format.clone(), options.time_unit.or(stated));
    let remark = clock.learn(cells, &words);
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
        let holds_dates = |&other: &usize| other != at && has_any(&words(preview.name(other)), "date day");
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

fn missing(preview: &Preview, places: &Places) -> Fault {
    let holds_times = |&at: &usize| {
        places.role_at(at).is_none()
            && preview.all(at, |cell| is_date(cell) || cell.parse().is_ok_and(is_recent))
    };
    let is_named = |&at: &usize| {
        places.role_at(at).is_none() && has_any(&words(preview.name(at)), "time t when day year")
    };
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
