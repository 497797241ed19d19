//! `--paths`, `--target`, `--sizes` and `--weighted`, and what each refuses.

use crate::support::{Dir, churn, json_lines};

fn roads() -> Dir {
    Dir::new(&[("graph", "s a 1\ns b 1\na c 1\nc t 1\nx y 1\n"), ("stream", "a b c 1\nd a c\nd c t\n")])
}

#[test]
fn a_target_is_published_when_only_its_path_changes() {
    let ran =
        roads().ok("sssp graph --source s --stream stream --batch 1 --paths --target t --changes - --verify");
    let rows = ["batch vertex distance via path", "0 t 3 c s,a,c,t", "2 t 3 c s,b,c,t", "3 t inf  "];
    assert_eq!(Vec::from_iter(ran.out.replace('\t', " ").lines()), rows);
}

#[test]
fn several_searches_name_their_columns_and_alerts_have_a_path() {
    let dir = roads();
    let ran = dir
        .ok("bfs,sssp graph --source s --paths --target c --target nobody --when distance=2 --alerts alerts");
    let rows =
        ["vertex level via_level path_level distance via_distance path_distance", "c 2 a s,a,c 2 a s,a,c"];
    assert_eq!(Vec::from_iter(ran.out.replace('\t', " ").lines()), rows);
    ran.ended(0, "lacks the --target vertex nobody");
    assert_eq!(json_lines(&dir.read("alerts"))[0]["path"], serde_json::json!(["s", "a", "c"]));
}

#[test]
fn a_target_cuts_down_any_result_in_any_mode() {
    for mode in ["batch", "event", "nonstop"] {
        assert_eq!(
            roads().ok(&format!("cc graph --stream stream --target y --target b --mode {mode}")).brief(),
            "b:s y:x"
        );
    }
}

#[test]
fn a_switch_changes_the_result_and_passes_verification() {
    let dir = churn();
    let line = "bfs,sswp,cc,pagerank,ppr,leiden,scc,kcore,triangles,clustering graph --source 0 --stream stream --batch 9";
    for options in ["", "--undirected", "--multi --resolution 2"] {
        let stats = dir.stats(&format!("{line} --paths --sizes --weighted --verify {options}"));
        assert!(stats.iter().all(|line| line["modularity"].as_f64() > Some(0.1)));
    }
    assert_eq!(roads().ok("cc graph --sizes --top 1").out, "vertex\tcomponent\tcomponent_size\ns\ts\t5\n");
    let dir = Dir::new(&[("graph", "1 2 9\n1 3 1\n")]);
    assert!(dir.ok("ppr graph --source 1 --weighted --damping 0.5 --target 2").brief().starts_with("2:0.3"));
    dir.run("pagerank graph --columns src,dst,weight").ended(0, "add --weighted");
}

#[test]
fn what_a_switch_cannot_do_is_refused() {
    for (line, cause) in [
        ("cc graph --sizes --mode event", "cannot take --sizes"),
        ("bfs graph --source s --paths --mode nonstop", "cannot take --paths"),
        ("pagerank graph --weighted --iterations 3", "cannot take --iterations"),
        ("cc graph --weighted", "applies to pagerank, ppr, leiden"),
        ("kcore graph --mode event", "use --mode batch"),
        ("bfs graph --source s --paths --target t --when path=t", "in each alert"),
    ] {
        roads().run(line).ended(2, cause);
    }
}

#[test]
fn a_state_resumes_with_every_column() {
    let dir = churn();
    let line = "sssp,cc,scc,kcore,triangles,clustering graph --source 0 --stream stream --batch 20 --sizes";
    dir.ok(&format!("{line} --changes whole.tsv"));
    for batches in ["--batches 7", ""] {
        dir.ok(&format!("{line} --changes parts.tsv --state state --verify {batches}"));
    }
    assert_eq!(dir.read("parts.tsv"), dir.read("whole.tsv"));
    let clusters =
        [0, 1].map(|_| dir.ok("leiden graph --stream stream --batch 20 --state clusters --verify").out);
    assert_eq!(clusters[0], clusters[1]);
}

#[test]
fn many_sources_resume_in_either_form() {
    let dir = churn();
    let sources: String = (0..70).map(|source| format!(" --source {source}")).collect();
    dir.write("listed", String::from_iter((0..70).map(|vertex| format!("{vertex}\n"))));
    let line = format!("reach,sssp graph --vertices listed --stream stream --batch 20{sources}");
    for (state, modes) in [("a", ["batch", "batch"]), ("b", ["batch", "event"]), ("c", ["event", "batch"])] {
        dir.ok(&format!("{line} --state {state} --mode {} --batches 7", modes[0]));
        assert_eq!(
            dir.ok(&format!("{line} --state {state} --mode {} --verify", modes[1])).out,
            dir.ok(&line).out
        );
    }
}
