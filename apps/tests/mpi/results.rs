//! A job gives the verifier's results, and the same output as one process.

use crate::jobs::Job;
use crate::support::{Dir, Ran, churn, field, json_lines};

const EXACT: &str = "bfs,sssp,sswp,cc,reach,degree,communities,kcore,triangles,clustering graph --sizes --source 0 --source 7 --stream stream";
const OTHERS: &str = "pagerank,ppr,lp,colour,bfs graph --source 0 --paths --seeds seeds --stream stream";
const LIVE: &str = "bfs,sssp,sswp,cc,reach,degree graph --source 0 --stream stream --mode event";

fn sum(dir: &Dir, name: &str) -> u64 {
    field(&json_lines(&dir.read("stats")), name).iter().sum()
}

#[test]
fn every_algorithm_under_churn_while_flows_move() {
    let dir = churn();
    let line = |outputs| {
        format!("{EXACT} --batch 25 --when level<3 --changes {outputs}.tsv --alerts {outputs}.jsonl")
    };
    let alone = dir.ok(&line("alone"));
    for (ranks, threads) in [(1, 2), (2, 2), (3, 2), (5, 1)] {
        let options = format!("--threads {threads} --verify --stats stats");
        assert_eq!(Job::forced(ranks).ok(&dir, &format!("{} {options}", line("job"))).out, alone.out);
        assert_eq!(dir.read("job.tsv"), dir.read("alone.tsv"));
        assert_eq!(dir.read("job.jsonl"), dir.read("alone.jsonl"));
        if ranks > 2 {
            assert!(sum(&dir, "stolen") > 0 && sum(&dir, "migrations") > sum(&dir, "stolen"));
        }
        Job::forced(ranks).ok(&dir, &format!("{OTHERS} --batch 50 --tolerance 1e-3 {options}"));
    }
}

#[test]
fn more_ranks_than_flows() {
    let dir = churn();
    assert_eq!(Job::of(5).ok(&dir, &format!("{EXACT} --batch 100 --verify")).out, dir.ok(EXACT).out);
}

#[test]
fn long_messages_in_shared_memory_and_over_tcp() {
    let dir = Dir::new(&[]);
    dir.ok("generate rmat --scale 13 --output whole.txt");
    dir.ok("split whole.txt graph stream");
    let line = "sssp,pagerank graph --source 0 --weight-cap 5 --iterations 3 --stream stream --batch 20000 --batches 2";
    for (over_tcp, tuning) in [(false, "flow_size=256,piece_size=20000"), (true, "flow_size=256")] {
        Job { ranks: 3, tuning, over_tcp }.ok(&dir, &format!("{line} --verify --stats stats"));
        let in_batch = |key| field(&json_lines(&dir.read("stats")), key)[1];
        assert!(in_batch("bytes_sent") > 4096 * in_batch("messages"));
    }
}

#[test]
fn a_window_on_standard_input() {
    let dir = Dir::new(&[]);
    let rows: String =
        (0..300).map(|time| format!("{} {} {time}\n", time * 7 % 41, time * 11 % 37)).collect();
    let line =
        "cc,degree --stream - --stream-columns src,dst,time --window 40s --batch 20 --undirected --verify";
    let job = Ran::of(Job::forced(3).command(&dir, line), &rows).succeeded();
    assert_eq!(job.out, Ran::of(dir.command(line), &rows).succeeded().out);
}

#[test]
fn event_mode_with_snapshots_and_colouring() {
    let dir = churn();
    let alone = dir.ok(&format!("{LIVE} --snapshot-every 100 --snapshots alone"));
    for ranks in [2, 3, 5] {
        let line = format!("{LIVE} --snapshot-every 100 --snapshots job{ranks} --threads 2 --verify");
        assert_eq!(Job::forced(ranks).ok(&dir, &line).out, alone.out);
        for position in [100, 200, 300, 400] {
            assert_eq!(
                dir.read(&format!("job{ranks}/{position}.tsv")),
                dir.read(&format!("alone/{position}.tsv"))
            );
        }
    }
    Job::forced(3)
        .ok(&dir, "colour graph --priority degree --stream stream --mode event --batch 50 --verify");
}

#[test]
fn a_trigger_in_event_mode_fires_once_for_each_vertex() {
    let dir =
        Dir::new(&[("stream", &(0..40).map(|at| format!("{} {}\n", 39 - at, 40 - at)).collect::<String>())]);
    Job::forced(3).ok(&dir, "bfs --source 0 --stream stream --mode event --when level<30 --alerts alerts");
    let mut alerted = field(&json_lines(&dir.read("alerts")), "vertex");
    alerted.sort_unstable();
    assert_eq!(alerted, (0..30).collect::<Vec<_>>());
}

#[test]
fn a_per_algorithm_binary_with_graphbolt_flags() {
    let dir = Dir::new(&[("graph", "0 1\n1 2\n2 9\n9 5\n"), ("stream", "a 0 9\nd 1 2\n")]);
    let line =
        |prefix| format!("graphfly-sssp -source 0 -streamPath stream -nEdges 2 -outputFile {prefix} graph");
    dir.ok(&line("alone"));
    Job::forced(3).ok(&dir, &line("job"));
    assert_eq!([dir.read("job0"), dir.read("job1")], [dir.read("alone0"), dir.read("alone1")]);
}

#[test]
fn ranks_and_one_process_resume_each_other_with_many_sources_and_labels() {
    let dir = churn();
    let sources: String = (0..70).map(|source| format!(" --source {source}")).collect();
    dir.write("listed", String::from_iter((0..70).map(|vertex| format!("{vertex}\n"))));
    dir.write("labels", String::from_iter((0..70).map(|at| format!("{} label{at}\n", at * 3))));
    let line = format!("reach,lp graph --vertices listed --seeds labels --stream stream --batch 50{sources}");
    dir.ok(&format!("{line} --state state --batches 2"));
    Job::of(3).ok(&dir, &format!("{line} --state state --batches 4 --verify"));
    dir.ok(&format!("{line} --state state --verify"));
}
