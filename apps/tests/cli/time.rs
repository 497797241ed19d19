//! Windows, and batches cut by time.

use crate::support::{Dir, Ran, field};

const CALLS: &str = "time,src,dst\n2024-01-01T00:10:00Z,a,b\n2024-01-01T00:50:00Z,b,c\n2024-01-01T01:00:00Z,a,b\n2024-01-01T02:50:00Z,d,e\n";

#[test]
fn batches_are_cut_by_time() {
    let dir = Dir::new(&[("calls.csv", CALLS)]);
    assert_eq!(field(&dir.stats("cc --stream calls.csv --batch-time 1h"), "edges"), [0, 2, 2, 3]);
    assert_eq!(
        field(&dir.stats("cc --stream calls.csv --batch-time 1h --batch 1"), "edges"),
        [0, 1, 2, 2, 3]
    );
}

#[test]
fn an_edge_lives_from_its_latest_addition_and_takes_its_vertices_along() {
    let dir = Dir::new(&[("calls.csv", CALLS)]);
    assert_eq!(dir.ok("cc --stream calls.csv --window 2h --verify").brief(), "a:a b:a d:d e:d");
    assert_eq!(dir.ok("cc --stream calls.csv --window 121m --verify").brief(), "a:a b:a c:a d:d e:d");
}

#[test]
fn a_file_is_sorted_and_a_pipe_counts_late_rows() {
    let rows = "3 4 200\n1 2 100\n5 6 300\n";
    let dir = Dir::new(&[("stream", rows)]);
    let options = "--stream-columns src,dst,time --batch-time 10s --changes -";
    let ran = dir.ok(&format!("cc --stream stream {options}")).ended(0, "note:");
    assert_eq!(ran.brief(), "1:1:1 1:2:1 2:3:3 2:4:3 3:5:5 3:6:5");
    Ran::of(dir.command(&format!("cc --stream - {options}")), rows).ended(0, "1 late row");
}

#[test]
fn a_window_without_times_names_the_flag() {
    Dir::new(&[("stream", "1 2\n")]).run("cc --stream stream --window 1h").ended(1, "--stream-columns");
}
