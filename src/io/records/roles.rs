//! Gives each column of a header its role: as the user says, by its usual name, or by its words.

use super::columns::{Choice, Places, Purpose, Role, simplified};
use super::ends::pairs;
use super::list::list_places;
use super::ops::operation;
use super::preview::{Preview, chosen_headers, position};
use super::suspect::{Kind, kind_of};
use super::words::{IDENTIFIERS, MEASURES, OTHER_TIMES, SERIALS, has_any, is_in, is_index, words};
use crate::Op;
use crate::io::text::number::{is_integer, looks_numeric};
use crate::io::text::{Cells, Fault, Reporter, quoted, shown};
use crate::io::time::{is_date, is_instant};

#[derive(Clone, Copy, Default)]
pub(in crate::io) struct Roles {
    pub places: Places,
    /// Whether a header, a flag or the format gave the columns.
    pub declared: bool,
    /// Whether only its first values made a column the operations. Other words in it then add.
    pub guessed_operations: bool,
}

/// The columns that the user's choice, and after it the usual names, pick in a header.
pub(in crate::io) fn usual_places(header: &Cells, chosen: &[(Role, String)]) -> Places {
    let mut places = Places::default();
    for (role, name) in chosen {
        places[*role] = position(header, name);
    }
    for role in Role::ALL.into_iter().filter(|role| chosen.iter().all(|(other, _)| other != role)) {
        let free = header.iter().enumerate().filter(|(at, _)| places.role_at(*at).is_none());
        places[role] = free.filter_map(|(at, cell)| Some((role.rank(cell)?, at))).min().map(|(_, at)| at);
    }
    places
}

/// Whether the values of column `at` could bear on its role or call for a note, to judge by its name.
#[cfg(feature = "parquet")]
pub(in crate::io) fn may_matter(name: &str, at: usize, options: &crate::io::ReadOptions) -> bool {
    let mut named = chosen_headers(options)
        .iter()
        .map(|(_, name)| name)
        .chain(options.filters.iter().map(|filter| &filter.column));
    let is_placed = matches!(options.columns.as_ref().map(|columns| &columns.0), Some(Choice::Positions(places, _)) if places.role_at(at).is_some());
    let telling = "time timestamp ts datetime date day epoch at on start end ended until from to weight wt cost distance dist length capacity";
    is_placed
        || !options.ops.is_empty()
        || named.any(|other| other.eq_ignore_ascii_case(name))
        || Role::ALL.iter().any(|role| role.rank(name).is_some())
        || kind_of(name).is_some()
        || has_any(&words(name), telling)
        || super::ends::is_marked(&words(name))
}

impl Roles {
    /// By the user's positions, or else by the header. `None` if there is neither.
    pub fn find(preview: &Preview, report: &mut Reporter) -> Result<Option<Roles>, Fault> {
        let places = match (preview.options.columns.as_ref().map(|columns| &columns.0), preview.header) {
            (_, Some(header)) if preview.purpose.is_list() => list_places(preview, header, report),
            (Some(Choice::Positions(places, _)), _) => *places,
            (_, Some(header)) => return Finder::new(*preview, header)?.finish(report).map(Some),
            (_, None) => return Ok(None),
        };
        Ok(Some(Roles { places, declared: true, guessed_operations: false }))
    }
}

struct Finder<'a> {
    preview: Preview<'a>,
    header: &'a Cells,
    places: Places,
    /// Whether the user should be told of the choice.
    is_guess: bool,
    /// The next best columns for the ends.
    other_ends: Option<(usize, usize)>,
}

impl<'a> Finder<'a> {
    fn new(preview: Preview<'a>, header: &'a Cells) -> Result<Self, Fault> {
        let chosen = chosen_headers(preview.options);
        let places = usual_places(header, chosen);
        if let Some((_, name)) = chosen.iter().find(|(role, name)| places[*role].is_none() && name != "_") {
            let cure = format!("check {}: the columns are {}", preview.purpose.flag(), preview.listed());
            return Err(Fault::new(format!("the header has no `{}`", shown(name)), cure));
        }
        Ok(Finder { preview, header, places, is_guess: false, other_ends: None })
    }

    fn finish(mut self, report: &mut Reporter) -> Result<Roles, Fault> {
        let is_open = |finder: &Self, role| finder.places[role].is_none() && !finder.preview.is_chosen(role);
        let mut guessed_operations = false;
        if is_open(&self, Role::Operation) {
            guessed_operations = self.find_operations();
        }
        let first_two: Vec<_> = self.free().take(2).collect();
        let had_ends = self.places.has_ends();
        self.find_ends()?;
        if is_open(&self, Role::Time) {
            self.find_time();
        }
        if is_open(&self, Role::Weight) {
            // As without a header, a number after the first two columns is the weight.
            let after_ends =
                self.places[Role::Target].filter(|at| !had_ends && first_two.contains(at)).map(|at| at + 1);
            self.find_weight(after_ends);
        }
        if self.is_guess {
            let choice =
                |role: Role| Some(format!("{}={}", role.name(), shown(self.header.get(self.places[role]?))));
            let choices = Vec::from_iter(Role::ALL.into_iter().filter_map(choice)).join(",");
            let (flag, or) = (
                self.preview.purpose.flag(),
                if report.found.separator.is_some() { " or --no-header" } else { "" },
            );
            let other = self.other_ends.map(|ends| format!(" {}", self.preview.list_with_ends(ends)));
            let (choices, other) = (quoted(&choices), other.as_deref().unwrap_or(or));
            report.note("header", self.preview.line, || {
                format!("read as a header with {choices}; if that is wrong, pass {flag}{other}")
            });
        }
        Ok(Roles { places: self.places, declared: true, guessed_operations })
    }

    /// The columns without a role, other than row numbers.
    fn free(&self) -> impl Iterator<Item = usize> + Clone {
        let is_row_number = |name| self.header.len() > 2 && (is_index(name) || simplified(name) == "id");
        (0..self.header.len())
            .filter(move |&at| self.places.role_at(at).is_none() && !is_row_number(self.header.get(at)))
    }

    /// Says whether the column, if any, is only a guess.
    fn find_operations(&mut self) -> bool {
        let (preview, ops) = (&self.preview, &self.preview.options.ops);
        let is_stream = preview.purpose == Purpose::Stream;
        let is_known = |cell: &str| ops.get(cell).is_some() || operation(cell, true).is_some();
        let has_given_words = |&at: &usize| {
            let is_given = |cell: &str| ops.get(cell).is_some();
            let is_named = kind_of(preview.name(at)).is_some();
            let is_telling = |cell: &str| is_given(cell) && (is_named || !looks_numeric(cell));
            preview.values(at).any(is_telling) && (is_stream && is_named || preview.all(at, is_known))
        };
        let is_usual = |at| is_in(&simplified(preview.name(at)), "action change event type kind status");
        let opens_with_one = |&at: &usize| {
            let is_named = is_usual(at);
            let is_word = |cell: &str| {
                operation(cell, false).is_some()
                    || is_named && is_in(&cell.to_lowercase(), "+1 -1 up down added inserted deleted removed")
            };
            is_stream
                && (is_named || at == 0 && self.header.len() > 2)
                && preview.rows.first().is_some_and(|row| is_word(row.get(at)))
        };
        let holds_them = |&at: &usize| {
            let deletes = |cell: &str| {
                operation(cell, true) == Some(Op::Delete)
                    && cell.len() > 2
                    && !cell.eq_ignore_ascii_case("down")
            };
            let is_word = |cell: &str| is_known(cell) && !is_integer(cell);
            match kind_of(preview.name(at)) {
                Some(Kind::Action) => preview.all(at, is_word),
                Some(Kind::Category) => preview.all(at, is_word) && preview.values(at).any(deletes),
                _ => false,
            }
        };
        let is_action =
            |&at: &usize| is_stream && !ops.is_empty() && kind_of(preview.name(at)) == Some(Kind::Action);
        let sure = self
            .free()
            .find(has_given_words)
            .or_else(|| self.free().filter(opens_with_one).min_by_key(|&at| !is_usual(at)))
            .or_else(|| self.free().find(is_action));
        let found = sure.or_else(|| self.free().find(holds_them));
        self.places[Role::Operation] = found;
        self.is_guess |= found.is_some_and(|at| kind_of(preview.name(at)).is_none() && !has_given_words(&at));
        sure.is_none() && found.is_some()
    }

    fn find_ends(&mut self) -> Result<(), Fault> {
        let (preview, ends) = (self.preview, [Role::Source, Role::Target]);
        let is_usable =
            |at| self.places.role_at(at).is_none_or(|role| ends.contains(&role)) && !preview.all(at, is_date);
        let mut pairs = pairs(self.header, is_usable, |at| preview.all(at, |cell| !looks_numeric(cell)));
        // `from` and `to` may be a period.
        for end in ends.into_iter().filter(|&end| !pairs.is_empty() && !preview.is_chosen(end)) {
            self.places[end].take_if(|at| preview.all(*at, is_date));
        }
        let [source, target] = ends.map(|end| self.places[end]);
        pairs.retain(|pair| {
            (!preview.is_chosen(Role::Source) || source == Some(pair.source))
                && (!preview.is_chosen(Role::Target) || target == Some(pair.target))
                && (pair.is_plain()
                    || source.is_none_or(|at| at == pair.source) && target.is_none_or(|at| at == pair.target))
        });
        if self.places.has_ends() {
            // The usual names stand, unless one of them has a better partner: `source` beside `from` and `to`.
            let is_same = pairs.iter().any(|pair| (source, target) == (Some(pair.source), Some(pair.target)));
            if source.is_some_and(|at| has_any(&words(self.header.get(at)), "name")) {
                let other = pairs.iter().find(|pair| pair.is_plain() && pair.identifies());
                self.other_ends = other.map(|pair| (pair.source, pair.target));
            }
            pairs.retain(|pair| !is_same && (source == Some(pair.source) || target == Some(pair.target)));
        }
        if let Some(best) = pairs.first() {
            (self.places[Role::Source], self.places[Role::Target]) = (Some(best.source), Some(best.target));
            let other =
                pairs.get(1).filter(|other| other.is_plain() || !best.identifies() && other.identifies());
            self.other_ends = other.map(|pair| (pair.source, pair.target)).or_else(|| {
                // `From Bank,Account,To Bank,Account` has each end after the column that marks it.
                let after = (best.source + 1, best.target + 1);
                let names_one = |at| {
                    self.free().any(|free| free == at) && has_any(&words(self.header.get(at)), IDENTIFIERS)
                };
                (!best.identifies() && names_one(after.0) && names_one(after.1)).then_some(after)
            });
            self.is_guess |= !best.is_plain();
        }
        self.is_guess |= self.other_ends.is_some();
        let cure = || {
            format!("name two of {}, as in {} src=NAME,dst=NAME", preview.listed(), preview.purpose.flag())
        };
        let columns = (0..self.header.len())
            .filter(|&at| !is_index(self.header.get(at)) && self.places[Role::Operation] != Some(at));
        if !self.places.has_ends() && columns.count() > 3 && !preview.options.resumes {
            return Err(Fault::new("no two columns are named as an edge's source and target", cure()));
        }
        // In `timestamp,to,minutes` an end is missing, and the minutes cannot stand in for it.
        let names_one = ends.iter().any(|&end| self.places[end].is_some()) && !preview.options.resumes;
        let is_measure =
            |at| names_one && preview.holds_amounts(at) && is_in(&simplified(preview.name(at)), MEASURES);
        for (role, end) in ends.into_iter().zip(["source", "target"]) {
            if self.places[role].is_none() {
                let missing = || Fault::new(format!("the header has no {end} column"), cure());
                let has_spare = self.free().count()
                    > 1 + usize::from(self.places[Role::Target].is_none() && role == Role::Source);
                let free = || self.free().filter(|&at| !is_measure(at));
                let first = free().find(|&at| !has_spare || !preview.holds_no_vertices(at));
                let first = first.or_else(|| free().next()).ok_or_else(missing)?;
                (self.places[role], self.is_guess) = (Some(first), true);
            }
        }
        Ok(())
    }

    fn find_time(&mut self) {
        let preview = &self.preview;
        let holds_times = |at| preview.all(at, is_instant);
        let rank = |at: usize| {
            let words = words(preview.name(at));
            let is_stamp = has_any(&words, "timestamp ts datetime date epoch unixtime");
            let is_time = has_any(&words, "time t")
                && (words.len() == 2 && words[1].parse::<crate::io::time::TimeUnit>().is_ok()
                    || holds_times(at));
            let is_event =
                words.len() > 1 && words.last().is_some_and(|last| is_in(last, "at on")) && holds_times(at);
            let is_other = has_any(&words, OTHER_TIMES) || kind_of(preview.name(at)).is_some();
            // A graph's times are optional, so a name alone does not make a column one.
            let fits = preview.purpose == Purpose::Stream || holds_times(at);
            ((is_stamp || is_time || is_event) && !is_other && fits)
                .then_some((!has_any(&words, "timestamp ts"), at))
        };
        self.places[Role::Time] = self.free().filter_map(rank).min().map(|(_, at)| at);
    }

    fn find_weight(&mut self, after_ends: Option<usize>) {
        let preview = &self.preview;
        let is_numeric = |&at: &usize| preview.holds_amounts(at);
        let is_named = |&at: &usize| {
            let words = words(preview.name(at));
            let is_measure = |word: &String| is_in(word, "cost distance dist length capacity");
            let is_filler =
                |word: &String| is_in(word, "edge link total in m km mi miles meters metres ft usd eur");
            has_any(&words, "weight weights wt")
                || words.iter().any(is_measure)
                    && words.iter().all(|word| is_measure(word) || is_filler(word))
        };
        let is_amount = |&at: &usize| {
            Some(at) == after_ends
                && kind_of(preview.name(at)).is_none()
                && !has_any(&words(preview.name(at)), SERIALS)
        };
        let found = self
            .free()
            .filter(is_numeric)
            .find(is_amount)
            .or_else(|| self.free().filter(is_numeric).find(is_named));
        self.is_guess |= found.is_some() && preview.options.weights == crate::io::Weights::Check;
        self.places[Role::Weight] = found;
    }
}
