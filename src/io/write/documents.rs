//! GraphML, GML and Pajek, which list the vertices by name and then the edges.

use crate::io::{Format, shown};
use crate::{Error, Name, Result};
use std::io::Write;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub weight: f64,
}

pub(super) struct Graph<'a> {
    pub names: &'a [Name],
    /// Their ends are indices into `names`.
    pub edges: &'a [Edge],
    pub symmetric: bool,
    pub weighted: bool,
    pub has_repeats: bool,
}

/// With numeric references for all but plain ASCII, which GraphML and GML both read.
fn escaped(name: &Name) -> String {
    let is_plain = |c: char| (' '..='~').contains(&c) && !"&<>\"".contains(c);
    name.to_string()
        .chars()
        .map(|c| if is_plain(c) { c.into() } else { format!("&#{};", u32::from(c)) })
        .collect()
}

impl Graph<'_> {
    pub fn write(&self, format: Format, out: &mut impl Write) -> Result<()> {
        let is_unfit = |c: char| match format {
            Format::GraphMl => c < ' ' && !"\t\n\r".contains(c),
            Format::Pajek => c < ' ' || c == '"',
            _ => false,
        };
        if let Some(text) = self.names.iter().filter_map(Name::as_text).find(|text| text.contains(is_unfit)) {
            return Err(Error::Input(format!(
                "the {format} format cannot hold the name `{}`; convert to csv or tsv",
                shown(text)
            )));
        }
        match format {
            Format::GraphMl => self.write_graphml(out),
            Format::Gml => self.write_gml(out),
            _ => self.write_pajek(out),
        }
    }

    /// The weight between `before` and `after`, if there are weights. GML needs the point.
    fn weight(&self, edge: &Edge, before: &str, after: &str) -> String {
        let point = if edge.weight.fract() == 0.0 { ".0" } else { "" };
        if self.weighted { format!("{before}{}{point}{after}", edge.weight) } else { String::new() }
    }

    fn write_graphml(&self, out: &mut impl Write) -> Result<()> {
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
        if self.weighted {
            writeln!(out, r#"<key id="weight" for="edge" attr.name="weight" attr.type="double"/>"#)?;
        }
        writeln!(out, r#"<graph edgedefault="{}directed">"#, if self.symmetric { "un" } else { "" })?;
        let ids: Vec<_> = self.names.iter().map(escaped).collect();
        ids.iter().try_for_each(|id| writeln!(out, r#"<node id="{id}"/>"#))?;
        for edge in self.edges {
            let (from, to) = (&ids[edge.from as usize], &ids[edge.to as usize]);
            let weight = self.weight(edge, r#"<data key="weight">"#, "</data>");
            writeln!(out, r#"<edge source="{from}" target="{to}">{weight}</edge>"#)?;
        }
        Ok(writeln!(out, "</graph>\n</graphml>")?)
    }

    fn write_gml(&self, out: &mut impl Write) -> Result<()> {
        writeln!(out, "graph [\n  directed {}", u8::from(!self.symmetric))?;
        if self.has_repeats {
            writeln!(out, "  multigraph 1")?;
        }
        for (id, name) in self.names.iter().enumerate() {
            writeln!(out, r#"  node [ id {id} label "{}" ]"#, escaped(name))?;
        }
        for edge in self.edges {
            writeln!(
                out,
                "  edge [ source {} target {}{} ]",
                edge.from,
                edge.to,
                self.weight(edge, " weight ", "")
            )?;
        }
        Ok(writeln!(out, "]")?)
    }

    fn write_pajek(&self, out: &mut impl Write) -> Result<()> {
        writeln!(out, "*Vertices {}", self.names.len())?;
        (1..).zip(self.names).try_for_each(|(id, name)| writeln!(out, r#"{id} "{name}""#))?;
        writeln!(out, "{}", if self.symmetric { "*Edges" } else { "*Arcs" })?;
        for edge in self.edges {
            writeln!(out, "{} {}{}", edge.from + 1, edge.to + 1, self.weight(edge, " ", ""))?;
        }
        Ok(())
    }
}
