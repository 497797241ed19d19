//! Bad input names its cause and loses nothing.

use crate::support::{Dir, brief, field, json_lines};

fn broken() -> Dir {
    Dir::new(&[
        ("graph", "1 2 1\n"),
        ("stream", "a 2 3 1\na 3 4 -1\na 3 5 1\n"),
        ("torn", "1 2 1\n2 3 x\n2 4 1\n"),
        ("old", "kept"),
    ])
}

#[test]
fn what_came_before_a_bad_update_is_applied_and_written() {
    let dir = broken();
    dir.run("sssp graph --source 1 --stream stream --output out --changes feed --stats stats")
        .ended(1, "stream:2");
    assert_eq!(brief(&dir.read("out")), "1:0 2:1 3:2");
    assert_eq!(brief(&dir.read("feed")), "0:1:0 0:2:1 1:3:2");
    assert_eq!(field(&json_lines(&dir.read("stats")), "edges"), [1, 2]);
}

#[test]
fn a_bad_update_in_the_last_batch_is_still_an_error() {
    broken().run("sssp graph --source 1 --stream stream --batches 1").ended(1, "stream:2");
    broken().ok("sssp graph --source 1 --stream stream --batches 1 --batch 1");
}

#[test]
fn a_bad_graph_row_ends_the_run_before_the_stream() {
    assert_eq!(broken().run("sssp torn --source 1 --stream stream").ended(1, "torn:2").brief(), "1:0 2:1");
}

#[test]
fn skipping_carries_on_and_counts() {
    let ran =
        broken().ok("sssp torn --source 1 --stream stream --on-error skip").ended(0, "2 bad rows skipped");
    assert_eq!(ran.brief(), "1:0 2:1 3:2 4:2 5:3");
}

#[test]
fn a_mistyped_path_or_source_spares_older_outputs() {
    let dir = broken();
    for line in [
        "cc absent --output old",
        "cc graph --stream absent --changes old",
        "lp graph --seeds absent --stats old",
    ] {
        dir.run(line).ended(1, "absent");
    }
    dir.run("cc graph --changes old --stats absent/stats").ended(1, "absent");
    dir.run("cc graph --changes old --output absent/out").ended(1, "absent");
    dir.run("bfs graph --source absent --output old").ended(1, "absent");
    assert_eq!(dir.read("old"), "kept");
    assert_eq!(dir.names(), ["graph", "old", "stream", "torn"]);
}

#[test]
fn one_missing_source_among_several_still_gives_the_result() {
    assert_eq!(broken().run("bfs graph --source 1 --source 99").ended(1, "99").brief(), "1:0 2:1");
}

#[test]
fn an_output_that_is_also_an_input_is_refused() {
    let dir = broken();
    for option in ["--output", "--changes", "--stats", "--when 'rank>1' --alerts"] {
        for input in ["./graph", "stream", "old"] {
            dir.run(&format!("pagerank graph --stream stream --vertices old {option} {input}"))
                .ended(2, "overwrite");
        }
    }
    dir.run("cc graph --output new --changes new").ended(2, "overwrite");
    dir.run("convert graph graph").ended(2, "overwrite");
    dir.run("split graph first graph").ended(2, "overwrite");
    dir.run("flows graph --dot graph").ended(2, "overwrite");
    #[cfg(unix)]
    dir.shell("ln -s graph link && graphfly cc - --output link < graph").ended(2, "overwrite");
    assert_eq!((dir.read("graph"), dir.read("old")), ("1 2 1\n".into(), "kept".into()));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let dir = Dir::new(&[("graph", "1 2 1\n\u{1b}[2Jx 3 -1\n"), ("good", "1 2\n")]);
    for line in ["sssp graph --source 1", "bfs good --source \u{1b}x", "bfs good --source 1 --when \u{1b}x"] {
        let ran = dir.run(line);
        assert!(ran.status != Some(0) && !ran.err.contains('\u{1b}'), "{ran:?}");
    }
}

#[test]
fn an_empty_seeds_file_is_an_error() {
    Dir::new(&[("graph", "1 2\n"), ("seeds", "# none\n")]).run("lp graph --seeds seeds").ended(1, "no seeds");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    for option in ["--output", "--changes", "--stats"] {
        broken().run(&format!("cc graph {option} /dev/full")).ended(1, "/dev/full");
    }
}
