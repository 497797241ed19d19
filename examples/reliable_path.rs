//! A selective algorithm of one's own: the most reliable path through a network whose links can fail.
//!
//! Run it with `cargo run --example reliable_path`.

use graphfly::algorithm::{Prefer, Selective, Vertex};
use graphfly::{Batch, Engine, Name, Options, Value};

/// The best chance that a message from the source arrives, where a weight is a link's chance of working.
struct ReliablePath {
    source: Name,
}

impl Selective for ReliablePath {
    type Value = f64;
    const PREFER: Prefer = Prefer::Greatest;

    fn column(&self) -> &str {
        "reliability"
    }

    fn sources(&self) -> &[Name] {
        std::slice::from_ref(&self.source)
    }

    fn start(&self, vertex: Vertex) -> Option<f64> {
        vertex.is_source().then_some(1.0)
    }

    fn extend(&self, reliability: f64, link: f64) -> f64 {
        reliability * link
    }

    fn unreached(&self) -> Value {
        Value::Real(0.0)
    }
}

fn main() -> graphfly::Result<()> {
    let mut engine = Engine::new(Options::new().undirected(true))?;
    let query = engine.attach(ReliablePath { source: "office".into() })?;

    let (mut links, mut storm) = (Batch::new(), Batch::new());
    links.add_weighted("office", "mast", 0.9).add_weighted("mast", "island", 0.9);
    links.add_weighted("office", "satellite", 0.8).add_weighted("satellite", "island", 0.5);
    storm.delete("mast", "island");

    for (weather, batch) in [("calm", links), ("storm", storm)] {
        engine.apply(&batch)?;
        let chance = engine.value(query, "island").unwrap_or_default();
        println!("{weather}: {chance:.2} by {:?}", engine.path(query, "island").unwrap_or_default());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashMap;

    /// Relaxes every edge as often as a path can have edges.
    fn from_scratch(engine: &Engine) -> HashMap<Name, f64> {
        let mut best = HashMap::from([(Name::from(0), 1.0)]);
        for _ in 0..engine.vertex_count() {
            for (from, to, link) in engine.edges() {
                let offer = best.get(&from).unwrap_or(&0.0) * link;
                let held = best.entry(to).or_default();
                *held = offer.max(*held);
            }
        }
        best
    }

    #[test]
    fn the_route_changes_when_a_link_fails() -> graphfly::Result<()> {
        let mut engine = Engine::new(Options::new())?;
        let query = engine.attach(ReliablePath { source: 0.into() })?;
        engine
            .apply(Batch::new().add_weighted(0, 1, 0.5).add_weighted(1, 2, 0.5).add_weighted(0, 2, 0.125))?;
        assert_eq!(engine.value(query, 2), Some(Value::Real(0.25)));
        assert_eq!(engine.path(query, 2), Some(vec![0.into(), 1.into(), 2.into()]));
        engine.apply(Batch::new().delete(0, 1))?;
        assert_eq!(
            [1, 2].map(|vertex| engine.value(query, vertex)),
            [0.0, 0.125].map(|x| Some(Value::Real(x)))
        );
        main()
    }

    #[test]
    fn it_stays_exact_under_churn() -> graphfly::Result<()> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut engine = Engine::new(Options::new())?;
        engine.attach(ReliablePath { source: 0.into() })?;
        for _ in 0..300 {
            let mut batch = Batch::new();
            for _ in 0..rng.u32(1..20) {
                let (from, to, link) = (rng.u32(..15), rng.u32(..15), f64::from(rng.u8(..=5)) / 5.0);
                _ = if rng.u8(..5) == 0 {
                    batch.add_weighted(from, to, link)
                } else {
                    batch.delete(from, to)
                };
            }
            engine.apply(&batch)?;
            let right = from_scratch(&engine);
            for (vertex, row) in engine.rows() {
                assert_eq!(row, [Value::Real(*right.get(&vertex).unwrap_or(&0.0))], "vertex {vertex}");
            }
        }
        Ok(())
    }
}
