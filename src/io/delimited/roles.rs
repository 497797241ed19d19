//! Gives each column its role: as the user says, as the header says, or by convention.

use super::Purpose;
use super::cells::Cells;
use super::columns::{Choice, Places, Role, operation, simplified};
use super::header::{self, is_update};
use crate::io::text::number::{is_integer, is_placeholder, looks_numeric};
use crate::io::text::{Fault, Reporter, shown};
use crate::io::{ReadOptions, Weights};
use crate::{Op, Result};

/// The first rows, and where to report on them.
pub(super) struct RoleFinder<'a> {
    pub rows: &'a [Cells],
    pub purpose: Purpose,
    pub options: &'a ReadOptions,
    pub line: u64,
    pub report: &'a mut Reporter,
}

impl RoleFinder<'_> {
    /// The places of the roles, and the number of columns if something declares them.
    pub fn columns(
        &mut self,
        header: Option<&Cells>,
        usual: Option<&[Role]>,
    ) -> Result<(Places, Option<usize>), Fault> {
        let flag = self.purpose.flag();
        let (places, listed) = match (self.options.columns.as_ref().map(|columns| &columns.0), header) {
            (Some(Choice::Positions(places, count)), _) => {
                (*places, Some(header.map_or(0, Cells::len).max(*count)))
            }
            (Some(Choice::Headers(chosen)), None) if !self.rows.is_empty() => {
                let names: Vec<_> = chosen.iter().map(|(_, name)| format!("`{}`", shown(name))).collect();
                let cure = format!("check the names in {flag}, or give the columns by position");
                return Err(Fault::new(format!("there is no header with {}", names.join(" and ")), cure));
            }
            (_, Some(header)) => (self.by_header(header)?, Some(header.len())),
            (_, None) => match usual {
                Some(roles) => (Places::in_order(roles), Some(roles.len())),
                None => (self.by_convention(), None),
            },
        };
        let needs_times = self.options.times && self.purpose == Purpose::Stream;
        if needs_times && places[Role::Time].is_none() && !self.rows.is_empty() {
            let example = if places[Role::Operation].is_some() { "op,src,dst,time" } else { "src,dst,time" };
            let cure = format!("say where the times are, as in {flag} {example}");
            return Err(Fault::new("the stream has no time column", cure));
        }
        if let Some(at) = places[Role::Time].filter(|_| self.options.times) {
            self.question_times(at);
        }
        Ok((places, listed))
    }

    fn by_header(&mut self, header: &Cells) -> Result<Places, Fault> {
        let (flag, chosen) = (self.purpose.flag(), header::chosen_headers(self.options));
        let mut places = header::places(header, chosen);
        if let Some((_, name)) = chosen.iter().find(|(role, _)| places[*role].is_none()) {
            return Err(Fault::new(format!("the header has no `{}`", shown(name)), format!("check {flag}")));
        }
        let column = |at| self.rows.iter().map(move |row| row.get(at));
        let is_free = |places: &Places, at| {
            let is_row_number = ["", "id", "index"].contains(&simplified(header.get(at)).as_str());
            places.role_at(at).is_none() && !(is_row_number && header.len() > 2)
        };
        let free = |places: Places| (0..header.len()).filter(move |&at| is_free(&places, at));
        if self.purpose == Purpose::Stream && places[Role::Operation].is_none() {
            let holds_operations = |&at: &usize| {
                let named = ["action", "change", "event", "type", "kind", "status"]
                    .contains(&simplified(header.get(at)).as_str());
                let is_word = |cell: &str| operation(cell, named).is_some() && !is_integer(cell);
                (named || at == 0 && header.len() > 2) && column(at).next().is_some_and(is_word)
            };
            places[Role::Operation] = free(places).find(holds_operations);
            let deletes = |cell| operation(cell, true) == Some(Op::Delete) && cell.len() > 1;
            let may_hold_operations = |&at: &usize| {
                column(at).all(|cell| operation(cell, true).is_some()) && column(at).any(deletes)
            };
            if let Some(at) =
                free(places).find(may_hold_operations).filter(|_| places[Role::Operation].is_none())
            {
                self.report.note("operation", self.line, || {
                    format!(
                        "every row is an addition; if some delete, pass {flag} op={}",
                        shown(header.get(at))
                    )
                });
            }
        }
        let numeric = |&at: &usize| column(at).next().is_some_and(looks_numeric);
        if !places.has_ends() {
            for role in [Role::Source, Role::Target] {
                places[role] = Some(places[role].or_else(|| free(places).next()).ok_or_else(|| {
                    let problem = format!(
                        "the header has no {} column",
                        if role == Role::Source { "source" } else { "target" }
                    );
                    Fault::new(problem, format!("name the columns, as in {flag} src=NAME,dst=NAME"))
                })?);
            }
            let after_ends = places[Role::Target].map(|at| at + 1);
            places[Role::Weight] =
                places[Role::Weight].or(free(places).find(|at| Some(*at) == after_ends && numeric(at)));
            let choice = |role: Role| Some(format!("{}={}", role.name(), shown(header.get(places[role]?))));
            let choices: Vec<_> = Role::ALL.into_iter().filter_map(choice).collect();
            self.report.note("header", self.line, || {
                format!(
                    "read as a header with {}; if that is wrong, pass {flag} or --no-header",
                    choices.join(",")
                )
            });
        } else if self.options.weights == Weights::Check
            && places[Role::Weight].is_none()
            && let Some(at) =
                free(places).chain(places[Role::Time].filter(|_| !self.options.times)).find(numeric)
        {
            self.report.note("weight", self.line, || {
                format!(
                    "no column is a known weight, so none is read; to use one, pass {flag} weight={}",
                    shown(header.get(at))
                )
            });
        }
        Ok(places)
    }

    fn by_convention(&mut self) -> Places {
        let flag = self.purpose.flag();
        let places = match self.has_operations() {
            true if self.purpose == Purpose::Stream => {
                Places::in_order(&[Role::Operation, Role::Source, Role::Target, Role::Weight])
            }
            _ => Places::in_order(&[Role::Source, Role::Target, Role::Weight]),
        };
        let Some((first, rest)) = self.rows.split_first() else { return places };
        let third = first.get(places.width() - 1);
        let is_text = |cell: &str| !cell.is_empty() && !looks_numeric(cell) && !is_placeholder(cell);
        let gives_stream_away =
            |row: &Cells| is_numeric_update(row) || !rest.is_empty() && is_text(row.get(2));
        let is_stream = self.rows.iter().all(is_update) && self.rows.iter().any(gives_stream_away);
        let remark = if self.purpose == Purpose::Graph && is_stream {
            "these rows look like updates, but are read as source, target, weight; pass them with --stream"
                .into()
        } else if self.purpose == Purpose::Stream && places[Role::Operation].is_none() && self.has_signs() {
            format!("every row is an addition; if -1 deletes, pass {flag} src,dst,op")
        } else if third.starts_with('{') {
            return places;
        } else if is_text(third) && self.options.weights != Weights::Check {
            format!(
                "`{}` is not read; if it is part of a name, quote the name, or else pass {flag}",
                shown(third)
            )
        } else if self.looks_timed(places.width() - 1) {
            format!("the weights look like times; if they are, say so with {flag}, as in src,dst,time")
        } else if first.width() > places.width() {
            format!(
                "only the first {} of {} columns are read; {flag} chooses others",
                places.width(),
                first.width()
            )
        } else if self.options.header.is_none() && is_lone_among_words(first, rest) {
            format!("read as an edge; if it is a header, pass --header or {flag}")
        } else {
            return places;
        };
        self.report.note("columns", self.line, || remark);
        places
    }

    /// Whether the first column holds operations. One bad word at the top must not turn them into names.
    fn has_operations(&self) -> bool {
        let Some(first) = self.rows.first() else { return true };
        let updates = self.rows.iter().filter(|row| is_update(row)).count();
        let others_do = 2 * updates > self.rows.len() || self.rows.iter().any(is_numeric_update);
        is_update(first) || others_do && !is_integer(first.get(0))
    }

    /// Whether the third column holds 1 and -1 alone.
    fn has_signs(&self) -> bool {
        let thirds = || self.rows.iter().map(|row| row.get(2));
        thirds().all(|cell| matches!(cell, "1" | "+1" | "-1")) && thirds().any(|cell| cell == "-1")
    }

    /// Whether a column holds epoch seconds of recent decades, in a run where that matters.
    fn looks_timed(&self, at: usize) -> bool {
        let is_time = |row: &Cells| row.get(at).parse().is_ok_and(|time: f64| (8e8..2.2e9).contains(&time));
        (self.options.times || self.options.weights != Weights::Ignore) && self.rows.iter().all(is_time)
    }

    /// Warns of dates that pass for epoch seconds.
    fn question_times(&mut self, at: usize) {
        let all_within = |range: std::ops::Range<f64>| {
            self.rows.iter().all(|row| row.get(at).parse().is_ok_and(|time| range.contains(&time)))
        };
        if !self.rows.is_empty() && (all_within(36_526.0..55_000.0) || all_within(19_700_101.0..20_991_232.0))
        {
            self.report.note("time", self.line, || {
                "times are read as seconds; if they are serial or YYYYMMDD dates, write them as 2024-01-31".into()
            });
        }
    }
}

fn is_numeric_update(row: &Cells) -> bool {
    is_update(row) && is_integer(row.get(1)) && is_integer(row.get(2))
}

/// Whether the first row's names come up nowhere else, while those of later rows do.
fn is_lone_among_words(first: &Cells, rest: &[Cells]) -> bool {
    let is_linked = |at: usize| header::recurs(&rest[at], &rest[at + 1..]);
    !first.iter().any(looks_numeric) && !header::recurs(first, rest) && (0..rest.len().min(3)).any(is_linked)
}
