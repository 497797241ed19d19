//! The batch engine through the library, judged by the verifier.

#[path = "../common/mod.rs"]
mod common;

mod accumulative;
mod alerts;
mod budget;
mod changes;
mod components;
mod cuts;
mod failures;
mod layouts;
mod library;
mod many;
mod paths;
mod programs;
mod queries;
mod ranking;
mod refusals;
mod reports;
mod scale;
mod schedules;
mod streams;
mod structure;
