//! A job's state survives a killed Worker, and resumes on any number of ranks.

use crate::jobs::{Job, noting_pids};
use crate::support::{Ran, churn};
use crate::trial::{KINDS, Kind, Trial};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::process::Stdio;
use std::time::Duration;

/// How many Workers to kill, if not the few that CI has time for.
const KILLS: &str = "GRAPHFLY_TEST_KILLS";

#[test]
fn a_run_passes_from_one_number_of_ranks_to_another() {
    let dir = churn();
    let run = "sssp,cc,reach,communities,degree,pagerank graph --source 0 --iterations 3 --stream stream \
               --batch 50 --when distance<4 --verify";
    let alone = dir.ok(&format!("{run} --changes alone.tsv --alerts alone.jsonl"));
    let line = format!("{run} --changes job.tsv --alerts job.jsonl --state state");
    for (ranks, batches) in [(3, 1), (5, 3), (1, 4), (2, 6)] {
        Job::forced(ranks).ok(&dir, &format!("{line} --batches {batches}"));
        // Colours depend on the ranks, so only the verifier can judge them.
        let colouring = "colour graph --priority degree --stream stream --batch 50 --verify --state colours";
        Job::forced(ranks).ok(&dir, &format!("{colouring} --batches {batches}"));
    }
    assert_eq!(Job::of(3).run(&dir, &line).ended(0, "holds 300 updates").out, alone.out);
    assert_eq!(
        [dir.read("job.tsv"), dir.read("job.jsonl")],
        [dir.read("alone.tsv"), dir.read("alone.jsonl")]
    );
    Job::of(3).run(&dir, &format!("{line} --multi")).ended(1, "parallel edges");
}

#[test]
fn a_disk_that_fills_during_a_checkpoint_ends_the_job() {
    let trial = Trial::new(Kind::Exact, 50);
    let mut command = Job::forced(3).command(&trial.dir, &trial.line);
    // The operation that writes the first checkpoint's edges, which the Workers are then sending.
    command.env("GRAPHFLY_FAULT", "full:7");
    Ran::of(command, "").ended(1, "checkpoint.part: no storage space");
    Job::forced(2).ok(&trial.dir, &trial.line);
    trial.finish(&[], "full disk");
}

/// Starts a job, and kills a Worker a moment after the feed has reached `length`. Says whether that
/// ended the job.
fn kill_a_worker(trial: &Trial, length: usize, rng: &mut fastrand::Rng) -> bool {
    let (dir, ranks) = (&trial.dir, [2, 3, 3, 5][rng.usize(..4)]);
    let victim = format!("pid{}", rng.usize(1..ranks));
    dir.write(&victim, "");
    let mut command = Job::forced(ranks).launcher(dir, &noting_pids(&dir.command(&trial.line)));
    command.env("OMPI_MCA_odls_base_sigkill_timeout", "0");
    let mut job = command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut is_killed = false;
    while !is_killed && job.try_wait().unwrap().is_none() {
        let is_due = dir.path("changes").metadata().is_ok_and(|file| file.len() >= length as u64);
        std::thread::sleep(Duration::from_micros(rng.u64(..3000)));
        if let Some(pid) = dir.read(&victim).trim().parse().ok().filter(|_| is_due) {
            is_killed = kill(Pid::from_raw(pid), Signal::SIGKILL).is_ok();
        }
    }
    let ended = job.wait_with_output().unwrap();
    assert!(is_killed || ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
    !ended.status.success()
}

#[test]
fn killed_workers_lose_nothing() {
    let wanted = std::env::var(KILLS).map_or(2 * KINDS.len(), |count| count.parse().unwrap());
    let (trials, mut kills) = (KINDS.map(|kind| Trial::new(kind, 20)), 0);
    for (seed, trial) in (0..).zip(trials.iter().cycle()) {
        let (rng, mut published) = (&mut fastrand::Rng::with_seed(seed), Vec::<[String; 2]>::new());
        while published.len() < wanted.div_ceil(KINDS.len()).min(4) {
            let reached = published.last().map_or(0, |[changes, _]| changes.len() + 1);
            if !kill_a_worker(trial, reached + rng.usize(..trial.unbroken["changes"].len() / 4), rng) {
                break;
            }
            published.push(trial.published());
        }
        if seed % 2 == 1 {
            Job::forced(3).ok(&trial.dir, &trial.line);
        }
        trial.finish(&published, &format!("seed {seed}"));
        kills += published.len();
        if kills >= wanted {
            return;
        }
    }
}
