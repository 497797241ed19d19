//! The comparison from end to end, on its small workloads.

use std::fs;
use std::path::Path;
use std::process::Command;

const PROGRAM: &str = env!("CARGO_BIN_EXE_graphfly-bench");

/// The exit code, the output and the errors.
fn bench(folder: &Path, arguments: &str) -> (i32, String, String) {
    let output = Command::new(PROGRAM).args(arguments.split(' ')).current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn every_row_agrees_and_fills_its_table() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let web = graphfly_bench::workload::rmat(9).into_iter().map(|(from, to)| format!("{from} {to}\n"));
    fs::write(folder.join("web.txt"), web.collect::<String>()).unwrap();
    // Not the graphfly program, which may be left from another build.
    let contenders = "graphfly,one-thread,no-layout,barrier,scratch,feed,plain,kickstarter-style,graphbolt-style,differential";
    let sets = "batch,bounds,baselines,experiments,scale";
    let arguments = format!("compare --small --runs 1 --cnr web.txt --sets {sets} --contenders {contenders}");
    let (code, _, errors) = bench(folder, &arguments);
    assert_eq!(code, 0, "{errors}");
    let modes = "modes --small --runs 1 --measures events,colours,nonstop --colour web=web.txt";
    let (code, tables, errors) = bench(folder, modes);
    assert_eq!(code, 0, "{errors}");
    for row in ["BFS live, over", "over loading", "by hash, web", "over ingest alone", "longest wait"] {
        assert!(tables.contains(row) && !tables.contains("NaN"), "{tables}");
    }

    // The manual leaves some sections out.
    let more = ["baselines", "bounds", "scratch", "deletions", "sizes", "design"]
        .map(|name| format!("<!-- {name} --><!-- end -->\n"));
    fs::write(folder.join("page.md"), include_str!("../../docs/performance.md").to_owned() + &more.concat())
        .unwrap();
    assert_eq!(bench(folder, "report --into page.md").0, 0);
    let page = fs::read_to_string(folder.join("page.md")).unwrap();
    assert!(page.contains("small workloads") && !page.contains("Not measured"), "{page}");
    // Each edge that joins the path, and each that leaves the star, changes one distance.
    for workload in ["| path ", "| star, being deleted "] {
        let row = page.lines().find(|line| line.starts_with(workload)).unwrap();
        assert_eq!(row.rsplit('|').nth(1).unwrap().trim(), "1.00", "{row}");
    }
    for chart in ["peers", "deletions", "sizes"] {
        assert!(fs::read_to_string(folder.join(format!("charts/{chart}.svg"))).unwrap().contains("GraphFly"));
    }
    bench(folder, "report --into page.md");
    assert_eq!(fs::read_to_string(folder.join("page.md")).unwrap(), page);
}

#[cfg(unix)]
#[test]
fn a_peer_counts_only_if_its_result_is_right() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let peers = [
        ("right", format!("exec '{PROGRAM}' run plain \"$@\"")),
        ("wrong", format!("shift; exec '{PROGRAM}' run plain bfs \"$@\"")),
        ("silent", "true".into()),
        ("unable", "exit 4".into()),
        ("stuck", "exec sleep 60".into()),
    ];
    let mut arguments =
        "compare --small --runs 2 --limit 5 --sets batch --rows sssp-rmat20d-100000".to_string();
    for (name, script) in peers {
        // Written by another process, for a file that this one holds open cannot be run.
        let write = "printf '#!/bin/sh\\n%s\\n' \"$1\" > \"$0\" && chmod +x \"$0\"";
        assert!(
            Command::new("sh")
                .args(["-c", write, name, &script])
                .current_dir(folder)
                .status()
                .unwrap()
                .success()
        );
        arguments += &format!(" --peer {name}=./{name}");
    }
    let (code, tables, errors) = bench(folder, &arguments);
    assert_eq!(code, 1);
    for error in
        ["wrong on sssp-rmat20d-100000: vertex", "timed 0 batches of 100x5", "stopped after 5 s", "3 of the"]
    {
        assert!(errors.contains(error), "{errors}");
    }
    assert!(
        tables.contains("| right ") && !tables.contains("wrong") && !tables.contains("unable"),
        "{tables}"
    );
}

#[test]
fn samples_accumulate_and_ratios_across_commands_are_marked() {
    let folder = tempfile::tempdir().unwrap();
    let compare = |more: &str| {
        let (code, tables, errors) =
            bench(folder.path(), &format!("compare --small --sets baselines --rows sssp-road-1000 {more}"));
        assert_eq!(code, 0, "{errors}");
        tables.lines().last().unwrap().to_string()
    };
    assert!(!compare("--runs 1").contains('†'));
    let row = compare("--runs 3 --side-runs 2 --append");
    assert!(row.contains("(4)") && row.contains("(3)"), "{row}");
    assert!(!compare("--runs 1 --contenders graphfly --append").contains('†'));
    let row = compare("--runs 1 --contenders graphfly");
    assert!(row.contains("(1)") && row.contains("(3)") && row.contains('†'), "{row}");

    assert!(bench(folder.path(), "compare --small --threads 3").2.contains("choose another --results"));
    assert!(bench(folder.path(), "compare --small --rows nowhere").2.contains("no row is named nowhere"));
}
