//! A two-hop program: the largest clique at each phone, in a window of calls, as in the xDGP paper.
//!
//! Run it with `cargo run --example largest_clique`.

use graphfly::algorithm::{TwoHopProgram, TwoHops, Vertex, VertexId};
use graphfly::{Batch, Engine, Options};
use std::time::Duration;

const DAY: Duration = Duration::from_secs(86_400);

/// The size of the largest group around a phone in which every two have talked.
struct LargestClique;

impl TwoHopProgram for LargestClique {
    type Value = u64;
    const INDUCED: bool = true;

    fn columns(&self) -> Vec<String> {
        vec!["clique".into()]
    }

    fn compute(&self, _: Vertex, hops: &TwoHops) -> u64 {
        extend(hops, 1, hops.neighbours(), 1) as u64
    }
}

/// Branch and bound: the largest clique that one of `size` becomes with some of `candidates`, or else `best`.
fn extend(hops: &TwoHops, size: usize, candidates: &[VertexId], best: usize) -> usize {
    let mut best = best.max(size);
    for (at, next) in candidates.iter().enumerate() {
        if size + candidates.len() - at <= best {
            break;
        }
        let around = hops.neighbours_of(hops.neighbours().partition_point(|neighbour| neighbour < next));
        let rest = candidates[at + 1..].iter().copied().filter(|other| around.binary_search(other).is_ok());
        best = extend(hops, size + 1, &rest.collect::<Vec<_>>(), best);
    }
    best
}

fn main() -> graphfly::Result<()> {
    let mut engine = Engine::new(Options::new().window(7 * DAY))?;
    engine.attach(LargestClique)?;
    for (day, calls) in [
        (1, &[("desk", "lab"), ("lab", "shop"), ("shop", "desk")][..]),
        (4, &[("van", "desk"), ("van", "lab"), ("shop", "van")]),
        (9, &[("lab", "shop")]),
    ] {
        let mut batch = Batch::new();
        calls.iter().for_each(|&(from, to)| _ = batch.add(from, to).at((day * DAY).as_micros() as i64));
        engine.apply(&batch)?;
        println!("day {day}:");
        engine.rows().for_each(|(phone, row)| println!("  {phone}\t{}", row[0]));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use graphfly::Value;

    const PHONES: usize = 10;
    const WINDOW: i64 = 70;

    #[test]
    fn it_is_the_best_of_all_subsets_as_calls_expire() -> graphfly::Result<()> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut engine = Engine::new(Options::new().window(Duration::from_micros(WINDOW as u64)))?;
        engine.attach(LargestClique)?;
        let (mut last_calls, mut now, mut largest) = ([[-WINDOW; PHONES]; PHONES], 0, 0);
        for _ in 0..200 {
            let mut batch = Batch::new();
            for _ in 0..rng.u32(1..6) {
                let (from, to) = (rng.usize(..PHONES), rng.usize(..PHONES));
                now += 1;
                (last_calls[from][to], last_calls[to][from]) = (now, now);
                batch.add(from, to).at(now);
            }
            engine.apply(&batch)?;
            let members = |set: u32| (0..PHONES).filter(move |phone| set >> phone & 1 == 1);
            let is_clique = |&set: &u32| {
                members(set).all(|a| members(set).all(|b| a == b || now - last_calls[a][b] < WINDOW))
            };
            let cliques: Vec<u32> = (1..1 << PHONES).filter(is_clique).collect();
            for (phone, row) in engine.rows() {
                let own = cliques.iter().filter(|&&set| set >> phone.as_integer().unwrap() & 1 == 1);
                let size = own.map(|set| set.count_ones()).max().unwrap();
                assert_eq!(row, [Value::Count(size.into())]);
                largest = largest.max(size);
            }
        }
        assert!(largest > 5);
        main()
    }
}
