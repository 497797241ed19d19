//! Numbers that are dates, such as 20240131, or that count from another day than 1 January 1970.

use super::date::is_date;
use super::pattern::TimeFormat;
use super::unit::{TimeUnit, is_recent};
use crate::io::text::number::is_integer;

/// Whether a cell is plainly a point in time: a date, a calendar number or a recent epoch number.
pub(in crate::io) fn is_instant(cell: &str) -> bool {
    is_date(cell) || cell.parse().is_ok_and(is_recent) || calendar_time(cell).is_some()
}

/// The time of a calendar number that has a day.
pub(super) fn calendar_time(cell: &str) -> Option<i64> {
    calendar_format(&[cell]).filter(|_| cell.len() >= 8)?.parse(cell)
}

/// The format of numbers that start with a year, if nearly all cells fit it.
pub(super) fn calendar_format(cells: &[&str]) -> Option<TimeFormat> {
    let whole = |cell: &str| cell.find('.').unwrap_or(cell.len());
    let digits = whole(cells[0]);
    TimeFormat::of_digits(digits).filter(|format| {
        let fits = |cell: &&&str| {
            let has_a_year = whole(cell) == digits
                && is_integer(&cell[..digits])
                && ("1900".."2100").contains(&&cell[..4]);
            has_a_year && format.parse(cell).is_some()
        };
        // One bad row must not turn the others into epoch numbers.
        10 * cells.iter().filter(fits).count() >= 9 * cells.len()
    })
}

/// What else numbers may be that are read in `unit` for their size, with the flag for that. `sizes` are
/// those of `cells`, and `is_named` says that the header speaks of dates.
pub(super) fn other_reading(cells: &[&str], sizes: &[f64], unit: TimeUnit, is_named: bool) -> Option<String> {
    let shapes =
        [(6, "%y%m%d"), (7, "%Y%j"), (8, "%d%m%Y"), (8, "%m%d%Y"), (10, "%y%m%d%H%M"), (12, "%y%m%d%H%M%S")];
    let fits = |(digits, format): (usize, &str)| {
        let is_modern = |time: i64| (0..4_100_000_000).contains(&(time / 1_000_000));
        let fit = |format: &TimeFormat| {
            cells.iter().all(|cell| cell.len() == digits && format.parse(cell).is_some_and(is_modern))
        };
        format.parse().ok().filter(fit)
    };
    let formats = calendar_format(cells).into_iter().chain(shapes.into_iter().filter_map(fits));
    let flags = Vec::from_iter(formats.map(|format| format!("--time-format {format}")));
    let all_in = |range: std::ops::Range<f64>| sizes.iter().all(|size| range.contains(size));
    let is_before_1995 = |&size: &f64| unit.whole(size as i64).is_some_and(|time| time < 790_000_000_000_000);
    Some(if !flags.is_empty() {
        format!("are dates, pass {}", flags.join(" or "))
    } else if all_in(36_526.0..55_000.0) {
        "are serial dates, pass --time-format excel".into()
    } else if is_named && all_in(0.0..1e5) || all_in(2.44e6..2.47e6) {
        // The second are Julian days.
        "count days, pass --time-unit d".into()
    } else if unit != TimeUnit::SECONDS && sizes.iter().all(is_before_1995) {
        "are not from before 1995, pass --time-unit, or convert them if they are ticks of 100 ns".into()
    } else {
        return None;
    })
}
