//! `--spill`. The library's property tests spill for some of their seeds too.

use crate::container::allows;
use crate::live::Live;
use crate::support::{Dir, churn};

#[test]
fn results_are_the_same_in_every_mode_and_nothing_is_left() {
    let dir = churn();
    for algorithm in ["sssp --source 0", "cc --undirected --multi", "pagerank --iterations 5 --mode batch"] {
        for mode in
            if algorithm.contains("--mode") { &[""][..] } else { &["", "--mode event", "--mode nonstop"] }
        {
            let line = format!("{algorithm} graph --stream stream --batch 20 --threads 1 {mode}");
            assert_eq!(
                dir.ok(&format!("{line} --spill new/folder --verify")).out,
                dir.ok(&line).out,
                "{line}"
            );
        }
    }
    assert_eq!(dir.shell("ls -A new/folder").out, "");
}

#[test]
fn a_state_resumes_with_or_without() {
    let dir = churn();
    let whole = dir.read("stream");
    for (rows, spill) in [(100, "--spill scratch"), (200, ""), (400, "--spill scratch")] {
        dir.write("stream", whole.split_inclusive('\n').take(rows).collect::<String>());
        let line = "sssp graph --source 0 --stream stream --batch 25";
        assert_eq!(dir.ok(&format!("{line} --state state {spill}")).out, dir.ok(line).out);
    }
}

#[test]
fn the_edges_are_in_files_that_a_kill_does_not_leave() {
    let dir = Dir::new(&[]);
    dir.ok("generate grid --side 150 --output grid");
    let mut live = Live::start(&dir, "cc grid --stream - --stats - --output out --spill scratch");
    live.expect("{\"batch\":0,");
    let maps = std::fs::read_to_string(format!("/proc/{}/smaps", live.child.id())).unwrap();
    let kilobytes = |file: &str| file.split("Rss:").nth(1)?.split_whitespace().next()?.parse::<usize>().ok();
    let spilled: usize = maps.split("/scratch/").skip(1).filter_map(kilobytes).sum();
    assert!(spilled * 1024 > 2 * 150 * 149 * 2 * 4, "{spilled} kB");
    live.child.kill().unwrap();
    live.child.wait().unwrap();
    assert_eq!(dir.shell("ls -A scratch").out, "");
}

#[test]
fn a_folder_that_cannot_be_used_is_named() {
    Dir::new(&[("graph", "1 2\n")]).run("cc graph --spill graph/x").ended(1, "cannot spill to graph/x");
}

#[test]
fn a_full_disk_is_an_error_and_the_state_loses_nothing() {
    if !allows("unshare -Urm mount -t tmpfs none .") {
        return;
    }
    let dir = Dir::new(&[]);
    dir.ok("generate grid --side 400 --output grid");
    let expected = dir.ok("degree grid").out;
    for (number, input) in ["grid", "--stream grid", "--stream grid --mode event"].into_iter().enumerate() {
        let line = format!("degree {input} --state state{number}");
        let small = format!("mount -t tmpfs -o size=1200k none disk && graphfly {line} --spill disk");
        dir.shell(&format!("mkdir -p disk; unshare -Urm sh -c '{small}'"))
            .ended(1, "cannot spill to disk: No space left on device");
        assert!(dir.ok(&line).out == expected, "{line}");
    }
}
