//! Matrix Market and DIMACS: counts of vertices and entries, then one entry to a line.

use super::lightest::Lightest;
use super::{Body, Opened, declared};
use crate::io::text::number::{self, Comma};
use crate::io::text::plain::{Extra, Lead, Shape};
use crate::io::text::{Fault, Lines, Sample, is_comment, shown};
use crate::io::{ReadOptions, Repeats, Task, Weights};
use crate::update::Row;
use crate::{Batch, Op, Result};

/// The words after `%%MatrixMarket`, in lower case.
pub(super) fn matrix_banner(sample: &Sample) -> Option<String> {
    let banner = sample.comments.first()?.trim_start_matches(['%', ' ']).to_ascii_lowercase();
    banner.strip_prefix("matrixmarket").map(String::from)
}

/// The line `p KIND VERTICES EDGES`.
pub(super) struct DimacsProblem {
    pub symmetric: bool,
    is_shortest_paths: bool,
    /// What entries start with. Those of the PACE challenges have no letter.
    letter: Option<u8>,
    vertices: u64,
    entries: u64,
}

impl DimacsProblem {
    pub fn parse(line: &str) -> Option<Self> {
        let ["p", kind, vertices, entries] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let letter = match kind {
            "sp" | "max" => Some(b'a'),
            "edge" | "edges" | "col" | "clq" => Some(b'e'),
            "tw" | "td" | "tdp" | "ds" | "cep" => None,
            _ => return None,
        };
        let (vertices, entries) = (vertices.parse().ok()?, entries.parse().ok()?);
        Some(DimacsProblem {
            symmetric: letter != Some(b'a'),
            is_shortest_paths: kind == "sp",
            letter,
            vertices,
            entries,
        })
    }
}

pub(super) struct Entries {
    plain: Shape,
    dimacs: bool,
    weighted: bool,
    weights: Weights,
    declared: u64,
    seen: u64,
    text: String,
    lightest: Option<Lightest>,
    /// Whether each entry also stands for its negative across the diagonal.
    is_skew: bool,
}

impl Entries {
    pub fn open_matrix(input: &mut Lines, sample: &Sample, options: &ReadOptions) -> Result<Opened> {
        let refuse = |problem: &str, cure: &str| {
            Err(input.report.error(
                1,
                sample.comments.first().map_or("", |banner| banner),
                Fault::new(problem, cure),
            ))
        };
        let banner = matrix_banner(sample).unwrap_or_default();
        let (field, symmetry) = match banner.split_whitespace().collect::<Vec<_>>()[..] {
            ["matrix", "coordinate", field, symmetry, ..] => (field, symmetry),
            ["matrix", "array", ..] => return refuse("the matrix is dense", "save it in coordinate form"),
            _ => {
                let cure =
                    "start with `%%MatrixMarket matrix coordinate real general`, or pass --format edges";
                return refuse("there is no Matrix Market banner", cure);
            }
        };
        if !["general", "symmetric", "skew-symmetric", "hermitian"].contains(&symmetry) {
            return refuse("the symmetry is unknown", "write general or symmetric");
        } else if options.weights == Weights::Check && (field == "complex" || symmetry == "skew-symmetric") {
            return refuse("the matrix has complex or negative weights", "use an algorithm that reads none");
        }
        let (line, text) = header_line(input, |_| false)?;
        let sizes: Option<Vec<u64>> = text.split_whitespace().map(|word| word.parse().ok()).collect();
        let Some(&[rows, columns, entries]) = sizes.as_deref() else {
            let fault = Fault::new("this is not the line of sizes", "write ROWS COLUMNS ENTRIES");
            return Err(input.report.error(line, &text, fault));
        };
        if rows != columns {
            input.report.note("square", line, || {
                "the matrix is not square; row i and column i are one vertex".into()
            });
        }
        declared::check(rows.max(columns)).map_err(|fault| input.report.error(line, &text, fault))?;
        let mut body = Entries::new(None, rows.max(columns), entries, field != "pattern", options);
        if field == "complex" {
            body.plain.extras.push(Extra::Unread);
        }
        if field == "complex" && options.task != Task::Run {
            input.report.remark(1, "the matrix is complex, and only the real parts are kept");
        }
        // To an algorithm that reads no weights, it is an undirected graph.
        body.is_skew = symmetry == "skew-symmetric" && options.task == Task::Copy;
        if body.is_skew {
            input.report.remark(
                1,
                "the matrix is skew-symmetric, so each entry becomes two edges of opposite weights",
            );
        }
        let symmetric = symmetry != "general" && !body.is_skew;
        Ok(body.opened(symmetric))
    }

    pub fn open_dimacs(input: &mut Lines, options: &ReadOptions) -> Result<Opened> {
        let (line, text) = header_line(input, |text| text.starts_with('c'))?;
        let problem = DimacsProblem::parse(&text).ok_or_else(|| {
            let cure = "write `p sp VERTICES ARCS` or `p edge VERTICES EDGES`, or pass --format edges";
            input.report.error(line, &text, Fault::new("this is not a DIMACS problem line", cure))
        })?;
        declared::check(problem.vertices).map_err(|fault| input.report.error(line, &text, fault))?;
        let body =
            Entries::new(problem.letter, problem.vertices, problem.entries, !problem.symmetric, options);
        let has_choice = problem.is_shortest_paths
            && options.weights != Weights::Ignore
            && options.repeats != Repeats::Parallel;
        let lightest = has_choice.then(|| Lightest::new(options));
        Ok(Entries { dimacs: true, lightest, ..body }.opened(problem.symmetric))
    }

    fn new(letter: Option<u8>, vertices: u64, declared: u64, weighted: bool, options: &ReadOptions) -> Self {
        let reads_weights = options.weights != Weights::Ignore;
        let plain = Shape {
            lead: letter.map_or(Lead::Nothing, Lead::Letter),
            separators: *b" \t",
            names: 1..vertices + 1,
            extras: vec![if reads_weights { Extra::Weight } else { Extra::Unread }],
            required: usize::from(weighted && reads_weights),
            points: true,
        };
        Entries {
            plain,
            dimacs: false,
            weighted,
            weights: options.weights,
            declared,
            seen: 0,
            text: String::new(),
            lightest: None,
            is_skew: false,
        }
    }

    fn opened(self, symmetric: bool) -> Opened {
        Opened {
            symmetric,
            weighted: self.weighted,
            declared: self.plain.names.clone(),
            body: Box::new(self),
        }
    }

    fn entry(&self) -> Result<Row, Fault> {
        let mut words = self.text.split_whitespace();
        if let Lead::Letter(letter) = self.plain.lead
            && words.next().map(str::as_bytes) != Some(&[letter])
        {
            return Err(Fault::new("this is not an edge", format!("start it with `{}`", letter as char)));
        }
        let mut vertex = || {
            let word =
                words.next().ok_or_else(|| Fault::new("an end is missing", "give two vertex numbers"))?;
            numbered_vertex(word, self.plain.names.end - 1)
        };
        let (from, to) = (vertex()?, vertex()?);
        let weight = match words.next() {
            None if !self.weighted => f64::NAN,
            // Fortran writes a double's exponent after a D.
            Some(word) if word.contains(['D', 'd']) && word.ends_with(|c: char| c.is_ascii_digit()) => {
                number::weight(&word.replace(['D', 'd'], "e"), self.weights, Comma::Unknown)?
            }
            word => number::weight(word.unwrap_or_default(), self.weights, Comma::Unknown)?,
        };
        if words.count() >= self.plain.extras.len() {
            return Err(Fault::new("the row has too many columns", "write one entry to a line"));
        }
        Ok(Row { op: Op::Add, from, to, weight })
    }
}

/// A vertex of a format that numbers them from 1 to `count`.
pub(super) fn numbered_vertex(word: &str, count: u64) -> Result<u64, Fault> {
    word.parse().ok().filter(|id| (1..=count).contains(id)).ok_or_else(|| {
        let problem = format!("`{}` is not a vertex from 1 to {count}", shown(word));
        Fault::new(problem, "mend it or the count in the header, or pass another --format")
    })
}

/// The first line that is no comment, with its number. At the end of the input it is empty.
pub(super) fn header_line(input: &mut Lines, is_remark: impl Fn(&str) -> bool) -> Result<(u64, String)> {
    let mut text = String::new();
    while let Some(line) = input.next(&mut text)? {
        if !text.trim().is_empty() && !is_comment(&text) && !is_remark(text.trim_start()) {
            return Ok((line, text));
        }
    }
    Ok((input.number, String::new()))
}

impl Body for Entries {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        let outcome = self.read_entries(input, batch, limit);
        if let Some(lightest) = &mut self.lightest {
            lightest.apply(&mut batch.rows, &mut input.report);
        } else if self.is_skew {
            let both = |&row: &Row| {
                [row, Row { from: row.to, to: row.from, weight: -row.weight, ..row }]
                    .into_iter()
                    .take(1 + usize::from(row.from != row.to))
            };
            batch.rows = batch.rows.iter().flat_map(both).collect();
        }
        outcome
    }
}

impl Entries {
    fn read_entries(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        loop {
            let room = (self.declared.saturating_sub(self.seen)).min(limit as u64) as usize;
            self.seen += self.plain.read(input, batch, limit.min(batch.len() + room)) as u64;
            if batch.len() >= limit {
                return Ok(true);
            }
            let Some(line) = input.next(&mut self.text)? else { break };
            let text = self.text.trim_start();
            if text.is_empty() || is_comment(text) || self.dimacs && text.starts_with(['c', 'n']) {
                continue;
            }
            self.seen += 1;
            let surplus = || {
                Fault::new(format!("the header declares only {} entries", self.declared), "mend its count")
            };
            match if self.seen > self.declared { Err(surplus()) } else { self.entry() } {
                Ok(row) => batch.rows.push(row),
                Err(fault) => input.report.reject(line, &self.text, fault)?,
            }
        }
        // Some colouring files count each edge from both ends.
        let counted_twice = matches!(self.plain.lead, Lead::Letter(b'e')) && self.declared == 2 * self.seen;
        if self.seen < self.declared && !counted_twice {
            let problem =
                format!("the file ends after {} of the {} entries declared", self.seen, self.declared);
            input.report.reject(
                input.number - 1,
                "",
                Fault::new(problem, "it is truncated, or the count is wrong"),
            )?;
        }
        Ok(false)
    }
}
