//! Each algorithm and graph option reaches the engine with its meaning intact.

use crate::support::{Dir, Ran, churn, close, field, rows};

const EXACT: &str = "bfs,sssp,sswp,cc,communities,reach,degree graph --source 0 --source v55 --stream stream";
const ALL: &str = "bfs,sssp,sswp,cc,pagerank,lp,communities,reach,colour,degree";

#[test]
fn all_algorithms_at_once_pass_verification() {
    let dir = churn();
    for options in [
        "--batch 1",
        "--batch 7 --undirected",
        "--batch 30 --multi",
        "--batch 50 --priority degree --iterations 3",
    ] {
        let mut command =
            dir.command(&format!("{ALL} graph --source 0 --seeds seeds --stream stream --verify {options}"));
        command.env("GRAPHFLY_TUNING", "flow_size=4,parallel_from=0");
        let ran = Ran::of(command, "").ended(0, "verified");
        let header = "vertex level distance width component rank label score community sources colour in_degree out_degree";
        assert_eq!(ran.out.lines().next().unwrap().replace('\t', " "), header);
    }
}

#[test]
fn exact_results_do_not_depend_on_batches_or_threads() {
    let dir = churn();
    let whole = dir.ok(EXACT).out;
    for options in ["--batch 1 --threads 1", "--batch 13 --threads 3", "--batch 399 --threads 8"] {
        assert_eq!(dir.ok(&format!("{EXACT} {options}")).out, whole, "{options}");
    }
}

#[test]
fn each_binary_is_its_algorithm() {
    let dir = churn();
    let own = [
        ("bfs", "--source 0"),
        ("sssp", "--source 0"),
        ("sswp", "--source 0"),
        ("cc", ""),
        ("pagerank", ""),
        ("lp", "--seeds seeds"),
    ];
    for (algorithm, options) in own {
        let line = format!("{algorithm} graph --stream stream --threads 1 {options}");
        assert_eq!(dir.ok(&format!("graphfly-{line}")).out, dir.ok(&line).out, "{algorithm}");
    }
}

#[test]
fn several_sources_and_a_late_one() {
    let dir = Dir::new(&[("graph", "a b\nb c\nd c\n"), ("stream", "a late d\n")]);
    let ran = dir.ok("bfs,reach graph --source late --source a --source a --stream stream");
    assert_eq!(ran.brief(), "a:0:a b:1:a c:2:late,a d:1:late late:0:late");
}

#[test]
fn vertices_are_integers_by_value_then_texts_by_appearance() {
    let dir = Dir::new(&[("graph", "10 007\nzed 9\n-1 7\n"), ("more", "8\nalone\n")]);
    assert_eq!(dir.ok("cc graph --vertices more").brief(), "7:7 8:8 9:9 10:10 007:10 zed:9 -1:7 alone:alone");
    assert!(dir.ok("bfs graph --source -1").brief().starts_with("7:1 9:inf"));
}

#[test]
fn labels_fade_by_the_damping() {
    let dir = Dir::new(&[("graph", "r x 3\nb x 1\nlost r 1\n"), ("seeds", "r red\nb blue\nghost red\n")]);
    let ran = dir.ok("lp graph --seeds seeds --damping 0.5").ended(0, "ghost");
    let want = [["r", "red", "1"], ["x", "red", "0.375"], ["b", "blue", "1"], ["lost", "", "0"]];
    assert!(
        rows(&ran.out).concat().iter().zip(want.concat()).all(|(got, want)| close(got, want, 1e-6)),
        "{}",
        ran.out
    );
}

#[test]
fn iterations_are_exact_rounds() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    assert_eq!(
        dir.ok("pagerank,communities graph --iterations 1 --damping 0.5").brief(),
        "1:0.375:2 2:0.625:1"
    );
    assert_eq!(dir.ok("pagerank,communities graph --iterations 0").brief(), "1:0.5:1 2:0.5:2");
}

#[test]
fn a_triangle_takes_three_colours() {
    let ran = Dir::new(&[("graph", "1 2\n2 3\n3 1\n3 3\n")]).ok("color graph");
    let mut colours: Vec<_> = rows(&ran.out).iter().map(|row| row[1]).collect();
    colours.sort();
    assert_eq!(colours, ["1", "2", "3"]);
}

#[test]
fn repeats_replace_unless_multi() {
    let dir = Dir::new(&[("graph", "1 2 3\n1 2 8\n"), ("same", "1 2 3\n1 2 3\n"), ("stream", "d 1 2 3\n")]);
    assert_eq!(dir.ok("sssp graph --source 1").ended(0, "--multi").brief(), "1:0 2:8");
    dir.ok("degree graph").ended(0, "--multi");
    assert!(!dir.ok("sssp same --source 1").err.contains("--multi"));
    assert_eq!(dir.ok("sssp,degree graph --source 1 --multi").brief(), "1:0:0:2 2:3:2:0");
    assert_eq!(dir.ok("sssp graph --source 1 --multi --stream stream").brief(), "1:0 2:8");
}

#[test]
fn weight_cap_and_direction() {
    let dir = Dir::new(&[("graph", "1 2\n4 2\n")]);
    assert_eq!(dir.ok("sssp graph --source 1 --weight-cap 5").brief(), "1:0 2:4 4:inf");
    assert_eq!(dir.ok("sssp graph --source 1 --weight-cap 5 --undirected").brief(), "1:0 2:4 4:6");
}

#[test]
fn bad_weights_are_no_concern_of_unweighted_algorithms() {
    let dir = Dir::new(&[("graph", "1\t2\t-4\n2\t3\t\n3\t4\tNaN\n"), ("stream", "a 4 5 -1\n")]);
    assert_eq!(dir.ok("bfs graph --source 1 --stream stream --verify").brief(), "1:0 2:1 3:2 4:3 5:4");
}

#[test]
fn batches_limits_the_stream() {
    let dir = Dir::new(&[("stream", "1 2\n2 3\n3 4\n4 5\n5 6\n")]);
    assert_eq!(field(&dir.stats("cc --stream stream --batch 2"), "edges"), [0, 2, 4, 5]);
    assert_eq!(field(&dir.stats("cc --stream stream --batch 2 --batches 1"), "edges"), [0, 2]);
    assert_eq!(field(&dir.stats("cc --stream stream --batches 0"), "edges"), [0]);
}
