//! All that only ranks need: the Manager's commands, the directory of names, moving flows, the
//! policies for placing them, and MPI.
//!
//! [`Workers`] is the boundary. Above it nothing knows how many ranks there are, and below it a solver
//! sees only who owns a flow, and the mail.

pub(crate) mod adapt;
#[cfg(any(feature = "mpi", test))]
#[cfg_attr(not(feature = "mpi"), allow(dead_code))]
mod cores;
mod directory;
mod edge_codec;
mod flow_counts;
mod flow_table;
pub(crate) mod level;
mod loading;
mod migration;
#[cfg(feature = "mpi")]
mod mpi;
pub(crate) mod placement;
mod policy;
mod protocol;
mod serve;
mod steal;
mod workers;

pub(crate) use directory::{
    Dealt, Directory, Fullness, Group, Grouping, Needs, ResultRow, Rows, Section, Survey, read_part,
};
pub(crate) use loading::Loading;
#[cfg(feature = "mpi")]
pub use mpi::Job;
pub(crate) use policy::PlacementPolicy;
pub use policy::Spread;
pub(crate) use protocol::{Command, announce};
pub(crate) use serve::{Ending, serve};
pub(crate) use workers::Workers;
