//! Bad input is refused with its cause, and changes nothing.

use crate::common::{Checked, Setup, named};
use graphfly::algorithm::{LabelPropagation, PageRank, Sssp};
use graphfly::verify::Rules;
use graphfly::{Batch, Engine, Error, Options};

const BAD_WEIGHTS: [f64; 4] = [-1.0, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];

#[test]
fn a_batch_with_a_bad_weight_is_refused_whole() {
    let labels = named("lp").seeds([(1, "seed")]).damping(0.85).tolerance(1e-6);
    for algorithm in [named("sssp").sources([1]), named("sswp").sources([1]), labels] {
        let mut checked =
            Checked::start(&Setup::plain(Rules::default()), &[algorithm], Batch::new().add(1, 2));
        for weight in BAD_WEIGHTS {
            let refusal =
                checked.engine.apply(Batch::new().delete(1, 2).add("new", 1).add_weighted(2, "x", weight));
            assert!(
                matches!(refusal, Err(Error::Weight { from, to, .. }) if from == 2.into() && to == "x".into())
            );
            assert_eq!(checked.engine.position(), 0);
            checked.check();
        }
        assert_eq!(checked.apply(Batch::new().add_weighted(2, "x", -0.0).add("x", "new")).batch, 1);
    }
}

#[test]
fn bad_weights_are_no_concern_of_algorithms_that_read_none() {
    let ranks = named("pagerank").damping(0.85).tolerance(1e-6);
    let algorithms = [named("bfs").sources([0]), named("cc"), ranks];
    let mut checked = Checked::start(&Setup::plain(Rules::default()), &algorithms, &Batch::new());
    for (vertex, weight) in (0..).zip(BAD_WEIGHTS) {
        checked.apply(Batch::new().add_weighted(vertex, vertex + 1, weight));
    }
    assert!(matches!(checked.engine.attach(Sssp::new([0])), Err(Error::Weight { .. })));
    checked.apply(Batch::new().delete(1, 2));
}

#[test]
fn parameters_out_of_range_are_refused_by_name() {
    let mut engine = Engine::new(Options::new()).unwrap();
    let labels = || LabelPropagation::new([(graphfly::Name::from(1), String::from("seed"))]);
    let mut refusals = Vec::new();
    for damping in [-0.1, 1.0, f64::NAN] {
        refusals.push(("damping", engine.attach(PageRank::new().damping(damping))));
        refusals.push(("damping", engine.attach(labels().damping(damping))));
    }
    for tolerance in [-1.0, 0.0, f64::NAN] {
        refusals.push(("tolerance", engine.attach(PageRank::new().tolerance(tolerance))));
        refusals.push(("tolerance", engine.attach(labels().tolerance(tolerance))));
    }
    for (parameter, refusal) in refusals {
        assert!(matches!(refusal, Err(Error::Options(message)) if message.contains(parameter)));
    }
    assert!(engine.columns().is_empty());
    assert!(matches!(Engine::new(Options::new().weight_cap(0)), Err(Error::Options(_))));
}
