//! Event mode on files.

use super::scattered;
use crate::support::{Dir, Ran, churn, field, json_lines, rows};

#[test]
fn every_algorithm_verifies_at_every_batch() {
    let dir = churn();
    for options in ["--threads 1", "--threads 2 --undirected", "--threads 8 --multi --priority degree"] {
        let line = "bfs,sssp,sswp,cc,reach,colour,degree graph --source 0 --source 1 --stream stream";
        scattered(&dir, &format!("{line} --mode event --batch 9 --verify {options}")).ended(0, "verified");
    }
}

#[test]
fn several_streams_each_keep_their_order() {
    // Each pair belongs to one stream, and ends up present only if its three updates stay in order.
    let stream = |first: u32| -> String {
        let updates = |v| format!("a {v} {0} 9\nd {v} {0}\na {v} {0} 2\n", v + 1);
        (first..12_000).step_by(3).map(updates).collect()
    };
    let dir = Dir::new(&[("a", &stream(0)), ("b", &stream(1)), ("c", &stream(2))]);
    let ran = dir.ok("sssp --source 0 --mode event --stream a --stream b --stream c --threads 3 --verify");
    let distances: Vec<u32> = rows(&ran.out).iter().map(|row| row[1].parse().unwrap()).collect();
    assert!(distances.into_iter().eq((0..=12_000).map(|vertex| vertex * 2)));
    ran.ended(0, "36,000 updates in 4 batches");
}

#[test]
fn stats_have_a_line_for_every_batch_of_updates_and_add_up() {
    let dir = churn();
    let line = "cc graph --stream stream --batch 150";
    let [batch, event, verified] =
        ["", "--mode event", "--mode event --verify"].map(|mode| dir.stats(&format!("{line} {mode}")));
    assert_eq!(field(&event, "batch"), [0, 1, 2, 3]);
    for name in ["added", "deleted", "ignored"] {
        assert_eq!(
            field(&event, name).iter().sum::<u64>(),
            field(&batch, name).iter().sum::<u64>(),
            "{name}"
        );
    }
    for name in ["vertices", "edges"] {
        assert_eq!(event[3][name], batch[3][name]);
        assert_eq!(field(&verified, name), field(&batch, name));
    }
}

#[test]
fn on_additions_an_alert_fires_once_for_each_vertex_that_ends_up_meeting_it() {
    let mut rng = fastrand::Rng::with_seed(3);
    let edges: String = (0..900).map(|_| format!("{} {}\n", rng.u32(..300), rng.u32(..300))).collect();
    let dir = Dir::new(&[("graph", "0 1\n"), ("stream", &edges)]);
    let line = "bfs graph --source 0 --stream stream --mode event --threads 4 --when level<5 --alerts alerts";
    let ran = scattered(&dir, line);
    let near = rows(&ran.out).into_iter().filter(|row| row[1].parse::<f64>().unwrap() < 5.0);
    let near: Vec<u64> = near.map(|row| row[0].parse().unwrap()).collect();
    let mut alerted = field(&json_lines(&dir.read("alerts")), "vertex");
    alerted.sort_unstable();
    assert!(near.len() > 20);
    assert_eq!(alerted, near);

    scattered(&dir, &format!("{line} --watch {}", near[9]));
    assert_eq!(field(&json_lines(&dir.read("alerts")), "vertex"), [near[9]]);
}

#[test]
fn a_condition_that_a_passing_value_could_meet_alerts_as_in_batch_mode() {
    let dir = churn();
    let line = "sssp,cc graph --source 0 --stream stream --batch 9 --when distance=inf --when component!=0";
    let [want, got] = ["", "--mode event --threads 3"].map(|mode| {
        let mut alerts: Vec<_> =
            scattered(&dir, &format!("{line} {mode} -q")).err.lines().map(String::from).collect();
        alerts.sort();
        alerts
    });
    assert!(want.len() > 10);
    assert_eq!(got, want);
}

#[test]
fn such_a_condition_does_not_alert_again_when_a_run_is_resumed() {
    let dir = Dir::new(&[("stream", "1 2\n2 3\n3 4\n")]);
    let line = "bfs --source 1 --stream stream --mode event --state state --when level>1 --alerts alerts";
    dir.ok(line);
    dir.write("stream", dir.read("stream") + "4 5\n1 3\n");
    dir.ok(line);
    assert_eq!(field(&json_lines(&dir.read("alerts")), "vertex"), [3, 4, 5]);

    std::fs::remove_file(dir.path("alerts")).unwrap();
    dir.ok(line);
    assert_eq!(field(&json_lines(&dir.read("alerts")), "vertex"), [4, 5]);
}

#[test]
fn alerts_go_on_through_a_change_of_mode_and_a_rotation() {
    let dir = Dir::new(&[("stream", "1 2\n2 3\n")]);
    let line = "bfs --source 1 --stream stream --state state --when level>1 --when level<1 --alerts alerts --changes feed";
    let alerted = || field(&json_lines(&dir.read("alerts")), "vertex");
    for (mode, last) in [("event", 3), ("batch", 4), ("event", 5)] {
        dir.ok(&format!("{line} --mode {mode}"));
        assert_eq!(alerted(), [1].into_iter().chain(3..=last).collect::<Vec<_>>(), "{mode}");
        dir.write("stream", dir.read("stream") + &format!("{last} {}\n", last + 1));
    }
    let line = "bfs --source 1 --stream stream --state other --when level>4 --alerts rotated --changes rows --mode event";
    dir.ok(line);
    std::fs::remove_file(dir.path("rotated")).unwrap();
    for _ in 0..2 {
        dir.ok(line);
        assert_eq!(field(&json_lines(&dir.read("rotated")), "vertex"), [6]);
    }
}

#[test]
fn the_first_alerts_outlive_a_crash_at_any_point() {
    let line =
        "bfs graph --source 1 --stream stream --mode event --state state --when level>1 --alerts alerts";
    for operation in 0.. {
        let dir = Dir::new(&[("graph", "1 2\n2 3\n"), ("stream", "3 4\n")]);
        let mut command = dir.command(line);
        command.env("GRAPHFLY_FAULT", format!("crash:{operation}"));
        if Ran::of(command, "").status == Some(0) {
            return assert!(operation > 5);
        }
        dir.ok(line);
        assert_eq!(field(&json_lines(&dir.read("alerts")), "vertex"), [3, 4], "operation {operation}");
    }
}

#[test]
fn colours_are_taken_back_after_deletions() {
    let pairs = || (0..8).flat_map(|u| (0..u).map(move |v| format!("{u} {v}\n")));
    let clique: String = pairs().map(|pair| format!("a {pair}")).collect();
    let undone: String = pairs().map(|pair| format!("d {pair}")).collect();
    let dir = Dir::new(&[("clique", &clique), ("churn", &(clique.clone() + &undone))]);
    for (stream, want) in [("clique", "12345678"), ("churn", "11111111")] {
        let ran = scattered(&dir, &format!("colour --mode event --stream {stream} --threads 3"));
        let mut colours: Vec<_> = rows(&ran.out).iter().map(|row| row[1]).collect();
        colours.sort_unstable();
        assert_eq!(colours.concat(), want);
    }
}
