//! What `/metrics` reports.

use graphfly::Report;
use graphfly::internal::Status;
use prometheus_client::encoding::EncodeLabelSet;
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use std::time::UNIX_EPOCH;

#[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Request {
    route: &'static str,
    status: u16,
}

type ByOne = Family<[(&'static str, &'static str); 1], Counter>;

pub struct Metrics {
    batch_seconds: Histogram,
    edge_changes: ByOne,
    requests: Family<Request, Counter>,
    drops: ByOne,
}

impl Metrics {
    pub fn new() -> Metrics {
        let (edge_changes, requests, drops) = Default::default();
        let metrics = Metrics {
            batch_seconds: Histogram::new(exponential_buckets(1e-4, 4.0, 10)),
            edge_changes,
            requests,
            drops,
        };
        // A series that is there from the start shows its first rise.
        ["slow", "too_many"]
            .into_iter()
            .for_each(|reason| _ = metrics.drops.get_or_create(&[("reason", reason)]));
        metrics
    }

    pub fn count(&self, report: &Report) {
        self.batch_seconds.observe((report.update_time + report.compute_time).as_secs_f64());
        for (effect, count) in
            [("added", report.added), ("deleted", report.deleted), ("ignored", report.ignored)]
        {
            self.edge_changes.get_or_create(&[("effect", effect)]).inc_by(count);
        }
    }

    pub fn count_request(&self, route: &'static str, status: u16) {
        self.requests.get_or_create(&Request { route, status }).inc();
    }

    pub fn count_drop(&self, reason: &'static str) {
        self.drops.get_or_create(&[("reason", reason)]).inc();
    }

    pub fn text(&self, status: Status, connections: usize, feed_clients: usize) -> String {
        let mut registry = Registry::with_prefix("graphfly");
        let last_batch =
            status.last_batch.and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
        for (name, help, value) in [
            ("vertices", "Vertices in the graph", status.vertices as f64),
            ("edges", "Edges in the graph", status.edges as f64),
            (
                "last_batch_timestamp_seconds",
                "When this run last ended a batch, or 0",
                last_batch.as_secs_f64(),
            ),
            ("http_connections", "Open connections", connections as f64),
            ("feed_clients", "Clients that follow changes or alerts", feed_clients as f64),
        ] {
            registry.register(name, help, ConstGauge::new(value));
        }
        for (name, help, value) in [
            ("updates", "Updates applied, which is the position", status.position),
            ("batches", "Batches applied", status.batch),
            ("alerts", "Alerts raised by this run", status.alerts),
            ("skipped_rows", "Bad rows that this run has passed over", status.skipped),
        ] {
            registry.register(name, help, ConstCounter::new(value));
        }
        registry.register(
            "batch_seconds",
            "Time to apply a batch and compute its results",
            self.batch_seconds.clone(),
        );
        registry.register(
            "edge_changes",
            "Edges added and deleted, and updates without effect",
            self.edge_changes.clone(),
        );
        registry.register("http_requests", "Requests answered", self.requests.clone());
        registry.register(
            "http_dropped_clients",
            "Clients that were too slow, or one too many",
            self.drops.clone(),
        );
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = prometheus_client::encoding::prometheus_text::encode(&mut text, &registry);
        text
    }
}
