//! Guesses the columns of rows without a header, for hints. Nothing is read by such a guess.

use super::columns::{Places, Role};
use super::ops::operation;
use super::preview::Preview;
use crate::Op;
use crate::io::text::number::looks_numeric;
use crate::io::time::{is_date, is_recent};

/// A column after the second that holds only words for operations, not all of them additions.
pub(in crate::io) fn operation_column(preview: &Preview) -> Option<usize> {
    let is_word = |cell: &str| operation(cell, true).is_some();
    let is_telling = |cell: &str| cell.len() > 1 && cell != "+1" || operation(cell, true) == Some(Op::Delete);
    let is_all_zeros = |at| preview.all(at, |cell| cell == "0");
    (2..preview.width())
        .find(|&at| preview.all(at, is_word) && preview.values(at).any(is_telling) && !is_all_zeros(at))
}

/// The likeliest list for `--columns`, given the column of operations and whether one must be the time.
pub(in crate::io) fn layout(preview: &Preview, operations: Option<usize>, is_timed: bool) -> String {
    let (mut places, width) = (Places::default(), preview.width());
    places[Role::Operation] = operations;
    let is_constant_word =
        |at| preview.rows.len() > 1 && preview.distinct(at).len() == 1 && !preview.all(at, looks_numeric);
    let mut free: Vec<_> = (0..width.min(100)).filter(|&at| Some(at) != operations).collect();
    if free.iter().filter(|&&at| !is_constant_word(at)).count() >= 2 + usize::from(is_timed) {
        free.retain(|&at| !is_constant_word(at));
    }
    let holds_times =
        |&&at: &&usize| preview.all(at, |cell| is_date(cell) || cell.parse().is_ok_and(is_recent));
    let rises = |&&at: &&usize| {
        let numbers: Option<Vec<f64>> = preview.values(at).map(|cell| cell.parse().ok()).collect();
        numbers.is_some_and(|numbers| numbers.is_sorted())
    };
    if free.len() > 2 {
        // Times may count from zero. They then come last, or first and apart from the ends.
        let leading = free.first().filter(|at| rises(at) && free[1] > *at + 1);
        let last = || free[2..].iter().rfind(rises).or(free.last()).filter(|_| is_timed);
        places[Role::Time] = free.iter().rfind(holds_times).or(leading).or_else(last).copied();
    }
    free.retain(|&at| Some(at) != places[Role::Time]);
    free.extend(width..width + 2_usize.saturating_sub(free.len()));
    (places[Role::Source], places[Role::Target]) = (Some(free[0]), Some(free[1]));
    places[Role::Weight] = free.get(2).copied().filter(|&at| preview.all(at, looks_numeric));
    if is_timed && places[Role::Time].is_none() {
        places[Role::Time] = Some(places.width().max(width));
    }
    places.listed(places.width().max(width).min(100))
}
