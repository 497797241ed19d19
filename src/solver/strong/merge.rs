//! Mending the order for an arc that goes against it.
//!
//! One search goes forward from the arc's target, earliest component first, and one backward from its source, latest
//! first, until they cross. The side that has cost less goes next, so a large component is rarely searched. What
//! was found backward then moves to the crossing, followed by what was found forward. Other arcs of the batch that
//! still go against the order are passed over until their turn.

use super::components::{Components, Summaries};
use crate::solver::trees::VERTEX_COST;
use crate::solver::{Budget, OverBudget};
use crate::store::{NIL, Side, Slot, Store};
use std::collections::BinaryHeap;

/// Marks of a component. The first two are shifted by the direction.
const QUEUED: u8 = 1;
const SEARCHED: u8 = 4;
const ON_CYCLE: u8 = 16;

#[derive(Default)]
struct Direction {
    /// Roots by position, which forward is inverted.
    queue: BinaryHeap<(u64, Slot)>,
    searched: Vec<Slot>,
    /// From a searched component to the next, in the order found.
    arcs: Vec<(Slot, Slot)>,
    work: u64,
}

#[derive(Default)]
pub(super) struct Search {
    /// Forward, then backward.
    directions: [Direction; 2],
    /// Zero between searches.
    marks: Vec<u8>,
}

impl Search {
    pub fn add_arc(
        &mut self,
        store: &Store,
        summaries: Summaries,
        all: &mut Components,
        (from, to): (Slot, Slot),
        budget: &mut Budget,
    ) -> Result<(), OverBudget> {
        self.marks.resize(store.slots(), 0);
        let sides = [Side::Out, store.shape.incoming()];
        self.enqueue(all, 0, all.roots[to as usize]);
        self.enqueue(all, 1, all.roots[from as usize]);
        while let [Some((ahead, first)), Some((behind, last))] = self.tops()
            && !ahead < behind
        {
            let guess =
                |way: usize, root| summaries.size(root) * VERTEX_COST + store.degree(sides[way], root) as u64;
            let [forward, backward] =
                [(0, first), (1, last)].map(|(way, root)| self.directions[way].work + guess(way, root));
            let (way, root) = if forward < backward { (0, first) } else { (1, last) };
            budget.afford(guess(way, root))?;
            budget.spend(self.search(store, all, way, sides[way], root));
        }
        let cycle = self.cycle();
        let root = cycle.iter().copied().max_by_key(|&root| summaries.size(root));
        self.reorder(all, &cycle, root);
        for Direction { queue, searched, arcs, work } in &mut self.directions {
            queue
                .drain()
                .map(|(_, root)| root)
                .chain(searched.drain(..))
                .for_each(|root| self.marks[root as usize] = 0);
            arcs.clear();
            *work = 0;
        }
        root.into_iter().for_each(|root| budget.spend(merge(store, summaries, all, &cycle, root)));
        Ok(())
    }

    fn tops(&self) -> [Option<(u64, Slot)>; 2] {
        self.directions.each_ref().map(|direction| direction.queue.peek().copied())
    }

    fn enqueue(&mut self, all: &Components, way: usize, root: Slot) {
        if self.marks[root as usize] & QUEUED << way == 0 {
            self.marks[root as usize] |= QUEUED << way;
            let position = all.order.position(root);
            self.directions[way].queue.push((if way == 0 { !position } else { position }, root));
        }
    }

    /// Follows the arcs of the next component in one direction, and returns the work.
    fn search(&mut self, store: &Store, all: &Components, way: usize, side: Side, root: Slot) -> u64 {
        self.directions[way].queue.pop();
        self.directions[way].searched.push(root);
        self.marks[root as usize] |= SEARCHED << way;
        let (own, mut work) = (all.order.position(root), 0);
        for member in all.members(root) {
            work += 2 * VERTEX_COST + store.degree(side, member) as u64;
            for next in store.row(side, member).neighbours().map(|other| all.roots[other as usize]) {
                if next != root && (all.order.position(next) > own) == (way == 0) {
                    self.enqueue(all, way, next);
                    self.directions[way].arcs.push((root, next));
                    work += 4;
                }
            }
        }
        self.directions[way].work += work;
        work
    }

    /// Marks and lists the components on the cycles that the arc closes.
    fn cycle(&mut self) -> Vec<Slot> {
        let mut cycle = Vec::new();
        if let [Some((_, first)), Some((_, last))] = self.tops()
            && first == last
        {
            self.marks[first as usize] |= ON_CYCLE;
            cycle.push(first);
        }
        for (way, direction) in self.directions.iter().enumerate() {
            let leads_back = ON_CYCLE | SEARCHED << (1 - way);
            for &(root, next) in direction.arcs.iter().rev() {
                if self.marks[next as usize] & leads_back != 0 && self.marks[root as usize] & ON_CYCLE == 0 {
                    self.marks[root as usize] |= ON_CYCLE;
                    cycle.push(root);
                }
            }
        }
        cycle
    }

    /// Moves the searched components to the crossing. Of those on the cycle only `root` stays in the order.
    fn reorder(&self, all: &mut Components, cycle: &[Slot], root: Option<Slot>) {
        let [forward, backward] = &self.directions;
        let below =
            forward.searched.last().copied().into_iter().chain(backward.queue.peek().map(|top| top.1));
        let mut anchor = below.max_by_key(|&root| all.order.position(root)).unwrap_or(NIL);
        let is_apart = |root: &Slot| self.marks[*root as usize] & ON_CYCLE == 0;
        let (before, after) = (
            backward.searched.iter().rev().copied().filter(is_apart),
            forward.searched.iter().copied().filter(is_apart),
        );
        for moving in before.clone().chain(after.clone()).chain(cycle.iter().copied()) {
            anchor = if anchor == moving { all.order.previous(moving) } else { anchor };
            all.order.remove(moving);
        }
        all.order.insert_after(anchor, &Vec::from_iter(before.chain(root).chain(after)));
    }
}

/// Moves the members of the other components on a cycle into that of `root`. Returns the work.
fn merge(store: &Store, summaries: Summaries, all: &mut Components, cycle: &[Slot], root: Slot) -> u64 {
    let others = cycle.iter().filter(|&&other| other != root);
    let joining: Vec<Slot> = others.flat_map(|&other| all.members(other)).collect();
    let first = cycle.iter().map(|&other| summaries.first(other)).fold(u64::MAX, u64::min);
    summaries.set(root, first, summaries.size(root) + joining.len() as u64);
    for &vertex in &joining {
        all.join(summaries, vertex, root);
        all.from_root.detach(vertex);
        all.to_root.detach(vertex);
    }
    all.changed.push(root);
    all.joined.extend(&joining);
    all.from_root.attach(store, &all.roots, &joining) + all.to_root.attach(store, &all.roots, &joining)
}
