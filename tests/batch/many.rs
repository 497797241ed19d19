//! `reach` and `lp` with so many sources and labels that they take their compact forms.

use crate::common::shapes::{batch_of, path};
use crate::common::{Checked, Names, Setup, Shape, Stream, Table, Weights, named, replay, seeds};
use graphfly::verify::Rules;
use graphfly::{Batch, BuiltIn, Name, Op, Value};

/// Room for all the scores, for those that are not zero, and for none.
const SCORE_WORDS: [usize; 3] = [1 << 27, 60_000, 0];

fn reach(shape: &Shape, sources: usize) -> BuiltIn {
    named("reach").sources((0..sources).map(|at| shape.name(at * 2)))
}

fn labels(shape: &Shape) -> BuiltIn {
    named("lp").seeds((0..80).map(|at| (shape.name(at * 3), format!("label {}", at % 70))))
}

fn follow(setup: &Setup, shape: Shape, algorithm: BuiltIn, rounds: usize) {
    let (mut stream, mut table) = (Stream::new(setup.seed, shape), Table::new());
    let mut checked = Checked::start(setup, &[algorithm], &stream.graph(shape.edges * 3 / 4));
    checked.engine.track_changes(0.0);
    for round in 0..rounds {
        checked.apply(&stream.batch([1, 4, 15, 120][round % 4]));
        assert_eq!(replay(&mut table, checked.engine.changes()), 0);
        assert_eq!(table, checked.engine.rows().collect(), "seed {}, round {round}", setup.seed);
    }
}

fn setup(seed: u64) -> Setup {
    let mut setup =
        Setup::random(seed, Rules { undirected: seed % 4 == 1, multi: seed % 4 == 2, ..Rules::default() });
    setup.tuning.flow_size = 32;
    setup
}

#[test]
fn sets_of_sources_and_their_feed_are_exact() {
    for seed in seeds(12) {
        let edges = [330, 600, 1200][seed as usize % 3];
        let shape =
            Shape { vertices: 300, edges, vertex_updates: 0.01, names: Names::Mixed, ..Shape::default() };
        follow(&setup(seed), shape, reach(&shape, [65, 130][seed as usize % 2]), 60);
    }
}

#[test]
fn scores_are_within_the_tolerance_whatever_room_they_have() {
    for seed in seeds(9) {
        let weights = [Weights::Ties, Weights::Real, Weights::Zeros][seed as usize / 3 % 3];
        let shape = Shape { vertices: 300, edges: 500, vertex_updates: 0.01, weights, ..Shape::default() };
        let mut setup = setup(seed);
        setup.tuning.score_words = SCORE_WORDS[seed as usize % 3];
        follow(&setup, shape, labels(&shape), 16);
    }
}

#[test]
fn a_small_change_is_repaired_with_little_work() {
    let (shape, mut setup) = (Shape::default(), Setup::plain(Rules::default()));
    setup.tuning.score_words = 1 << 20;
    let mut ring = path(20_000);
    ring.extend([(19_999, 300), (20_000, 20_001)]);
    for algorithm in [reach(&shape, 100), labels(&shape)] {
        let mut checked = Checked::new(&setup, &[algorithm]);
        let scratch = checked.load(&batch_of(Op::Add, &ring)).work;
        for (op, edge) in [(Op::Add, (700, 20_000)), (Op::Add, (20_001, 5000)), (Op::Delete, (20_001, 5000))]
        {
            let report = checked.apply(&batch_of(op, &[edge]));
            assert!(!report.restarted && report.work * 20 < scratch, "{} of {scratch}", report.work);
        }
    }
}

#[test]
fn sources_come_and_go_and_follow_into_event_mode() {
    let shape = Shape::default();
    let mut checked = Checked::start(
        &Setup::plain(Rules::default()),
        &[reach(&shape, 128)],
        &batch_of(Op::Add, &path(300)),
    );
    let query = checked.queries[0];
    checked.add_source(0, 299.into());
    checked.apply(Batch::new().remove_vertex(10));
    assert_eq!(checked.engine.path(query, 14), Some([12, 13, 14].map(Name::from).into()));
    assert_eq!(checked.engine.path(query, 11), None);

    checked.engine.remove_source(query, 20).unwrap();
    let left = (12..256).step_by(2).filter(|&source| source != 20).chain([299]);
    let expected = Some(Value::Vertices(left.map(Name::from).collect()));
    assert_eq!(checked.engine.value(query, 299), expected);
    assert!(checked.engine.can_go_live());
    let live = checked.engine.into_live().unwrap();
    assert_eq!(live.value(query, 299), expected);
    assert!(live.missing_sources().is_empty());
    live.submit(Batch::new().delete(298, 299)).unwrap();
    live.settle();
    assert_eq!(live.value(query, 299), Some(Value::Vertices([299.into()].into())));
}
