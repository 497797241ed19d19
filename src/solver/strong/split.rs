//! Splitting off the vertices that a root no longer reaches, or that no longer reach it.
//!
//! From scratch the whole graph is taken for one component, which finds the largest by two breadth-first searches.

use super::components::{Components, Summaries, best_root};
use crate::solver::trees::{Trees, VERTEX_COST};
use crate::solver::{Budget, Context, OverBudget};
use crate::store::{NIL, Side, Slot, Store};
use hashbrown::HashSet;

const DONE: u32 = u32::MAX;
/// Two searches run at once if each has this share of the slots, or of this many.
const LARGE_SHARE: usize = 64;
const MANY: usize = 1 << 16;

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
        let work = work + store.slots() as u64 * 8 + self.place_around(cx, summaries, root, &others);
        self.changed = Vec::new();
        work
    }

    /// Mends the trees after their edges have been cut. `gone` has the removed vertices' places in vertex order.
    pub fn split(
        &mut self,
        cx: Context,
        summaries: Summaries,
        gone: &[u64],
        budget: &mut Budget,
    ) -> Result<(), OverBudget> {
        let store = cx.store;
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
            budget.spend(self.place_around(cx, summaries, root, &vertices));
        }
        Ok(())
    }

    /// Finds the components of vertices that have left a root's. Those that it reaches go after it, and the others
    /// before. Returns the work.
    fn place_around(&mut self, cx: Context, summaries: Summaries, root: Slot, vertices: &[Slot]) -> u64 {
        let (after, before): (Vec<_>, Vec<_>) =
            vertices.iter().partition(|&&at| self.from_root.is_attached(at));
        let (store, numbers) = (cx.store, &mut self.numbers);
        // No component has vertices on both sides.
        let sides: [Found; 2] = match before.len().min(after.len()) * LARGE_SHARE > store.slots().max(MANY) {
            true => cx
                .thread_pool
                .join(
                    || tarjan(store, &before, numbers),
                    || tarjan(store, &after, &mut vec![DONE; store.slots()]),
                )
                .into(),
            false => [before, after].map(|side| tarjan(store, &side, numbers)),
        };
        let mut work = 0;
        for (anchor, Found { members, sizes, work: searched }) in
            [self.order.previous(root), root].into_iter().zip(sides)
        {
            let (mut roots, mut rest) = (Vec::with_capacity(sizes.len()), &members[..]);
            for size in sizes {
                let (root, cost) = self.found(store, summaries, &rest[..size as usize]);
                roots.push(root);
                (work, rest) = (work + cost, &rest[size as usize..]);
            }
            roots.reverse();
            self.order.insert_after(anchor, &roots);
            self.changed.append(&mut roots);
            work += searched;
        }
        work
    }
}

/// Components, each before any that reaches it.
#[derive(Default)]
struct Found {
    members: Vec<Slot>,
    sizes: Vec<u32>,
    work: u64,
}

/// The components among `vertices`.
fn tarjan(store: &Store, vertices: &[Slot], numbers: &mut [u32]) -> Found {
    vertices.iter().for_each(|&vertex| numbers[vertex as usize] = 0);
    // A vertex's number is its place on the stack, from 1. A frame has it, its next edge and its low link.
    let (mut stack, mut frames, mut found) = (Vec::new(), Vec::<(u32, u32, u32)>::new(), Found::default());
    for &start in vertices {
        let mut entering = (numbers[start as usize] == 0).then_some(start);
        loop {
            if let Some(vertex) = entering.take() {
                stack.push(vertex);
                numbers[vertex as usize] = stack.len() as u32;
                frames.push((stack.len() as u32, 0, stack.len() as u32));
                found.work += 2 * VERTEX_COST + store.degree(Side::Out, vertex) as u64;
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
                    found.members.extend_from_slice(members);
                    found.sizes.push(members.len() as u32);
                    stack.truncate(number as usize - 1);
                } else if let Some(parent) = frames.last_mut() {
                    parent.2 = parent.2.min(low);
                }
            }
        }
    }
    found
}
