//! The free stretches of a file. The smallest that fits is taken, and neighbours are joined.

use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Extents {
    /// The length of each, by its start.
    lengths: BTreeMap<usize, usize>,
    /// Each length with its start.
    by_length: BTreeSet<(usize, usize)>,
}

impl Extents {
    pub fn new(length: usize) -> Extents {
        let mut all = Extents::default();
        all.give(0, length);
        all
    }

    fn remove(&mut self, start: usize) -> usize {
        self.lengths
            .remove(&start)
            .inspect(|&length| _ = self.by_length.remove(&(length, start)))
            .unwrap_or(0)
    }

    pub fn take(&mut self, length: usize) -> Option<usize> {
        let &(found, start) = self.by_length.range((length, 0)..).next()?;
        self.remove(start);
        if found > length {
            self.give(start + length, found - length);
        }
        Some(start)
    }

    /// Returns the length of the stretch that it has become part of.
    pub fn give(&mut self, mut start: usize, mut length: usize) -> usize {
        length += self.remove(start + length);
        if let Some((&before, _)) =
            self.lengths.range(..start).next_back().filter(|(at, own)| *at + *own == start)
        {
            (start, length) = (before, length + self.remove(before));
        }
        self.lengths.insert(start, length);
        self.by_length.insert((length, start));
        length
    }
}

#[test]
fn stretches_never_overlap_and_all_come_back_as_one() {
    let (mut rng, mut free, mut is_used, mut taken) =
        (fastrand::Rng::with_seed(1), Extents::new(500), [false; 500], Vec::new());
    for _ in 0..5000 {
        let (length, takes) = (rng.usize(1..40), taken.is_empty() || rng.u8(..5) < 3);
        let stretch = match takes {
            true => free.take(length).map(|start| (start, length)).inspect(|&stretch| taken.push(stretch)),
            false => Some(taken.swap_remove(rng.usize(..taken.len())))
                .inspect(|&(start, length)| _ = free.give(start, length)),
        };
        match stretch {
            Some((start, length)) => is_used[start..][..length]
                .iter_mut()
                .for_each(|is| assert_ne!(std::mem::replace(is, takes), takes)),
            None => assert!(is_used.windows(length).all(|stretch| stretch.contains(&true))),
        }
    }
    assert_eq!(taken.into_iter().map(|(start, length)| free.give(start, length)).last(), Some(500));
}
