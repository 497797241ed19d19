//! METIS: the counts, then each vertex's neighbours on a line of its own. Both ends list an edge.

use super::entries::{header_line, numbered_vertex};
use super::{Body, Opened, declared};
use crate::io::text::number::{self, Comma};
use crate::io::text::{Fault, Lines, Sample, Token};
use crate::io::{ReadOptions, Weights};
use crate::update::Row;
use crate::{Batch, Op, Result};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

const OR_EDGES: &str = "mend the file, or if it is an edge list pass --format edges";

/// The line `VERTICES EDGES [FLAGS [CONSTRAINTS]]`.
struct Header {
    vertices: u64,
    edges: u64,
    /// How many sizes and weights of the vertex itself open each line.
    leading: u64,
    weighted: bool,
}

fn integers(line: &str) -> Option<Vec<u64>> {
    line.split_whitespace().map(|word| word.parse().ok()).collect()
}

impl Header {
    fn parse(line: &str) -> Option<Header> {
        let (vertices, edges, flags, constraints) = match integers(line)?[..] {
            [vertices, edges] => (vertices, edges, 0, 1),
            [vertices, edges, flags] => (vertices, edges, flags, 1),
            [vertices, edges, flags, constraints] => (vertices, edges, flags, constraints.max(1)),
            _ => return None,
        };
        [0, 1, 10, 11, 100, 101, 110, 111].contains(&flags).then(|| {
            let leading = (flags / 10 % 10 * constraints).saturating_add(flags / 100);
            Header { vertices, edges, leading, weighted: flags % 10 == 1 }
        })
    }
}

/// Whether a sample is METIS. Unless the file is `named` as METIS, the lines must list each other,
/// and differ in length as those of an edge list do not.
pub(super) fn is_likely(sample: &Sample, named: bool) -> bool {
    let Some((top, lines)) = sample.lines.split_first() else { return false };
    let Some(header) = Header::parse(&top.text) else { return false };
    let pairs = u128::from(header.vertices) * u128::from(header.vertices.saturating_sub(1)) / 2;
    let possible = lines.len() as u64 <= header.vertices && u128::from(header.edges) <= pairs;
    if named || !possible {
        return possible;
    }
    // Weights may have fractions, and only their places matter here.
    let numbers = |text: &str| -> Option<Vec<u64>> {
        text.split_whitespace().map(|word| word.parse().ok().map(|n: f64| n as u64)).collect()
    };
    let rows: Option<Vec<_>> =
        lines.iter().map(|line| Some((line.number - top.number, numbers(&line.text)?))).collect();
    let Some(rows) = rows else { return false };
    let mut arcs = hashbrown::HashSet::new();
    for (vertex, words) in &rows {
        let neighbours = words.iter().skip(header.leading as usize).step_by(1 + usize::from(header.weighted));
        arcs.extend(neighbours.map(|&neighbour| (*vertex, neighbour)));
    }
    let last = if sample.whole { header.vertices } else { rows.last().map_or(0, |row| row.0) };
    let fits = |&(from, to): &(u64, u64)| {
        from != to && to <= header.vertices && (to > last || arcs.contains(&(to, from)))
    };
    rows.iter()
        .any(|row| row.1.len() != rows[0].1.len() && !(2..=3).contains(&row.1.len()) || rows[0].1.len() == 1)
        && !arcs.is_empty()
        && arcs.iter().all(fits)
}

pub(super) struct Metis {
    header: Header,
    weights: Weights,
    /// The vertex whose line is being read, and how many of its words have been.
    vertex: u64,
    words: u64,
    /// The ends of edges listed so far.
    ends: u64,
    /// A sum of hashes, in which the two listings of an edge cancel.
    imbalance: u64,
    word: String,
}

impl Metis {
    pub fn open(input: &mut Lines, options: &ReadOptions) -> Result<Opened> {
        let (line, text) = header_line(input, |_| false)?;
        let header = Header::parse(&text).ok_or_else(|| {
            input.report.error(
                line,
                &text,
                Fault::new("this is not a METIS header, VERTICES EDGES [FLAGS]", OR_EDGES),
            )
        })?;
        declared::check(header.vertices).map_err(|fault| input.report.error(line, &text, fault))?;
        let (weighted, declared, weights) = (header.weighted, 1..header.vertices + 1, options.weights);
        let body = Metis { header, weights, vertex: 1, words: 0, ends: 0, imbalance: 0, word: String::new() };
        Ok(Opened { symmetric: true, weighted, declared, body: Box::new(body) })
    }

    /// Takes the neighbour in `word`, and its weight.
    fn neighbour(&mut self, input: &mut Lines, batch: &mut Batch) -> Result<()> {
        let (line, from) = (input.number, self.vertex);
        if from > self.header.vertices {
            let problem = format!("the METIS header declares only {} vertices", self.header.vertices);
            return Err(input.report.error(line, &self.word, Fault::new(problem, OR_EDGES)));
        }
        let to = numbered_vertex(&self.word, self.header.vertices);
        let mut weight = Ok(f64::NAN);
        if self.header.weighted {
            if input.token(&mut self.word)? != Token::Word {
                return Err(input.report.error(
                    line,
                    &self.word,
                    Fault::new("the neighbour has no weight", OR_EDGES),
                ));
            }
            weight = number::weight(&self.word, self.weights, Comma::Unknown);
        }
        self.ends += 1;
        if let Ok(&to) = to.as_ref() {
            let hash =
                BuildHasherDefault::<DefaultHasher>::default().hash_one(from.min(to) << 32 | from.max(to));
            self.imbalance = self.imbalance.wrapping_add(hash.wrapping_mul(from.cmp(&to) as i64 as u64));
            self.ends += u64::from(from == to);
        }
        match to.and_then(|to| Ok(Row { op: Op::Add, from, to, weight: weight? })) {
            Ok(row) => batch.rows.extend((row.from <= row.to).then_some(row)),
            Err(fault) => input.report.reject(line, &self.word, fault)?,
        }
        Ok(())
    }

    fn finish(&self, input: &mut Lines) -> Result<()> {
        let problem = if self.ends / 2 != self.header.edges {
            format!(
                "the METIS header declares {} edges, and the file has {}",
                self.header.edges,
                self.ends / 2
            )
        } else if self.imbalance != 0 {
            "some edge is listed at only one of its ends, and METIS needs both".into()
        } else {
            return Ok(());
        };
        input.report.reject(input.number - 1, "", Fault::new(problem, OR_EDGES))
    }
}

impl Body for Metis {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        while batch.len() < limit {
            match input.token(&mut self.word)? {
                Token::End => return self.finish(input).map(|()| false),
                Token::LineEnd => (self.vertex, self.words) = (self.vertex + 1, 0),
                Token::Word if self.words == 0 && self.word.starts_with(['#', '%']) => input.skip_line()?,
                Token::Word => {
                    self.words += 1;
                    if self.words > self.header.leading {
                        self.neighbour(input, batch)?;
                    }
                }
            }
        }
        Ok(true)
    }
}
