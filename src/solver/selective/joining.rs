//! The edges that join trees into components, by Afforest (Sutton, Ben-Nun and Barak, IPDPS 2018).
//!
//! Two edges of each vertex join most of the largest component, whose other edges are then never read. Whether an
//! edge leaves its set cannot be predicted, so those that may are first picked out without a branch.

use super::hooking::{Member, Tree};
use super::job::{Directions, Job};
use super::sets::{Sets, sample};
use crate::algorithm::Selective;
use crate::solver::context::each_flow;
use crate::solver::{Budget, Link};
use crate::store::{NIL, Side, Slot};

/// How many vertices are filtered at once, and how many edges at most.
const VERTICES: usize = 128;
const EDGES: usize = 2 * VERTICES;
/// How many vertices ahead the rows are prefetched.
const AHEAD: usize = 8;
/// What starting on a row costs, in edges scanned.
const ROW_COST: usize = 4;
/// Filtering this many edges takes as long as a repair takes to scan one.
const FILTERED_PER_EDGE: u64 = 3;

/// An edge between two trees.
pub(super) struct Join {
    pub ends: [Slot; 2],
    pub trees: [Tree; 2],
    /// Enough levels to lie between the two tops, whichever hangs from the other.
    pub levels: u32,
}

/// Which edges are read after the first two of each vertex.
#[derive(Clone, Copy)]
enum Rest {
    /// Those of the vertices outside this tree's set. The other end of any edge that leaves it is among them.
    Outside(Tree),
    /// Each from its source, which is less work where no set is large.
    Outgoing,
}

struct Joiner<'a, A> {
    job: &'a Job<'a, A>,
    sets: &'a Sets,
}

/// Joins the `sets` of trees, and returns the edges that did, which form a forest.
pub(super) fn join_trees<A: Selective>(
    job: &Job<A>,
    flows: &[usize],
    sets: &Sets,
    budget: &mut Budget,
) -> Vec<Vec<Join>> {
    let joiner = Joiner { job, sets };
    let (mut joins, has_more): (Vec<_>, Vec<_>) =
        each_flow(job.cx, flows, |flow| joiner.join_first(flow)).into_iter().unzip();
    sets.flatten();
    if !has_more.contains(&true) {
        return joins;
    }
    let rest = joiner.cheaper_rest();
    for (more, work) in each_flow(job.cx, flows, |flow| joiner.join_rest(flow, rest)) {
        joins.push(more);
        budget.spend_shared(work as u64 / FILTERED_PER_EDGE);
    }
    sets.flatten();
    joins
}

impl<A: Selective> Joiner<'_, A> {
    #[inline(always)]
    fn set_reader(&self) -> impl Fn(Slot) -> Tree + Copy {
        let (member, sets) = (Member::reader(self.job.paths), self.sets);
        move |vertex| sets.ancestor(member(vertex).tree)
    }

    fn join(&self, edges: &[[Slot; 2]], joins: &mut Vec<Join>) {
        let member = Member::reader(self.job.paths);
        for &ends in edges {
            let [first, second] = ends.map(member);
            if self.sets.join(first.tree, second.tree) {
                let levels = first.level + Link::LEVEL_STEP + second.level;
                joins.push(Join { ends, trees: [first.tree, second.tree], levels });
            }
        }
    }

    /// Also says whether any vertex has more edges.
    fn join_first(&self, flow: usize) -> (Vec<Join>, bool) {
        let (store, set_of, member) = (self.job.cx.store, self.set_reader(), Member::reader(self.job.paths));
        let (slots, mut edges, mut joins) = (store.shape.slots(flow), [[NIL; 2]; EDGES], Vec::new());
        let (mut pairs, mut has_more) = (store.block(Side::Out, slots.start).pairs(), false);
        for start in slots.clone().step_by(VERTICES) {
            let mut count = 0;
            for (vertex, pair) in (start..start.saturating_add(VERTICES as Slot)).zip(&mut pairs) {
                let tree = member(vertex).tree;
                has_more |= pair.has_more;
                for other in pair.targets {
                    edges[count % EDGES] = [vertex, other];
                    count += usize::from((other != NIL) & (member(other).tree != tree));
                }
            }
            let mut kept = 0;
            for at in 0..count {
                let [vertex, other] = edges[at % EDGES];
                edges[kept % EDGES] = [vertex, other];
                kept += usize::from(set_of(vertex) != set_of(other));
            }
            self.join(&edges[..kept], &mut joins);
        }
        (joins, has_more)
    }

    fn cheaper_rest(&self) -> Rest {
        let (store, set_of, sides) = (self.job.cx.store, self.set_reader(), A::downstream(self.job));
        let vertices = sample(store).filter(|&vertex| set_of(vertex) != NIL);
        let largest = self.sets.most_common(vertices.clone().map(set_of));
        let outside = vertices.clone().filter(|&vertex| set_of(vertex) != largest);
        let outside = outside.map(|vertex| store.degree_over(sides, vertex) + sides.len() * ROW_COST);
        let outgoing = vertices.map(|vertex| store.degree(Side::Out, vertex)).filter(|&degree| degree > 2);
        match outside.sum::<usize>() <= outgoing.map(|degree| degree + ROW_COST).sum() {
            true => Rest::Outside(largest),
            false => Rest::Outgoing,
        }
    }

    /// Returns the work too.
    fn join_rest(&self, flow: usize, rest: Rest) -> (Vec<Join>, usize) {
        let (store, set_of) = (self.job.cx.store, self.set_reader());
        let (slots, mut joins, mut work) = (store.shape.slots(flow), Vec::new(), 0);
        let (mut vertices, mut edges) = ([NIL; VERTICES], [[NIL; 2]; EDGES]);
        let mut pairs = store.block(Side::Out, slots.start).pairs();
        let sides = if let Rest::Outside(_) = rest { A::downstream(self.job) } else { &[Side::Out] };
        for start in slots.clone().step_by(VERTICES) {
            let part = start..slots.end.min(start.saturating_add(VERTICES as Slot));
            let vertices = match rest {
                Rest::Outside(largest) => {
                    let largest = self.sets.root(largest);
                    let is_outside = |set| (set != largest) & (set != NIL);
                    filter(part.map(|vertex| (vertex, is_outside(set_of(vertex)))), &mut vertices)
                }
                Rest::Outgoing => filter(part.zip((&mut pairs).map(|pair| pair.has_more)), &mut vertices),
            };
            for block in sides.iter().map(|&side| store.block(side, start)) {
                let (offset, mut count) = (|vertex: &Slot| (vertex - slots.start) as usize, 0);
                vertices.iter().take(AHEAD).for_each(|vertex| block.prefetch_row(offset(vertex)));
                for (at, vertex) in vertices.iter().enumerate() {
                    vertices.get(at + AHEAD).into_iter().for_each(|next| block.prefetch_row(offset(next)));
                    let (row, mut set) = (block.row(offset(vertex)), set_of(*vertex));
                    work += ROW_COST + row.span();
                    for other in row.padded() {
                        edges[count % EDGES] = [*vertex, other];
                        count += usize::from((other != NIL) & (set_of(other) != set));
                        if count == EDGES {
                            self.join(&edges[..std::mem::take(&mut count)], &mut joins);
                            set = self.sets.root(set);
                            if matches!(rest, Rest::Outside(largest) if self.sets.root(largest) == set) {
                                break;
                            }
                        }
                    }
                }
                self.join(&edges[..count], &mut joins);
            }
        }
        (joins, work)
    }
}

/// Those of at most `VERTICES` that are wanted.
#[inline(always)]
fn filter(all: impl Iterator<Item = (Slot, bool)>, kept: &mut [Slot; VERTICES]) -> &[Slot] {
    let mut count = 0;
    for (vertex, is_wanted) in all {
        kept[count % VERTICES] = vertex;
        count += usize::from(is_wanted);
    }
    &kept[..count]
}
