//! The simple graph: the store's edges without directions, self-loops or repeats.

use crate::store::{Delta, Effect, MmapVec, NIL, Side, Slot, Store};
use parking_lot::Mutex;

/// What finding one update's part in [`changed_pairs`] costs, in edges scanned.
pub(super) const PAIR_COST: u64 = 60;

/// In how many directions edges join a pair: 0, 1 or 2. An undirected edge has both.
pub(super) type Ways = u8;

/// Lists a vertex's neighbours, each once.
#[derive(Default)]
pub(super) struct Lister {
    /// Zero between calls.
    marks: MmapVec<u8>,
    neighbours: Vec<Slot>,
    ways: Vec<Ways>,
}

impl Lister {
    fn fit(&mut self, store: &Store, vertex: Slot) {
        let span: usize = sides(store).iter().map(|&side| store.row(side, vertex).span()).sum();
        store.fit(&mut self.marks);
        if self.neighbours.len() <= span {
            self.neighbours.resize(span + 1, NIL);
        }
    }

    /// The neighbours, and the ways in which each is one.
    pub fn with_ways(&mut self, store: &Store, vertex: Slot) -> (&[Slot], &[Ways]) {
        self.fit(store, vertex);
        let (marks, list, mut count) = (&mut self.marks[..], &mut self.neighbours[..], 0);
        (marks[NIL as usize], marks[vertex as usize]) = (1, 1);
        for &side in sides(store) {
            let bits = if store.shape.undirected { 3 } else { 1 << side as u8 };
            for other in store.row(side, vertex).padded() {
                list[count] = other;
                count += usize::from(marks[other as usize] == 0);
                marks[other as usize] |= bits;
            }
        }
        (marks[NIL as usize], marks[vertex as usize]) = (0, 0);
        let take = |&other: &Slot| 1 + u8::from(std::mem::take(&mut marks[other as usize]) == 3);
        self.ways.clear();
        self.ways.extend(list[..count].iter().map(take));
        (&list[..count], &self.ways)
    }

    pub fn all(&mut self, store: &Store, vertex: Slot) -> &[Slot] {
        self.matching(store, vertex, |_| true)
    }

    /// The neighbours that are wanted. `is_wanted` is also asked of `NIL`.
    #[inline]
    pub fn matching(&mut self, store: &Store, vertex: Slot, is_wanted: impl Fn(Slot) -> bool) -> &[Slot] {
        self.fit(store, vertex);
        let (marks, list, mut wanted) = (&mut self.marks[..], &mut self.neighbours[..], 0);
        for &side in sides(store) {
            for other in store.row(side, vertex).padded() {
                list[wanted] = other;
                wanted += usize::from(is_wanted(other) & (other != NIL) & (other != vertex));
            }
        }
        let mut count = 0;
        for at in 0..wanted {
            list[count] = list[at];
            count += usize::from(std::mem::replace(&mut marks[list[at] as usize], 1) == 0);
        }
        list[..count].iter().for_each(|&other| marks[other as usize] = 0);
        &list[..count]
    }
}

/// Buffers that threads borrow in turn.
#[derive(Default)]
pub(super) struct Buffers<T>(Mutex<Vec<T>>);

impl<T: Default> Buffers<T> {
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        let mut buffer = self.0.lock().pop().unwrap_or_default();
        let result = work(&mut buffer);
        self.0.lock().push(buffer);
        result
    }
}

/// The rows that list a vertex's neighbours.
#[inline]
pub(super) fn sides(store: &Store) -> &'static [Side] {
    store.shape.downstream(true)
}

/// The length of those rows: at least the degree in the simple graph.
#[inline]
pub(super) fn row_length(store: &Store, vertex: Slot) -> u64 {
    store.degree_over(sides(store), vertex) as u64
}

/// Looks in the rows of `at`.
#[inline]
pub(super) fn ways(store: &Store, at: Slot, other: Slot) -> Ways {
    let has = |&side: &Side| u8::from(has_more_than(0, store, side, at, other));
    sides(store).iter().map(has).sum::<u8>() << u8::from(store.shape.undirected)
}

#[inline]
fn has_more_than(edges: usize, store: &Store, side: Side, at: Slot, other: Slot) -> bool {
    store.block(side, at).weights_to(store.shape.offset(at), other).nth(edges).is_some()
}

/// What a batch has done to a pair, as seen from its end `at`.
#[derive(Clone, Copy)]
pub(super) struct PairChange {
    pub at: Slot,
    pub other: Slot,
    pub before: Ways,
    pub after: Ways,
}

impl PairChange {
    /// 1 if the simple graph has gained the edge, -1 if it has lost it, and otherwise 0.
    pub fn sign(self) -> i32 {
        i32::from(self.after > 0) - i32::from(self.before > 0)
    }
}

/// The pairs whose ways have changed, once for each local end, in order of `at` and then of `other`.
pub(super) fn changed_pairs(store: &Store, delta: &Delta) -> Vec<PairChange> {
    const AHEAD: usize = 8;
    let counted = delta.changes().filter(|change| change.effect.gains() != change.effect.loses());
    let mut ends: Vec<_> = counted
        .filter(|change| change.at != change.other)
        .map(|change| (u64::from(change.at) << 32 | u64::from(change.other), change.side, change.effect))
        .collect();
    ends.sort_unstable_by_key(|&(pair, ..)| pair);
    let (mut pairs, mut done, split) = (Vec::new(), 0, |pair: u64| ((pair >> 32) as Slot, pair as Slot));
    for changes in ends.chunk_by(|a, b| a.0 == b.0) {
        done += changes.len();
        let [near, far] = [AHEAD, 2 * AHEAD].map(|by| split(ends.get(done + by).map_or(0, |end| end.0)));
        let ((at, other), (mut before, mut after)) = (split(changes[0].0), (0, 0));
        for &side in sides(store) {
            store.block(side, far.0).prefetch_header(store.shape.offset(far.0));
            store.block(side, near.0).prefetch_entry(store.shape.offset(near.0), near.1);
            let own = changes.iter().filter(|change| change.1 == side);
            let added: isize = own.map(|change| if change.2 == Effect::Added { 1 } else { -1 }).sum();
            before += u8::from(added < 0 || has_more_than(added as usize, store, side, at, other));
            after += u8::from(added > 0 || has_more_than(0, store, side, at, other));
        }
        let [before, after] = [before, after].map(|count| count << u8::from(store.shape.undirected));
        pairs.extend((before != after).then_some(PairChange { at, other, before, after }));
    }
    pairs
}

/// Those of [`changed_pairs`] at one vertex.
pub(super) fn changes_at(pairs: &[PairChange], vertex: Slot) -> &[PairChange] {
    let rest = &pairs[pairs.partition_point(|pair| pair.at < vertex)..];
    &rest[..rest.partition_point(|pair| pair.at == vertex)]
}
