//! `AdjacencyGraph`: the counts of vertices and edges, each vertex's offset, the targets, and in a
//! `WeightedAdjacencyGraph` the weights.

use super::offsets::Offsets;
use super::{Body, Opened, declared};
use crate::io::text::number::{self, Comma};
use crate::io::text::plain::integer_lines;
use crate::io::text::{Fault, Lines, Token};
use crate::io::{ReadOptions, Weights};
use crate::update::Row;
use crate::{Batch, Op, Result};

/// Stands for a target that was skipped. No vertex has this number.
const SKIPPED: u32 = u32::MAX;

pub(super) struct Adjacency {
    vertices: u64,
    edges: u64,
    weighted: bool,
    weights: Weights,
    /// Ends with the number of edges. Like `targets`, it grows with the numbers read, not those promised.
    offsets: Offsets,
    /// Held only where weights follow and are read.
    targets: Vec<u32>,
    next_edge: u64,
    word: String,
}

impl Adjacency {
    pub fn open(input: &mut Lines, options: &ReadOptions) -> Result<Opened> {
        let mut word = String::new();
        next_word(input, &mut word, "header")?;
        let weighted = word == "WeightedAdjacencyGraph";
        if !weighted && word != "AdjacencyGraph" {
            let cure = "for rows of a vertex and its neighbours, pass --format adjacency-rows";
            return Err(input.report.error(
                input.number,
                &word,
                Fault::new("this is no AdjacencyGraph", cure),
            ));
        }
        let vertices = next_number(input, &mut word, "vertex count")?;
        declared::check(vertices).map_err(|fault| input.report.error(input.number, &word, fault))?;
        let edges = next_number(input, &mut word, "edge count")?;
        if vertices == 0 && edges > 0 {
            return Err(input.report.error(
                input.number,
                &word,
                Fault::new("there are edges and no vertices", "mend the counts"),
            ));
        }
        let (offsets, targets, weights) = (Offsets::default(), Vec::new(), options.weights);
        let mut body = Adjacency { vertices, edges, weighted, weights, offsets, targets, next_edge: 0, word };
        body.read_offsets(input)?;
        Ok(Opened { symmetric: false, weighted, declared: 0..vertices, body: Box::new(body) })
    }

    fn read_offsets(&mut self, input: &mut Lines) -> Result<()> {
        let (count, edges) = (self.vertices as usize, self.edges);
        loop {
            fast_numbers(input, |next| {
                let taken = self.offsets.len() < count && self.offsets.admits(next, edges);
                if taken {
                    self.offsets.push(next);
                }
                taken
            });
            if self.offsets.len() == count {
                self.offsets.push(edges);
                return Ok(());
            }
            let next = next_number(input, &mut self.word, "offsets")?;
            if !self.offsets.admits(next, edges) {
                let cure = format!("offsets rise from 0 to at most the edge count, {edges}");
                return Err(input.report.error(
                    input.number,
                    &self.word,
                    Fault::new("the offset is out of order", cure),
                ));
            }
            self.offsets.push(next);
        }
    }

    #[inline]
    fn take_edge(&mut self, to: u64, weight: f64) -> Row {
        self.next_edge += 1;
        Row { op: Op::Add, from: self.offsets.source(self.next_edge - 1), to, weight }
    }

    /// The next target, unless it is bad and skipped.
    fn next_target(&mut self, input: &mut Lines) -> Result<Option<u64>> {
        next_word(input, &mut self.word, "targets")?;
        let target = self.word.parse().ok().filter(|&target| target < self.vertices);
        if target.is_none() {
            let problem = format!("the target is not a vertex below {}", self.vertices);
            input.report.reject(
                input.number,
                &self.word,
                Fault::new(problem, "mend it or the vertex count"),
            )?;
        }
        Ok(target)
    }

    fn read_unweighted(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<()> {
        loop {
            let end = self.edges.min(self.next_edge + (limit - batch.len()) as u64);
            fast_numbers(input, |to| {
                let taken = self.next_edge < end && to < self.vertices;
                if taken {
                    batch.rows.push(self.take_edge(to, f64::NAN));
                }
                taken
            });
            if self.next_edge == end {
                return Ok(());
            }
            match self.next_target(input)? {
                Some(to) => batch.rows.push(self.take_edge(to, f64::NAN)),
                None => self.next_edge += 1,
            }
        }
    }

    fn hold_targets(&mut self, input: &mut Lines) -> Result<()> {
        while (self.targets.len() as u64) < self.edges {
            let target = self.next_target(input)?;
            self.targets.push(target.map_or(SKIPPED, |target| target as u32));
            fast_numbers(input, |to| {
                let taken = (self.targets.len() as u64) < self.edges && to < self.vertices;
                self.targets.extend(taken.then_some(to as u32));
                taken
            });
        }
        Ok(())
    }

    fn read_weighted(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<()> {
        self.hold_targets(input)?;
        loop {
            fast_numbers(input, |weight| match self.targets.get(self.next_edge as usize) {
                Some(&to) if to != SKIPPED && batch.len() < limit => {
                    batch.rows.push(self.take_edge(to.into(), weight as f64));
                    true
                }
                _ => false,
            });
            let Some(&to) = self.targets.get(self.next_edge as usize).filter(|_| batch.len() < limit) else {
                return Ok(());
            };
            next_word(input, &mut self.word, "weights")?;
            let row = self.take_edge(to.into(), f64::NAN);
            match number::weight(&self.word, self.weights, Comma::Unknown) {
                Ok(weight) => batch.rows.extend((to != SKIPPED).then_some(Row { weight, ..row })),
                Err(fault) => input.report.reject(input.number, &self.word, fault)?,
            }
        }
    }
}

impl Body for Adjacency {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        let reads_weights = self.weighted && self.weights != Weights::Ignore;
        if reads_weights {
            self.read_weighted(input, batch, limit)?
        } else {
            self.read_unweighted(input, batch, limit)?
        }
        if self.next_edge < self.edges {
            return Ok(true);
        } else if self.weighted && !reads_weights {
            (0..self.edges).try_for_each(|_| next_word(input, &mut self.word, "weights"))?;
        }
        (self.offsets, self.targets) = Default::default();
        if has_word(input, &mut self.word)? {
            let fault = Fault::new("there are more numbers than the header declares", "mend its counts");
            input.report.reject(input.number, &self.word, fault)?;
        }
        Ok(false)
    }
}

/// Runs the fast path from the next line on, as a word read singly leaves its line end behind.
#[inline(always)]
fn fast_numbers(input: &mut Lines, take: impl FnMut(u64) -> bool) {
    if input.unread().first() == Some(&b'\n') {
        input.advance(1, 1);
    }
    integer_lines(input, take);
}

fn has_word(input: &mut Lines, word: &mut String) -> Result<bool> {
    loop {
        match input.token(word)? {
            Token::Word if word.starts_with(['#', '%']) => input.skip_line()?,
            Token::LineEnd => {}
            token => return Ok(token == Token::Word),
        }
    }
}

fn next_word(input: &mut Lines, word: &mut String, part: &str) -> Result<()> {
    if has_word(input, word)? {
        return Ok(());
    }
    let fault =
        Fault::new(format!("the file ends within the {part}"), "it is truncated, or its counts are wrong");
    Err(input.report.error((input.number - 1).max(1), "", fault))
}

fn next_number(input: &mut Lines, word: &mut String, part: &str) -> Result<u64> {
    next_word(input, word, part)?;
    word.parse().map_err(|_| {
        let fault = Fault::new(format!("this cannot be in the {part}"), "write a whole number");
        input.report.error(input.number, word, fault)
    })
}
