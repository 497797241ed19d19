//! Reads a workload back. None of this is timed.

use super::{Edge, Update};
use anyhow::{Context, Result, bail};
use graphfly::io::{GraphReader, ReadOptions};
use graphfly::{Batch, Name, Op};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

fn open(path: &Path) -> Result<BufReader<File>> {
    Ok(BufReader::new(File::open(path).with_context(|| format!("cannot open {}", path.display()))?))
}

/// The vertex count in the header of an AdjacencyGraph.
pub fn declared_vertices(graph: &Path) -> Result<usize> {
    let count = open(graph)?.lines().nth(1).transpose()?.and_then(|line| line.trim().parse().ok());
    count.with_context(|| format!("{}:2: expected the vertex count of an AdjacencyGraph", graph.display()))
}

/// Visits the edges of a graph file whose vertices are numbers.
pub fn read_edges(path: &Path, mut visit: impl FnMut(Edge)) -> Result<()> {
    let number = |name: &Name| {
        let number = name.as_integer().and_then(|number| u32::try_from(number).ok());
        number.with_context(|| format!("{}: the vertex {name} is not a 32-bit number", path.display()))
    };
    let mut reader = GraphReader::open(path, &ReadOptions::default())?;
    let mut batch = Batch::new();
    while reader.read(&mut batch)? {
        for update in batch.iter().filter(|update| update.op == Op::Add) {
            visit((number(&update.from)?, number(&update.to)?));
        }
    }
    Ok(())
}

/// A stream, read on the caller's thread between batches so that parsing disturbs no timing.
pub struct Updates {
    path: PathBuf,
    reader: BufReader<File>,
    position: usize,
    line: String,
    batch: Vec<Update>,
}

impl Updates {
    pub fn open(path: &Path) -> Result<Self> {
        let reader = open(path)?;
        Ok(Updates { path: path.into(), reader, position: 0, line: String::new(), batch: Vec::new() })
    }

    /// Exactly the next `count` updates: a short batch would flatter the mean.
    pub fn take(&mut self, count: usize) -> Result<&[Update]> {
        self.batch.clear();
        for _ in 0..count {
            self.line.clear();
            if self.reader.read_line(&mut self.line)? == 0 {
                bail!("{} has only {} updates, and the row needs more", self.path.display(), self.position);
            }
            self.position += 1;
            let malformed =
                || format!("{}:{}: expected `a U V` or `d U V`", self.path.display(), self.position);
            self.batch.push(parse(&self.line).with_context(malformed)?);
        }
        Ok(&self.batch)
    }
}

fn parse(line: &str) -> Option<Update> {
    let mut words = line.split_ascii_whitespace();
    let add = words.next().filter(|op| matches!(*op, "a" | "d"))? == "a";
    let (from, to) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    words.next().is_none().then_some(Update { add, from, to })
}
