//! Online colourings are proper, and within degree + 1, whenever the engine is quiet.

use crate::common::named;
use crate::running::{Running, live_setup};
use graphfly::verify::Rules;
use graphfly::{Batch, Value};

fn colouring(seed: u64) -> Running {
    let setup = live_setup(seed, Rules { undirected: seed.is_multiple_of(2), ..Rules::default() });
    Running::start(&setup, &[named("colour")], &Batch::new())
}

fn highest_colour(running: &Running) -> u64 {
    let snapshot = running.live.snapshot().wait();
    let colours = snapshot.rows().map(|(_, row)| if let Value::Count(colour) = row[0] { colour } else { 0 });
    colours.max().unwrap_or(0)
}

#[test]
fn a_clique_takes_its_colours_and_gives_them_back() {
    for (seed, size) in [(0, 12), (1, 12), (2, 12), (3, 12), (4, 70)] {
        let mut running = colouring(seed);
        let mut clique = Batch::new();
        (0..size).for_each(|from| (0..from).for_each(|to| _ = clique.add(from, to)));
        running.submit(&clique);
        for last in (0..size).rev() {
            running.settle_and_check();
            assert_eq!(highest_colour(&running), last + 1);
            let mut leave = Batch::new();
            (0..last).for_each(|other| _ = leave.delete(last, other));
            running.submit(&leave);
        }
    }
}

fn dataset(path: &str) -> String {
    let folder = std::env::var("GRAPHFLY_DATASETS").expect("GRAPHFLY_DATASETS names the data folder");
    std::fs::read_to_string(format!("{folder}/{path}")).unwrap()
}

/// Follows rows of a file, checking after every 25. Returns the highest colour at the end.
fn follow(seed: u64, path: &str, read_row: fn(&[&str], &mut Batch)) -> u64 {
    let (mut running, text) = (colouring(seed), dataset(path));
    for lines in text.lines().collect::<Vec<_>>().chunks(25) {
        let mut batch = Batch::new();
        lines.iter().for_each(|line| read_row(&line.split_whitespace().collect::<Vec<_>>(), &mut batch));
        running.submit(&batch);
        running.settle_and_check();
    }
    highest_colour(&running)
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn the_dimacs_graphs_are_coloured_as_they_arrive() {
    for (seed, path, chromatic_number) in [(0, "graphs/myciel5.col", 6), (2, "graphs/queen8_8.col", 9)] {
        let highest = follow(seed, path, |row, batch| {
            if let ["e", from, to] = *row {
                batch.add(from, to);
            }
        });
        assert!((chromatic_number..2 * chromatic_number).contains(&highest), "{path}: {highest}");
    }
}

#[test]
#[ignore = "needs GRAPHFLY_DATASETS"]
fn the_haggle_contacts_are_coloured_as_they_come_and_go() {
    let highest = follow(1, "streams/haggle-one-cambridge-city-complete.tsv", |row, batch| match *row {
        [_, _, from, to, "up"] => _ = batch.add(from, to),
        [_, _, from, to, "down"] => _ = batch.delete(from, to),
        _ => panic!("{row:?} is not a contact"),
    });
    assert!(highest >= 1);
}
