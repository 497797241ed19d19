//! Event mode and non-stop mode through the library, judged by the verifier.

#[path = "../common/mod.rs"]
mod common;

mod budget;
mod colouring;
mod event_queries;
mod event_streams;
mod event_triggers;
mod handover;
mod nonstop;
mod own_events;
mod returns;
mod running;
mod validity;
