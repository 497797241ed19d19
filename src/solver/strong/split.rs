//! Splitting off the vertices that a root no longer reaches, or that no longer reach it.
//!
//! From scratch the whole graph is taken for one component, which finds the largest by two breadth-first searches.

use super::components::{Components, Summaries, best_root};
use crate::solver::trees::{Trees, VERTEX_COST};
use crate::solver::{Budget, Context, OverBudget};
use crate::store::{NIL, Side, Slot, Store};
use hashbrown::HashSet;

const DONE: u32 = u32::MAX;

impl Components {
    /// Returns the work.
    pub fn find_all(&mut self, cx: Context, summaries: Summaries) -> u64 {
        let store = cx.store;
        let (outs, ins) = (store.shape.downstream(false), store.shape.upstream(false));
        let (from_root, to_root) = (Trees::new(store, ins, outs), Trees::new(store, outs, ins));
        *self = Components::default();
        (self.from_root, self.to_root) = (from_root, to_root);
        self.fit(store);
        let root = best_root(store, store.local_vertices());
        if root == NIL {
            return 0;
        }
        self.roots[1..].fill(root);
        let mut searches = [(&mut self.from_root, 0), (&mut self.to_root, 0)];
        cx.thread_pool.each(cx.is_worth_threads(store.edges), &mut searches, |(trees, work)| {
            trees.make_root(root);
            *work = trees.grow(store, &self.roots, &mut vec![root]);
        });
        let work = searches[0].1.max(searches[1].1);
        self.join(summaries, root, root);
        let (mut others, mut first) = (Vec::new(), store.order.get(root));
        for vertex in store.local_vertices().filter(|&vertex| vertex != root) {
            if self.from_root.is_attached(vertex) && self.to_root.is_attached(vertex) {
                self.join(summaries, vertex, root);
                first = first.min(store.order.get(vertex));
            } else {
                others.push(vertex);
            }
        }
        summaries.set(root, first, store.vertices - others.len() as u64);
        self.order.insert_after(NIL, &[root]);
        let work = work + store.slots() as u64 * 8 + self.place_around(store, summaries, root, &others);
        self.changed = Vec::new();
        work
    }

    /// Mends the trees after their edges have been cut. `gone` has the removed vertices' places in vertex order.
    pub fn split(
        &mut self,
        store: &Store,
        summaries: Summaries,
        gone: &[u64],
        budget: &mut Budget,
    ) -> Result<(), OverBudget> {
        let mut leaving = self.from_root.mend(store, &self.roots, Vec::new(), budget)?;
        leaving.extend(self.to_root.mend(store, &self.roots, Vec::new(), budget)?);
        let mut leaving: Vec<_> =
            leaving.into_iter().map(|vertex| (self.roots[vertex as usize], vertex)).collect();
        leaving.sort_unstable();
        leaving.dedup();
        let gone: HashSet<u64> = gone.iter().copied().collect();
        for group in leaving.chunk_by(|a, b| a.0 == b.0) {
            let (root, vertices) = (group[0].0, Vec::from_iter(group.iter().map(|&(_, vertex)| vertex)));
            vertices.iter().for_each(|&vertex| self.leave(vertex));
            let (mut first, size) = (summaries.first(root), summaries.size(root) - vertices.len() as u64);
            if gone.contains(&first) || vertices.iter().any(|&vertex| store.order.get(vertex) == first) {
                first = self.members(root).map(|member| store.order.get(member)).min().unwrap_or(first);
                budget.spend(size * 2);
            }
            summaries.set(root, first, size);
            self.changed.push(root);
            budget.spend(self.place_around(store, summaries, root, &vertices));
        }
        Ok(())
    }

    /// Finds the components of vertices that have left a root's. Those that it reaches go after it, and the others
    /// before. Returns the work.
    fn place_around(&mut self, store: &Store, summaries: Summaries, root: Slot, vertices: &[Slot]) -> u64 {
        let (mut numbers, mut sides, mut work) = (std::mem::take(&mut self.numbers), [vec![], vec![]], 0);
        let searched = tarjan(store, vertices, &mut numbers, |members| {
            let is_reached = self.from_root.is_attached(members[0]);
            let (root, cost) = self.found(store, summaries, members);
            sides[usize::from(is_reached)].push(root);
            work += cost;
        });
        self.numbers = numbers;
        for (anchor, mut roots) in [self.order.previous(root), root].into_iter().zip(sides) {
            roots.reverse();
            self.order.insert_after(anchor, &roots);
            self.changed.append(&mut roots);
        }
        work + searched
    }
}

/// Gives `found` the components among `vertices`, each before any that reaches it. Returns the work.
fn tarjan(store: &Store, vertices: &[Slot], numbers: &mut [u32], mut found: impl FnMut(&[Slot])) -> u64 {
    vertices.iter().for_each(|&vertex| numbers[vertex as usize] = 0);
    // A vertex's number is its place on the stack, from 1. A frame has it, its next edge and its low link.
    let (mut stack, mut frames, mut work) = (Vec::new(), Vec::<(u32, u32, u32)>::new(), 0);
    for &start in vertices {
        let mut entering = (numbers[start as usize] == 0).then_some(start);
        loop {
            if let Some(vertex) = entering.take() {
                stack.push(vertex);
                numbers[vertex as usize] = stack.len() as u32;
                frames.push((stack.len() as u32, 0, stack.len() as u32));
                work += 2 * VERTEX_COST + store.degree(Side::Out, vertex) as u64;
            }
            let Some((number, next, low)) = frames.last_mut() else { break };
            let row = store.row(Side::Out, stack[*number as usize - 1]);
            while entering.is_none() && (*next as usize) < row.span() {
                let target = row.target(*next as usize);
                *next += 1;
                match numbers[target as usize] {
                    0 => entering = Some(target),
                    theirs => *low = theirs.min(*low),
                }
            }
            if entering.is_none() {
                let (number, low) = (*number, *low);
                frames.pop();
                if low == number {
                    let members = &stack[number as usize - 1..];
                    members.iter().for_each(|&member| numbers[member as usize] = DONE);
                    found(members);
                    stack.truncate(number as usize - 1);
                } else if let Some(parent) = frames.last_mut() {
                    parent.2 = parent.2.min(low);
                }
            }
        }
    }
    work
}
