//! GraphML's nodes and edges. A vertex is named by its node's `id`, and nested graphs are flattened.

use super::xml::{Piece, Tag, Xml};
use crate::Result;
use crate::io::graph::document::{Document, Item};
use crate::io::records::{KeyedRecord, Keys};
use crate::io::text::{Fault, Lines, MAX_ROW, Reporter, shown};
use hashbrown::HashMap;

const MAX_DECLARED: usize = 10_000;

pub(in crate::io::graph) struct GraphMl {
    xml: Xml,
    /// The column of each `key` that edges can have, by its id.
    columns: HashMap<String, Option<usize>>,
    defaults: KeyedRecord,
    /// The open `graph` elements: each one's depth, and whether its edges are directed.
    graphs: Vec<(usize, bool)>,
    /// Whether those of the outermost are, once it has begun.
    is_directed: Option<bool>,
}

impl GraphMl {
    pub fn new(input: &mut Lines) -> Result<GraphMl> {
        let (columns, defaults, graphs, is_directed) = Default::default();
        Ok(GraphMl {
            xml: Xml::new(input.take_bytes()?, input.number),
            columns,
            defaults,
            graphs,
            is_directed,
        })
    }

    fn item(&mut self, keys: &mut Keys) -> Result<Option<(u64, Item)>, Fault> {
        loop {
            let tag = match self.xml.next()? {
                Piece::Start(tag) => tag,
                Piece::Eof if self.is_directed.is_none() => {
                    return Err(Fault::new("there is no <graph>", "export it as GraphML"));
                }
                Piece::Eof => return Ok(None),
                Piece::End | Piece::Text(_) => {
                    self.graphs.pop_if(|graph| graph.0 > self.xml.depth);
                    continue;
                }
            };
            let line = self.xml.line;
            match tag.name.as_str() {
                "graphml" => {}
                "graph" if self.graphs.is_empty() && self.is_directed.is_some() => {
                    return Err(Fault::new("this is a second graph", "save each in a file of its own"));
                }
                "graph" => {
                    let is_directed = tag.get("edgedefault") != Some("undirected");
                    self.graphs.push((self.xml.depth, is_directed));
                    self.is_directed.get_or_insert(is_directed);
                }
                "key" => self.declare(&tag, keys)?,
                "node" => return Ok(Some((line, Item::Node(tag.get("id").unwrap_or_default().into())))),
                "edge" => return Ok(Some((line, self.edge(&tag, keys)?))),
                "hyperedge" | "locator" => {
                    return Err(Fault::new(format!("a <{}> is not read", tag.name), "write plain edges"));
                }
                name if self.xml.depth == 1 => {
                    return Err(Fault::new(
                        format!("this XML is <{}>, not <graphml>", shown(name)),
                        "export it as GraphML",
                    ));
                }
                _ => drop(self.xml.content()?),
            }
        }
    }

    /// Shows `visit` each child of the element that has just been opened, with its text.
    fn children(xml: &mut Xml, mut visit: impl FnMut(&Tag, &str) -> Result<(), Fault>) -> Result<(), Fault> {
        let depth = xml.depth;
        while xml.depth >= depth {
            if let Piece::Start(child) = xml.next()? {
                visit(&child, &xml.content()?)?;
            }
        }
        Ok(())
    }

    fn declare(&mut self, key: &Tag, keys: &mut Keys) -> Result<(), Fault> {
        let id = key.get("id").unwrap_or_default();
        if self.columns.len() >= MAX_DECLARED || Keys::is_too_long(id) {
            return Err(Fault::new("the keys are past the limit of 10,000, of 1 KiB each", "remove some"));
        }
        let is_for_edges =
            matches!(key.get("for"), None | Some("edge" | "all")) && key.get("yfiles.type").is_none();
        let column = is_for_edges.then(|| keys.column(key.get("attr.name").unwrap_or(id))).flatten();
        self.columns.insert(id.into(), column);
        Self::children(&mut self.xml, |child, text| {
            self.defaults.set(column.filter(|_| child.name == "default"), Some(text));
            check_size(&self.defaults)
        })
    }

    fn edge(&mut self, tag: &Tag, keys: &mut Keys) -> Result<Item, Fault> {
        let mut record = Box::new(self.defaults.clone());
        // Some programs write a weight as an attribute of the element.
        tag.get("weight").into_iter().for_each(|weight| record.set(keys.column("weight"), Some(weight)));
        Self::children(&mut self.xml, |child, text| {
            if child.name == "graph" {
                return Err(Fault::new("this edge holds a graph", "write plain edges"));
            } else if let Some(key) = child.get("key").filter(|_| child.name == "data") {
                record.set(self.columns.get(key).copied().unwrap_or_else(|| keys.column(key)), Some(text));
            }
            check_size(&record)
        })?;
        for end in ["source", "target"] {
            record.set(keys.column(end), Some(tag.get(end).unwrap_or_default()));
        }
        let usual = self.graphs.last().is_none_or(|graph| graph.1);
        Ok(Item::Edge {
            record,
            is_directed: tag.get("directed").map_or(usual, |flag| matches!(flag, "true" | "1")),
        })
    }
}

fn check_size(values: &KeyedRecord) -> Result<(), Fault> {
    match values.size() > MAX_ROW {
        true => {
            Err(Fault::new("an edge's values, with the defaults, are past the limit of 1 MiB", "remove some"))
        }
        false => Ok(()),
    }
}

impl Document for GraphMl {
    fn next(&mut self, keys: &mut Keys, report: &mut Reporter) -> Result<Option<(u64, Item)>> {
        self.item(keys).map_err(|fault| report.error(self.xml.line, "", fault))
    }

    fn is_directed(&self) -> bool {
        self.is_directed != Some(false)
    }
}
