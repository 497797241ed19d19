//! Memory follows the graph, whatever the input claims and however long the stream runs.

use crate::live::Live;
use crate::support::Dir;
use std::fmt::Write;

#[test]
fn input_past_a_limit_is_refused_under_a_memory_cap() {
    let dir = Dir::new(&[
        ("long-name", &format!("1 {}\n", "n".repeat(5000))),
        ("vertices.gr", "p sp 3000000000 1\na 1 2 1\n"),
        ("too-many.gr", "p sp 5000000000 1\na 1 2 1\n"),
        ("vertices.mtx", "%%MatrixMarket matrix coordinate pattern general\n900000000 900000000 1\n1 2\n"),
        ("edges.adj", "AdjacencyGraph\n2\n900000000000\n0\n1\n1\n"),
        ("small", "0 1\n"),
        ("far", "a 1 3000000000\n"),
    ]);
    let capped = |script: &str| dir.shell(&format!("ulimit -v 1000000; {script} --threads 2"));
    capped("graphfly cc small").succeeded();
    for name in ["long-name", "vertices.gr", "too-many.gr", "vertices.mtx", "edges.adj"] {
        capped(&format!("graphfly cc {name}")).ended(1, name);
    }
    capped("tr '\\0' x < /dev/zero | graphfly cc -").ended(1, "1 MiB");
    capped("tr '\\0' x < /dev/zero | graphfly cc --stream -").ended(1, "1 MiB");
    capped("graphfly-cc -streamPath far small").ended(1, "3000000000");
}

fn peak_kib(live: &Live) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", live.child.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with("VmHWM:")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[test]
#[ignore = "takes over a minute"]
fn memory_is_flat_over_fifty_million_windowed_updates_with_ever_new_names() {
    const MILLION: u64 = 1_000_000;
    let dir = Dir::new(&[]);
    let mut live =
        Live::start(&dir, "cc,degree --stream - --stream-columns src,dst,time --window 20s --output out");
    let (mut rows, mut early) = (String::new(), 0);
    // A thousand updates a second, each from a new integer name to a text name that lasts for four.
    for second in 0..50 * MILLION / 1000 {
        rows.clear();
        for update in second * 1000..(second + 1) * 1000 {
            writeln!(rows, "{update} u{} {second}", update / 4).unwrap();
        }
        live.send(&rows);
        if second == 5 * MILLION / 1000 {
            early = peak_kib(&live);
        }
    }
    let late = peak_kib(&live);
    live.child.stdin.take();
    assert!(live.ends_with(0).contains("25,000 vertices, 20,000 edges; 50,000,000 updates"));
    // The allowance is under half a byte an update.
    assert!(late <= early + 16 * 1024, "the peak grew from {early} KiB to {late} KiB");
}

#[test]
fn thousands_of_labels_and_sources_fit_and_running_out_of_memory_is_an_error() {
    let seeds: String = (0..20_000).map(|vertex| format!("{vertex} label{vertex}\n")).collect();
    let dir = Dir::new(&[("seeds", &seeds), ("stream", "a 0 7\n")]);
    dir.ok("generate grid --side 150 --output grid");
    let capped =
        |line: &str| dir.shell(&format!("ulimit -v 1000000; graphfly {line} --threads 2 --output out"));
    let reach = "reach grid --target 0 $(seq -f '--source %g' 5000)";
    // In event mode each source has its own key edges.
    capped(&format!("{reach} --stream stream --mode event")).ended(1, "out of memory");
    assert!(!dir.path("out").exists());
    for line in [reach, "lp grid --seeds seeds"] {
        capped(line).ended(0, "22,500 vertices");
    }
}
