//! `graphfly demo`: a served run, to which a thread posts made-up payments.

use crate::failure::Result;
use crate::interrupt;
use clap::{Args, value_parser};
use fastrand::Rng;
use graphfly::internal::Service;
use std::io::Write;
use std::sync::mpsc;
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(20);
const TICK: Duration = Duration::from_millis(100);
const TRADES: [&str; 12] = [
    "bakery", "cafe", "dairy", "ferry", "garage", "hotel", "mill", "orchard", "pharmacy", "quarry", "studio",
    "tailor",
];

/// Watch a generated stream of payments on the live page
#[derive(Args)]
pub struct Demo {
    /// The port of the page, on this machine alone
    #[arg(long, value_name = "PORT", default_value_t = 8080)]
    serve: u16,
    /// Payments a second, on average
    #[arg(long, value_name = "N", default_value_t = 5000, value_parser = value_parser!(u32).range(100..=1_000_000))]
    rate: u32,
}

impl Demo {
    /// The command line of the run.
    pub fn words(&self) -> Vec<String> {
        let (port, window) = (self.serve, WINDOW.as_secs());
        let line = format!(
            "graphfly pagerank,bfs,kcore --source flagged --when level<=2 --window {window}s \
             --stream-columns time,src,dst,weight --time-unit ms --top 10 --serve {port}"
        );
        line.split(' ').map(String::from).collect()
    }

    pub fn feed(self, service: &Service) -> Result {
        let service = service.clone();
        std::thread::Builder::new().name("demo".into()).spawn(move || self.post_until_stopped(&service))?;
        Ok(())
    }

    fn post_until_stopped(&self, service: &Service) {
        let (mut rng, started, mut tick) = (Rng::with_seed(1), Instant::now(), 0);
        while !interrupt::stop().is_requested() {
            let (reply, replied) = mpsc::channel();
            match service
                .post(self.payments(TICK * tick, &mut rng), None, move |answer| _ = reply.send(answer))
            {
                Ok(()) => tick += u32::from(replied.recv().is_ok()),
                Err(_) => std::thread::sleep(TICK),
            }
            std::thread::sleep((TICK * tick).saturating_sub(started.elapsed()));
        }
    }

    /// The rows of one tick. A few businesses get most of the money, and which they are drifts.
    fn payments(&self, time: Duration, rng: &mut Rng) -> Vec<u8> {
        let (accounts, seconds, mut rows) = (f64::from(self.rate) * 8.0, time.as_secs_f64(), Vec::new());
        let name = |number: f64| match number as usize {
            number if number < (accounts / 20.0) as usize => {
                format!("{}-{}", TRADES[number % 12], number / 12 + 1)
            }
            number => format!("acct-{number:05}"),
        };
        let wave = 1.0 + 0.35 * (seconds / 5.0).sin() + 0.15 * (seconds / 1.7).sin();
        for _ in 0..(f64::from(self.rate) * TICK.as_secs_f64() * wave) as usize {
            let is_flagged = rng.f64() < 0.4 / f64::from(self.rate);
            let mut party = |share_of_businesses| match rng.f64() < share_of_businesses {
                true => name((rng.f64().powi(3) * accounts / 20.0 + seconds / 8.0) % (accounts / 20.0)),
                false => name(rng.f64() * accounts),
            };
            let (payer, payee) =
                if is_flagged { ("flagged".into(), party(0.0)) } else { (party(0.1), party(0.5)) };
            let _ = writeln!(rows, "{},{payer},{payee},{:.2}", time.as_millis(), 500_f64.powf(rng.f64()));
        }
        rows
    }
}
