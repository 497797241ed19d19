//! Seeded streams, and an engine that is checked against the verifier after every batch.

// Each test binary uses its own share of this.
#![allow(dead_code, unused_imports)]

mod checked;
mod feed;
mod stream;

pub use checked::{Checked, Setup, attach, every_algorithm, exact_algorithms};
pub use feed::{Table, replay};
pub use stream::{Names, Shape, Stream, Weights};

/// The seeds of a property test. `GRAPHFLY_SEEDS=100 cargo test` searches longer.
pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("GRAPHFLY_SEEDS").map_or(2, |count| count.parse().expect("GRAPHFLY_SEEDS is a number"))
}
