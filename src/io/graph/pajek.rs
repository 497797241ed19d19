//! Pajek's `.net`: numbered vertices with labels, then sections of arcs and of undirected edges.
//!
//! Only the last section shows whether the graph is undirected, so the file is held until then.

use super::document::mirror_last;
use super::entries::{header_line, numbered_vertex};
use super::{Body, Opened, declared};
use crate::io::records::name_code;
use crate::io::text::number::{self, Comma};
use crate::io::text::{Cells, Fault, Lines, MAX_NAME, Separator, is_comment, shown};
use crate::io::{ReadOptions, Weights};
use crate::update::Row;
use crate::{Batch, Op, Result};
use hashbrown::{HashMap, HashSet};
use std::collections::VecDeque;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Vertices,
    /// `*Arcs` and `*Edges`: two ends and a weight to a line.
    Pairs {
        is_directed: bool,
    },
    /// `*Arcslist` and `*Edgeslist`: a vertex and its neighbours.
    Lists {
        is_directed: bool,
    },
    /// With the count of the numbers read.
    Matrix(u64),
    /// What a project file has beside its network, such as `*Partition`.
    Other,
}

struct Edge {
    from: u32,
    to: u32,
    weight: f64,
    is_directed: bool,
}

pub(super) struct Pajek {
    options: ReadOptions,
    vertices: u64,
    /// Of a two-mode network, how many vertices the first mode has.
    first_mode: Option<u64>,
    labels: HashMap<u64, String>,
    /// What is yet to be handed on.
    unlisted: Range<u64>,
    edges: VecDeque<Edge>,
    weighted: bool,
    symmetric: bool,
}

impl Pajek {
    pub fn open(input: &mut Lines, options: &ReadOptions) -> Result<Opened> {
        let (line, mut text) = header_line(input, |text| text.to_lowercase().starts_with("*network"))?;
        let mut cells = Cells::of(&text, Separator::Blanks);
        let count = cells.get(1).parse().ok().filter(|_| cells.get(0).eq_ignore_ascii_case("*vertices"));
        let vertices =
            count.ok_or_else(|| Fault::new("this is not Pajek's first line", "write `*Vertices COUNT`"));
        let vertices = vertices
            .and_then(|count| declared::check(count).map(|()| count))
            .map_err(|fault| input.report.error(line, &text, fault))?;
        let first_mode = cells.get(2).parse().ok().filter(|first| (1..vertices).contains(first));
        let (options, (labels, edges, weighted, symmetric)) = (options.clone(), Default::default());
        let mut body = Pajek {
            options,
            vertices,
            first_mode,
            labels,
            unlisted: 1..vertices + 1,
            edges,
            weighted,
            symmetric,
        };
        let mut section = Section::Vertices;
        while let Some(line) = input.next(&mut text)? {
            let is_closed = cells.split(&text, Separator::Blanks);
            if text.trim_start().starts_with('*') {
                section = body
                    .end(section)
                    .and_then(|()| next_section(cells.get(0), section))
                    .map_err(|fault| input.report.error(line, &text, fault))?;
            } else if !is_comment(&text) && !text.trim().is_empty() {
                let taken = if is_closed {
                    body.take(&mut section, &cells)
                } else {
                    Err(Fault::new("a quote is never closed", "close it"))
                };
                taken.or_else(|fault| input.report.reject(line, &text, fault))?;
            }
        }
        body.end(section).map_err(|fault| input.report.error(input.number - 1, "", fault))?;
        if !body.has_distinct_names() {
            input.report.remark(0, "labels repeat, so vertices are named by their numbers");
            body.labels.clear();
        }
        body.symmetric = match body.edges.is_empty() {
            true => matches!(
                section,
                Section::Pairs { is_directed: false } | Section::Lists { is_directed: false }
            ),
            false => body.edges.iter().all(|edge| !edge.is_directed),
        };
        Ok(Opened { symmetric: body.symmetric, ..Opened::plain(body.weighted, body) })
    }

    /// The rows and the columns of a matrix, and the vertex before that of its first column.
    fn matrix_shape(&self) -> (u64, u64, u64) {
        self.first_mode
            .map_or((self.vertices, self.vertices, 0), |first| (first, self.vertices - first, first))
    }

    fn end(&self, section: Section) -> Result<(), Fault> {
        match (section, self.matrix_shape()) {
            (Section::Matrix(count), (rows, columns, _)) if count != rows * columns => Err(Fault::new(
                format!("the matrix has {count} numbers, not {rows} by {columns}"),
                "it is truncated, or the count is wrong",
            )),
            _ => Ok(()),
        }
    }

    fn take(&mut self, section: &mut Section, cells: &Cells) -> Result<(), Fault> {
        let (vertices, weights) = (self.vertices, self.options.weights);
        let vertex = |word: &str| numbered_vertex(word, vertices).map(|id| id as u32);
        match *section {
            Section::Vertices if cells.get(1).len() > MAX_NAME => return Err(Fault::long_name()),
            Section::Vertices => {
                let id = vertex(cells.get(0))?;
                self.labels
                    .extend(Some((id.into(), cells.get(1).into())).filter(|_| !cells.get(1).is_empty()));
            }
            Section::Pairs { is_directed } => {
                let (from, to) = (vertex(cells.get(0))?, vertex(cells.get(1))?);
                // Drawing options such as `c Blue` may follow the ends at once.
                let given = Some(cells.get(2)).filter(|cell| {
                    number::is_placeholder(cell) || cell.starts_with(|c: char| !c.is_alphabetic())
                });
                let weight =
                    given.map_or(Ok(f64::NAN), |cell| number::weight(cell, weights, Comma::Unknown))?;
                self.weighted |= given.is_some();
                self.edges.push_back(Edge { from, to, weight, is_directed });
            }
            Section::Lists { is_directed } => {
                let ends = cells
                    .iter()
                    .map(|cell| vertex(cell.trim_start_matches('-')))
                    .collect::<Result<Vec<_>, _>>()?;
                self.edges.extend(ends[1..].iter().map(|&to| Edge {
                    from: ends[0],
                    to,
                    weight: f64::NAN,
                    is_directed,
                }));
            }
            Section::Matrix(count) => {
                *section = Section::Matrix(count + cells.len() as u64);
                let (rows, columns, offset) = self.matrix_shape();
                for (at, cell) in (count..rows * columns).zip(cells.iter()) {
                    let value = number::parse(cell, Comma::Unknown)?;
                    if value != 0.0 {
                        let (from, to) = ((at / columns + 1) as u32, (offset + at % columns + 1) as u32);
                        let weight = number::checked_weight(value, weights)?;
                        self.edges.push_back(Edge { from, to, weight, is_directed: offset == 0 });
                        self.weighted = true;
                    }
                }
            }
            Section::Other => {}
        }
        Ok(())
    }

    /// A vertex without a label goes by its number, which no label may then be.
    fn has_distinct_names(&self) -> bool {
        let is_taken = |label: &String| {
            label.parse().is_ok_and(|id: u64| self.unlisted.contains(&id) && !self.labels.contains_key(&id))
        };
        let mut seen = HashSet::new();
        self.labels.values().all(|label| seen.insert(label) && !is_taken(label))
    }

    fn code(&self, id: u64, batch: &mut Batch) -> Result<u64, Fault> {
        self.labels.get(&id).map_or(Ok(id), |label| name_code(label, &self.options, batch))
    }

    /// Says whether there was a row left.
    fn push(&mut self, batch: &mut Batch) -> Result<bool, Fault> {
        if let Some(id) = self.unlisted.next() {
            let code = self.code(id, batch)?;
            batch.rows.push(Row { op: Op::AddVertex, from: code, to: code, weight: f64::NAN });
            return Ok(true);
        }
        let Some(Edge { from, to, weight, is_directed }) = self.edges.pop_front() else { return Ok(false) };
        let (from, to) = (self.code(from.into(), batch)?, self.code(to.into(), batch)?);
        batch.rows.push(Row {
            op: Op::Add,
            from,
            to,
            weight: if self.options.weights == Weights::Ignore { f64::NAN } else { weight },
        });
        if !is_directed && !self.symmetric && !self.options.undirected {
            mirror_last(batch);
        }
        Ok(true)
    }
}

fn next_section(word: &str, current: Section) -> Result<Section, Fault> {
    Ok(match word.to_lowercase().as_str() {
        "*arcs" => Section::Pairs { is_directed: true },
        "*edges" => Section::Pairs { is_directed: false },
        "*arcslist" => Section::Lists { is_directed: true },
        "*edgeslist" => Section::Lists { is_directed: false },
        "*matrix" => Section::Matrix(0),
        "*partition" | "*vector" | "*permutation" | "*cluster" | "*hierarchy" => Section::Other,
        "*vertices" if current == Section::Other => Section::Other,
        "*vertices" | "*network" => {
            return Err(Fault::new("this is a second network", "save each in a file of its own"));
        }
        _ => {
            return Err(Fault::new(
                format!("the section `{}` is not read", shown(word)),
                "write *Arcs or *Edges",
            ));
        }
    })
}

impl Body for Pajek {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        while batch.len() < limit {
            match self.push(batch) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(fault) => input.report.reject(0, "", fault)?,
            }
        }
        Ok(true)
    }
}
