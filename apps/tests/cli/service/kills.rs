//! Runs that are killed at random moments lose no update, and count none twice.

use super::follow::{HEADER, LINE, append, rotate, rows};
use super::model::Ledger;
use super::running::{Client, Running};
use crate::support::Dir;
use std::time::Duration;

/// Batch sizes, modes and checkpoints differ from each run to the next.
fn options(rng: &mut fastrand::Rng) -> String {
    let (mode, threads, every) =
        (["batch", "event"][rng.usize(..2)], rng.usize(1..4), [1, 3, 1000][rng.usize(..3)]);
    format!("--mode {mode} --threads {threads} --checkpoint-every {every}")
}

fn kill_a_follower(kills: usize) {
    let (dir, mut ledger, mut rng) =
        (Dir::new(&[("log", HEADER)]), Ledger::new(4), fastrand::Rng::with_seed(4));
    Running::start(&dir, LINE).reaches(0);
    let (mut unwritten, mut copies) = (String::new(), false);
    for kill in 1..=kills {
        let run = Running::start(
            &dir,
            &format!("{LINE} --batch {} {}", [7, 50, 1000][rng.usize(..3)], options(&mut rng)),
        );
        if rng.u32(..5) > 0 {
            run.address();
        }
        for _ in 0..rng.u32(1..12) {
            // A write may end in the middle of a row.
            unwritten += &rows(&mut ledger, rng.usize(1..60));
            append(&dir, "log", unwritten.drain(..rng.usize(..=unwritten.len())).as_str());
            if rng.u32(..15) == 0 {
                append(&dir, "log", &std::mem::take(&mut unwritten));
                rotate(&dir, copies);
                (unwritten, copies) = (HEADER.repeat(rng.usize(..2)), rng.bool());
            }
            std::thread::sleep(Duration::from_micros(rng.u64(..6000)));
        }
        run.kill();
        if kill % 20 == 0 {
            append(&dir, "log", &std::mem::take(&mut unwritten));
            ledger.check(&mut Running::start(&dir, LINE).reaches(ledger.count));
        }
    }
}

fn kill_a_server(kills: usize) {
    const LINE: &str = "degree --multi --serve 0 --state state";
    let (dir, mut ledger, mut rng) = (Dir::new(&[]), Ledger::new(5), fastrand::Rng::with_seed(5));
    // Each poster's batch that has not been acknowledged, and will be sent again.
    let (mut unsure, mut acknowledged) = ([const { None::<(String, String)> }; 3], 0);
    for _ in 0..kills {
        let run = Running::start(&dir, &format!("{LINE} {}", options(&mut rng)));
        assert!(run.client().get("/v1/status").ok()["position"].as_u64() >= Some(acknowledged));
        let (shared, clients) =
            (std::sync::Mutex::new((&mut ledger, &mut acknowledged)), [(); 3].map(|()| run.client()));
        std::thread::scope(|scope| {
            for (unsure, mut client) in unsure.iter_mut().zip(clients) {
                let shared = &shared;
                scope.spawn(move || {
                    for _ in 0..1000 {
                        let (key, rows) = unsure.get_or_insert_with(|| {
                            let ledger = &mut *shared.lock().unwrap().0;
                            let count = [1, 10, 400][ledger.rng.usize(..3)];
                            (ledger.count.to_string(), ledger.rows(count))
                        });
                        let Ok(answer) = client.post_once(key, rows) else { return };
                        let acknowledged = &mut *shared.lock().unwrap().1;
                        (*acknowledged, *unsure) =
                            (answer.ok()["position"].as_u64().unwrap().max(*acknowledged), None);
                    }
                });
            }
            std::thread::sleep(Duration::from_micros(rng.u64(..40_000)));
            run.kill();
        });
    }
    let run = Running::start(&dir, LINE);
    let mut client: Client = run.client();
    unsure.into_iter().flatten().for_each(|(key, rows)| _ = client.post_once(&key, &rows).unwrap().ok());
    assert!(acknowledged > 0);
    ledger.check(&mut client);
}

#[test]
fn twenty_kills_while_following() {
    kill_a_follower(20);
}

#[test]
fn twenty_kills_while_posting() {
    kill_a_server(20);
}

#[test]
#[ignore = "slow"]
fn two_hundred_kills_while_following() {
    kill_a_follower(200);
}

#[test]
#[ignore = "slow"]
fn two_hundred_kills_while_posting() {
    kill_a_server(200);
}
