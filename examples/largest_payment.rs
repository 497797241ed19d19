//! A non-stop analysis of one's own: each account's largest payment, while ingest runs on.
//!
//! Run it with `cargo run --example largest_payment`.

use graphfly::nonstop::{Analysis, Id, Logged, View};
use graphfly::{Batch, Engine, Options, Value};

/// On a directed graph a round reads each edge once at most, at its source, which makes it valid.
#[derive(Default)]
struct LargestPayment {
    largest: Vec<Option<f64>>,
    /// The accounts that the last round read.
    read: Vec<Id>,
}

impl Analysis for LargestPayment {
    fn columns(&self) -> Vec<String> {
        vec!["largest".into()]
    }

    fn reads_weights(&self) -> bool {
        true
    }

    fn round(&mut self, view: &View) {
        let payer = |change| match change {
            Logged::VertexAdded(payer) | Logged::EdgeAdded(payer, ..) | Logged::EdgeDeleted(payer, _, _) => {
                Some(payer)
            }
            _ => None,
        };
        // Without a log, anything may have changed.
        self.read =
            view.log().map_or_else(|| view.vertices().collect(), |log| log.filter_map(payer).collect());
        self.read.sort_unstable();
        self.read.dedup();
        self.largest.resize(view.bound(), None);
        for &payer in &self.read {
            let largest = &mut self.largest[payer.index()];
            *largest = None;
            view.out_edges(payer, |_, amount| *largest = Some(amount.max(largest.unwrap_or(0.0))));
        }
    }

    fn read(&self, _: &View, account: Id, row: &mut Vec<Value>) {
        row.push(self.largest[account.index()].map_or(Value::Empty, Value::Real));
    }

    fn changed(&self) -> Option<&[Id]> {
        Some(&self.read)
    }
}

fn main() -> graphfly::Result<()> {
    let ingest = Engine::new(Options::new())?.into_nonstop()?;
    let analysis = ingest.attach(LargestPayment::default(), |round| {
        println!(
            "round {} has every update up to {}, and none after {}",
            round.number(),
            round.start(),
            round.end()
        );
    })?;
    ingest.submit(Batch::new().add_weighted("shop", "farm", 40.0).add_weighted("shop", "bank", 900.0))?;
    ingest.submit(Batch::new().delete("shop", "bank").add_weighted("farm", "mill", 25.0))?;
    for (account, row) in analysis.finish().rows() {
        println!("{account}\t{}", row[0]);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_ends_exact_after_churn() -> graphfly::Result<()> {
        for seed in 0..20 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let ingest = Engine::new(Options::new())?.into_nonstop()?;
            let (sender, rounds) = std::sync::mpsc::channel();
            let analysis =
                ingest.attach(LargestPayment::default(), move |round| sender.send(round.start()).unwrap())?;
            for position in 1..=300 {
                let (mut batch, from, to) = (Batch::new(), rng.u32(..10), rng.u32(..10));
                ingest.submit(match rng.u8(..20) {
                    0 => batch.remove_vertex(from),
                    1..12 => batch.delete(from, to),
                    _ => batch.add_weighted(from, to, rng.f64()),
                })?;
                // Now and then let it catch up, so that there are many rounds.
                while position % 40 == 0 && rounds.recv().unwrap() < position {}
            }
            let (last, engine) = (analysis.finish(), ingest.into_batch());
            assert_eq!(last.vertex_count(), engine.vertex_count());
            for (payer, row) in last.rows() {
                let largest =
                    engine.edges().filter(|edge| edge.0 == payer).map(|edge| edge.2).reduce(f64::max);
                assert_eq!(row, [largest.map_or(Value::Empty, Value::Real)], "seed {seed}, account {payer}");
            }
        }
        main()
    }
}
