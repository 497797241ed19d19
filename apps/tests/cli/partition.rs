//! `graphfly partition`.

use crate::support::{Dir, field, json_lines, rows};

/// Two rings of five, joined by one edge.
const RINGS: &str = "a b\nb c\nc d\nd e\ne a\nv w\nw x\nx y\ny z\nz v\na v\n";

fn parts(table: &str) -> String {
    rows(table).iter().map(|row| row[1]).collect()
}

#[test]
fn two_rings_fall_into_two_parts() {
    let ran = Dir::new(&[("graph", RINGS)]).ok("partition graph --parts 2").ended(0, "cut ratio 0.0909");
    assert!(ran.out.starts_with("vertex\tpart\na\t"));
    assert!(["0000011111", "1111100000"].contains(&&*parts(&ran.out)), "{}", ran.out);
}

#[test]
fn adaptation_improves_on_the_hash_start() {
    let dir = Dir::new(&[]);
    dir.ok("generate grid --side 40 --shuffle --output graph");
    let cut = |options: &str| {
        dir.stats(&format!("partition graph --parts 4 --start hash {options}"))[0]["cut_ratio"]
            .as_f64()
            .unwrap()
    };
    assert!(cut("--steps 0") > 0.7 && cut("") < 0.2);
}

#[test]
fn a_stream_is_followed_up_to_a_bad_row() {
    let dir = Dir::new(&[("graph", RINGS), ("stream", "a a f\na z u\ndv b\na\n")]);
    let ran =
        dir.run("partition graph --parts 2 --stream stream --batch 2 --stats stats").ended(1, "stream:4");
    assert_eq!(rows(&ran.out).iter().map(|row| row[0]).collect::<String>(), "acdevwxyzfu");
    assert_eq!(field(&json_lines(&dir.read("stats")), "vertices"), [10, 12, 11]);
}

#[test]
fn mistakes_are_refused() {
    let dir = Dir::new(&[("graph", RINGS)]);
    dir.run("partition graph --parts 0").ended(2, "--parts");
    dir.run("partition graph --parts 2 --batch 5").ended(2, "--stream");
    dir.run("partition graph --parts 2 --output graph").ended(2, "overwrite");
}
