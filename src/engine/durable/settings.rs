//! All that decides an engine's results, in words. The wording is part of the format.

use crate::checkpoint::Settings;
use crate::engine::front::Front;
use crate::engine::options::DefaultWeight;
use crate::node::{Node, QueryPlan};

pub(super) fn of(front: &Front, node: &Node) -> Settings {
    let shape = node.store.shape;
    let weight = match front.intake.default_weight {
        DefaultWeight::One => None,
        DefaultWeight::Capped(cap) => Some(("weight cap", cap.to_string())),
        DefaultWeight::GraphBolt(modulus) => Some(("weight modulus", modulus.to_string())),
    };
    let window = front.intake.window.as_ref().map(|window| ("window", format!("{} s", seconds(window.span))));
    let identities: Vec<_> = node.queries.iter().map(|query| query.recipe.identity.as_str()).collect();
    let general = [
        ("algorithms", identities.join("; ")),
        ("columns", node.results().columns().join(", ")),
        ("direction", if shape.undirected { "undirected" } else { "directed" }.into()),
        ("parallel edges", if shape.multi { "kept" } else { "replaced" }.into()),
    ];
    let general = general.into_iter().chain(weight).chain(window).map(|(key, value)| (key.into(), value));
    let sources = node
        .queries
        .iter()
        .enumerate()
        .map(|(at, query)| (format!("sources of algorithm {}", at + 1), sources(node, query)));
    general.chain(sources).collect()
}

fn seconds(micros: i64) -> String {
    let exact = format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000);
    exact.trim_end_matches('0').trim_end_matches('.').into()
}

/// As a JSON list, so that no two lists read alike.
fn sources(node: &Node, query: &QueryPlan) -> String {
    let names = query.members.iter().flat_map(|&member| &node.states[member].sources.names);
    serde_json::Value::from_iter(names.map(ToString::to_string)).to_string()
}
