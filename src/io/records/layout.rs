//! Guesses the columns of rows without a header, for hints. Nothing is read by such a guess.

use super::columns::{Places, Role};
use super::ops::{may_add, may_delete, operation, ops_flag, suggest_ops};
use super::preview::Preview;
use crate::Op;
use crate::io::text::number::looks_numeric;
use crate::io::time::{is_date, is_instant, is_time_of_day};

/// A column after the first that holds only words for operations, not all of them additions.
pub(in crate::io) fn operation_column(preview: &Preview) -> Option<usize> {
    let is_word = |cell: &str| operation(cell, true).is_some();
    let is_telling = |cell: &str| cell.len() > 1 && cell != "+1" || operation(cell, true) == Some(Op::Delete);
    let is_all_zeros = |at| preview.all(at, |cell| cell == "0");
    let after_a_time = preview.width() > 3 && !preview.all(1, looks_numeric);
    (2 - usize::from(after_a_time)..preview.width())
        .find(|&at| preview.all(at, is_word) && preview.values(at).any(is_telling) && !is_all_zeros(at))
}

/// A column of a few other words, some like additions and some like deletions, and the flag that says which.
pub(in crate::io) fn worded_column(preview: &Preview) -> Option<(usize, String)> {
    (0..preview.width().min(100)).filter(|_| preview.width() > 2).find_map(|at| {
        let (words, given) = (preview.distinct(at), &preview.options.ops);
        let has = |test: fn(&str, &[&str]) -> bool| {
            words.iter().any(|word| word.len() > 1 && !looks_numeric(word) && test(word, &words))
        };
        let is_undone =
            || !preview.all(at, looks_numeric) && undoes(preview, &places(preview, Some(at), false), at);
        if words.len() <= 4 && has(may_add) && has(may_delete) {
            return Some((at, suggest_ops(&words, given)));
        }
        (words.len() == 2 && is_undone()).then(|| (at, ops_flag(&words[..1], &words[1..], given)))
    })
}

/// Whether a column has two values, and each row with the second repeats a pair that had the first.
pub(super) fn undoes(preview: &Preview, places: &Places, at: usize) -> bool {
    let values = preview.distinct(at);
    let ([first, second], Some(source), Some(target)) =
        (&values[..], places[Role::Source], places[Role::Target])
    else {
        return false;
    };
    let mut added = Vec::new();
    let is_code =
        !looks_numeric(first) && !looks_numeric(second) || *first == "1" && matches!(*second, "0" | "-1");
    is_code
        && preview.rows.iter().all(|row| {
            let pair = (row.get(source), row.get(target));
            added.extend(row.get(at).eq_ignore_ascii_case(first).then_some(pair));
            !pair.0.is_empty() && added.contains(&pair)
        })
}

/// The likeliest list for `--columns`, given the column of operations and whether one must be the time.
pub(in crate::io) fn layout(preview: &Preview, operations: Option<usize>, is_timed: bool) -> String {
    let places = places(preview, operations, is_timed);
    places.listed(places.width().max(preview.width()).min(100))
}

fn places(preview: &Preview, operations: Option<usize>, is_timed: bool) -> Places {
    let (mut places, width) = (Places::default(), preview.width());
    places[Role::Operation] = operations;
    let is_constant_word =
        |at| preview.rows.len() > 1 && preview.distinct(at).len() == 1 && !preview.all(at, looks_numeric);
    let mut free: Vec<_> = (0..width.min(100)).filter(|&at| Some(at) != operations).collect();
    if free.iter().filter(|&&at| !is_constant_word(at)).count() >= 2 + usize::from(is_timed) {
        free.retain(|&at| !is_constant_word(at));
    }
    // Spaces part a date from its time of day.
    let follows_a_date =
        |at: usize| at > 0 && preview.all(at - 1, is_date) && preview.all(at, is_time_of_day);
    free.retain(|&at| !follows_a_date(at + 1));
    let holds_times = |&&at: &&usize| preview.all(at, is_instant) || follows_a_date(at);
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
    places
}
