//! JSON Lines, and Debezium's envelope.

use super::*;
use graphfly::io::Repeats;

#[test]
fn objects_are_rows() {
    assert_eq!(read(sample("square.jsonl")).all(), "1>2=1.5|2>3=2|3>4=1200.25|1>4=7|4>5=0");
    assert_eq!(read(r#"{"src":"NaN","dst":2,"score":NaN,"limit":-Infinity}"#).all(), "NaN>2");
    read("// exported\n".to_owned() + &sample("square.jsonl")).fails_with(&["g:1: ", "not a JSON object"]);
    let long_ids = r#"{"src":9007199254740993,"dst":123456789012345678901234567890}"#;
    assert_eq!(read(long_ids).all(), "9007199254740993>123456789012345678901234567890");
    let nested = r#"{"actor":{"login":"Zo\u00eb"},"repo":{"name":" x"},"size":{"kb":2},"type":"Push"}"#;
    assert_eq!(
        read_as("g", nested, &with_columns("src=actor.login,dst=repo.name,weight=size.kb")).all(),
        "Zoë> x=2"
    );
    read(nested).fails_with(&["`actor.login`, `repo.name`"]);
    assert_eq!(read(r#"{"to":{"city":"b","id":2},"from":{"city":"a","id":1}}"#).all(), "1>2");
}

#[test]
fn a_field_may_first_appear_late() {
    let text = "{\"src\":1,\"dst\":2}\n".repeat(150)
        + "{\"src\":1,\"dst\":3,\"weight\":4}\n{\"src\":1,\"dst\":2,\"op\":\"d\"}\n{\"src\":1,\"dst\":4,\"kind\":\"wire\"}\n";
    assert_eq!(read_updates(&text, &weighted()).rows[149..], ["1>2", "1>3=4", "-1>2", "1>4"]);
    assert_eq!(read_updates(&text, &filtered(&["kind=wire"])).all(), "-1>2|1>4");
}

#[test]
fn a_bad_line_is_named() {
    for (line, cause) in [
        (r#"{"src":1,"dst":2"#, "not a JSON object"),
        (r#"{"src":1,"dst":2}{"src":2,"dst":3}"#, "trailing"),
        (r#"{"src":1,"dst":null}"#, "target is missing"),
        (r#"{"src":1,"dst":[2,3]}"#, "not a single"),
        (r#"{"src":1,"dst":{"id":2}}"#, "not a single"),
        (r#"{"src":1,"dst":2,"weight":null}"#, "weight is empty"),
        (&format!(r#"{{"src":1,"dst":2,"x":{}}}"#, "[".repeat(100_000)), "64 levels"),
        (&format!(r#"{{"src":"{}"}}"#, "x".repeat(2 << 20)), "1 MiB"),
    ] {
        let text =
            format!("{{\"src\":7,\"dst\":8,\"weight\":1}}\n{line}\n{{\"src\":8,\"dst\":9,\"weight\":1}}\n");
        read(&text).fails_with(&["g:2: ", cause]);
        let skipping = read_as("g", text, &ReadOptions { skip_errors: true, ..weighted() });
        assert_eq!((skipping.all().as_str(), skipping.skipped), ("7>8=1|8>9=1", 1));
    }
}

#[test]
fn an_envelope_adds_replaces_and_deletes() {
    let changes = |options: &ReadOptions| read_updates(sample("changes.jsonl"), options).all();
    let all = "1>2=4|2>3=1|1>2=5|-1>2=5|1>3=5|-2>3=1";
    assert_eq!(changes(&weighted()), all);
    assert_eq!(changes(&with_columns("src=after.src,dst=payload.after.dst")), all);
    assert_eq!(
        changes(&ReadOptions { repeats: Repeats::Parallel, ..weighted() }),
        all.replace("|1>2=5", "|-1>2=4|1>2=5")
    );
    assert!(changes(&with_times()).ends_with("|-2>3=1@1700000004000000"));
    assert_eq!(changes(&filtered(&["source.table=rails"])), "2>3=1|-2>3=1");
    // A row that an update takes out of the condition goes.
    assert_eq!(changes(&filtered(&["weight<5"])), "1>2=4|2>3=1|-1>2=4|-2>3=1");
    for (line, cause) in
        [(r#"{"op":"d","before":{"id":7}}"#, "REPLICA IDENTITY"), (r#"{"op":"t","source":{}}"#, "truncated")]
    {
        read_updates(sample("changes.jsonl") + line, &weighted()).fails_with(&["s:7: ", cause]);
    }
    read(sample("changes.jsonl")).fails_with(&["g:4: ", "--stream"]);
}

#[test]
fn a_long_first_line_is_refused_by_its_limit() {
    read(format!(r#"{{"src":1,"dst":2,"text":"{}"}}"#, "x".repeat(2 << 20))).fails_with(&["g:1: ", "1 MiB"]);
}
