//! How each kind of algorithm is computed and repaired, with all its modes in one folder.
//!
//! The files here are what the kinds share. A kind has a [`Solver`] for batch mode, and may have a
//! [`Handler`] for event mode and an [`Analysis`] for non-stop mode. `assemble` and `convert` put them together.

mod accumulative;
mod analysis;
mod assemble;
mod boundary;
mod budget;
mod built_in;
mod colour;
mod context;
mod convert;
mod cores;
mod custom;
mod degree;
mod descriptor;
mod event;
mod flow_count;
mod flow_schedule;
mod handler;
mod instance;
mod labels;
mod leiden;
mod logged;
mod queue;
mod readers;
mod rounds;
mod selective;
mod simple;
mod strong;
mod trees;
mod triangles;
mod two_hop;
mod view;

pub use analysis::Analysis;
pub use assemble::Algorithm;
pub(crate) use assemble::Parts;
pub(crate) use budget::{Budget, OverBudget, Scale};
pub(crate) use built_in::{WithPaths, reachable};
pub(crate) use context::{Context, Outcome, VertexData};
pub use convert::{IntoAnalysis, Together};
pub use custom::{At, Edge, EventAlgorithm, Neighbour};
pub(crate) use descriptor::{Descriptor, ScalarKind, ValueFormat};
pub(crate) use event::{Event, Kind, Note, Version};
pub(crate) use flow_count::FlowCount;
pub(crate) use flow_schedule::FlowSchedule;
pub(crate) use handler::{Handler, Outbox, Undo, Visit};
pub(crate) use instance::{Call, Dependence, Instance, Solver, Unfinished};
pub(crate) use logged::{Batches, Entry};
pub use logged::{Id, Logged};
pub(crate) use queue::{NOTHING, Queue};
pub(crate) use readers::Reading;
pub(crate) use selective::{Link, Paths};
pub(crate) use strong::SourceSets;
pub use view::View;
