//! Keeps graph results exact while edges stream in and out.

#![warn(missing_docs)]

mod error;
mod name;
mod update;
mod value;
#[allow(dead_code)] // Until the engine calls it.
mod window;

#[doc(hidden)]
pub mod io;
#[doc(hidden)]
pub mod verify;

pub use error::{Error, Result};
pub use name::Name;
pub use update::{Batch, Op, Update};
pub use value::Value;
