//! The spanning forest of the components, as edges are cut and least vertices come and go.

use crate::common::shapes::batch_of;
use crate::common::{Checked, Setup, named};
use graphfly::verify::Rules;
use graphfly::{Batch, Op};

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

/// Neighbours arrive together, so the forest is built by hooking. Ids are in any order, so it is rooted anywhere.
#[test]
fn a_forest_of_nearby_vertices_can_be_cut_anywhere() {
    for seed in 0..16 {
        let (mut rng, mut ids) = (fastrand::Rng::with_seed(seed), Vec::from_iter(0..900));
        rng.shuffle(&mut ids);
        let mut edges = Vec::new();
        for at in 0..ids.len() {
            for _ in 0..rng.u64(..3 + seed % 3) {
                let reach = if rng.u8(..20) == 0 { ids.len() } else { 6 };
                let (from, to) = (ids[at], ids[(at + rng.usize(..reach)) % ids.len()]);
                edges.push(if rng.bool() { (from, to) } else { (to, from) });
            }
        }
        let setup = Setup::random(seed, Rules { undirected: seed % 2 == 0, ..Rules::default() });
        let mut checked = Checked::start(&setup, &[named("cc")], &batch_of(Op::Add, &edges));
        for size in [1, 2, 5, 20, 400].repeat(4) {
            rng.shuffle(&mut edges);
            edges[..size]
                .chunks(size.div_ceil(3))
                .for_each(|part| _ = checked.apply(&batch_of(Op::Delete, part)));
            checked.apply(&batch_of(Op::Add, &edges[..size]));
        }
    }
}

#[test]
fn many_new_edges_within_a_component_do_not_start_it_again() {
    let mut checked =
        Checked::start(&Setup::plain(Rules::default()), &[named("cc")], &large_component(20_000));
    let mut rng = fastrand::Rng::with_seed(2);
    let edges = Vec::from_iter((0..4000).map(|_| (rng.u64(100..20_100), rng.u64(100..20_100))));
    assert!(!checked.apply(&batch_of(Op::Add, &edges)).restarted);
}

/// A hub's row is a hash table, whose first entries are gaps once few edges are left.
#[test]
fn a_hub_with_few_edges_left_keeps_its_component_when_all_starts_again() {
    for seed in 0..12 {
        let mut spokes = Vec::from_iter((0..600).map(|leaf| (1000 + leaf % 3, leaf)));
        spokes.iter_mut().filter(|_| seed % 3 == 0).for_each(|spoke| *spoke = (spoke.1, spoke.0));
        let setup = Setup::random(seed, Rules { undirected: seed % 2 == 0, ..Rules::default() });
        let mut checked = Checked::start(&setup, &[named("cc")], &batch_of(Op::Add, &spokes));
        fastrand::Rng::with_seed(seed).shuffle(&mut spokes);
        for cut in [0..300, 300..500, 500..590, 590..598, 598..600] {
            checked.apply(&batch_of(Op::Delete, &spokes[cut]));
        }
    }
}

#[test]
fn a_repair_that_cannot_pay_is_given_up_early() {
    let mut edges = Vec::from_iter((1..60_000).map(|to| (to - 1, to)));
    fastrand::Rng::with_seed(3).shuffle(&mut edges);
    let mut checked = Checked::new(&Setup::plain(Rules::default()), &[named("cc")]);
    let scratch = checked.load(&batch_of(Op::Add, &edges)).work;
    let report = checked.apply(&batch_of(Op::Delete, &edges[..600]));
    assert!(report.restarted && report.work < scratch + scratch / 6, "{report:?} and {scratch}");
}

#[test]
fn a_part_that_is_cut_off_is_passed_over_a_few_times() {
    let mut graph = large_component(20_000);
    let part = Vec::from_iter((1..100).map(|leaf| (30_000 + leaf, 30_000 + leaf / 2)));
    part.iter().chain(&[(30_099, 500)]).for_each(|&(from, to)| _ = graph.add(from, to));
    let mut checked = Checked::start(&Setup::plain(Rules::default()), &[named("cc")], &graph);
    let report = checked.apply(Batch::new().delete(30_099, 500));
    assert!(report.work < 25 * part.len() as u64, "{report:?}");
}

/// Whichever of the two edges between the halves is in the forest, each half is too large to search.
#[test]
fn a_cut_between_two_large_halves_is_mended_from_the_root() {
    let mut graph = large_component(20_000);
    let bridges = [(100, 50_000), (101, 60_000)];
    let half = (50_001..70_000).map(|vertex| (vertex, 50_000 + (vertex - 50_000) / 2));
    half.chain(bridges).for_each(|(from, to)| _ = graph.add(from, to));
    for bridge in bridges {
        let mut checked = Checked::start(&Setup::plain(Rules::default()), &[named("cc")], &graph);
        assert!(!checked.apply(&batch_of(Op::Delete, &[bridge])).restarted);
    }
}
