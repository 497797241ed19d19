//! Workers read their own parts of a file, and the Manager keeps nothing for each vertex.

use crate::jobs::{Job, rank_script};
use crate::support::{Dir, Ran, field, json_lines};

/// Several times what the Manager reads first.
const ROWS: u64 = 150_000;
const SMALL_PARTS: Job = Job { ranks: 4, tuning: "flow_size=256,layout=0", over_tcp: false };

fn rows(row: impl Fn(u64, u64, u64) -> String) -> String {
    (0..ROWS).map(|at| row(at, at / 3, at * at % 5 + at / 3)).collect()
}

#[test]
fn parts_give_what_one_process_reads_whatever_lies_among_the_rows() {
    let odd = |at: u64, row: &str| if at % 40_000 == 39_999 { row.to_owned() } else { String::new() };
    let files = [
        rows(|_, from, to| format!("{from} {to}\n")).trim_end().to_owned(),
        rows(|at, from, to| format!("{from}\t{to}\t2.5\r\n{}", odd(at, "# a comment\r\n"))),
        rows(|at, from, to| format!("{from} {to}\n{}", odd(at, "5 9\r"))),
        "src,dst\n".to_owned()
            + &rows(|at, from, to| format!("v{to},v{from}\n{}", odd(at, "\"a\nv1,v2\nb\",v7\n"))),
        rows(|at, from, to| format!("{from} {to} {}\n", if at == 120_000 { "heavy" } else { "3" })),
    ];
    for (file, options) in files.iter().flat_map(|file| [(file, ""), (file, "--on-error skip --undirected")])
    {
        let (dir, source) = (Dir::new(&[("graph", file)]), if file.starts_with("src") { "v3" } else { "3" });
        let line = format!("sssp,degree graph --source {source} --quiet {options}");
        let (job, alone) = (SMALL_PARTS.run(&dir, &line), dir.run(&line));
        assert_eq!((job.status, &job.err), (alone.status, &alone.err));
        assert!(job.out == alone.out && job.out.len() > ROWS as usize);
    }
}

#[test]
fn the_manager_deals_out_only_the_rows_that_workers_cannot_read() {
    let dir = Dir::new(&[("graph", &rows(|_, from, to| format!("{from} {to}\n")))]);
    let sent = |graph: &str| {
        let out = SMALL_PARTS.ok(&dir, &format!("degree {graph} --stats stats")).out;
        (out, field(&json_lines(&dir.read("stats")), "bytes_sent")[0])
    };
    dir.ok("convert graph graph.txt.gz");
    let ((read, few), (dealt, many)) = (sent("graph"), sent("graph.txt.gz"));
    assert!(read == dealt && few + 4 * ROWS < many, "{few} bytes against {many}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_of_the_manager_does_not_follow_the_graph() {
    let peak = |run: &str, vertices: u64| {
        let row = |at| format!("vertex-{at},vertex-{},{at}\n", at / 2);
        let dir = Dir::new(&[("stream", &(1..vertices).map(row).collect::<String>())]);
        let program = dir.command(&format!(
            "{run} --stream stream --stream-columns src,dst,time --window 30d --batch 20000 \
             --state state --changes changes --when in_degree>0 --alerts alerts --output out",
        ));
        // The last reading before the rank ends has its peak.
        let mut script = rank_script(
            r#"[ "$rank" = 0 ] || exec "$0" "$@"; "$0" "$@" & while grep VmHWM "/proc/$!/status" >>peaks; do sleep 0.05; done 2>/dev/null; wait $!"#,
        );
        script.arg(program.get_program()).args(program.get_args());
        Ran::of(Job::of(3).launcher(&dir, &script), "").succeeded();
        dir.read("peaks").split_whitespace().filter_map(|word| word.parse::<u64>().ok()).max().unwrap()
    };
    for run in ["cc,degree,triangles", "cc,degree,colour --mode event"] {
        let (small, large) = (peak(run, 200_000), peak(run, 500_000));
        // In one process, each vertex takes over 200 bytes. Reading ahead makes the peak vary.
        assert!(large < small + 30_000, "{run}: {large} kB against {small}");
    }
}
