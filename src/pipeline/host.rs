//! What a run asks of the program around it, and tells it.

use crate::io::Progress;
use crate::{BuiltIn, Engine, Options, Report, Result};
use std::any::Any;

/// The program around a run. `()` runs in one process, and shows nothing.
pub trait Host: Send {
    /// An empty engine with `algorithms` attached.
    fn engine(&mut self, options: Options, algorithms: &[BuiltIn]) -> Result<Engine> {
        let mut engine = Engine::new(options)?;
        algorithms.iter().try_for_each(|algorithm| algorithm.attach(&mut engine).map(drop))?;
        Ok(engine)
    }

    /// What this returns is kept while the initial graph is loaded or computed.
    fn while_loading(&mut self) -> Box<dyn Any> {
        Box::new(())
    }

    /// An input is about to be read, for `loading` or `streaming`.
    fn reading(&mut self, _activity: &'static str, _: Progress) {}

    /// So many of its rows have been loaded.
    fn loaded(&mut self, _rows: usize) {}

    /// A batch has been applied.
    fn applied(&mut self, _: &Report) {}

    /// The first results are there for the service to give.
    fn serving(&mut self) {}

    /// Nothing more will be read.
    fn finished(&mut self) {}
}

impl Host for () {}
