//! Runs that are killed at random moments count each message once, and send each change at least once.

use crate::cluster::{Cluster, PARTITIONS};
use crate::model::{Ledger, everyone};
use crate::running::Running;
use crate::sinks::replayed;
use crate::support::Dir;
use std::time::Duration;

fn kill(kills: usize) {
    let (cluster, dir, mut ledger, mut rng) =
        (Cluster::new(), Dir::new(&[]), Ledger::new(6), fastrand::Rng::with_seed(6));
    let line = format!("{} --changes {}", cluster.line(), cluster.url("changes"));
    dir.write("kafka", "fetch.wait.max.ms=5\n");
    let mut positions = std::collections::BTreeSet::new();
    for _ in 0..kills {
        let (mode, size, every) =
            (["batch", "event"][rng.usize(..2)], [7, 50, 1000][rng.usize(..3)], [1, 3, 1000][rng.usize(..3)]);
        let run = Running::start(
            &dir,
            &format!("{line} --kafka-config kafka --mode {mode} --batch {size} --checkpoint-every {every}"),
        );
        let mut client = run.client();
        let mut position = || client.get("/v1/status").ok()["position"].as_u64();
        let resumed = position();
        positions.insert(resumed);
        for _ in 0..rng.u32(1..8) {
            // Most batches end in the middle of a message.
            cluster.send(rng.i32(0..PARTITIONS), Some(&ledger.rows(rng.usize(1..40))));
        }
        run.until(|| (position() > resumed).then_some(()));
        std::thread::sleep(Duration::from_micros(rng.u64(..10_000)));
        run.kill();
    }
    assert!(positions.len() > kills / 2);
    let run = Running::start(&dir, &line);
    ledger.check(&mut run.reaches(ledger.count));
    let rows = run.client().get(&everyone()).ok()["rows"].clone();
    run.stop();
    assert_eq!(rows, serde_json::Value::from(replayed(cluster.messages("changes"))));
}

#[test]
fn twenty_kills() {
    kill(20);
}

#[test]
#[ignore = "slow"]
fn two_hundred_kills() {
    kill(200);
}
