//! Event mode with a state.

use crate::scenario::{Mix, Reader, Scenario};
use crate::scratch;
use graphfly::algorithm::{Bfs, Degree};
use graphfly::{Batch, Engine, Options, StateDir, Trigger, Value};
use std::io::ErrorKind;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[test]
fn a_live_run_resumes_in_either_mode_with_its_feed() {
    for seed in 0..12 {
        let (scenario, folder, reader) = (Scenario::new(seed, Mix::Live, 18), scratch(), Reader::default());
        let open = || Some(StateDir::open(&folder).unwrap().checkpoint_every(1 + seed % 5));
        for (piece, batches) in scenario.batches.chunks(3).enumerate() {
            let engine = scenario.run(open(), seed + piece as u64, 0, &reader).unwrap();
            scenario.check(&engine, piece * 3);
            reader.assert_sees(&engine, &format!("seed {seed}, piece {piece}"));
            let live = engine.into_live().unwrap();
            for batch in batches {
                live.submit(batch).unwrap();
                // Whatever has arrived so far, which the next run could not work out again.
                reader.replay(&live.changes().unwrap_or_default());
            }
        }
        let engine = scenario.run(open(), seed, 0, &reader).unwrap();
        scenario.check(&engine, 18);
        reader.assert_sees(&engine, &format!("seed {seed}"));
    }
}

#[test]
fn an_update_that_is_not_synced_has_no_effect() {
    static FAILS: AtomicBool = AtomicBool::new(false);
    let hook = |operation: &str, _: &Path| match operation == "sync" && FAILS.load(Relaxed) {
        true => Err(ErrorKind::StorageFull.into()),
        false => Ok(()),
    };
    let (folder, mut engine) = (scratch(), Engine::new(Options::new()).unwrap());
    let level = engine.attach(Bfs::new([1])).unwrap();
    engine.keep_state(StateDir::open(&folder).unwrap().with_hook(hook)).unwrap();
    let live = engine.into_live().unwrap();
    live.submit(Batch::new().add(1, 2)).unwrap();
    FAILS.store(true, Relaxed);
    live.submit(Batch::new().add(2, 3)).unwrap_err();
    live.settle();
    assert_eq!((live.value(level, 2), live.value(level, 3)), (Some(Value::Count(1)), None));
}

#[test]
fn queries_attached_in_mid_stream_and_several_streams_are_kept() {
    let (folder, mut first) = (scratch(), Engine::new(Options::new()).unwrap());
    first.keep_state(StateDir::open(&folder).unwrap()).unwrap();
    let live = first.into_live().unwrap();
    live.submit_from(1, Batch::new().add(1, 2).add(3, 4)).unwrap();
    let level = live.attach(Bfs::new([1])).unwrap();
    live.attach(Degree).and(live.add_source(level, 3)).unwrap();
    live.submit_from(0, Batch::new().add(4, 5)).unwrap();
    drop(live);

    let (mut second, state) = (Engine::new(Options::new()).unwrap(), StateDir::open(&folder).unwrap());
    assert_eq!(state.held().unwrap().1.iter().map(|stream| stream.updates).collect::<Vec<_>>(), [1, 2]);
    second.attach(Bfs::new([1, 3])).and(second.attach(Degree)).unwrap();
    second.keep_state(state).unwrap();
    assert_eq!((second.position(), second.row(5)), (3, Some([2, 1, 0].map(Value::Count).into())));
}

#[test]
fn every_alert_since_the_checkpoint_is_raised_again() {
    let folder = scratch();
    let open = || {
        let (mut engine, (send, alerts)) = (Engine::new(Options::new()).unwrap(), std::sync::mpsc::channel());
        engine.attach(Degree).unwrap();
        let is_named = Trigger::new("in_degree", |degree: &Value| degree.as_f64() > Some(0.0));
        engine.alert(is_named, move |alert| _ = send.send(alert.vertex.to_string())).unwrap();
        engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
        (engine, alerts)
    };
    let live = open().0.into_live().unwrap();
    live.submit(Batch::new().add(0, 1)).and(live.checkpoint()).unwrap();
    (2..5).for_each(|vertex| live.submit(Batch::new().add(0, vertex)).unwrap());
    drop(live);
    assert_eq!(open().1.try_iter().collect::<Vec<_>>(), ["2", "3", "4"]);
}
