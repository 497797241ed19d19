//! A topic as a stream.

use crate::cluster::Cluster;
use crate::model::Ledger;
use crate::running::Running;
use crate::support::Dir;
use rdkafka::Offset;
use rdkafka::consumer::Consumer;
use serde_json::json;
use std::time::Duration;

#[test]
fn a_message_may_have_any_text_form_and_a_tombstone_is_no_update() {
    let (cluster, dir) = (Cluster::new(), Dir::new(&[]));
    let run = Running::start(&dir, &cluster.line());
    for message in [
        Some("a s 1\na s 2\na s 9"),
        Some(r#"{"src":"s","dst":3}"#),
        Some("{\n  \"op\": \"d\",\n  \"src\": \"s\",\n  \"dst\": 9\n}\n"),
        None,
        Some("a,s,4\r\n"),
        Some("# nothing"),
        Some("dst;src\n5;s\n"),
        Some("6;s"),
    ] {
        cluster.send(1, message);
    }
    run.reaches(8);
    run.says("partition 1, offset 3: a message without a value");
    run.kill();
    // The header is remembered.
    cluster.send(1, Some("7;s"));
    let outs =
        Running::start(&dir, &cluster.line()).reaches(9).get("/v1/neighbours?vertex=s").ok()["out"].clone();
    assert_eq!(
        outs,
        (1..=7).map(|vertex| json!({"vertex": vertex, "weight": 1})).collect::<serde_json::Value>()
    );
}

#[test]
fn a_bad_message_stops_the_run_until_it_is_skipped() {
    let (cluster, dir) = (Cluster::new(), Dir::new(&[]));
    ["a 1 2", "a 2 3\nd 5\n", "\0\0\0\0\u{1}avro", "a \"3 4", "a 3 4"]
        .into_iter()
        .for_each(|message| cluster.send(2, Some(message)));
    for _ in 0..2 {
        let err = Running::start(&dir, &cluster.line())
            .ended(1, "/in, partition 2, offset 1:2: the target is missing");
        assert!(!err.contains("2 updates"));
    }
    let run = Running::start(&dir, &format!("{} --on-error skip", cluster.line()));
    run.reaches(3);
    assert!(run.stop().contains("3 bad rows skipped"));
}

#[test]
fn a_broker_may_go_away_and_return_and_a_group_shows_the_offsets() {
    let (cluster, dir, mut ledger) =
        (Cluster::new(), Dir::new(&[("kafka", "# ours\ngroup.id = graphs\n")]), Ledger::new(1));
    let run = Running::start(&dir, &format!("{} --kafka-config kafka", cluster.line()));
    (0..3).for_each(|partition| cluster.send(partition, Some(&ledger.rows(5))));
    run.reaches(15);
    cluster.mock.broker_down(1).unwrap();
    run.says("waiting for the broker");
    ledger.check(&mut run.client());
    cluster.mock.broker_up(1).unwrap();
    (0..3).for_each(|partition| cluster.send(partition, Some(&ledger.rows(5))));
    ledger.check(&mut run.reaches(30));
    run.says("the broker is back");
    let group = cluster.consumer("graphs");
    let committed = || group.committed_offsets(Cluster::partitions("in"), Duration::from_secs(5)).ok();
    run.until(|| {
        committed().filter(|list| list.elements().iter().all(|own| own.offset() == Offset::Offset(2)))
    });
    run.stop();
}

#[test]
fn deleted_messages_and_another_cluster_are_refused_until_they_are_skipped() {
    let (cluster, dir) = (Cluster::new(), Dir::new(&[]));
    cluster.send(0, Some("1 2"));
    Running::start(&dir, &cluster.line()).reaches(1);
    // The mock keeps 5 MB of a partition.
    (0..12).for_each(|_| cluster.send(0, Some(&"#".repeat(500_000))));
    cluster.send(0, Some("2 3"));
    Running::start(&dir, &cluster.line()).ended(1, "partition 0: the messages from offset 1 to");
    let run = Running::start(&dir, &format!("{} --on-error skip -q", cluster.line()));
    run.says("were deleted before they were read; going on");
    run.reaches(2);
    run.stop();

    let other = Cluster::new();
    other.send(0, Some("3 4"));
    Running::start(&dir, &other.line()).ended(1, "another of that name");
    Running::start(&dir, &format!("{} --on-error skip", other.line())).reaches(3);
}

#[test]
fn secrets_are_neither_printed_nor_stored() {
    let (cluster, dir) = (Cluster::new(), Dir::new(&[]));
    let line = format!("{} --kafka-config kafka", cluster.line());
    for (properties, problem) in [
        ("sasl.password s3cret", "kafka:1: expected `key=value`"),
        ("sasl.pasword=s3cret", "no property `sasl.pasword`"),
        ("security.protocol=s3cret", "the value of `security.protocol`"),
        ("security.protocol=ssl\nssl.key.location=s3cret", "ssl.key.location failed"),
    ] {
        dir.write("kafka", properties);
        assert!(!Running::start(&dir, &line).ended(1, problem).contains("s3cret"));
    }
    dir.write("kafka", "sasl.password=s3cret\n");
    cluster.send(0, Some("1 2"));
    let run = Running::start(&dir, &line);
    run.reaches(1);
    assert!(!run.stop().contains("s3cret"));
    dir.shell("! grep -r s3cret state").succeeded();
}

#[test]
fn a_run_that_cannot_start_says_why() {
    let (cluster, dir) = (Cluster::new(), Dir::new(&[("graph", "1 2\n")]));
    let url = cluster.url("in");
    dir.run(&format!("cc --stream {url} --changes {url}")).ended(2, "cannot both use the topic in");
    dir.run(&format!("cc {url}")).ended(2, "only --stream, --changes and --alerts");
    dir.run("cc graph --kafka-config graph").ended(2, "applies only to a kafka://");
    cluster
        .mock
        .topic_error("gone", rdkafka::types::RDKafkaRespErr::RD_KAFKA_RESP_ERR_UNKNOWN_TOPIC_OR_PART)
        .unwrap();
    dir.run(&format!("cc --stream {}", cluster.url("gone"))).ended(1, "no such topic");
    cluster.mock.broker_down(1).unwrap();
    dir.run(&format!("cc --stream {url}")).ended(1, "no broker answers");
}
