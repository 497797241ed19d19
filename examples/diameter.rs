//! A vertex program with a wide value: the diameter, estimated by neighbourhood sketches as in the xDGP paper.
//!
//! Each round merges the neighbours' Flajolet-Martin sketches, so after `h` rounds a vertex's stand for all within
//! `h` hops. The last round that changes them estimates its radius (Kang et al., "HADI", 2011).
//!
//! Run it with `cargo run --example diameter`.

use graphfly::algorithm::{Neighbours, Until, Vertex, VertexId, VertexProgram};
use graphfly::{Batch, Engine, Name, Options, Order, Query, Value};
use std::hash::{DefaultHasher, Hash, Hasher};

const SKETCHES: usize = 16;
/// After the sketches.
const RADIUS: usize = SKETCHES;

/// Never more than the hops to the farthest vertex that can be reached, directions aside.
struct Radius;

impl VertexProgram for Radius {
    type Value = [u64; SKETCHES + 1];
    const BOTH_WAYS: bool = true;

    fn columns(&self) -> Vec<String> {
        vec!["radius".into()]
    }

    fn until(&self) -> Until {
        Until::stable(10_000)
    }

    fn start(&self, vertex: Vertex) -> Self::Value {
        std::array::from_fn(|sketch| {
            let mut hasher = DefaultHasher::new();
            (vertex.id(), sketch).hash(&mut hasher);
            // The lowest set bit: bit `i` with the chance 2^-(i + 1).
            if sketch == RADIUS { 0 } else { hasher.finish() & hasher.finish().wrapping_neg() }
        })
    }

    fn next(&self, _: Vertex, own: Self::Value, neighbours: Neighbours<Self::Value>) -> Self::Value {
        let mut merged = own;
        for theirs in neighbours.values.iter() {
            (0..SKETCHES).for_each(|sketch| merged[sketch] |= theirs[sketch]);
        }
        // Whatever is new came from a neighbour that changed in the round before.
        if merged != own {
            merged[RADIUS] = neighbours.values.iter().map(|theirs| theirs[RADIUS] + 1).fold(0, u64::max);
        }
        merged
    }

    fn show(&self, value: Self::Value, _: &dyn Fn(VertexId) -> Name, row: &mut Vec<Value>) {
        row.push(Value::Count(value[RADIUS]));
    }
}

fn diameter(engine: &Engine, radius: Query) -> f64 {
    let farthest = engine.top(radius, 1, Order::Descending).unwrap_or_default();
    farthest.first().and_then(|(_, radius)| radius.as_f64()).unwrap_or(0.0)
}

fn main() -> graphfly::Result<()> {
    let mut engine = Engine::new(Options::new())?;
    let (radius, mut ring) = (engine.attach(Radius)?, Batch::new());
    (0..40).for_each(|stop| _ = ring.add(stop, (stop + 1) % 40));
    engine.apply(&ring)?;
    println!("a ring of 40: about {}", diameter(&engine, radius));
    engine.apply(Batch::new().delete(0, 1))?;
    println!("cut open: about {}", diameter(&engine, radius));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERTICES: usize = 40;

    /// Each vertex's true radius, by Floyd and Warshall's method.
    fn radii(edges: &[(usize, usize)]) -> [f64; VERTICES] {
        let mut hops = [[f64::INFINITY; VERTICES]; VERTICES];
        edges.iter().for_each(|&(a, b)| (hops[a][b], hops[b][a]) = (1.0, 1.0));
        (0..VERTICES).for_each(|vertex| hops[vertex][vertex] = 0.0);
        for [via, from, to] in
            (0..VERTICES.pow(3)).map(|at| [2, 1, 0].map(|digit| at / VERTICES.pow(digit) % VERTICES))
        {
            hops[from][to] = hops[from][to].min(hops[from][via] + hops[via][to]);
        }
        hops.map(|row| row.into_iter().filter(|hops| hops.is_finite()).fold(0.0, f64::max))
    }

    #[test]
    fn the_estimate_stays_close_below_the_diameter_under_churn() -> graphfly::Result<()> {
        let (mut rng, mut engine) = (fastrand::Rng::with_seed(1), Engine::new(Options::new().multi(true))?);
        let (radius, mut edges, mut sums) = (engine.attach(Radius)?, Vec::new(), [0.0; 2]);
        for _ in 0..200 {
            let (mut batch, (from, to)) = (Batch::new(), (rng.usize(..VERTICES), rng.usize(..VERTICES)));
            batch.add(from, to);
            edges.push((from, to));
            if edges.len() > 50 {
                let (from, to) = edges.swap_remove(rng.usize(..edges.len()));
                batch.delete(from, to);
            }
            engine.apply(&batch)?;
            let right = radii(&edges);
            assert!(
                engine.rows().all(
                    |(vertex, row)| row[0].as_f64() <= Some(right[vertex.as_integer().unwrap() as usize])
                )
            );
            sums = [sums[0] + diameter(&engine, radius), sums[1] + right.into_iter().fold(0.0, f64::max)];
        }
        assert!(sums[0] > 0.85 * sums[1], "{sums:?}");
        main()
    }
}
