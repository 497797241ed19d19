//! The library's facades: [`Engine`] for batch mode, [`Live`] for event mode and [`NonStop`].

mod access;
mod batch;
mod contents;
mod coordinator;
mod durable;
mod interactive;
mod live;
mod loading;
#[cfg(feature = "mpi")]
mod mpi;
mod nonstop;
mod options;
mod ranks;
mod results;

pub(crate) use access::Access;
pub use batch::{Engine, Refused};
pub use live::Live;
pub use nonstop::NonStop;
pub use options::Options;
