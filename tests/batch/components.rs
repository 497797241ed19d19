//! The least vertex of a large component comes and goes.

use crate::common::{Checked, Setup, named};
use graphfly::Batch;
use graphfly::verify::Rules;

/// Vertices from 100 on, each with edges to three earlier ones.
fn large_component(vertices: u64) -> Batch {
    let (mut rng, mut graph) = (fastrand::Rng::with_seed(1), Batch::new());
    (101..100 + vertices).for_each(|vertex| (0..3).for_each(|_| _ = graph.add(vertex, rng.u64(100..vertex))));
    graph
}

#[test]
fn a_new_label_takes_no_search_of_the_component() {
    let mut checked = Checked::new(&Setup::plain(Rules::default()), &[named("cc")]);
    let scratch = checked.load(&large_component(20_000)).work;
    let batches = [
        Batch::new().add(50, 19_000).clone(),
        Batch::new().add(7, 8).add(8, 15_000).add(9, 50).delete(7, 8).clone(),
        Batch::new().delete(8, 15_000).clone(),
        Batch::new().remove_vertex(9).clone(),
        Batch::new().add(50, 12_000).delete(50, 19_000).clone(),
        Batch::new().remove_vertex(50).add(50, 11_000).clone(),
    ];
    for (at, batch) in batches.iter().enumerate() {
        let report = checked.apply(batch);
        assert!(
            at == 5 || (!report.restarted && report.work < scratch / 2),
            "{at}: {report:?} and {scratch}"
        );
    }
}

#[test]
fn lesser_vertices_join_and_leave_at_random() {
    for seed in 0..24 {
        let (mut rng, rules) =
            (fastrand::Rng::with_seed(seed), Rules { undirected: seed % 2 == 0, ..Rules::default() });
        let (setup, algorithms) = (Setup::random(seed, rules), [named("cc").sizes(seed % 3 == 0)]);
        let (mut checked, mut added) =
            (Checked::start(&setup, &algorithms, &large_component(150)), Vec::new());
        for _ in 0..80 {
            let mut batch = Batch::new();
            for _ in 0..rng.u8(1..6) {
                match rng.u8(..8) {
                    0 => _ = batch.remove_vertex([rng.u64(..8), rng.u64(100..250)][rng.usize(..2)]),
                    1..4 if !added.is_empty() => {
                        let (from, to) = added.swap_remove(rng.usize(..added.len()));
                        batch.delete(from, to);
                    }
                    _ => {
                        let (from, to) = (rng.u64(..8), [rng.u64(..8), rng.u64(100..250)][rng.usize(..2)]);
                        batch.add(from, to);
                        added.push((from, to));
                    }
                }
            }
            checked.apply(&batch);
        }
    }
}
