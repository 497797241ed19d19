//! GML's nodes and edges. Edges refer to ids. Vertices are named by their labels, as in NetworkX, if all
//! have their own.

use super::pairs::{Pair, Pairs};
use crate::Result;
use crate::io::graph::document::{Document, Item};
use crate::io::records::{KeyedRecord, Keys};
use crate::io::text::{Fault, Lines, MAX_NAME, MAX_ROW, Reporter, shown};
use crate::io::{ReadOptions, Repeats};
use hashbrown::{HashMap, HashSet};
use std::collections::VecDeque;

/// The values of a node or an edge, with `a.b` for the key of a nested one.
type Values = Vec<(String, String)>;

pub(in crate::io::graph) struct Gml {
    pairs: Pairs,
    has_graph: bool,
    is_directed: bool,
    is_multi: bool,
    /// The name of each id.
    names: HashMap<String, String>,
    /// Those of the nodes so far, if labels are the names. The nodes before the first edge settle that.
    labels: Option<HashSet<String>>,
    /// Those nodes by line and id, until they have been handed on, and then that edge.
    held: VecDeque<(u64, String)>,
    first_edge: Option<(u64, Values)>,
    is_settled: bool,
}

fn get<'a>(values: &'a Values, key: &str) -> Option<&'a str> {
    values.iter().find(|value| value.0 == key).map(|value| value.1.as_str())
}

impl Gml {
    pub fn new(input: &mut Lines, options: &ReadOptions) -> Result<Gml> {
        let (pairs, is_multi) =
            (Pairs::new(input.take_bytes()?, input.number), options.repeats == Repeats::Parallel);
        let (has_graph, is_directed, names, labels, held, first_edge, is_settled) = Default::default();
        Ok(Gml { pairs, has_graph, is_directed, is_multi, names, labels, held, first_edge, is_settled })
    }

    /// The list that has just been opened.
    fn values(&mut self) -> Result<Values, Fault> {
        let (depth, mut values, mut path, mut size) =
            (self.pairs.depth, Values::new(), Vec::<String>::new(), 0);
        while self.pairs.depth >= depth {
            match self.pairs.next()? {
                Pair::Value(key, value) => {
                    let key = path.concat() + key.as_str();
                    size += key.len() + value.len();
                    values.push((key, value));
                }
                Pair::Open(key) => path.push(key + "."),
                Pair::Close | Pair::End => drop(path.pop()),
            }
            if size > MAX_ROW {
                return Err(Fault::new("a list is longer than the limit of 1 MiB", "shorten it"));
            }
        }
        Ok(values)
    }

    /// The next node or edge: its line, whether it is an edge, and its values.
    fn element(&mut self, report: &mut Reporter) -> Result<Option<(u64, bool, Values)>, Fault> {
        loop {
            match (self.pairs.next()?, self.pairs.depth) {
                (Pair::Open(key), 1) if key == "graph" && self.has_graph => {
                    return Err(Fault::new("this is a second graph", "save each in a file of its own"));
                }
                (Pair::Open(key), 1) if key == "graph" => self.has_graph = true,
                (Pair::Open(key), 2) if key == "node" || key == "edge" => {
                    return Ok(Some((self.pairs.line, key == "edge", self.values()?)));
                }
                (Pair::Open(_), _) => drop(self.values()?),
                (Pair::Value(key, value), 1) if key == "directed" => {
                    if self.is_settled && self.is_directed != (value != "0") {
                        return Err(Fault::new(
                            "`directed` comes after an edge",
                            "move it to the top of the graph",
                        ));
                    }
                    self.is_directed = value != "0";
                }
                (Pair::Value(key, value), 1) if key == "multigraph" && value != "0" && !self.is_multi => {
                    report.note("repeats", self.pairs.line, || {
                        "this is a multigraph; unless a run has --multi, a pair is kept once".into()
                    });
                }
                (Pair::End, _) if !self.has_graph => {
                    return Err(Fault::new("there is no `graph [`", "pass another --format"));
                }
                (Pair::End, _) => return Ok(None),
                _ => {}
            }
        }
    }

    /// Records a node's label, and returns its id.
    fn declare(&mut self, node: &Values) -> Result<String, Fault> {
        let id = get(node, "id").ok_or_else(|| Fault::new("the node has no id", "give it one"))?;
        // igraph writes `name`.
        let label = get(node, "label").or(get(node, "name")).unwrap_or_default();
        if id.len().max(label.len()) > MAX_NAME {
            return Err(Fault::long_name());
        }
        match self.names.insert(id.into(), label.into()) {
            Some(_) => Err(Fault::new(format!("two nodes have the id `{}`", shown(id)), "give each its own")),
            None => Ok(id.into()),
        }
    }

    /// Reads up to the first edge, and chooses between labels and ids.
    fn settle(&mut self, report: &mut Reporter) -> Result<(), Fault> {
        while let Some((line, is_edge, values)) = self.element(report)? {
            if is_edge {
                self.first_edge = Some((line, values));
                break;
            }
            let id = self.declare(&values)?;
            self.held.push_back((line, id));
        }
        let labels: HashSet<_> = self.names.values().filter(|label| !label.is_empty()).cloned().collect();
        if !labels.is_empty() && labels.len() < self.names.len() {
            report.remark(0, "labels repeat or are missing, so vertices are named by their ids");
        }
        self.labels = (!labels.is_empty() && labels.len() == self.names.len()).then_some(labels);
        self.is_settled = true;
        Ok(())
    }

    fn name<'a>(&'a self, id: &'a str) -> Result<&'a str, Fault> {
        match self.names.get(id) {
            _ if self.labels.is_none() || id.is_empty() => Ok(id),
            Some(label) => Ok(label),
            None => Err(Fault::new(
                format!("no node before this edge has the id `{}`", shown(id)),
                "list all nodes first",
            )),
        }
    }

    fn item(&mut self, keys: &mut Keys, report: &mut Reporter) -> Result<Option<(u64, Item)>, Fault> {
        if !self.is_settled {
            self.settle(report)?;
        }
        if let Some((line, id)) = self.held.pop_front() {
            return Ok(Some((line, Item::Node(self.name(&id)?.into()))));
        }
        let first_edge = self.first_edge.take().map(|(line, values)| (line, true, values));
        let Some((line, is_edge, values)) =
            first_edge.map_or_else(|| self.element(report), |edge| Ok(Some(edge)))?
        else {
            return Ok(None);
        };
        if !is_edge {
            let id = self.declare(&values)?;
            let label = &self.names[&id];
            match &mut self.labels {
                Some(labels) if label.is_empty() || labels.contains(label) => {
                    return Err(Fault::new(
                        "this node has no label of its own, and those before have",
                        "list all nodes first",
                    ));
                }
                Some(labels) => drop(labels.insert(label.clone())),
                None if label.is_empty() => {}
                None => report
                    .note("labels", line, || "vertices are named by their ids, not by their labels".into()),
            }
            return Ok(Some((line, Item::Node(self.name(&id)?.into()))));
        }
        let mut record = Box::<KeyedRecord>::default();
        for (key, value) in &values {
            record.set(
                keys.column(key),
                Some(if key == "source" || key == "target" { self.name(value)? } else { value }),
            );
        }
        Ok(Some((line, Item::Edge { record, is_directed: self.is_directed })))
    }
}

impl Document for Gml {
    fn next(&mut self, keys: &mut Keys, report: &mut Reporter) -> Result<Option<(u64, Item)>> {
        let item = self.item(keys, report).map_err(|fault| report.error(self.pairs.line, "", fault));
        if self.pairs.has_legacy_text {
            report.not_utf8(0);
        }
        item
    }

    fn is_directed(&self) -> bool {
        self.is_directed
    }
}
