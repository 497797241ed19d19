//! Non-stop mode on files.

use super::{by_vertex, replayed, scattered};
use crate::support::{Dir, churn, close, field, json_lines, rows};

#[test]
fn pagerank_ends_within_its_tolerance_and_its_feed_within_the_least_change() {
    let dir = churn();
    for shape in ["", "--undirected"] {
        let line = format!("pagerank graph --stream stream --tolerance 1e-9 {shape}");
        let want = dir.ok(&line).out;
        let got = scattered(&dir, &format!("{line} --mode nonstop --batch 3 --verify --changes feed")).out;
        let feed = dir.read("feed");
        let (want, got, feed) = (by_vertex(&want, 1), by_vertex(&got, 1), replayed(&feed, 1));
        assert!(want.keys().eq(got.keys()) && want.keys().eq(feed.keys()));
        for (vertex, rank) in want {
            assert!(close(got[vertex][0], rank[0], 2e-9), "{vertex}");
            assert!(close(feed[vertex][0], rank[0], 0.0011 * rank[0].parse::<f64>().unwrap()), "{vertex}");
        }
    }
}

#[test]
fn each_round_says_between_which_positions_it_ran() {
    let dir = churn();
    let batches = dir.stats("degree graph --stream stream --batch 2");
    let rounds = dir.stats("pagerank,degree graph --stream stream --batch 2 --mode nonstop --changes feed");
    let (starts, ends) = (field(&rounds, "start"), field(&rounds, "end"));
    assert!(field(&rounds, "batch").into_iter().eq(0..rounds.len() as u64));
    assert!(starts.is_sorted() && starts.iter().zip(&ends).all(|(start, end)| start <= end));
    for (round, start) in rounds.iter().zip(&starts) {
        let batch = &batches[*start as usize / 2];
        assert_eq!((&round["vertices"], &round["edges"]), (&batch["vertices"], &batch["edges"]));
        assert!(round["residual"].as_f64().unwrap() >= 0.0);
    }
    for name in ["added", "deleted", "ignored"] {
        assert_eq!(
            field(&rounds, name).iter().sum::<u64>(),
            field(&batches, name).iter().sum::<u64>(),
            "{name}"
        );
    }
    let last = rounds.last().unwrap();
    assert!(last["start"] == 400 && last["end"] == 400 && last["exact"] == true, "{last}");
    assert!(last["residual"].as_f64().unwrap() < 1e-6 && rounds[0]["exact"] == false);

    let feed = dir.read("feed");
    assert!(feed.starts_with("batch\tvertex\trank\tin_degree\tout_degree\tstart\tend\n"));
    for row in rows(&feed) {
        let [round, start, end] = [row[0], row[5], row[6]].map(|cell| cell.parse::<u64>().unwrap());
        assert_eq!((start, end), (starts[round as usize], ends[round as usize]));
    }
}

#[test]
fn only_pagerank_has_a_residual() {
    let rounds = Dir::new(&[("graph", "1 2\n")]).stats("cc graph --mode nonstop");
    assert!(matches!(&rounds[..], [only] if only["residual"].is_null() && only["exact"] == true));
}

#[test]
fn a_rank_alerts_however_narrowly_it_ends_up_over_the_limit() {
    // The ranks are 20/57 and 37/57 = 0.649122807..., which the rounds approach from both sides.
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let line = "pagerank graph --mode nonstop --tolerance 1e-12 --alerts alerts";
    dir.ok(&format!("{line} --when 'rank>0.6491228' --when 'rank<0.6491229' --watch 2"));
    let alerts = json_lines(&dir.read("alerts"));
    let is_final = |alert: &serde_json::Value| (alert["rank"].as_f64().unwrap() - 37.0 / 57.0).abs() < 1e-7;
    assert!(alerts.iter().all(|alert| alert["vertex"] == 2) && alerts.last().is_some_and(is_final));
}
