//! Which Worker is the home of a name.

use crate::name::{Name, Repr};
use crate::parallel::Ranks;

#[derive(Clone, Copy)]
pub(super) struct Homes {
    workers: u64,
}

impl Homes {
    pub fn of(ranks: &Ranks) -> Homes {
        Homes { workers: (ranks.count() as u64 - 1).max(1) }
    }

    /// A number below that of the Workers. A table of names hashes otherwise, or a home's would all collide.
    #[inline(always)]
    fn hash(self, number: u64) -> u64 {
        ((number.wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) * self.workers) >> 32
    }

    /// An integer's home, and its key there. Dense integers have dense keys, which fit a direct table, and any
    /// pattern of them is spread evenly.
    #[inline(always)]
    pub fn of_integer(self, number: u64) -> (usize, u64) {
        let key = number / self.workers;
        let place = number % self.workers + self.hash(key);
        (1 + place.checked_sub(self.workers).unwrap_or(place) as usize, key)
    }

    #[inline]
    pub fn of_text(self, text: &str) -> usize {
        1 + self.hash(crc32fast::hash(text.as_bytes()).into()) as usize
    }

    /// A name's home, and its key there.
    pub fn of_name(self, name: &Name) -> (usize, Name) {
        match &name.0 {
            Repr::Integer(number) => {
                let (home, key) = self.of_integer(*number);
                (home, Name(Repr::Integer(key)))
            }
            Repr::Text(text) => (self.of_text(text), name.clone()),
        }
    }

    /// The name that has this key at a home.
    pub fn name(self, home: usize, key: Name) -> Name {
        let Repr::Integer(key) = key.0 else { return key };
        let rest = (home as u64 - 1 + self.workers - self.hash(key)) % self.workers;
        Name(Repr::Integer(key * self.workers + rest))
    }

    /// The Worker that keeps what goes by a number: the text at a place in vertex order, or a layout's group.
    pub fn of_number(self, number: u64) -> usize {
        1 + self.hash(number) as usize
    }

    /// The Workers' ranks, from `first` on and round again.
    pub fn in_turn(self, first: usize) -> impl Iterator<Item = usize> {
        let workers = self.workers as usize;
        (0..workers).map(move |turn| 1 + (first - 1 + turn) % workers)
    }
}

#[test]
fn integers_come_back_from_their_keys_and_spread_evenly() {
    for workers in [1, 2, 3, 8, 31] {
        let (homes, mut counts) = (Homes { workers }, vec![0; workers as usize + 1]);
        for number in (0..31_000).map(|at| at * 248).chain([i64::MAX as u64]) {
            let name = Name(Repr::Integer(number));
            let (home, key) = homes.of_name(&name);
            assert!(homes.name(home, key) == name);
            counts[home] += 1;
        }
        assert!(counts.into_iter().max().unwrap() < 34_000 / workers);
    }
}
