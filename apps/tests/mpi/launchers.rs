//! What a launcher does to a command line, and to standard input and output.

use crate::jobs::{Job, is_mpich, rank_script};
use crate::support::{Dir, Ran, binaries, brief};
use std::fs::File;

/// Each of three ranks runs `script`, in which `$0` is the binary and `$rank` its number.
fn scripted(dir: &Dir, script: &str) -> Ran {
    Ran::of(Job::of(3).launcher(dir, rank_script(script).arg(binaries().join("graphfly"))), "").succeeded()
}

#[test]
fn one_rank_of_a_script_may_ask_for_the_version() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let ran = scripted(&dir, r#"[ $rank != 1 ] || "$0" --version; "$0" cc graph --output out"#);
    assert_eq!((ran.out, &*brief(&dir.read("out"))), (dir.ok("--version").out, "1:1 2:1"));
}

#[test]
fn a_tool_runs_on_each_rank_of_a_script() {
    let dir = Dir::new(&[("0.txt", "1 2\n"), ("1.txt", "3 4\n"), ("2.txt", "5 6\n")]);
    scripted(&dir, r#"exec "$0" convert $rank.txt $rank.csv"#);
    for (file, edge) in [("0.csv", "1,2"), ("1.csv", "3,4"), ("2.csv", "5,6")] {
        assert!(dir.read(file).contains(edge));
    }
}

#[test]
fn a_tool_started_directly_runs_on_each_rank_or_says_that_it_does_not() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let (job, alone) = (Job::of(3).ok(&dir, "inspect graph"), dir.ok("inspect graph").out);
    let notes = job.err.matches("rank 0 alone runs it").count();
    assert_eq!((job.out.len(), notes), if is_mpich() { (3 * alone.len(), 0) } else { (alone.len(), 1) });
    Job::of(3).ok(&dir, "generate grid --side 100 --output job.txt");
    assert_eq!(dir.read("job.txt"), dir.ok("generate grid --side 100").out);
}

#[test]
fn ranks_make_one_job_also_when_mpich_gives_them_only_a_port() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let run = dir.command("cc graph --stats stats");
    let mut option = std::process::Command::new(if is_mpich() { "-pmi-port" } else { "--" });
    option.arg(run.get_program()).args(run.get_args());
    assert_eq!(Ran::of(Job::of(3).launcher(&dir, &option), "").succeeded().out, dir.ok("cc graph").out);
    assert!(dir.read("stats").contains("bytes_sent"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_redirected_stream_is_applied_once_and_a_piped_one_each_time() {
    // More than a pipe holds, except for MPICH's launcher, which cannot relay that to any program.
    let dir = Dir::new(&[("stream", &"a 1 2\n".repeat(if is_mpich() { 100 } else { 20_000 }))]);
    let line = "degree --multi --stream - --state state";
    let expected = |more: &str| {
        dir.write("all", dir.read("stream") + more);
        dir.ok("degree --multi --stream all").out
    };
    for ranks in [3, 3, 1] {
        let file = File::open(dir.path("stream")).unwrap();
        let ran = Job::of(ranks).command(&dir, line).stdin(file).output().unwrap();
        assert!(ran.status.success(), "{ran:?}");
        assert_eq!(String::from_utf8_lossy(&ran.stdout), expected(""));
    }
    assert_eq!(Ran::of(Job::of(3).command(&dir, line), "a 1 2\n").succeeded().out, expected("a 1 2\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_fails_the_job() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    for (ranks, line) in [(3, "cc graph"), (1, "cc graph"), (1, "inspect graph")] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let ran = Job::of(ranks).command(&dir, line).stdout(full).output().unwrap();
        let reason = if is_mpich() { "No space left" } else { "no room left" };
        assert!(!ran.status.success() && String::from_utf8_lossy(&ran.stderr).contains(reason), "{ran:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn workers_spill_where_the_manager_is_told_to() {
    let dir = Dir::new(&[("graph", "1 2\n2 3\n"), ("file", "")]);
    assert_eq!(Job::forced(3).ok(&dir, "cc graph --spill scratch --verify").brief(), "1:1 2:1 3:1");
    assert!(dir.path("scratch").is_dir());
    let ran = Job::of(3).run(&dir, "cc graph --spill file/scratch");
    assert!(ran.status != Some(0) && ran.err.contains("cannot spill to file/scratch"));
}
