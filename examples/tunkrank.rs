//! An accumulative algorithm of one's own: TunkRank, Daniel Tunkelang's measure of influence.
//!
//! Run it with `cargo run --example tunkrank`.

use graphfly::algorithm::{Accumulative, Inflow, Stop, Vertex};
use graphfly::{Batch, Engine, Options};

/// How many readers an account's post can expect. Each edge leads from a follower, who divides their
/// attention among all whom they follow, and who passes on what they read with the chance `repost`.
struct TunkRank {
    repost: f64,
}

impl Accumulative for TunkRank {
    fn columns(&self) -> Vec<String> {
        vec!["influence".into()]
    }

    fn stop(&self) -> Stop {
        Stop::relative(1e-9, self.repost)
    }

    fn start(&self, _: Vertex, _: usize, influence: &mut [f64]) {
        influence[0] = 0.0;
    }

    fn contribution(&self, influence: f64, following: usize) -> f64 {
        (1.0 + self.repost * influence) / following as f64
    }

    fn apply(&self, _: Vertex, inflow: Inflow, influence: &mut [f64]) {
        influence[0] = inflow.sum()[0];
    }
}

fn main() -> graphfly::Result<()> {
    let mut engine = Engine::new(Options::new())?;
    engine.attach(TunkRank { repost: 0.25 })?;

    let (mut follows, mut later) = (Batch::new(), Batch::new());
    follows.add("reader", "blog").add("blog", "news").add("club", "news").add("club", "blog");
    later.delete("blog", "news").add("news", "blog");

    for (when, batch) in [("at first", follows), ("later", later)] {
        engine.apply(&batch)?;
        println!("{when}:");
        for (account, row) in engine.rows() {
            println!("  {account}\t{:.3}", row[0]);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const ACCOUNTS: usize = 12;

    /// The total error of the engine's influences, against the right ones by vertex number.
    fn error(engine: &Engine, right: &[f64]) -> f64 {
        let rows = engine.rows().map(|(name, row)| (name.as_integer().unwrap(), row[0].as_f64().unwrap()));
        rows.map(|(account, found)| (found - right[account as usize]).abs()).sum()
    }

    fn from_scratch(follows: &[[bool; ACCOUNTS]; ACCOUNTS], repost: f64) -> [f64; ACCOUNTS] {
        let following = follows.map(|row| row.iter().filter(|&&follows| follows).count() as f64);
        (0..100).fold([0.0; ACCOUNTS], |before, _| {
            std::array::from_fn(|account| {
                let followers = (0..ACCOUNTS).filter(|&follower| follows[follower][account]);
                followers.map(|follower| (1.0 + repost * before[follower]) / following[follower]).sum()
            })
        })
    }

    #[test]
    fn a_ring_is_cut_and_then_loses_every_edge() -> graphfly::Result<()> {
        let mut engine = Engine::new(Options::new())?;
        engine.attach(TunkRank { repost: 0.5 })?;
        engine.apply(Batch::new().add(0, 1).add(1, 2).add(2, 0))?;
        assert!(error(&engine, &[2.0, 2.0, 2.0]) < 1e-8);
        engine.apply(Batch::new().delete(2, 0))?;
        assert!(error(&engine, &[0.0, 1.0, 1.5]) < 1e-8);
        engine.apply(Batch::new().delete(0, 1).delete(1, 2))?;
        assert!(error(&engine, &[0.0; 3]) < 1e-8);
        main()
    }

    #[test]
    fn it_stays_within_its_tolerance_under_churn() -> graphfly::Result<()> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut engine = Engine::new(Options::new())?;
        engine.attach(TunkRank { repost: 0.6 })?;
        let mut follows = [[false; ACCOUNTS]; ACCOUNTS];
        for _ in 0..300 {
            let mut batch = Batch::new();
            for _ in 0..rng.u32(1..20) {
                let (from, to) = (rng.usize(..ACCOUNTS), rng.usize(..ACCOUNTS));
                follows[from][to] = rng.u8(..5) == 0;
                _ = if follows[from][to] { batch.add(from, to) } else { batch.delete(from, to) };
            }
            engine.apply(&batch)?;
            let right = from_scratch(&follows, 0.6);
            assert!(error(&engine, &right) <= 1e-9 * right.iter().sum::<f64>());
        }
        Ok(())
    }
}
