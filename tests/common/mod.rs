//! Seeded streams, and an engine that is checked against the verifier after every batch.

// Each test binary uses its own share of this.
#![allow(dead_code, unused_imports)]

mod checked;
mod feed;
pub mod programs;
pub mod shapes;
mod stream;

pub use checked::{Checked, Setup, check_rows, every_algorithm, exact_algorithms, named};
pub use feed::{Table, replay};
pub use stream::{Names, Shape, Stream, Weights};

/// The seeds of a property test that picks among `cases` cases by its seed. There are enough to reach
/// them all, and two at least. `GRAPHFLY_SEEDS=100 cargo test` searches longer.
pub fn seeds(cases: u64) -> std::ops::Range<u64> {
    let wanted = std::env::var("GRAPHFLY_SEEDS").map(|count| count.parse());
    0..wanted.unwrap_or(Ok(2)).expect("GRAPHFLY_SEEDS is a number").max(cases)
}
