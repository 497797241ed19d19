//! `--state`: what is resumed, what is continued, and what is refused.

use crate::live::Live;
use crate::support::{Dir, Ran, churn, field, json_lines};
use std::collections::BTreeMap;
use std::fs;

const RUN: &str = "bfs graph --source 1 --stream stream --batch 1 --state state";

fn path() -> Dir {
    Dir::new(&[("graph", "1 2\n"), ("stream", "a 2 3\na 3 4\n")])
}

fn grow(dir: &Dir, rows: &str) {
    dir.write("stream", dir.read("stream") + rows);
}

/// Every file, those of the state included.
fn everything(dir: &Dir) -> BTreeMap<std::path::PathBuf, Vec<u8>> {
    let entries = ["", "state"].into_iter().flat_map(|folder| fs::read_dir(dir.path(folder)).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

#[track_caller]
fn assert_refused(dir: &Dir, line: &str, cause: &str) {
    let before = everything(dir);
    assert_eq!(dir.run(line).ended(1, cause).out, "");
    assert!(everything(dir) == before, "`{line}` changed a file");
}

#[test]
fn the_same_command_goes_on_where_the_file_has_grown() {
    let (dir, line) =
        (path(), format!("{RUN} --changes changes --when level>2 --alerts alerts --stats stats"));
    dir.ok(&line);
    let before = everything(&dir);
    assert_eq!(dir.run(&line).ended(0, "holds 2 updates").brief(), "1:0 2:1 3:2 4:3");
    assert!(everything(&dir) == before, "a run with nothing to do changed a file");

    grow(&dir, "a 4 5\na 1 4\n");
    assert_eq!(
        dir.run(&format!("{line} --verify")).ended(0, "2 updates in 2 batches").brief(),
        "1:0 2:1 3:2 4:1 5:2"
    );
    let changes = "batch vertex level\n0 1 0\n0 2 1\n1 3 2\n2 4 3\n3 5 4\n4 4 1\n4 5 2\n";
    assert_eq!(dir.read("changes"), changes.replace(' ', "\t"));
    assert_eq!(field(&json_lines(&dir.read("alerts")), "position"), [2, 3]);
    assert_eq!(field(&json_lines(&dir.read("stats")), "batch"), [0, 1, 2, 3, 4]);
}

#[test]
fn batches_counts_those_of_earlier_runs() {
    for mode in ["batch", "event"] {
        let dir = path();
        for (batches, result) in [(1, "1:0 2:1 3:2"), (1, "1:0 2:1 3:2"), (2, "1:0 2:1 3:2 4:3")] {
            assert_eq!(dir.ok(&format!("{RUN} --mode {mode} --batches {batches}")).brief(), result);
        }
    }
}

#[test]
fn threads_batch_size_mode_and_compression_may_change() {
    let dir = churn();
    let run = "sssp,cc graph --source 0 --verify --stream";
    dir.ok(&format!("{run} stream --state state --batch 7 --batches 9 --threads 1"));
    dir.ok(&format!("{run} stream --state state --batch 50 --batches 4 --mode event"));
    dir.shell("gzip < stream > stream.gz").succeeded();
    let resumed =
        dir.run(&format!("{run} stream.gz --state state --threads 3")).ended(0, "holds 200 updates");
    assert_eq!(resumed.out, dir.ok(&format!("{run} stream")).out);
}

#[test]
fn time_batches_and_windows_go_on_as_they_would_have() {
    let rows: String =
        (0..60).map(|at| format!("{} {} {}\n", at % 7, at * 3 % 11, at * 4 + at % 3 * 5)).collect();
    let dir = Dir::new(&[("stream", &rows)]);
    let run =
        "cc --stream stream --stream-columns src,dst,time --window 50s --batch-time 20s --verify --changes";
    dir.ok(&format!("{run} unbroken"));
    (1..14).for_each(|batches| _ = dir.ok(&format!("{run} pieces --state state --batches {batches}")));
    assert_eq!(dir.read("pieces"), dir.read("unbroken"));
}

#[test]
fn on_a_pipe_the_run_says_what_it_holds_and_repeats_only_an_unconfirmed_batch() {
    let (dir, line) = (path(), "bfs graph --source 1 --stream - --batch 1 --state state --changes -");
    let mut live = Live::start(&dir, line);
    live.send("a 2 3\na 3 4\n");
    ["batch", "0\t1", "0\t2", "1\t3", "2\t4"].into_iter().for_each(|row| live.expect(row));
    assert_refused(&dir, RUN, "state is in use by another run");
    drop(live);

    let resumed =
        Ran::of(dir.command(line), "a 4 5\n").ended(0, "send only what follows its first 2 updates");
    assert_eq!(resumed.brief(), "2:4:3 3:5:4");
    assert_eq!(Ran::of(dir.command(line), "a 5 6\n").ended(0, "first 3 updates").brief(), "4:6:5");
}

#[test]
fn each_stream_of_event_mode_goes_on_from_its_own_place() {
    let (dir, line) = (path(), format!("{RUN} --stream other --mode event"));
    dir.write("other", "a 1 7\n");
    dir.ok(&line);
    grow(&dir, "d 3 4\n");
    dir.write("other", "a 1 7\na 7 8\n");
    assert_eq!(dir.run(&line).ended(0, "2 updates in").brief(), "1:0 2:1 3:2 4:inf 7:1 8:2");
    assert_refused(&dir, &line.replace("stream --batch", "graph --batch"), "different stream");
}

#[test]
fn whatever_would_change_the_results_is_refused_and_changes_nothing() {
    let (dir, line) = (path(), format!("{RUN} --changes changes --stats stats --output result"));
    dir.ok(&line);
    dir.write("other", "a 2 3\na 3 5\na 5 6\n");
    dir.write("short", "a 2 3\n");
    dir.write("wider", "1 2\n1 3\n");
    for (from, to, cause) in [
        ("bfs", "sssp", "but this run has Sssp"),
        ("--source 1", "--source 2", "sources of algorithm 1"),
        ("graph", "graph --undirected", "direction"),
        ("graph", "graph --multi", "parallel edges"),
        ("graph", "graph --weight-cap 3", "weight cap"),
        ("graph", "graph --columns dst,src", "--columns: none, but this run has dst,src"),
        ("graph", "wider", "GRAPH: 4 bytes"),
        (
            "--stream stream",
            "--stream other",
            "other is a different stream: the state holds 2 updates, and it begins",
        ),
        ("--stream stream", "--stream short", "it has only 1 of them"),
        ("--changes changes", "--changes other", "not the file that the state was writing"),
    ] {
        assert_refused(&dir, &line.replacen(from, to, 1), cause);
    }
}

#[test]
fn damage_is_recovered_from_with_a_note_or_refused() {
    let dir = path();
    dir.ok(RUN);
    dir.write("state/checkpoint-00000002", "GraphFly");
    assert_eq!(dir.run(RUN).ended(0, "using the one before").brief(), "1:0 2:1 3:2 4:3");
    ["1", "3"].into_iter().for_each(|number| dir.write(&format!("state/checkpoint-0000000{number}"), ""));
    assert_refused(&dir, RUN, "no good checkpoint before it");
}

#[test]
fn a_file_that_was_moved_away_starts_again_with_all_that_holds() {
    let (dir, line) = (path(), format!("{RUN} --changes changes --alerts alerts --when"));
    dir.ok(&format!("{line} level>2"));
    assert_refused(&dir, &format!("{line} level>1"), "rows are of --when 'level>2', not of --when 'level>1'");
    dir.shell("mv changes changes.1; mv alerts alerts.1").succeeded();
    grow(&dir, "a 4 5\n");
    dir.ok(&format!("{line} level>1"));
    assert_eq!(
        dir.read("changes"),
        "batch vertex level\n2 1 0\n2 2 1\n2 3 2\n2 4 3\n3 5 4\n".replace(' ', "\t")
    );
    assert_eq!(field(&json_lines(&dir.read("alerts")), "vertex"), [3, 4, 5]);
}

#[test]
fn a_run_goes_on_after_a_bad_row_has_been_mended() {
    let dir = Dir::new(&[("graph", "1 2\n?\n"), ("stream", "a 2 3\na\na 3 4\n")]);
    dir.run(RUN).ended(1, "graph:2");
    dir.write("graph", "1 2\n1 9\n");
    dir.run(RUN).ended(1, "stream:2");
    let skipping = format!("{RUN} --on-error skip");
    assert_eq!(dir.run(&skipping).ended(0, "holds 1 update").brief(), "1:0 2:1 3:2 4:3 9:1");
}

#[test]
fn a_mistyped_source_leaves_no_state_in_the_way_of_the_right_one() {
    for mode in ["batch", "event"] {
        for typo in ["--source 9", "--source 1 --source 9"] {
            let (dir, line) = (path(), format!("{RUN} --mode {mode} --changes changes"));
            dir.run(&line.replace("--source 1", typo)).ended(1, "--source 9 never appears");
            assert_eq!(dir.ok(&line).brief(), "1:0 2:1 3:2 4:3");
            assert!(crate::support::brief(&dir.read("changes")).starts_with("0:1:0 0:2:1 "));
        }
    }
}

#[test]
fn updates_from_a_pipe_are_kept_for_a_source_that_comes_later() {
    let (dir, line) = (path(), "bfs --source 9 --stream - --state state");
    Ran::of(dir.command(line), "a 1 2\n").ended(1, "state keeps the pipe's updates");
    assert_eq!(Ran::of(dir.command(line), "a 9 1\n").succeeded().brief(), "1:1 2:2 9:0");
}

#[test]
fn options_that_do_not_fit_are_usage_errors() {
    for (options, cause) in [
        ("--checkpoint-every 2", "applies only with --state"),
        ("--state s --checkpoint-every 0", "from 1"),
        ("--state s --mode nonstop", "cannot take --state"),
        ("--state s --changes c.tsv.gz", "compressed"),
        ("--state -", "directory"),
    ] {
        path().run(&format!("cc graph --stream stream {options}")).ended(2, cause);
    }
    path().run("cc graph --state stream").ended(1, "cannot create the directory stream");
}

#[test]
fn a_version_1_state_resumes_with_its_files() {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/version1");
    let dir = Dir::new(&[]);
    dir.shell(&format!("cp -R '{fixture}/.' .")).succeeded();
    let run =
        "sssp graph.txt --columns src,dst,weight --source a --stream stream.txt --batch 2 --when distance<5";
    let resumed = dir.run(&format!("{run} --changes changes.tsv --alerts alerts.jsonl --state state"));
    let unbroken = dir.ok(&format!("{run} --changes c --alerts a"));
    assert_eq!(resumed.ended(0, "holds 6 updates").out, unbroken.out);
    assert_eq!([dir.read("changes.tsv"), dir.read("alerts.jsonl")], [dir.read("c"), dir.read("a")]);
}
