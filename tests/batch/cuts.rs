//! Small graphs that incremental repair is known to get wrong.

use crate::common::{Checked, Setup, Shape, every_algorithm};
use graphfly::verify::Rules;
use graphfly::{Batch, Value};

const INFINITE: Value = Value::Real(f64::INFINITY);

/// Runs all the algorithms under many setups, and returns the last run's distances from vertex 0.
fn distances(graph: &Batch, batches: &[&Batch]) -> Vec<Value> {
    let algorithms = every_algorithm(&Shape::default());
    let mut distances = Vec::new();
    for seed in 0..8 {
        let setup = Setup::random(seed, Rules { undirected: seed < 3, multi: seed == 3, ..Rules::default() });
        let mut checked = Checked::start(&setup, &algorithms, graph);
        batches.iter().for_each(|batch| _ = checked.apply(batch));
        distances = checked.engine.rows().map(|(_, row)| row[1].clone()).collect();
    }
    distances
}

fn reals<const N: usize>(values: [u32; N]) -> [Value; N] {
    values.map(|value| Value::Real(value.into()))
}

#[test]
fn a_cycle_cut_off_from_the_source_does_not_keep_itself_alive() {
    for (length, weight) in [(1, 0.0), (2, 0.0), (2, 1.0), (9, 0.0), (9, 1e-30), (40, 2.0)] {
        let mut graph = Batch::new();
        graph.add(0, 1).add_weighted(1, 10, 4.0);
        (0..length).for_each(|at| _ = graph.add_weighted(10 + at, 10 + (at + 1) % length, weight));
        let cut = distances(&graph, &[Batch::new().delete(1, 10)]);
        assert_eq!(cut[2..], vec![INFINITE; length]);
        let entered_elsewhere =
            distances(&graph, &[Batch::new().add_weighted(1, 9 + length, 7.0).delete(0, 1)]);
        assert_eq!(entered_elsewhere[1..], vec![INFINITE; length + 1]);
    }
}

#[test]
fn two_vertices_that_lose_their_parents_do_not_adopt_each_other() {
    let mut graph = Batch::new();
    graph
        .add(0, 1)
        .add(1, 2)
        .add(1, 3)
        .add_weighted(2, 3, 0.0)
        .add_weighted(3, 2, 0.0)
        .add_weighted(0, 3, 9.0);
    assert_eq!(distances(&graph, &[Batch::new().delete(1, 2).delete(1, 3)]), reals([0, 1, 9, 9]));
}

#[test]
fn the_source_loses_its_edges_and_gets_them_back() {
    let (mut graph, mut cut) = (Batch::new(), Batch::new());
    for leaf in 1..=3 {
        graph.add(0, leaf).add(leaf, leaf % 3 + 1).add(leaf, 0);
        cut.delete(0, leaf);
    }
    assert_eq!(distances(&graph, &[&cut]), [Value::Real(0.0), INFINITE, INFINITE, INFINITE]);
    assert_eq!(distances(&graph, &[&cut, Batch::new().add(0, 2)]), reals([0, 3, 1, 2]));
}

#[test]
fn a_removed_source_is_a_source_again_when_it_returns() {
    let mut graph = Batch::new();
    graph.add(0, 1).add(1, 2).add(2, 1);
    assert_eq!(distances(&graph, &[Batch::new().remove_vertex(0)]), [INFINITE, INFINITE]);
    assert_eq!(distances(&graph, &[Batch::new().remove_vertex(0).add(0, 2)]), reals([0, 2, 1]));
    assert_eq!(distances(&graph, &[Batch::new().remove_vertex(0), Batch::new().add(0, 2)]), reals([0, 2, 1]));
}

#[test]
fn a_weight_goes_up_and_down() {
    let mut graph = Batch::new();
    graph.add(0, 1).add_weighted(0, 2, 5.0).add_weighted(2, 1, 2.0).add(1, 3);
    assert_eq!(distances(&graph, &[Batch::new().add_weighted(0, 1, 50.0)]), reals([0, 7, 5, 8]));
    let both = distances(&graph, &[Batch::new().add_weighted(0, 1, 50.0).add_weighted(0, 2, 0.0)]);
    assert_eq!(both, reals([0, 2, 0, 3]));
}

#[test]
fn updates_in_one_batch_take_effect_in_order() {
    let mut batch = Batch::new();
    batch.add(0, 2).delete(0, 2).delete(0, 1).add_weighted(0, 1, 3.0).delete(8, 9).remove_vertex(7);
    assert_eq!(distances(Batch::new().add(0, 1), &[&batch]), [Value::Real(0.0), Value::Real(3.0), INFINITE]);
}

#[test]
fn an_addition_does_not_spread_a_value_that_the_same_batch_takes_away() {
    let mut graph = Batch::new();
    graph.add(0, 1).add(1, 2).add_weighted(0, 3, 9.0).add(3, 4);
    let found = distances(&graph, &[Batch::new().add(2, 3).add(4, 1).delete(0, 1)]);
    assert_eq!(found, reals([0, 11, 12, 9, 10]));
}

#[test]
fn the_graph_empties_and_fills_again() {
    let (mut fill, mut empty) = (Batch::new(), Batch::new());
    fill.add(0, 1).add(1, 1);
    empty.remove_vertex(1).remove_vertex(0);
    assert_eq!(distances(&Batch::new(), &[&empty, &fill, &empty]), []);
    assert_eq!(distances(&fill, &[&empty, &Batch::new(), &fill]), reals([0, 1]));
}
