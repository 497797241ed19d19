//! What a launcher does to a command line, and to standard input and output.

use crate::jobs::Job;
use crate::support::{Dir, Ran, binaries, brief};
use std::fs::File;
use std::process::Command;

/// Each of three ranks runs `script`, in which `$0` is the binary and `$rank` its number.
fn scripted(dir: &Dir, script: &str) -> Ran {
    let mut rank = Command::new("sh");
    rank.args(["-c", &format!("rank=$OMPI_COMM_WORLD_RANK; {script}")]).arg(binaries().join("graphfly"));
    Ran::of(Job::of(3).launcher(dir, &rank), "").succeeded()
}

#[test]
fn one_rank_of_a_script_may_ask_for_the_version() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let ran = scripted(&dir, r#"[ $rank != 1 ] || "$0" --version; "$0" cc graph --output out"#);
    assert_eq!((ran.out, &*brief(&dir.read("out"))), (dir.ok("--version").out, "1:1 2:1"));
}

#[test]
fn a_tool_runs_on_each_rank_of_a_script_but_once_if_started_directly() {
    let dir = Dir::new(&[("0.txt", "1 2\n"), ("1.txt", "3 4\n"), ("2.txt", "5 6\n")]);
    scripted(&dir, r#"exec "$0" convert $rank.txt $rank.csv"#);
    for (file, edge) in [("0.csv", "1,2"), ("1.csv", "3,4"), ("2.csv", "5,6")] {
        assert!(dir.read(file).contains(edge));
    }
    assert_eq!(Job::of(3).ok(&dir, "inspect 0.txt").out, dir.ok("inspect 0.txt").out);
}

#[test]
#[cfg(target_os = "linux")]
fn a_redirected_stream_is_applied_once_and_a_piped_one_each_time() {
    let dir = Dir::new(&[("stream", "a 1 2\na 1 2\n")]);
    let line = "degree --multi --stream - --state state";
    let expected = |times: usize| {
        dir.write("all", dir.read("stream").repeat(times));
        dir.ok("degree --multi --stream all").out
    };
    for _ in 0..2 {
        let ran =
            Job::of(3).command(&dir, line).stdin(File::open(dir.path("stream")).unwrap()).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&ran.stdout), expected(1));
    }
    assert_eq!(Ran::of(Job::of(3).command(&dir, line), &dir.read("stream")).succeeded().out, expected(2));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_fails_the_job() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let full = File::options().write(true).open("/dev/full").unwrap();
    let ran = Job::of(3).command(&dir, "cc graph").stdout(full).output().unwrap();
    assert!(
        !ran.status.success() && String::from_utf8_lossy(&ran.stderr).contains("no room left"),
        "{ran:?}"
    );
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
