//! The D-trees between flows decide which flows a batch visits, on threads and on ranks.

use crate::common::{Checked, Setup, named};
use crate::support::across;
use graphfly::Batch;
use graphfly::verify::Rules;

const FLOWS: u64 = 8;
const SIZE: u64 = 16;

/// A ring in each flow, with an edge to the next flow.
fn chain_of_rings() -> Batch {
    let mut graph = Batch::new();
    (0..FLOWS * SIZE).for_each(|vertex| _ = graph.add_vertex(vertex));
    (0..FLOWS * SIZE).for_each(|vertex| _ = graph.add(vertex, vertex / SIZE * SIZE + (vertex + 1) % SIZE));
    (1..FLOWS).for_each(|flow| _ = graph.add(flow * SIZE - 1, flow * SIZE));
    graph
}

/// Enough new edges inside one flow that it is swept.
fn chords(flow: u64, span: u64) -> Batch {
    let mut batch = Batch::new();
    (2..SIZE).for_each(|at| _ = batch.add(flow * SIZE + at, flow * SIZE + (at + span) % SIZE));
    batch
}

/// The flows that each batch visits. The verifier fails a batch that misses one.
fn visits(checked: &mut Checked) -> [u64; 5] {
    checked.load(&chain_of_rings());
    let mut closing = chords(7, 4);
    closing.add(7 * SIZE, 5 * SIZE);
    [chords(7, 3), chords(4, 3), closing, chords(7, 5), chords(3, 3)]
        .map(|batch| checked.apply(&batch).flows_run)
}

#[test]
fn a_batch_visits_only_the_flows_that_it_can_reach() {
    for (schedule, expected) in [(true, [1, 4, 3, 3, 5]), (false, [FLOWS; 5])] {
        let (mut setup, algorithms) = (Setup::plain(Rules::default()), [named("pagerank")]);
        let tuning = &mut setup.tuning;
        (tuning.flow_size, tuning.parallel_from) = (SIZE as usize, 0);
        (tuning.layout, tuning.schedule) = (false, schedule);
        for threads in [1, 3] {
            setup.threads = threads;
            assert_eq!(visits(&mut Checked::new(&setup, &algorithms)), expected, "{threads} threads");
        }
        setup.threads = 1;
        for ranks in [2, 4] {
            assert_eq!(across(ranks, &setup, &algorithms, visits), expected, "{ranks} ranks");
        }
    }
}
