//! The components of the live graph with a spanning forest, by Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018).
//!
//! An edge that any read finds counts as there. One that none finds was missing at some read of its row, or has both
//! ends in the largest set. So every edge has one state that explains the result.

use super::rooting::Unrooted;
use super::sets::Sets;
use crate::solver::{Budget, Id, View};
use crate::store::{NIL, Side, Slot};

/// How many vertices are drawn to find the largest set, and how many rows are read at once.
const SAMPLE: usize = 256;
const ROWS: usize = 256;
/// A set with one vertex in this many is worth leaving out.
const LARGE: usize = 3;
/// What all passes over a vertex cost in edges read by a repair, and how many edges are joined in the time of one.
const VERTEX_COST: u64 = 5;
const JOINED_PER_EDGE: u64 = 3;

/// Where a vertex hangs in the forest.
pub(super) struct Hanging {
    pub root: Slot,
    /// `NIL` at a root.
    pub parent: Slot,
    pub depth: u32,
}

struct Joiner<'a> {
    view: &'a View,
    sets: Sets,
    forest: Unrooted,
    /// Those of the forest's edges.
    ends: Vec<Slot>,
}

/// For each slot in turn. The root of a component is its vertex with the least of the `keys`.
pub(super) fn spanning_forest(
    view: &View,
    keys: &[u64],
    budget: &mut Budget,
) -> impl Iterator<Item = Hanging> + use<> {
    let (slots, ends) = (view.bound(), Vec::with_capacity(2 * view.vertex_count()));
    let mut joiner = Joiner { view, sets: Sets::new(slots), forest: Unrooted::new(slots), ends };
    let with_more = joiner.join_first();
    let edges = joiner.join_rest(with_more);
    budget.spend(view.vertex_count() as u64 * VERTEX_COST + edges / JOINED_PER_EDGE);
    let Joiner { sets, mut forest, ends, .. } = joiner;
    let mut least = vec![NIL; slots];
    for Id(vertex) in view.vertices() {
        let least = &mut least[sets.root(vertex) as usize];
        if *least == NIL || keys[vertex as usize] < keys[*least as usize] {
            *least = vertex;
        }
    }
    least.into_iter().filter(|&root| root != NIL).for_each(|root| forest.make_root(root, 0));
    forest.root().enumerate().map(move |(vertex, place)| {
        let parent = if place.root as usize == vertex { NIL } else { ends[place.end as usize ^ 1] };
        Hanging { root: place.root, parent, depth: place.depth }
    })
}

impl Joiner<'_> {
    #[inline(always)]
    fn join(&mut self, from: Slot, to: Slot) {
        if self.view.contains(Id(to)) && self.sets.join(from, to) {
            self.forest.add_edge([from, to], 1);
            self.ends.extend([from, to]);
        }
    }

    /// Joins along two edges of each vertex, and returns the vertices that have more.
    fn join_first(&mut self) -> Vec<Slot> {
        let (view, mut pairs, mut with_more) = (self.view, Vec::new(), Vec::new());
        for flow in 1..view.flows() {
            view.read(Side::Out, flow, |shared| pairs.extend(shared.block.pairs()));
            for (vertex, pair) in view.shape().slots(flow).zip(pairs.drain(..)) {
                if view.contains(Id(vertex)) {
                    pair.targets.into_iter().for_each(|other| self.join(vertex, other));
                    with_more.extend(pair.has_more.then_some(vertex));
                }
            }
        }
        self.sets.flatten();
        with_more
    }

    /// Reads all rows outside the largest set, or if none is large the out-rows `with_more`. Returns the edges read.
    fn join_rest(&mut self, with_more: Vec<Slot>) -> u64 {
        let view = self.view;
        let sample = Vec::from_iter(with_more.iter().copied().step_by(with_more.len() / SAMPLE + 1));
        let largest = self.sets.most_common(sample.iter().copied());
        let inside = sample.iter().filter(|&&vertex| self.sets.root(vertex) == largest).count();
        let (vertices, sides, largest) = match inside * LARGE > sample.len() {
            true => {
                (view.vertices().map(|Id(vertex)| vertex).collect(), view.shape().downstream(true), largest)
            }
            false => (with_more, &[Side::Out][..], NIL),
        };
        let (mut outside, mut edges, mut count) = (Vec::new(), Vec::new(), 0);
        for part in vertices.chunks(ROWS) {
            let largest = self.sets.root(largest);
            outside.clear();
            outside.extend(part.iter().filter(|&&vertex| self.sets.root(vertex) != largest));
            sides.iter().for_each(|&side| view.rows(side, &outside, &mut edges));
            count += edges.len() as u64;
            edges.drain(..).for_each(|(from, to, _)| self.join(from, to));
        }
        count
    }
}
