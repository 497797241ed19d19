//! Running a stage's batches in event mode or non-stop mode.

use crate::Verdict;
use crate::alerts::Interval;
use crate::algorithms::Rows;
use crate::coverage::{Coverage, Reached};
use crate::feed::FeedReader;
use crate::mix::Then;
use crate::oracle::Oracle;
use graphfly::nonstop::Round;
use graphfly::{Batch, Live, NonStop};
use proptest::prelude::*;
use std::collections::HashMap;
use std::sync::mpsc::channel;

/// Returns the updates since the engine last settled, whose alerts are yet to be checked.
pub fn run_events(
    live: &Live,
    batches: &[(Batch, Then)],
    oracle: &mut Oracle,
    coverage: &mut Coverage,
) -> Verdict<Interval> {
    let (mut interval, mut snapshots) = (Interval::default(), Vec::new());
    for (batch, then) in batches {
        live.submit(batch)?;
        oracle.apply(batch, &mut interval);
        if oracle.triggers.iter().any(|trigger| trigger.is_lasting()) {
            interval.history.push((oracle.position, oracle.algorithms.solve(&oracle.graph)));
        }
        match then {
            Then::Nothing => {}
            Then::ReadFeed => oracle.feed.iter_mut().try_for_each(|feed| feed.read(&live.changes()?))?,
            Then::Snapshot => snapshots.push((live.snapshot(), oracle.position, oracle.graph.clone())),
            Then::Settle => {
                live.settle();
                // The feed is read first, as a snapshot may pause once more.
                let (changes, rows) = (live.changes()?, live.snapshot().wait().rows().collect());
                oracle.algorithms.check(&oracle.graph, &rows)?;
                oracle
                    .feed
                    .iter_mut()
                    .try_for_each(|feed| feed.read(&changes).and_then(|()| feed.compare(&rows)))?;
                oracle.check_alerts(&rows, std::mem::take(&mut interval))?;
            }
        }
    }
    coverage.count(Reached::Snapshot, snapshots.len());
    for (pending, position, graph) in snapshots {
        let snapshot = pending.wait();
        prop_assert_eq!(snapshot.position(), position);
        let verdict = oracle.algorithms.check(&graph, &snapshot.rows().collect());
        prop_assert!(verdict.is_ok(), "the snapshot at {position}: {verdict:?}");
    }
    Ok(interval)
}

/// Checks the feed after every round, and the results of each that is exact.
pub fn run_nonstop(
    ingest: &NonStop,
    batches: &[(Batch, Then)],
    oracle: &mut Oracle,
    min_change: f64,
) -> Verdict {
    let (sender, rounds) = channel();
    let publish = move |round: &mut Round| {
        let exact_at = round.is_exact().then_some(round.end());
        _ = sender.send((round.changes(min_change), round.rows().collect::<Rows>(), exact_at));
    };
    let analyses = oracle.algorithms.analyses();
    let attached =
        analyses.map(|(algorithms, analysis)| (algorithms, ingest.attach(analysis, publish).unwrap()));

    let (mut interval, mut graphs) =
        (Interval::default(), HashMap::from([(oracle.position, oracle.graph.clone())]));
    for (batch, _) in batches {
        ingest.submit(batch)?;
        oracle.apply(batch, &mut interval);
        graphs.insert(oracle.position, oracle.graph.clone());
    }
    if interval.lost_vertices {
        oracle.triggers.iter_mut().for_each(|trigger| trigger.forget());
    }

    let Some((algorithms, attached)) = attached else { return Ok(()) };
    let last = attached.finish();
    prop_assert!(last.is_exact() && last.end() == oracle.position, "the last round is not exact");
    let mut feed = FeedReader::new(&algorithms.columns(), min_change);
    for (changes, rows, exact_at) in rounds.try_iter() {
        feed.read(&changes)?;
        feed.compare(&rows)?;
        if let Some(position) = exact_at {
            algorithms.check(&graphs[&position], &rows)?;
        }
    }
    Ok(())
}
