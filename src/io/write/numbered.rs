//! The formats that start with counts or group edges by vertex, and so need the whole graph first.

use super::cell;
use super::documents::{Edge, Graph};
use crate::io::{Format, shown};
use crate::{Batch, Error, Name, Op, Result};
use hashbrown::HashMap;
use std::io::{self, Write};

pub(super) struct Numbered {
    format: Format,
    symmetric: bool,
    weighted: bool,
    /// Each name's place in order of first appearance.
    places: HashMap<Name, u32>,
    edges: Vec<Edge>,
    /// Of the edges that have them.
    times: Vec<i64>,
    remarks: Vec<String>,
}

impl Numbered {
    pub fn new(format: Format, symmetric: bool, weighted: bool) -> Self {
        let (places, edges, times, remarks) = Default::default();
        Numbered { format, symmetric, weighted, places, edges, times, remarks }
    }

    pub fn take(&mut self, batch: &Batch) {
        for (at, row) in
            batch.rows.iter().enumerate().filter(|(_, row)| matches!(row.op, Op::Add | Op::AddVertex))
        {
            let [from, to] = [row.from, row.to].map(|code| {
                let next = self.places.len() as u32;
                *self.places.entry(batch.name(code)).or_insert(next)
            });
            if row.op == Op::Add {
                self.edges.push(Edge {
                    from,
                    to,
                    weight: if row.weight.is_nan() { 1.0 } else { row.weight },
                });
                self.times.extend(batch.time(at));
            }
        }
    }

    /// Writes the graph, and returns what its user should know.
    pub fn write(mut self, out: &mut impl Write) -> Result<Vec<String>> {
        let names = self.number_vertices();
        let has_weights = self.weighted;
        self.fit_edges();
        self.fit_weights();
        let (vertices, edges) = (names.len(), self.edges.len());
        let pick = |choice, yes, no| if choice { yes } else { no };
        match self.format {
            Format::Adjacency => self.write_offsets(out, vertices)?,
            Format::AdjacencyRows => {
                let is_unfit =
                    |text: &&str| text.contains(char::is_whitespace) || text.starts_with(['#', '%']);
                if let Some(text) = names.iter().filter_map(Name::as_text).find(is_unfit) {
                    let problem = format!("adjacency rows cannot hold the name `{}`", shown(text));
                    return Err(Error::Input(problem + "; convert to csv or tsv"));
                }
                self.write_lists(out, &names)?;
            }
            Format::Metis => {
                writeln!(out, "{vertices} {}{}", edges / 2, pick(self.weighted, " 1", ""))?;
                self.write_lists(out, &names)?;
            }
            Format::MatrixMarket => {
                let (field, symmetry) =
                    (pick(self.weighted, "real", "pattern"), pick(self.symmetric, "symmetric", "general"));
                writeln!(
                    out,
                    "%%MatrixMarket matrix coordinate {field} {symmetry}\n{vertices} {vertices} {edges}"
                )?;
                self.write_entries(out, "")?;
            }
            Format::Dimacs => {
                writeln!(out, "p sp {vertices} {edges}")?;
                self.write_entries(out, "a ")?;
            }
            Format::DimacsColouring => {
                writeln!(out, "p edge {vertices} {edges}")?;
                self.write_entries(out, "e ")?;
            }
            Format::GraphMl | Format::Gml | Format::Pajek => {
                let (symmetric, weighted, has_repeats) = (self.symmetric, self.weighted, self.has_repeats());
                Graph { names: &names, edges: &self.edges, symmetric, weighted, has_repeats }
                    .write(self.format, out)?;
            }
            _ => {
                let is_positive = self.edges.iter().all(|edge| edge.weight > 0.0);
                let weights = match (has_weights, self.has_repeats()) {
                    (false, has_repeats) => pick(has_repeats, "positive", "unweighted"),
                    (true, false) => pick(is_positive, "posweighted", "weighted"),
                    (true, true) => pick(is_positive, "multiposweighted", "multiweighted"),
                };
                let kind = pick(self.symmetric, "sym", "asym");
                writeln!(out, "% {kind} {weights}\n% {edges} {vertices} {vertices}")?;
                self.write_entries(out, "")?;
            }
        }
        Ok(self.remarks)
    }

    /// Turns the edges' ends into numbers from 0, and returns the name to write for each number.
    fn number_vertices(&mut self) -> Vec<Name> {
        let mut names: Vec<_> = std::mem::take(&mut self.places).into_iter().collect();
        names.sort_unstable_by_key(|(name, place)| (name.as_integer().unwrap_or(u64::MAX), *place));
        let (format, count) = (self.format, names.len() as u64);
        let first = u64::from(format != Format::Adjacency);
        let ends = names
            .first()
            .zip(names.last())
            .and_then(|(low, high)| low.0.as_integer().zip(high.0.as_integer()));
        // Ids are kept, so that streams and sources still fit, unless the gaps would dwarf the graph.
        let has_names =
            matches!(format, Format::AdjacencyRows | Format::GraphMl | Format::Gml | Format::Pajek);
        let kept =
            ends.filter(|&(_, high)| !has_names && high < (16 * count + 1_000_000).min(u32::MAX.into()));
        let total = kept.map_or(count, |(low, high)| high + 1 - low.min(first));
        let mut numbers = vec![0; names.len()];
        for (rank, (name, place)) in (0..).zip(&names) {
            numbers[*place as usize] =
                kept.zip(name.as_integer()).map_or(rank, |((low, _), id)| (id - low.min(first)) as u32);
        }
        for edge in &mut self.edges {
            (edge.from, edge.to) = (numbers[edge.from as usize], numbers[edge.to as usize]);
        }
        match kept {
            _ if has_names => return names.into_iter().map(|(name, _)| name).collect(),
            Some((low, _)) if low < first => {
                self.remark("numbers vertices from 1, so every id is one higher")
            }
            None if count > 0 => {
                self.remark(&format!("has no names: vertices are numbered from {first}, in vertex order"))
            }
            _ => {}
        }
        if total > count {
            self.remark(&format!(
                "has no gaps in ids: {} unused ones become vertices without edges",
                total - count
            ));
        }
        (first..first + total).map(Name::from).collect()
    }

    /// Brings the edges to what the format holds, in the order that it wants.
    fn fit_edges(&mut self) {
        use Format::{Adjacency, AdjacencyRows, Dimacs, DimacsColouring, Konect, MatrixMarket, Metis};
        if self.weighted && matches!(self.format, AdjacencyRows | DimacsColouring) {
            self.weighted = false;
            self.remark("has no weights, so they are left out");
        }
        if !self.times.is_empty() && (self.format != Konect || self.times.len() < self.edges.len()) {
            self.times.clear();
            self.remark("cannot hold these times, so they are left out");
        }
        self.weighted |= self.format == Dimacs || !self.times.is_empty();
        let always_undirected = matches!(self.format, Metis | DimacsColouring);
        if always_undirected || self.symmetric && self.format == MatrixMarket {
            let lower =
                |edge: &mut Edge| (edge.from, edge.to) = (edge.from.max(edge.to), edge.from.min(edge.to));
            self.edges.iter_mut().for_each(lower);
        }
        if always_undirected {
            let before = self.edges.len();
            // Of a pair's repeats the last counts, and deduplicating keeps the first.
            self.edges.reverse();
            self.edges.sort_by_key(|edge| (edge.from, edge.to));
            self.edges.dedup_by_key(|edge| (edge.from, edge.to));
            self.edges.retain(|edge| edge.from != edge.to || self.format != Metis);
            if !self.symmetric || self.edges.len() < before {
                self.remark(&format!("is undirected and simple: {before} edges become {}", self.edges.len()));
            }
        }
        let always_directed = matches!(self.format, Adjacency | AdjacencyRows | Dimacs);
        if self.format == Metis || self.symmetric && always_directed {
            let both_ways = |edge: Edge| {
                [Some(edge), (edge.from != edge.to).then_some(Edge { from: edge.to, to: edge.from, ..edge })]
            };
            self.edges = self.edges.drain(..).flat_map(both_ways).flatten().collect();
            if always_directed {
                self.remark("is directed, so each edge is written both ways");
            }
        }
        if matches!(self.format, Adjacency | AdjacencyRows | Metis) {
            self.edges.sort_by_key(|edge| (edge.from, edge.to));
        }
    }

    /// Says where a format's readers would refuse the weights, or make something else of them.
    fn fit_weights(&mut self) {
        let is_whole = |weight: f64| weight.fract() == 0.0;
        if self.format == Format::Metis && self.weighted {
            let fitted = |edge: &Edge| edge.weight.round().clamp(1.0, i32::MAX.into());
            let changed = self.edges.iter().filter(|edge| fitted(edge) != edge.weight).count() / 2;
            self.edges.iter_mut().for_each(|edge| edge.weight = fitted(edge));
            if changed > 0 {
                self.remark(&format!(
                    "has only whole weights from 1 to 2^31 - 1: {changed} rounded to the nearest of them"
                ));
            }
        } else if self.format == Format::Dimacs && !self.edges.iter().all(|edge| is_whole(edge.weight)) {
            self.remark("has whole weights: fractions are kept, and other programs may refuse them");
        }
        match self.format {
            Format::Dimacs if self.has_repeats() => {
                self.remark("counts the lightest of repeated edges, not the last")
            }
            Format::MatrixMarket if self.has_repeats() => {
                self.remark("has no repeated edges: other programs add their weights up")
            }
            _ => {}
        }
    }

    fn has_repeats(&self) -> bool {
        let pair = |edge: &Edge| {
            if self.symmetric && self.format != Format::Dimacs && edge.from > edge.to {
                (edge.to, edge.from)
            } else {
                (edge.from, edge.to)
            }
        };
        let mut pairs: Vec<_> = self.edges.iter().map(pair).collect();
        pairs.sort_unstable();
        pairs.windows(2).any(|two| two[0] == two[1])
    }

    fn remark(&mut self, remark: &str) {
        self.remarks.push(format!("the {} format {remark}", self.format));
    }

    fn write_entries(&self, out: &mut impl Write, lead: &str) -> io::Result<()> {
        lines(out, self.edges.iter().enumerate(), |line, (at, edge)| {
            line.extend_from_slice(lead.as_bytes());
            cell::integer(line, edge.from + 1);
            line.push(b' ');
            cell::integer(line, edge.to + 1);
            self.push_weight(line, edge);
            if let Some(&time) = self.times.get(at) {
                line.push(b' ');
                cell::time(line, time);
            }
        })
    }

    fn write_lists(&self, out: &mut impl Write, names: &[Name]) -> io::Result<()> {
        let mut edges = self.edges.iter().peekable();
        lines(out, (0..).zip(names), |line, (vertex, name)| {
            if self.format == Format::AdjacencyRows {
                line.extend_from_slice(name.to_string().as_bytes());
            }
            while let Some(edge) = edges.next_if(|edge| edge.from == vertex) {
                line.extend((!line.is_empty()).then_some(b' '));
                line.extend_from_slice(names[edge.to as usize].to_string().as_bytes());
                self.push_weight(line, edge);
            }
        })
    }

    fn write_offsets(&self, out: &mut impl Write, vertices: usize) -> io::Result<()> {
        let kind = if self.weighted { "WeightedAdjacencyGraph" } else { "AdjacencyGraph" };
        writeln!(out, "{kind}\n{vertices}\n{}", self.edges.len())?;
        let offsets =
            (0..vertices).map(|vertex| self.edges.partition_point(|edge| (edge.from as usize) < vertex));
        lines(out, offsets, cell::integer)?;
        lines(out, self.edges.iter().map(|edge| edge.to), cell::integer)?;
        lines(out, self.edges.iter().filter(|_| self.weighted).map(|edge| edge.weight), cell::real)
    }

    fn push_weight(&self, line: &mut Vec<u8>, edge: &Edge) {
        if self.weighted {
            line.push(b' ');
            cell::real(line, edge.weight);
        }
    }
}

fn lines<T>(
    out: &mut impl Write,
    mut items: impl Iterator<Item = T>,
    mut fill: impl FnMut(&mut Vec<u8>, T),
) -> io::Result<()> {
    let mut line = Vec::new();
    items.try_for_each(|item| {
        line.clear();
        fill(&mut line, item);
        line.push(b'\n');
        out.write_all(&line)
    })
}
