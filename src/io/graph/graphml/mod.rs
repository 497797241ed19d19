//! GraphML.

mod elements;
mod xml;

pub(super) use elements::GraphMl;
