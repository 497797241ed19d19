//! The engine whose state is stored here: one that uses every part of format version 1.

use graphfly::algorithm::*;
use graphfly::{Engine, Options, Trigger, Value};
use std::time::Duration;

pub fn engine() -> Engine {
    let options = Options::new().multi(true).weight_cap(5).window(Duration::from_secs(100)).threads(1);
    let mut engine = Engine::new(options).unwrap();
    let attached = [
        engine.attach(Sssp::new([1])),
        engine.attach(Sswp::new([1])),
        engine.attach(Bfs::new(["b", "gone", "never"])),
        engine.attach(Reach::new(["1", "b"])),
        engine.attach(Components),
        engine.attach(Communities::new(2)),
        engine.attach(Colour::new(Priority::Degree)),
        engine.attach(Degree),
        engine.attach(PageRank::new()),
        engine.attach(PageRank::new().iterations(3)),
        engine.attach(LabelPropagation::new([("1", "red"), ("b", "blue")])),
    ];
    assert!(attached.iter().all(Result::is_ok));
    engine.track_changes(1e-3);
    engine.alert(Trigger::new("distance", |distance: &Value| distance.as_f64() < Some(6.0)), |_| {}).unwrap();
    engine
}
