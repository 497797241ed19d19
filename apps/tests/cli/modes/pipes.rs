//! Both modes on pipes that stay open.

use super::MODES;
use crate::live::Live;
use crate::support::{Dir, brief};
use std::io::Write;
use std::time::{Duration, Instant};

fn edge() -> Dir {
    Dir::new(&[("graph", "1 2\n")])
}

#[test]
fn the_feed_catches_up_on_an_idle_pipe_and_ctrl_c_writes_the_result() {
    for options in ["event --max-wait 5ms", "event --batch 1 --max-wait 1h", "nonstop --max-wait 5ms"] {
        let dir = edge();
        let line = format!("bfs graph --source 1 --stream - --changes - --output out --mode {options}");
        let mut live = Live::start(&dir, &line);
        ["batch\tvertex\tlevel", "0\t1\t0", "0\t2\t1"].into_iter().for_each(|line| live.expect(line));
        live.send("a 2 3\n");
        live.expect("1\t3\t2");
        live.send("d 1 2\n");
        ["2\t2\tinf", "2\t3\tinf"].into_iter().for_each(|line| live.expect(line));
        live.interrupt();
        live.ends_with(0);
        assert_eq!(brief(&dir.read("out")), "1:0 2:inf 3:inf");
    }
}

#[test]
fn in_event_mode_a_lasting_condition_waits_for_no_batch() {
    let (dir, line) = (edge(), "bfs graph --source 1 --stream - --mode event --max-wait 1h --alerts -");
    let mut live = Live::start(&dir, &format!("{line} --when level<3 --watch 3"));
    live.send("a 2 3\n");
    live.expect("{\"vertex\":3,\"level\":2,\"position\":1}");
}

#[test]
fn in_event_mode_a_vertex_that_is_cut_off_alerts_and_a_new_one_does_not() {
    let (dir, line) = (edge(), "bfs graph --source 1 --stream - --mode event --batch 1 --alerts -");
    let mut live = Live::start(&dir, &format!("{line} --when level=inf"));
    live.send("a 2 3\nd 2 3\n");
    live.expect("{\"vertex\":3,\"level\":\"inf\",\"position\":2}");
}

#[test]
fn in_nonstop_mode_a_vertex_alerts_again_only_after_it_has_not_met_the_condition() {
    let line = "bfs graph --source 1 --stream - --mode nonstop --batch 1 --when level=1 --when level=inf";
    let dir = edge();
    let mut live = Live::start(&dir, &format!("{line} --alerts -"));
    live.expect("{\"vertex\":2,\"level\":1,\"position\":0}");
    live.send("d 1 2\n");
    live.expect("{\"vertex\":2,\"level\":\"inf\",\"position\":1}");
    live.send("a 2 2\na 1 2\n");
    live.expect("{\"vertex\":2,\"level\":1,\"position\":3}");
}

#[test]
fn a_silent_stream_holds_no_other_up_and_snapshots_appear_meanwhile() {
    let dir = edge();
    dir.shell("mkfifo fifo").succeeded();
    let options = "--mode event --when level<3 --watch 3 --watch 4 --alerts - --snapshot-every 2 --snapshots s --output out";
    let mut live = Live::start(&dir, &format!("bfs graph --source 1 --stream fifo --stream - {options}"));
    live.send("a 2 3\n");
    live.expect("{\"vertex\":3,");
    let mut fifo = std::fs::File::create(dir.path("fifo")).unwrap();
    fifo.write_all(b"a 2 4\n").unwrap();
    live.expect("{\"vertex\":4,");
    let deadline = Instant::now() + Duration::from_secs(60);
    while !dir.path("s/2.tsv").exists() {
        assert!(Instant::now() < deadline, "no snapshot appears");
        std::thread::sleep(Duration::from_millis(5));
    }

    // A bad row on one ends the run, though the other stays open.
    fifo.write_all(b"a 5\n").unwrap();
    assert!(live.ends_with(1).contains("fifo:2"));
    for result in ["s/2.tsv", "out"] {
        assert_eq!(brief(&dir.read(result)), "1:0 2:1 3:2 4:2");
    }
}

#[test]
fn batches_ends_the_run_though_the_pipe_stays_open() {
    for mode in MODES {
        let mut live = Live::start(&edge(), &format!("cc --stream - --batch 1 --batches 1 --mode {mode}"));
        live.send("1 2\n");
        ["vertex", "1\t1", "2\t1"].into_iter().for_each(|line| live.expect(line));
        live.ends_with(0);
    }
}

#[test]
fn a_closed_output_pipe_ends_an_endless_run_quietly() {
    let dir = edge();
    let endless = "awk 'BEGIN { for (;;) print 1, ++n }' | graphfly degree graph --stream - --batch 100";
    for mode in MODES {
        for output in ["--changes -", "--stats -", "--when in_degree=1 --alerts -"] {
            let line = format!("({endless} --mode {mode} {output} 2> errors; echo $? > status) | head -n 1");
            assert_eq!(dir.shell(&line).succeeded().out.lines().count(), 1, "{line}");
            assert_eq!((&*dir.read("errors"), &*dir.read("status")), ("", "0\n"), "{line}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_idle_pipe_takes_no_processor_time() {
    let dir = edge();
    let runs = MODES.map(|mode| {
        let mut live = Live::start(&dir, &format!("cc,degree --stream - --mode {mode} --changes -"));
        live.send("1 2\n");
        live.expect("batch");
        (0..2).for_each(|_| live.expect(""));
        live
    });
    // User and system time, in hundredths of a second. A thread that spins would take nearly all.
    let ticks = |live: &Live| -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", live.child.id())).unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    };
    let before = runs.each_ref().map(ticks);
    std::thread::sleep(Duration::from_secs(1));
    for (live, before) in runs.iter().zip(before) {
        assert!(ticks(live) - before <= 5);
    }
}
