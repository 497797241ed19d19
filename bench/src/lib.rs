//! Measures GraphFly beside baselines and peers. `docs/performance.md` gives the method.
//!
//! [`compare`] walks the rows of the [`catalogue`] and starts each [`contender`] as a process of its
//! own, so that none inherits another's heap. [`results`] keeps the samples, and [`report`] turns
//! them into tables and charts.

mod agree;
mod baseline;
pub mod catalogue;
pub mod compare;
pub mod contender;
pub mod job;
pub mod modes;
pub mod report;
pub mod results;
pub mod subject;
pub mod workload;
