//! What GraphML and GML share: a sequence of nodes, and of edges whose attributes are columns.

use super::{Body, Opened};
use crate::io::records::{KeyedMapping, KeyedRecord, Keys, Purpose, Role, name_code};
use crate::io::text::{Fault, Lines, Reporter, SAMPLE_LINES};
use crate::io::{Columns, ReadOptions};
use crate::update::Row;
use crate::{Batch, Op, Result};
use std::collections::VecDeque;

/// How many items are looked through for the first edges, and how many bytes of them.
const MAX_AHEAD: usize = 1 << 20;
const MAX_AHEAD_BYTES: usize = 32 << 20;

pub(super) enum Item {
    Node(String),
    /// Its record has the keys `source` and `target`.
    Edge {
        record: Box<KeyedRecord>,
        is_directed: bool,
    },
}

impl Item {
    fn size(&self) -> usize {
        match self {
            Item::Node(name) => name.len(),
            Item::Edge { record, .. } => record.size(),
        }
    }
}

pub(super) trait Document: Send {
    /// The next item, and the line on which it starts.
    fn next(&mut self, keys: &mut Keys, report: &mut Reporter) -> Result<Option<(u64, Item)>>;

    /// Whether edges are directed unless they say otherwise.
    fn is_directed(&self) -> bool;
}

struct Items<D> {
    document: D,
    ahead: VecDeque<Result<Option<(u64, Item)>>>,
    keys: Keys,
    columns: KeyedMapping,
    symmetric: bool,
}

pub(super) fn open(
    mut document: impl Document + 'static,
    report: &mut Reporter,
    options: &ReadOptions,
) -> Result<Opened> {
    let (mut keys, mut ahead, mut edges, mut bytes) = (Keys::default(), VecDeque::new(), 0, 0);
    let _ = ["source", "target"].map(|key| keys.column(key));
    while edges < SAMPLE_LINES
        && ahead.len() < MAX_AHEAD
        && bytes < MAX_AHEAD_BYTES
        && ahead.back().is_none_or(|last| matches!(last, Ok(Some(_))))
    {
        let item = document.next(&mut keys, report);
        edges += usize::from(matches!(item, Ok(Some((_, Item::Edge { .. })))));
        bytes += item.iter().flatten().map(|(_, item)| item.size()).sum::<usize>();
        ahead.push_back(item);
    }
    let (mut first, mut symmetric) = (Vec::new(), !document.is_directed());
    for (_, item) in ahead.iter().flatten().flatten() {
        if let Item::Edge { record, is_directed } = item {
            first.push(&**record);
            symmetric &= !is_directed;
        }
    }
    let columns = Some(Columns::or_named(
        options.columns.clone(),
        &[(Role::Source, "source"), (Role::Target, "target")],
    ));
    let (options, are_all) =
        (ReadOptions { columns, ..options.clone() }, matches!(ahead.back(), Some(Ok(None))));
    let columns = KeyedMapping::new(&mut keys, (&first, are_all), 0, Purpose::Graph, &options, report)?;
    let weighted = columns.mapping.is_weighted();
    Ok(Opened { symmetric, ..Opened::plain(weighted, Items { document, ahead, keys, columns, symmetric }) })
}

impl<D: Document> Items<D> {
    fn push(&mut self, item: Item, line: u64, batch: &mut Batch, report: &mut Reporter) -> Result<(), Fault> {
        let (record, is_directed) = match item {
            Item::Node(name) if name.is_empty() => {
                return Err(Fault::new("the node has no id", "give it one"));
            }
            Item::Node(name) => {
                let code = name_code(&name, &self.columns.mapping.options, batch)?;
                batch.rows.push(Row { op: Op::AddVertex, from: code, to: code, weight: f64::NAN });
                return Ok(());
            }
            Item::Edge { is_directed: true, .. } if self.symmetric => {
                let cure = "declare the graph directed, and mark the undirected edges";
                return Err(Fault::new("this edge is directed, and the graph is not", cure));
            }
            Item::Edge { record, is_directed } => (*record, is_directed),
        };
        self.columns.follow(&self.keys, &record, line, report);
        let Some(op) = self.columns.mapping.operation(&record, line, report)? else { return Ok(()) };
        self.columns.push_as(op, &record, line, batch, report)?;
        if !is_directed && !self.symmetric && !self.columns.mapping.options.undirected {
            mirror_last(batch);
        }
        Ok(())
    }
}

/// Repeats the latest edge in the other direction, unless it is a self-loop.
pub(super) fn mirror_last(batch: &mut Batch) {
    let at = batch.len() - 1;
    let (row, time) = (batch.rows[at], batch.time(at));
    if batch.name(row.from) != batch.name(row.to) {
        batch.rows.push(Row { from: row.to, to: row.from, ..row });
        time.into_iter().for_each(|time| _ = batch.at(time));
    }
}

impl<D: Document> Body for Items<D> {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        let report = &mut input.report;
        // Long names must not make a chunk large.
        let start = batch.text_size().1;
        while batch.len() < limit && (batch.text_size().1 - start) / 256 <= limit {
            let next = self.ahead.pop_front().unwrap_or_else(|| self.document.next(&mut self.keys, report));
            let Some((line, item)) = next? else {
                self.columns.mapping.finish(report);
                return Ok(false);
            };
            self.push(item, line, batch, report).or_else(|fault| report.reject(line, "", fault))?;
        }
        Ok(true)
    }
}
