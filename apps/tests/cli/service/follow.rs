//! `--follow`: growth, rotation and truncation, while the run is up and while it is down.

use super::model::Ledger;
use super::running::Running;
use crate::support::Dir;
use serde_json::json;
use std::io::Write;

pub const LINE: &str = "degree --multi --stream log --follow --max-wait 1ms --serve 0 --state state";
/// In another order than the usual one, so that a reader who loses it is wrong.
pub const HEADER: &str = "dst,src\n";

pub fn append(dir: &Dir, name: &str, text: &str) {
    let mut file = std::fs::File::options().append(true).create(true).open(dir.path(name)).unwrap();
    file.write_all(text.as_bytes()).unwrap();
}

/// New rows for a file with [`HEADER`].
pub fn rows(ledger: &mut Ledger, count: usize) -> String {
    let turned = |row: &str| row.split_once(',').map(|(from, to)| format!("{to},{from}\n")).unwrap();
    ledger.rows(count).lines().map(turned).collect()
}

/// As logrotate does it, by renaming or by `copytruncate`.
pub fn rotate(dir: &Dir, copies: bool) {
    let name = |number: usize| dir.path(&format!("log.{number}"));
    let count = (1..).take_while(|&number| name(number).exists()).count();
    (1..=count).rev().for_each(|number| std::fs::rename(name(number), name(number + 1)).unwrap());
    match copies {
        true => _ = std::fs::copy(dir.path("log"), name(1)).unwrap(),
        false => std::fs::rename(dir.path("log"), name(1)).unwrap(),
    }
    dir.write("log", "");
    // File times move in steps.
    std::thread::sleep(std::time::Duration::from_millis(12));
}

#[test]
fn only_whole_rows_are_taken_in_any_text_form() {
    let json = "{\"src\":\"x\\ny\",\"dst\":\"b\"}\n";
    for (start, middle, end) in [
        ("Calls\n\nsrc;dst\r\na;b\r", "\n\"x\n", "y\";b\r\n"),
        ("# none\n{\"src\":\"a\",\"dst\":\"b\"}\n", &json[..20], &json[20..]),
    ] {
        let dir = Dir::new(&[("log", start)]);
        Running::start(&dir, LINE).reaches(1);
        append(&dir, "log", middle);
        Running::start(&dir, LINE).reaches(1);
        let run = Running::start(&dir, LINE);
        append(&dir, "log", end);
        let ins = run.reaches(2).get("/v1/neighbours?vertex=b").ok()["in"].clone();
        assert_eq!(ins, json!([{"vertex": "a", "weight": 1}, {"vertex": "x\ny", "weight": 1}]));
    }
}

#[test]
fn rotation_loses_and_repeats_nothing() {
    for (copies, is_down, has_headers) in (0..8).map(|bits| (bits & 1 != 0, bits & 2 != 0, bits & 4 != 0)) {
        let (dir, mut ledger) = (Dir::new(&[("log.1", "1,2\n"), ("log", HEADER)]), Ledger::new(1));
        std::thread::sleep(std::time::Duration::from_millis(12));
        let mut run = Some(Running::start(&dir, LINE));
        for rotations in 1..4 {
            append(&dir, "log", &rows(&mut ledger, 5));
            run.as_ref().unwrap().reaches(ledger.count);
            run.take_if(|_| is_down);
            for _ in 0..rotations {
                append(&dir, "log", &rows(&mut ledger, 5));
                rotate(&dir, copies);
                append(&dir, "log", if has_headers { HEADER } else { "" });
            }
            append(&dir, "log", &rows(&mut ledger, 5));
            ledger.check(&mut run.get_or_insert_with(|| Running::start(&dir, LINE)).reaches(ledger.count));
        }
    }
}

#[test]
fn a_writer_may_go_on_in_the_old_file_and_the_new_may_have_other_columns() {
    let (dir, mut ledger) = (Dir::new(&[("log", HEADER)]), Ledger::new(2));
    let run = Running::start(&dir, &format!("{LINE} -q"));
    append(&dir, "log", &rows(&mut ledger, 3));
    run.reaches(3);
    rotate(&dir, false);
    append(&dir, "log.1", &rows(&mut ledger, 3));
    run.reaches(6);
    append(&dir, "log", &format!("src,dst\n{}", ledger.rows(3)));
    ledger.check(&mut run.reaches(9));
    append(&dir, "log.1", "1,2\n");
    run.says("rows were added to a rotated file");
}

#[test]
fn rotated_files_may_be_compressed_while_the_run_is_down() {
    let (dir, mut ledger) = (Dir::new(&[("log", HEADER)]), Ledger::new(3));
    append(&dir, "log", &rows(&mut ledger, 4));
    Running::start(&dir, LINE).reaches(4);
    for _ in 0..2 {
        append(&dir, "log", &rows(&mut ledger, 4));
        rotate(&dir, false);
    }
    dir.shell("gzip log.1 log.2").succeeded();
    append(&dir, "log", &rows(&mut ledger, 4));
    ledger.check(&mut Running::start(&dir, LINE).reaches(16));
}

#[test]
fn a_loss_is_never_silent() {
    let dir = Dir::new(&[("log", "1 2\n2 3\n")]);
    let run = Running::start(&dir, &format!("{LINE} -q"));
    run.reaches(2);
    dir.write("log", "3 4\n4 5\n5 6\n");
    run.says("truncated after line 2");
    run.reaches(5);
    run.kill();

    dir.write("log", "6 7\n");
    dir.run(LINE).ended(1, "is gone or has changed");
    let run = Running::start(&dir, &format!("{LINE} -q --on-error skip"));
    run.says("going on with the newer files");
    run.reaches(6);
    run.stop();

    append(&dir, "log", "7 8");
    rotate(&dir, false);
    append(&dir, "log", "8 9\n");
    Running::start(&dir, LINE).ended(1, "log.1:2: the file was rotated in the middle of a row: `7 8`");
    append(&dir, "log.1", "\n");
    Running::start(&dir, LINE).reaches(8);
}

#[test]
fn a_rotated_file_that_has_been_read_may_be_removed() {
    let dir = Dir::new(&[("log", "1 2\n")]);
    let run = Running::start(&dir, LINE);
    run.reaches(1);
    let size = || std::fs::metadata(dir.path("state/log-00000001")).unwrap().len();
    std::thread::sleep(std::time::Duration::from_millis(250));
    let before = size();
    rotate(&dir, false);
    run.until(|| (size() > before).then_some(()));
    run.kill();
    std::fs::remove_file(dir.path("log.1")).unwrap();
    append(&dir, "log", "2 3\n");
    Running::start(&dir, LINE).reaches(2);
}

#[test]
fn a_bad_row_stops_the_run_at_its_line_until_it_is_mended_or_skipped() {
    let dir = Dir::new(&[("log", "a 1 2\na 2 3\n")]);
    // A state of the plain file can be followed.
    dir.ok("degree --multi --stream log --state state");
    append(&dir, "log", "a 3 4\na 4\na 5 6\nx 6 7\na 7 8\n");
    Running::start(&dir, LINE).ended(1, "log:4: the target is missing");
    dir.write("log", dir.read("log").replace("a 4\n", "a 4 5\n"));
    Running::start(&dir, LINE).ended(1, "log:6: `x` is not an operation");
    let run = Running::start(&dir, &format!("{LINE} --on-error skip"));
    assert_eq!(run.reaches(6).metric("graphfly_skipped_rows_total"), 1.0);
}

#[test]
fn what_cannot_be_followed_is_refused() {
    let dir = Dir::new(&[("log", "1 2\n")]);
    dir.run("cc --stream - --follow").ended(2, "plain file");
    dir.run("cc --stream log.gz --follow").ended(2, "plain file");
    dir.run("cc --stream lgo --follow").ended(1, "lgo: No such file");
    dir.run("cc log --follow").ended(2, "only with --stream");
    dir.run("cc --stream kafka://me:s3cret@localhost:1/t").ended(2, "holds no credentials");
    dir.run("cc --stream kafka://localhost:1").ended(2, "write kafka://HOST:PORT/TOPIC");
    for mode in ["batch", "event", "nonstop"] {
        assert_eq!(
            dir.ok(&format!("cc --stream log --follow --batch 1 --batches 1 --mode {mode}")).brief(),
            "1:1 2:1"
        );
    }
}
