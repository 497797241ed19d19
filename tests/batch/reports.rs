//! What a report says about its batch.

use crate::common::{Checked, Setup, Shape, Stream, named};
use graphfly::verify::{Counts, Rules};
use graphfly::{Batch, BuiltIn, Report};
use std::time::Duration;

fn counts(report: &Report) -> Counts {
    let Report { added, deleted, ignored, reweighted, .. } = *report;
    Counts { added, deleted, ignored, reweighted }
}

fn distances() -> [BuiltIn; 1] {
    [named("sssp").sources([0])]
}

#[test]
fn each_kind_of_update_is_counted() {
    let mut checked = Checked::new(&Setup::plain(Rules::default()), &distances());
    let first = checked.load(Batch::new().add(0, 1).add(1, 2).add(2, 3).add(3, 2));
    assert_eq!((first.batch, first.added, first.vertices, first.edges), (0, 4, 4, 4));

    let mut batch = Batch::new();
    batch
        .add(0, 4)
        .add_weighted(0, 1, 2.0)
        .delete(1, 2)
        .delete(1, 2)
        .delete(8, 9)
        .remove_vertex(9)
        .remove_vertex(3);
    let second = checked.apply(&batch);
    assert_eq!(counts(&second), Counts { added: 1, deleted: 3, ignored: 3, reweighted: 1 });
    assert_eq!((second.batch, second.vertices, second.edges, checked.engine.position()), (1, 4, 2, 7));
}

#[test]
fn counts_match_the_verifier_on_any_stream() {
    for seed in 0..16 {
        let window = (seed & 4 == 4).then_some(Duration::from_micros(80));
        let rules = Rules { undirected: seed & 1 == 1, multi: seed & 2 == 2, window, ..Rules::default() };
        let shape = Shape { vertices: 15, vertex_updates: 0.05, timed: true, ..Shape::default() };
        let mut stream = Stream::new(seed, shape);
        let mut checked = Checked::new(&Setup::random(seed, rules), &distances());
        let mut report = checked.load(&stream.graph(40));
        for batch in 0..40 {
            assert_eq!((report.batch, counts(&report)), (batch, checked.counts), "seed {seed}");
            let size = (checked.reference.vertex_count() as u64, checked.reference.edge_count() as u64);
            assert_eq!((report.vertices, report.edges), size, "seed {seed}");
            report = checked.apply(&stream.batch(batch as usize));
        }
        assert_eq!(checked.engine.position(), (0..40).sum::<u64>());
    }
}

#[test]
fn a_small_change_runs_few_flows() {
    let mut setup = Setup::plain(Rules::default());
    setup.tuning.flow_size = 16;
    let mut tree = Batch::new();
    (1..4096).for_each(|vertex| _ = tree.add(vertex / 2, vertex));
    let mut checked = Checked::start(&setup, &distances(), &tree);
    assert!(checked.engine.flows().len() >= 256);
    assert_eq!(checked.apply(&Batch::new()).flows_run, 0);
    for batch in [Batch::new().delete(1000, 2000), Batch::new().add(0, 2000)] {
        let report = checked.apply(batch);
        assert!((1..=6).contains(&report.flows_run) && !report.restarted, "{report:?}");
    }
}
