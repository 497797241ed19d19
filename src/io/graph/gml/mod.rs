//! GML, the Graph Modelling Language.

mod items;
mod pairs;

pub(super) use items::Gml;
