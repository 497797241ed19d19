//! Ctrl-C, SIGTERM and SIGHUP, and the pipes that they cut short.

use crate::live::Live;
use crate::support::{Dir, Ran, brief};
use nix::sys::signal::Signal::{self, SIGHUP, SIGINT, SIGTERM};
use std::io::Write;
use std::process::Command;
use std::time::Duration;

const SIGNALS: [Signal; 3] = [SIGINT, SIGTERM, SIGHUP];

/// Has `wrapper` start a run that has applied the row `1 2`, and waits for more.
pub fn waiting(dir: &Dir, wrapper: &[&str], options: &str) -> Live {
    let run = dir.command(&format!("cc --stream - --max-wait 1ms --stats - --output out {options}"));
    let mut command = Command::new(wrapper[0]);
    command.args(&wrapper[1..]).arg(run.get_program()).args(run.get_args()).current_dir(dir.path(""));
    let mut live = Live::of(command);
    live.expect("{\"batch\":0,");
    live.send("1 2\n");
    live.expect("{\"batch\":1,");
    live
}

fn wait_for_file(dir: &Dir, suffix: &str) {
    let exists = |_| {
        std::thread::sleep(Duration::from_millis(5));
        dir.names().iter().any(|name| name.ends_with(suffix))
    };
    assert!((0..12_000).any(exists), "no *{suffix} appears");
}

#[test]
fn each_signal_writes_the_result_and_completes_a_compressed_feed() {
    for mode in ["batch", "event", "nonstop"] {
        for signal in SIGNALS {
            let dir = Dir::new(&[]);
            let live = waiting(&dir, &["env"], &format!("--mode {mode} --changes feed.gz"));
            live.signal(signal);
            live.ends_with(0);
            assert_eq!(brief(&dir.read("out")), "1:1 2:1");
            assert_eq!(dir.shell("gzip -dc feed.gz").succeeded().out.lines().count(), 3);
            assert_eq!(dir.names(), ["feed.gz", "out"]);
        }
    }
}

#[test]
fn a_hangup_stays_ignored_under_nohup() {
    let dir = Dir::new(&[]);
    let mut live = waiting(&dir, &["nohup"], "");
    live.signal(SIGHUP);
    std::thread::sleep(Duration::from_millis(200));
    live.send("2 3\n");
    live.expect("{\"batch\":2,");
    live.signal(SIGTERM);
    live.ends_with(0);
}

#[test]
fn half_a_row_is_dropped_when_its_writer_ends_just_before_the_signal() {
    for options in ["--state state", "--state state --mode event", "--mode nonstop"] {
        let dir = Dir::new(&[]);
        let mut live = waiting(&dir, &["env"], options);
        live.child.stdin.take().unwrap().write_all(b"3 45").unwrap();
        std::thread::sleep(Duration::from_millis(10));
        live.interrupt();
        live.ends_with(0);
        assert_eq!(brief(&dir.read("out")), "1:1 2:1");
        if options.contains("--state") {
            assert_eq!(dir.ok(&format!("cc --stream - {options}")).brief(), "1:1 2:1");
        }
    }
}

#[test]
fn a_last_row_without_a_line_end_counts_and_is_announced_if_it_is_stored() {
    for input in ["--stream -", "--stream - --mode event", "-"] {
        let run = |options| Ran::of(Dir::new(&[]).command(&format!("cc {input} -q {options}")), "1 2\n3 45");
        let stored = run("--state state").ended(0, "stdin:2: the pipe's last row has no line end");
        assert!(stored.err.contains("`3 45`"));
        let plain = run("").succeeded();
        assert_eq!((&*plain.brief(), &*plain.err, &plain.out), ("1:1 2:1 3:3 45:3", "", &stored.out));
    }
}

#[test]
fn a_graph_that_a_signal_cuts_short_makes_no_state_and_no_result() {
    for closes in [false, true] {
        let dir = Dir::new(&[]);
        let mut live = Live::start(&dir, "cc - --state state --output out --changes feed");
        live.send(&"1 2\n".repeat(200));
        wait_for_file(&dir, "feed");
        drop(live.child.stdin.take_if(|_| closes));
        live.signal(SIGTERM);
        live.ends_with(143);
        assert_eq!(dir.shell("ls . state").succeeded().out, ".:\nfeed\nstate\n\nstate:\nlock\n");
    }
}

#[test]
fn a_signal_to_a_tool_leaves_no_half_written_graph() {
    for signal in SIGNALS {
        // The second is waiting for its input.
        for line in ["generate rmat --scale 28 --output big.txt", "convert - big.txt"] {
            let dir = Dir::new(&[]);
            let mut live = Live::start(&dir, line);
            if line.starts_with("convert") {
                live.send(&"1 2\n".repeat(300_000));
            }
            wait_for_file(&dir, ".part");
            live.signal(signal);
            live.ends_with(128 + signal as i32);
            assert!(dir.names().is_empty());
        }
    }
}
