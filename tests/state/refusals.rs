//! A state is resumed only by an engine that would have made it.

use crate::{files, scratch};
use graphfly::algorithm::*;
use graphfly::{Batch, Engine, Error, Options, Query, Result, StateDir};
use std::time::Duration;

type Attach = fn(&mut Engine) -> Result<Query>;

fn engine(options: Options, attach: Attach) -> Engine {
    let mut engine = Engine::new(options).unwrap();
    attach(&mut engine).unwrap();
    engine
}

/// The message with which `second` refuses the state of `first`.
#[track_caller]
pub fn refusal(mut first: Engine, mut second: Engine) -> String {
    let folder = scratch();
    first.keep_state(StateDir::open(&folder).unwrap()).unwrap();
    first.apply(Batch::new().add(1, 2)).unwrap();
    drop(first);
    let before = files(&folder);
    let Err(Error::State(message)) = second.keep_state(StateDir::open(&folder).unwrap()) else {
        panic!("{second:?} took the state");
    };
    assert!(files(&folder) == before);
    message
}

#[test]
fn other_algorithms_and_parameters_are_refused() {
    let cases: [(Attach, Attach, &str); 11] = [
        (|e| e.attach(Sssp::new([1])), |e| e.attach(Sswp::new([1])), "but this run has Sswp"),
        (|e| e.attach(Bfs::new([1])), |e| e.attach(Bfs::new([2])), r#"["1"], but this run has ["2"]"#),
        (|e| e.attach(Reach::new([1, 2])), |e| e.attach(Reach::new([1])), "sources of algorithm 1"),
        (|e| e.attach(Degree), |e| e.attach(Degree).and(e.attach(Components)), "Degree; Components"),
        (|e| e.attach(PageRank::new()), |e| e.attach(PageRank::new().damping(0.9)), "damping 0.9"),
        (|e| e.attach(PageRank::new()), |e| e.attach(PageRank::new().tolerance(1e-3)), "error 5e-4"),
        (|e| e.attach(PageRank::new()), |e| e.attach(PageRank::new().iterations(3)), "3 pooled rounds"),
        (
            |e| e.attach(PageRank::new().iterations(3)),
            |e| e.attach(PageRank::new().iterations(3).damping(0.5)),
            "damping 0.5",
        ),
        (|e| e.attach(Communities::new(3)), |e| e.attach(Communities::new(4)), "4 rounds"),
        (|e| e.attach(Colour::default()), |e| e.attach(Colour::new(Priority::Degree)), "by degree"),
        (
            |e| e.attach(LabelPropagation::new([(1, "a"), (2, "b"), (3, "a")])),
            |e| e.attach(LabelPropagation::new([(1, "a"), (2, "b"), (3, "b")])),
            "[0,1,1]",
        ),
    ];
    for (first, second, cause) in cases {
        let message = refusal(engine(Options::new(), first), engine(Options::new(), second));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn options_that_change_results_are_refused() {
    for (options, cause) in [
        (Options::new().undirected(true), "direction: directed, but this run has undirected"),
        (Options::new().multi(true), "parallel edges"),
        (Options::new().weight_cap(5), "weight cap: none, but this run has 5"),
        (Options::new().window(Duration::from_millis(1500)), "window: none, but this run has 1.5 s"),
    ] {
        let message =
            refusal(engine(Options::new(), |e| e.attach(Degree)), engine(options, |e| e.attach(Degree)));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_engine_with_a_graph_does_not_resume() {
    let [first, mut second] = [(); 2].map(|()| engine(Options::new(), |e| e.attach(Degree)));
    second.load(Batch::new().add(5, 6)).unwrap();
    assert!(refusal(first, second).contains("before any update"));
}

#[test]
fn a_directory_has_one_user_at_a_time() {
    let (folder, mut first) = (scratch(), engine(Options::new(), |e| e.attach(Degree)));
    first.keep_state(StateDir::open(&folder).unwrap()).unwrap();
    assert!(StateDir::open(&folder).unwrap_err().to_string().contains("in use"));
    drop(first);
    StateDir::open(&folder).unwrap();
}

#[test]
fn nonstop_mode_refuses_a_state() {
    let (folder, mut engine) = (scratch(), Engine::new(Options::new()).unwrap());
    engine.keep_state(StateDir::open(&folder).unwrap()).unwrap();
    assert!(matches!(engine.into_nonstop(), Err(Error::Options(message)) if message.contains("no state")));
}
