//! The batch engine through the library, judged by the verifier.

#[path = "../common/mod.rs"]
mod common;

mod alerts;
mod changes;
mod cuts;
mod layouts;
mod paths;
mod queries;
mod refusals;
mod reports;
mod scale;
mod schedules;
mod streams;
