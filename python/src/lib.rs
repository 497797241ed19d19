//! The extension module behind the `graphfly` package, which documents and types what is here.
//!
//! Python turns its inputs into a `Source`. A `Graph` is the library's engine with its queries, and
//! `Shared` guards it against threads, forks and panics. No Python code runs while it is locked.

mod alerts;
mod arrays;
mod background;
mod batches;
mod convert;
mod engine;
mod error;
mod fork;
mod graph;
mod open;
mod reading;
mod report;
mod shared;
mod source;
mod stream;
mod table;
mod tuples;
mod view;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use pyo3::prelude::*;
    use std::ffi::OsString;
    use std::io::Write;
    use std::process::ExitCode;

    #[pymodule_export]
    use super::{
        arrays::Array, convert::vertex, engine::Engine, fork::forked, report::Report, source::Source,
        source::read_seeds, stream::Feed, stream::Stream, table::Table, view::View,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Every algorithm's entry with its default parameters, as JSON.
    #[pyfunction]
    fn registry() -> String {
        let entry =
            |one: graphfly::BuiltIn| serde_json::json!({"entry": one.entry, "defaults": one.parameters});
        serde_json::Value::from_iter(graphfly::BuiltIn::all().map(entry)).to_string()
    }

    /// Runs the command, and returns its exit status. It takes over the process's signals.
    #[pyfunction]
    fn command(py: Python<'_>, words: Vec<OsString>) -> u8 {
        let status = py.detach(|| graphfly_apps::main_with(None, words));
        // Only a Rust program's own exit would do this.
        let _ = std::io::stdout().flush();
        (0..u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(u8::MAX)
    }
}
