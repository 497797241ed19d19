//! Whatever goes wrong, the whole job ends, with one message and no half-written result.

use crate::jobs::{Job, is_mpich};
use crate::support::{Dir, Ran, brief};
use graphfly::algorithm::{Prefer, Selective, Vertex};
use graphfly::{Batch, Engine, Options};
use std::process::Command;

/// The statuses of Open MPI and MPICH when the time limit ends a job.
const TIMED_OUT: [i32; 2] = [110, 255];

#[track_caller]
fn fails_once(ran: Ran, status: i32, text: &str) {
    let ran = ran.ended(status, text);
    assert_eq!(ran.err.matches("error:").count(), 1, "{}", ran.err);
}

#[test]
fn mistakes_are_reported_once() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    fails_once(Job::of(3).run(&dir, "cc graph --no-such-flag"), 2, "--no-such-flag");
    fails_once(Job::of(3).run(&dir, "scc graph"), 2, "run it in one process");
    fails_once(Job::of(3).run(&dir, "cc absent"), 1, "absent");
    fails_once(Job::of(3).run(&dir, "cc graph --stream graph --mode nonstop"), 2, "cannot run across ranks");
}

#[test]
fn a_bad_row_ends_the_job_with_all_before_it_written() {
    let dir = Dir::new(&[("graph", "1 2 1\n"), ("stream", "a 2 3 1\na 3 4 -1\na 1 5 1\n")]);
    for mode in ["batch", "event"] {
        let line = format!("sssp graph --source 1 --stream stream --mode {mode} --output {mode}.tsv");
        fails_once(Job::forced(3).run(&dir, &line), 1, "stream:2");
        assert_eq!(brief(&dir.read(&format!("{mode}.tsv"))), "1:0 2:1 3:2");
    }
}

#[cfg(target_os = "linux")]
mod on_an_open_pipe {
    use super::*;
    use crate::jobs::noting_pids;
    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Child, Stdio};

    /// A job of three ranks that has applied one update and waits for more, and each rank's process.
    fn waiting(dir: &Dir, mode: &str) -> (Child, [Pid; 3]) {
        let run = dir.command(&format!("degree --stream - --mode {mode} --stats - --output result.tsv"));
        let mut command = Job::of(3).launcher(dir, &noting_pids(&run));
        let mut job =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        job.stdin.as_mut().unwrap().write_all(b"a 1 2\n").unwrap();
        let mut lines = BufReader::new(job.stdout.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().contains("\"added\":1")));
        (job, [0, 1, 2].map(|rank| Pid::from_raw(dir.read(&format!("pid{rank}")).trim().parse().unwrap())))
    }

    /// The exit status, which must not come of closing the pipe.
    fn status(mut job: Child) -> i32 {
        let _open = job.stdin.take();
        job.wait_with_output().unwrap().status.code().unwrap()
    }

    #[test]
    fn a_killed_rank_ends_the_job_and_spares_the_old_result() {
        for (mode, victim) in [("batch", 0), ("batch", 2), ("event", 1)] {
            let dir = Dir::new(&[("result.tsv", "old")]);
            let (job, ranks) = waiting(&dir, mode);
            kill(ranks[victim], Signal::SIGKILL).unwrap();
            let status = status(job);
            assert!(status != 0 && !TIMED_OUT.contains(&status), "{status}");
            assert_eq!(dir.read("result.tsv"), "old");
        }
    }

    #[test]
    fn a_signal_to_every_rank_writes_the_result() {
        for signal in [Signal::SIGINT, Signal::SIGTERM] {
            let dir = Dir::new(&[]);
            let (job, ranks) = waiting(&dir, "batch");
            ranks.into_iter().rev().for_each(|rank| kill(rank, signal).unwrap());
            assert_eq!(status(job), 0);
            assert_eq!(brief(&dir.read("result.tsv")), "1:0:1 2:1:0");
        }
    }

    #[test]
    fn a_signal_to_mpirun_stores_no_half_row() {
        for (mode, signal) in [("batch", Signal::SIGINT), ("event", Signal::SIGTERM)] {
            let dir = Dir::new(&[]);
            let (mut job, _) = waiting(&dir, &format!("{mode} --state state"));
            job.stdin.as_mut().unwrap().write_all(b"a 3 45").unwrap();
            std::thread::sleep(std::time::Duration::from_millis(200));
            kill(Pid::from_raw(job.id() as i32), signal).unwrap();
            job.wait_with_output().unwrap();
            assert_eq!(dir.ok("degree --stream - --state state").brief(), "1:0:1 2:1:0");
        }
    }
}

/// Panics on an edge of weight 13.
struct Superstitious;

impl Selective for Superstitious {
    type Value = f64;
    const PREFER: Prefer = Prefer::Least;

    fn column(&self) -> &str {
        "luck"
    }

    fn start(&self, _: Vertex) -> Option<f64> {
        Some(0.0)
    }

    fn extend(&self, luck: f64, weight: f64) -> f64 {
        assert!(weight != 13.0, "an unlucky edge");
        luck + weight
    }
}

/// Tells this test binary that it is a rank, and of which mode.
const RANK_MODE: &str = "GRAPHFLY_TEST_RANK_MODE";

fn be_a_rank(is_live: bool) {
    let job = graphfly::internal::Job::join(1 << 10).unwrap();
    let mut engine = Engine::on_transport(Options::new().threads(2), job.transport()).unwrap();
    engine.attach(Superstitious).unwrap();
    let is_worker = job.transport().rank() > 0;
    let run = move || {
        let mut batch = Batch::new();
        batch.add_weighted(1, 2, 13.0);
        match (is_worker, is_live) {
            (true, _) => engine.serve().unwrap(),
            (_, true) => engine.into_live().and_then(|live| live.submit(&batch)).unwrap(),
            (_, false) => drop(engine.apply(&batch)),
        }
    };
    if is_live {
        job.pump(run)
    } else {
        run()
    }
    job.end();
}

#[test]
fn a_panic_on_a_worker_ends_the_job() {
    if let Ok(mode) = std::env::var(RANK_MODE) {
        return be_a_rank(mode == "event");
    }
    let (dir, mut rank) = (Dir::new(&[]), Command::new(std::env::current_exe().unwrap()));
    rank.args(["--exact", "failures::a_panic_on_a_worker_ends_the_job"]);
    for mode in ["batch", "event"] {
        let mut command = Job::of(3).launcher(&dir, &rank);
        command.env(RANK_MODE, mode);
        let ran = Ran::of(command, "");
        // MPICH may give the status of a rank that it has killed instead.
        let status = if is_mpich() && ran.status == Some(9) { 9 } else { 101 };
        fails_once(ran, status, "an unlucky edge");
    }
}
