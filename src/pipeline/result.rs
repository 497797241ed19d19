//! The final result, whole or cut down to its highest rows.

use super::config::Pipeline;
use crate::event::Snapshot;
use crate::io::{Output, Table, TableFormat, TableOptions};
use crate::nonstop::Round;
use crate::top::Top;
use crate::{Engine, Name, Order, Result, Value};
use std::io;

type Visitor<'a> = &'a mut dyn FnMut(&Name, &[Value]) -> io::Result<()>;

/// A whole result from any mode: every vertex with its values, in vertex order.
pub trait Rows {
    fn all(&self) -> Box<dyn Iterator<Item = (Name, Vec<Value>)> + '_>;

    /// Visits the rows until `visitor` fails, if possible without allocating for each.
    fn visit(&self, visitor: Visitor) -> io::Result<()> {
        self.all().try_for_each(|(name, values)| visitor(&name, &values))
    }
}

impl Rows for Engine {
    fn all(&self) -> Box<dyn Iterator<Item = (Name, Vec<Value>)> + '_> {
        Box::new(self.rows())
    }

    fn visit(&self, visitor: Visitor) -> io::Result<()> {
        self.try_for_each_row(visitor)
    }
}

impl Rows for Snapshot {
    fn all(&self) -> Box<dyn Iterator<Item = (Name, Vec<Value>)> + '_> {
        Box::new(self.rows())
    }
}

impl Rows for Round {
    fn all(&self) -> Box<dyn Iterator<Item = (Name, Vec<Value>)> + '_> {
        Box::new(self.rows())
    }
}

pub fn write(pipeline: &Pipeline, results: &dyn Rows) -> Result<()> {
    let Some(path) = &pipeline.output else { return Ok(()) };
    let options = TableOptions { raw_names: pipeline.raw_names, ..TableOptions::default() };
    let mut table =
        Table::new(Output::create(path)?, TableFormat::from_path(path), &pipeline.column_names(), options)?;
    let shows = pipeline.shows();
    match pipeline.ranking()? {
        Some((count, column)) => {
            let mut top = Top::new(count, Order::Descending);
            results.visit(&mut |name, values| {
                if shows(name) {
                    top.offer(&values[column], || (name.clone(), values.to_vec()));
                }
                Ok(())
            })?;
            top.into_items().try_for_each(|(name, values)| table.row(&name, &values))?
        }
        None => {
            results.visit(&mut |name, values| if shows(name) { table.row(name, values) } else { Ok(()) })?
        }
    }
    Ok(table.finish()?.finish()?)
}
