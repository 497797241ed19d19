//! A whole result, whichever mode it comes from.

use graphfly::event::Snapshot;
use graphfly::nonstop::Round;
use graphfly::{Engine, Name, Value};
use std::io;

type Visitor<'a> = &'a mut dyn FnMut(&Name, &[Value]) -> io::Result<()>;

/// Every vertex with its values, in vertex order.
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
