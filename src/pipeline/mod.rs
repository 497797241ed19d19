//! A whole run, as the command makes it: from files of edges and updates to files of results, changes and
//! alerts, in any mode, and resumed after a crash.
//!
//! ```
//! use graphfly::BuiltIn;
//! use graphfly::pipeline::Pipeline;
//! # let folder = tempfile::tempdir()?;
//! # let [roads, closures, alerts, state] = ["r", "c", "a", "s"].map(|name| folder.path().join(name));
//! # std::fs::write(&roads, "depot mill 7\n")?;
//! # std::fs::write(&closures, "d depot mill\n")?;
//!
//! let mut pipeline = Pipeline::default();
//! pipeline.algorithms.push(BuiltIn::named("sssp")?.sources(["depot"]));
//! pipeline.graph = Some(roads);
//! pipeline.streams.push(closures);
//! pipeline.when.push("distance=inf".into());
//! pipeline.alerts = Some(alerts.clone());
//! pipeline.state = Some(state);
//! pipeline.run()?;
//!
//! assert!(std::fs::read_to_string(alerts)?.starts_with(r#"{"vertex":"mill","distance":"inf""#));
//! # Ok::<(), graphfly::Error>(())
//! ```

// A `Pipeline` says what to do, and is checked as a whole. `inputs` opens its files. A `Session` is the
// engine with the sinks that follow it, and `run` takes one through `batches`, `event` or `nonstop`.

mod arrivals;
mod batches;
mod check;
mod chores;
mod condition;
mod config;
mod event;
mod host;
mod inputs;
mod kafka;
mod nonstop;
mod result;
mod resume;
mod run;
pub(crate) mod service;
mod session;
mod sinks;
mod sources;
mod summary;

pub use crate::registry::Mode;
pub use config::Pipeline;

#[doc(hidden)]
pub use self::{
    config::Fault, host::Host, inputs::Inputs, resume::RunRecord, session::Session, summary::Summary,
};
