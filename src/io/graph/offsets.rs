//! Where each vertex's edges start, held in about a byte a vertex until the edges have been read.

/// A step this long or longer is kept apart.
const LONG: u8 = u8::MAX;

#[derive(Default)]
pub(super) struct Offsets {
    /// From each offset to the next. The first is from 0.
    steps: Vec<u8>,
    long_steps: Vec<u64>,
    last: u64,
    /// How many steps of each kind [`Offsets::source`] has taken, and where they lead.
    taken: usize,
    long_taken: usize,
    reached: u64,
}

impl Offsets {
    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Whether `offset` may come next, in a graph of this many `edges`.
    #[inline]
    pub fn admits(&self, offset: u64, edges: u64) -> bool {
        (self.last..=if self.steps.is_empty() { 0 } else { edges }).contains(&offset)
    }

    #[inline]
    pub fn push(&mut self, offset: u64) {
        let step = offset - std::mem::replace(&mut self.last, offset);
        self.steps.push(step.min(LONG.into()) as u8);
        if step >= LONG.into() {
            self.long_steps.push(step);
        }
    }

    /// The vertex that `edge` leaves. Edges must be asked for in order, and lie before the last offset.
    #[inline]
    pub fn source(&mut self, edge: u64) -> u64 {
        while self.reached <= edge {
            let step = self.steps[self.taken];
            self.reached += if step == LONG { self.long_steps[self.long_taken] } else { step.into() };
            self.long_taken += usize::from(step == LONG);
            self.taken += 1;
        }
        self.taken as u64 - 2
    }
}

#[test]
fn each_edge_has_the_source_whose_offsets_enclose_it() {
    let degrees = [0, 0, 3, 254, 255, 0, 256, 1, 70_000, 0, 2];
    let (mut offsets, mut sources) = (Offsets::default(), Vec::new());
    offsets.push(0);
    for (vertex, degree) in degrees.into_iter().enumerate() {
        sources.extend(std::iter::repeat_n(vertex as u64, degree));
        offsets.push(sources.len() as u64);
    }
    assert!((0..sources.len() as u64).map(|edge| offsets.source(edge)).eq(sources));
}
