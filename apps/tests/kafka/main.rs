//! Streams and feeds as topics of librdkafka's mock cluster, which listens on loopback.

#![cfg(unix)]

mod cluster;
mod kills;
#[allow(dead_code)]
#[path = "../cli/service/model.rs"]
mod model;
#[allow(dead_code)]
#[path = "../cli/service/running.rs"]
mod running;
mod sinks;
mod sources;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;
