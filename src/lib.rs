//! Keeps graph results exact while edges stream in and out.
//!
//! An [`Engine`] holds one graph and any number of [algorithms](algorithm) on it. Each [`Batch`] of
//! updates costs about what it changes, and leaves every result exact.
//!
//! ```
//! use graphfly::algorithm::Sssp;
//! use graphfly::{Batch, Engine, Options, Value};
//!
//! let mut engine = Engine::new(Options::new())?;
//! let distance = engine.attach(Sssp::new(["depot"]))?;
//!
//! let mut roads = Batch::new();
//! roads.add_weighted("depot", "bridge", 2.0).add_weighted("bridge", "shop", 1.0);
//! roads.add_weighted("depot", "shop", 7.0);
//! engine.apply(&roads)?;
//! assert_eq!(engine.value(distance, "shop"), Some(Value::Real(3.0)));
//!
//! engine.apply(Batch::new().delete("bridge", "shop"))?;
//! assert_eq!(engine.value(distance, "shop"), Some(Value::Real(7.0)));
//! # Ok::<(), graphfly::Error>(())
//! ```
//!
//! [`io`] reads graph and stream files and writes results, a [`Verifier`] checks them, and a
//! [`pipeline`] is a whole run from files to files.

#![warn(missing_docs)]

pub mod algorithm;
mod checkpoint;
mod cluster;
mod engine;
mod error;
pub mod event;
pub mod io;
mod manager;
mod name;
pub mod nonstop;
mod opaque;
mod parallel;
mod partition;
pub mod pipeline;
mod query;
mod runtime;
mod solver;
mod store;
mod top;
mod tuning;
mod update;
mod value;
mod window;
mod worker;

#[doc(hidden)]
pub mod internal;
#[doc(hidden)]
pub mod registry;
#[doc(hidden)]
pub mod verify;

pub use checkpoint::StateDir;
pub use engine::{Engine, Live, NonStop, Options, Refused};
pub use error::{Error, Result};
pub use manager::{Alert, Report, ResultHandle, Trigger, TriggerId};
pub use name::Name;
pub use query::Query;
pub use registry::{BuiltIn, Verifier};
pub use solver::Algorithm;
pub use top::Order;
pub use update::{Batch, Op, Update};
pub use value::{Change, Value};

#[cfg(doctest)]
#[doc = include_str!("../docs/algorithms.md")]
struct AlgorithmsPage;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
