//! All that decides an engine's results, in words. The wording is part of the format.

use crate::checkpoint::Settings;
use crate::manager::resolver::Resolver;
use crate::worker::DefaultWeight;
use crate::worker::{QueryPlan, Worker};

pub(super) fn of(resolver: &Resolver, worker: &Worker) -> Settings {
    let shape = worker.store.shape;
    let weight = match resolver.default_weight {
        DefaultWeight::One => None,
        DefaultWeight::Capped(cap) => Some(("weight cap", cap.to_string())),
        DefaultWeight::GraphBolt(modulus) => Some(("weight modulus", modulus.to_string())),
    };
    let window = resolver.window.as_ref().map(|window| ("window", format!("{} s", seconds(window.span))));
    let identities: Vec<_> = worker.queries.iter().map(|query| query.descriptor.identity.as_str()).collect();
    let general = [
        ("algorithms", identities.join("; ")),
        ("columns", worker.results().columns().join(", ")),
        ("direction", if shape.undirected { "undirected" } else { "directed" }.into()),
        ("parallel edges", if shape.multi { "kept" } else { "replaced" }.into()),
    ];
    let general = general.into_iter().chain(weight).chain(window).map(|(key, value)| (key.into(), value));
    let sources = worker
        .queries
        .iter()
        .enumerate()
        .map(|(at, query)| (format!("sources of algorithm {}", at + 1), sources(worker, query)));
    general.chain(sources).collect()
}

fn seconds(micros: i64) -> String {
    let exact = format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000);
    exact.trim_end_matches('0').trim_end_matches('.').into()
}

/// As a JSON list, so that no two lists read alike.
fn sources(worker: &Worker, query: &QueryPlan) -> String {
    let names = query.instances.iter().flat_map(|&instance| &worker.data[instance].sources.names);
    serde_json::Value::from_iter(names.map(ToString::to_string)).to_string()
}
