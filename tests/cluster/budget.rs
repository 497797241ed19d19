//! Long paths cost ranks no more exchanges than short ones, and late rounds are repaired on them too.

use crate::common::shapes::{batch_of, path, shuffled};
use crate::common::{Setup, Shape, Stream, named};
use crate::support::{across, random};
use graphfly::verify::Rules;
use graphfly::{Batch, Op, Report};

#[test]
fn components_of_a_shuffled_path_take_few_exchanges() {
    let (edges, mut setup) = (shuffled(path(20_000)), Setup::plain(Rules::default()));
    (setup.tuning.flow_size, setup.tuning.layout) = (1024, false);
    across(3, &setup, &[named("cc")], |checked| {
        let exchanges = |report: Report| report.spread.unwrap().traffic.rounds;
        let counts = [
            exchanges(checked.load(&batch_of(Op::Add, &edges))),
            exchanges(checked.apply(Batch::new().delete(10, 11))),
            exchanges(checked.apply(Batch::new().add(10, 11))),
        ];
        assert!(counts.iter().all(|&count| count < 1000), "{counts:?}");
    });
}

#[test]
fn the_forest_that_ranks_find_on_long_paths_and_cycles_can_be_repaired() {
    let mut edges = shuffled(path(9000));
    edges.retain(|&(from, _)| from % 3000 != 2999);
    edges.extend([(0, 2999), (4000, 4500), (4000, 9500), (9600, 9600)]);
    let mut setup = Setup::plain(Rules::default());
    (setup.tuning.flow_size, setup.tuning.layout) = (64, false);
    across(5, &setup, &[named("cc").sizes(true)], |checked| {
        assert!(checked.load(&batch_of(Op::Add, &edges)).spread.unwrap().traffic.rounds < 1500);
        for at in [2990, 8990, 4200, 5990, 5] {
            checked.apply(Batch::new().delete(at, at + 1));
        }
    });
}

#[test]
fn late_rounds_and_colours_are_repaired_across_ranks() {
    for seed in 0..4 {
        let ((ranks, mut setup), shape) =
            (random(seed, Rules::default()), Shape { vertex_updates: 0.03, ..Shape::default() });
        setup.tuning.never_restart = true;
        let (mut stream, algorithms) =
            (Stream::new(seed, shape), [named("communities").iterations(37), named("colour")]);
        across(ranks, &setup, &algorithms, |checked| {
            checked.load(&stream.graph(60));
            (0..12).for_each(|round| _ = checked.apply(&stream.batch(1 + round % 4)));
            crate::common::check_rows(checked);
        });
    }
}
