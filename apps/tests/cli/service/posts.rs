//! Posted updates.

use super::running::Running;
use crate::support::Dir;
use serde_json::json;

#[test]
fn a_batch_is_applied_whole_or_not_at_all_and_can_be_read_at_once() {
    for mode in ["batch", "event"] {
        let dir = Dir::new(&[("graph", "s a 4\n")]);
        let run = Running::start(
            &dir,
            &format!("sssp graph --source s --serve 0 --on-error skip --verify --mode {mode}"),
        );
        let mut client = run.client();
        let forms = [
            "a s a 3",
            "op,src,dst,weight\r\nadd,s,a,2\r\n",
            "\u{feff}{\"op\":\"a\",\"src\":\"s\",\"dst\":\"a\",\"weight\":1}",
        ];
        for ((batch, rows), distance) in (1..).zip(forms).zip([3, 2, 1]) {
            assert_eq!(
                client.post(rows).ok(),
                json!({"batch": batch, "position": batch, "updates": 1, "repeated": false, "notes": []})
            );
            assert_eq!(client.get("/v1/vertices?vertex=a").ok()["rows"][0]["distance"], distance);
        }
        client.post("a s b 1\na s c -1\n").refused(400, "body:2");
        assert!(!client.post("a s c -1\n").body.contains("--on-error"));
        client.post("a s b 1\na s\n").refused(400, "body:2");
        client.post("PAR1\u{15}").refused(400, "binary");
        client.get("/v1/vertices?vertex=b").refused(404, "no vertex");
        assert_eq!(client.post("").ok()["batch"], 3);
        run.stop();
    }
}

#[test]
fn a_run_that_is_stopped_before_its_source_appears_says_so() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let run = Running::start(&dir, "bfs graph --source 9 --serve 0 --output out");
    run.client().post("2 3\n").ok();
    assert!(run.stop().contains("--source 9 has not appeared, so no result is written"));
    assert_eq!(dir.names(), ["graph"]);
}

#[test]
fn a_key_is_applied_once_even_across_other_runs() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let line = "degree graph --multi --state state";
    // A state that was written without bookmarks gains them.
    dir.ok(line);
    let start = || Running::start(&dir, &format!("{line} --serve 0"));
    let run = start();
    run.client().post_once("bad", "1 2\n1\n").unwrap().refused(400, "body:2");
    assert_eq!(run.client().post_once("one", "1 2\n").unwrap().ok()["repeated"], false);
    assert_eq!(run.client().post_once("bad", "1 2\n").unwrap().ok()["position"], 2);
    run.kill();
    dir.shell(&format!("echo 1 2 | graphfly {line} --stream -")).succeeded();
    let run = start();
    let again = run.client().post_once("one", "1 2\n").unwrap().ok();
    assert_eq!(again, json!({"batch": 1, "position": 1, "updates": 1, "repeated": true, "notes": []}));
    run.client().post_once("one", "1 3\n").unwrap().refused(409, "other updates");
    assert_eq!(run.client().get("/v1/status").ok()["edges"], 4);
}

#[test]
fn posts_have_windows_and_are_refused_beside_a_stream() {
    let dir = Dir::new(&[("stream", "1 2\n")]);
    let run = Running::start(&dir, "degree --serve 0 --window 10s --stream-columns time,src,dst");
    let mut client = run.client();
    ["100 1 2\n", "105 2 3\n", "112 3 4\n"].into_iter().for_each(|row| _ = client.post(row).ok());
    assert_eq!(client.get("/v1/status").ok()["edges"], 2);
    Running::start(&dir, "degree --serve 0 --stream stream")
        .client()
        .post("1 3\n")
        .refused(409, "from a stream");
}

#[test]
fn a_batch_that_the_disk_fails_is_not_acknowledged_and_its_key_stays_free() {
    let mut failures = 0;
    for (how, operation) in
        ["full", "crash"].into_iter().flat_map(|how| (0..8).map(move |operation| (how, operation)))
    {
        let (dir, line) = (Dir::new(&[]), "degree --multi --serve 0 --state state");
        Running::start(&dir, line).reaches(0);
        let mut command = dir.command(line);
        // Resuming takes the first three.
        command.env("GRAPHFLY_FAULT", format!("{how}:{}", operation + 3));
        let (run, keys) = (Running::of(command), ["a", "b", "c"]);
        let mut client = run.client();
        let taken = keys
            .iter()
            .take_while(|key| client.post_once(key, "1 2\n").is_ok_and(|answer| answer.status == 200))
            .count();
        failures += usize::from(taken < 3);
        drop(run);
        // A batch without a key must not make good one whose key alone was written.
        let run = Running::start(&dir, line);
        run.client().post("3 4\n").ok();
        run.kill();
        let run = Running::start(&dir, line);
        let repeats = keys.map(|key| run.client().post_once(key, "1 2\n").unwrap().ok()["repeated"] == true);
        assert!(repeats[..taken].iter().all(|is_repeat| *is_repeat));
        assert_eq!(
            run.client().get("/v1/vertices?vertex=1").ok()["rows"][0]["out_degree"],
            3,
            "{how}:{operation}"
        );
    }
    assert!(failures > 10);
}

#[test]
fn version_2_states_resume_with_their_bookmarks() {
    let dir = Dir::new(&[]);
    dir.shell(&format!("cp -R '{}/tests/cli/version2/.' .", env!("CARGO_MANIFEST_DIR"))).succeeded();
    // Only the bookmark leads to the rotated file, and knows the columns of the new one.
    dir.shell("echo 4,3 >> log && mv log log.1 && echo 5,4 > log").succeeded();
    let resumed =
        dir.ok("degree --multi --stream log --follow --batch 2 --max-wait 1h --batches 3 --state followed");
    assert_eq!(resumed.brief(), "1:0:2 2:1:1 3:2:1 4:1:1 5:1:0");
    let run = Running::start(&dir, "degree --multi --serve 0 --state posted");
    let batches =
        ["two", "one", "three"].map(|key| run.client().post_once(key, "1 2").unwrap().ok()["batch"].clone());
    assert_eq!(batches, [2, 1, 3]);
}
