//! An event algorithm of one's own: what each account has been paid by flagged ones, as payments stream in.
//!
//! Run it with `cargo run --example tainted_income`.

use graphfly::algorithm::Vertex;
use graphfly::event::{At, Edge, EventAlgorithm, Neighbour};
use graphfly::{Batch, Engine, Name, Options, Trigger};

/// Only a payer knows whether it is flagged, so it tells the payee of each payment and each reversal.
struct TaintedIncome {
    flagged: Vec<Name>,
}

impl EventAlgorithm for TaintedIncome {
    type Value = f64;
    const WEIGHTED: bool = true;

    fn column(&self) -> &str {
        "tainted"
    }

    fn sources(&self) -> &[Name] {
        &self.flagged
    }

    fn init(&self, _: Vertex) -> f64 {
        0.0
    }

    fn add(&self, payer: &mut At<f64>, payment: Edge) {
        if payer.vertex().is_source() {
            payer.send(payment.neighbour(), payment.weight());
        }
    }

    fn delete(&self, payer: &mut At<f64>, payment: Edge) {
        if payer.vertex().is_source() {
            payer.send(payment.neighbour(), -payment.weight());
        }
    }

    fn update(&self, payee: &mut At<f64>, _: Neighbour, amount: f64) {
        payee.set(payee.value() + amount);
    }
}

fn main() -> graphfly::Result<()> {
    let live = Engine::new(Options::new().multi(true))?.into_live()?;
    live.attach(TaintedIncome { flagged: vec!["casino".into()] })?;
    let large = Trigger::new("tainted", |amount| amount.as_f64() > Some(1000.0));
    live.alert(large, |alert| println!("{} has taken {} from flagged accounts", alert.vertex, alert.value))?;

    for (payer, payee, amount) in
        [("casino", "shop", 600.0), ("school", "shop", 900.0), ("casino", "shop", 700.0)]
    {
        live.submit(Batch::new().add_weighted(payer, payee, amount))?;
    }
    live.settle();
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use graphfly::Value;

    fn account(number: u32) -> Name {
        if number.is_multiple_of(2) { number.into() } else { format!("account {number}").into() }
    }

    #[test]
    fn it_stays_exact_under_churn_in_event_and_batch_mode() -> graphfly::Result<()> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random_batch = || {
            let mut batch = Batch::new();
            for _ in 0..rng.u32(1..20) {
                let (from, to) = (account(rng.u32(..8)), account(rng.u32(..8)));
                match rng.u8(..20) {
                    0 => batch.remove_vertex(from),
                    1..10 => batch.delete(from, to),
                    _ => batch.add_weighted(from, to, rng.u8(..).into()),
                };
            }
            batch
        };
        let flagged: Vec<Name> = (0..4).map(account).collect();
        for multi in [false, true] {
            let mut engine = Engine::new(Options::new().multi(multi).threads(3))?;
            engine.apply(&random_batch())?;
            engine.attach(TaintedIncome { flagged: flagged.clone() })?;
            for round in 0..100 {
                if round % 2 == 0 {
                    let live = engine.into_live()?;
                    live.submit(&random_batch())?;
                    engine = live.into_batch();
                } else {
                    engine.apply(&random_batch())?;
                }
                for (payee, row) in engine.rows() {
                    let tainted =
                        engine.edges().filter(|(from, to, _)| flagged.contains(from) && *to == payee);
                    assert_eq!(
                        row,
                        [Value::Real(tainted.map(|edge| edge.2).sum())],
                        "{payee} in round {round}"
                    );
                }
            }
        }
        main()
    }
}
