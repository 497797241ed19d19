//! Components with their key edges, by hooking, as in Shiloach and Vishkin (J. Algorithms, 1982).
//!
//! One pass hooks each vertex to an earlier neighbour, which makes trees. Union-find joins those, and each
//! component's trees are then rooted at its least vertex.
//!
//! The passes go in slot order, and no branch in them depends on an edge. In a sparse graph such branches are
//! mispredicted about once for each vertex, and keep its cache misses from overlapping with the next one's.

use super::job::{Directions, Job};
use super::joining::{Join, join_trees};
use super::rooting::Unrooted;
use super::sets::{Sets, sample};
use crate::algorithm::{Keyed, Selective};
use crate::solver::context::each_flow;
use crate::solver::{Budget, Link, NOTHING, Paths};
use crate::store::{NIL, Slot};
use std::hint::select_unpredictable;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

/// With more slots, levels could overflow.
const MOST_SLOTS: usize = 1 << 26;
/// Neighbours are near if they are less than one slot in this many apart.
const NEAR: usize = 32;
/// With fewer entries than this for each vertex, a search takes many steps.
const SPARSE: u64 = 10;
/// What all passes over a vertex cost, and rooting a tree, in edges scanned.
const VERTEX_COST: u64 = 5;
const TREE_COST: u64 = 3;

/// Trees are numbered from 1, so that what is kept for each stays in the cache. A vertex without edges is in `NIL`.
pub(super) type Tree = u32;

/// What the table of keys holds for a vertex until its key is known. For `NIL` it holds 0 throughout.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub tree: Tree,
    /// From the top of the tree.
    pub level: u32,
}

impl Member {
    #[inline(always)]
    pub fn reader(paths: Paths<'_>) -> impl Fn(Slot) -> Member + Copy {
        let keys = paths.keys.reader();
        move |vertex| Member::of_word(keys(vertex))
    }

    #[inline(always)]
    fn of_word(word: u64) -> Member {
        Member { tree: word as Tree, level: (word >> 32) as u32 }
    }

    #[inline(always)]
    fn word(self) -> u64 {
        u64::from(self.level) << 32 | u64::from(self.tree)
    }
}

/// How a tree hangs in its component.
#[derive(Clone, Copy)]
struct Hanging {
    key: u64,
    /// What its levels gain.
    shift: u32,
    /// The vertex that becomes its top, and that one's parent.
    entry: [Slot; 2],
}

struct Hooking<'a, A> {
    job: &'a Job<'a, A>,
    /// For each flow.
    is_passed: Vec<AtomicBool>,
    /// All flows before this one have been passed.
    passed: AtomicUsize,
    /// The next tree's number.
    trees: AtomicU32,
}

/// Whether the graph is sparse, or most vertices of a sample have a neighbour nearby.
pub(super) fn suits<A: Selective>(job: &Job<A>) -> bool {
    let store = job.cx.store;
    let distance = |vertex| {
        let first = A::downstream(job).iter().find_map(|&side| store.row(side, vertex).neighbours().next());
        first.map(|other| other.abs_diff(vertex) as usize)
    };
    let (near, far): (Vec<_>, Vec<_>) =
        sample(store).filter_map(distance).partition(|&distance| distance <= store.slots() / NEAR);
    let is_sparse = store.arcs() * (A::downstream(job).len() as u64) < SPARSE * store.vertices;
    store.slots() <= MOST_SLOTS && (is_sparse || near.len() > far.len())
}

pub(super) fn solve<A: Selective>(job: &Job<A>, budget: &mut Budget) {
    let (cx, store) = (job.cx, job.cx.store);
    let flows: Vec<_> = store.local_flows().collect();
    let hooking = Hooking {
        job,
        is_passed: bytemuck::zeroed_vec(store.flows()),
        passed: AtomicUsize::new(1),
        trees: AtomicU32::new(1),
    };
    let minima = each_flow(cx, &flows, |flow| hooking.hook(flow));
    let trees = hooking.trees.load(Relaxed) as usize;
    let sets = Sets::new(trees);
    let joins = join_trees(job, &flows, &sets, budget);
    let hangings = hooking.root(&sets, &joins, &minima);
    let parts = Vec::from_iter(hangings[1..].chunks(store.shape.flow_size()));
    each_flow(cx, &Vec::from_iter(0..parts.len()), |part| hooking.reverse_paths(parts[part]));
    each_flow(cx, &flows, |flow| hooking.label(flow, &hangings));
    budget.spend_shared(store.vertices * VERTEX_COST);
    budget.spend(trees as u64 * TREE_COST);
}

impl<A: Selective> Hooking<'_, A> {
    #[inline(always)]
    fn start_reader(&self) -> impl Fn(Slot) -> u64 + Copy {
        let (Job { algorithm, sources, .. }, order) = (*self.job, self.job.cx.store.order.reader());
        move |vertex| algorithm.start_key(sources, order(vertex))
    }

    /// For each vertex of a flow, the least of a few neighbours that have been passed. That is itself for a top, and
    /// `NIL` if it has no edges.
    fn parents(&self, flow: usize) -> Vec<Slot> {
        let (store, slots) = (self.job.cx.store, self.job.cx.store.shape.slots(flow));
        // Less one, so that `NIL` is the greatest.
        let mut parents = vec![Slot::MAX; slots.len()];
        let least = |a: Slot, b: Slot| select_unpredictable(a < b, a, b);
        for &side in A::downstream(self.job) {
            for ((parent, pair), vertex) in
                parents.iter_mut().zip(store.block(side, slots.start).pairs()).zip(slots.clone())
            {
                let [first, second] = pair.targets.map(|other| other.wrapping_sub(1));
                let own = select_unpredictable(pair.is_empty, Slot::MAX, vertex - 1);
                *parent = least(least(first, second), least(own, *parent));
            }
        }
        let mut passed = self.passed.load(Acquire);
        while passed < flow && self.is_passed[passed].load(Acquire) {
            passed += 1;
        }
        self.passed.fetch_max(passed, Release);
        let under_way = store.shape.slots(passed).start..slots.start;
        for (parent, vertex) in parents.iter_mut().zip(slots) {
            let other = parent.wrapping_add(1);
            *parent =
                select_unpredictable((other >= under_way.start) & (other < under_way.end), vertex, other);
        }
        parents
    }

    /// Returns the vertices that may be the least of their trees: the tops, and those less than their parents.
    fn hook(&self, flow: usize) -> Vec<Slot> {
        let (paths, slots, mut parents) =
            (self.job.paths, self.job.cx.store.shape.slots(flow), self.parents(flow));
        let tops: u32 =
            parents.iter().zip(slots.clone()).map(|(&parent, vertex)| u32::from(parent == vertex)).sum();
        let (member, set_member, set_link) = (paths.keys.reader(), paths.keys.writer(), paths.links.writer());
        let (step, mut top) =
            (Member { tree: 0, level: Link::LEVEL_STEP }.word(), self.trees.fetch_add(tops, Relaxed));
        for (&parent, vertex) in parents.iter().zip(slots.clone()) {
            let is_top = parent == vertex;
            let below = select_unpredictable(parent == NIL, 0, member(parent).wrapping_add(step));
            let own = select_unpredictable(is_top, u64::from(top), below);
            set_member(vertex, own);
            let (parent, level) = (select_unpredictable(is_top, NIL, parent), Member::of_word(own).level);
            set_link(vertex, Link { parent, level }.word());
            top += u32::from(is_top);
        }
        self.is_passed[flow].store(true, Release);
        let (start, mut count) = (self.start_reader(), 0);
        for (offset, vertex) in slots.enumerate() {
            let parent = parents[offset];
            parents[count] = vertex;
            count += usize::from((parent != NIL) & (start(vertex) <= start(parent)));
        }
        parents[..count].to_vec()
    }

    /// Roots the `joins` of each of the `sets` at its least vertex, which is among the `minima`.
    fn root(&self, sets: &Sets, joins: &[Vec<Join>], minima: &[Vec<Slot>]) -> Vec<Hanging> {
        let (member, start, trees) =
            (Member::reader(self.job.paths), self.start_reader(), self.trees.load(Relaxed));
        let mut forest = Unrooted::new(trees as usize);
        let mut ends = Vec::with_capacity(2 * joins.iter().map(Vec::len).sum::<usize>() + 2);
        for join in joins.iter().flatten() {
            forest.add_edge(join.trees, join.levels);
            ends.extend(join.ends);
        }
        // A root reads the first two, and there may be no joins.
        ends.extend([NIL; 2]);
        // Each set's least vertex is first found at the set's root. Of two that tie, one wins: in event mode a name
        // that has left and come back has two slots.
        let mut hangings = vec![Hanging { key: NOTHING, shift: 0, entry: [NIL; 2] }; trees as usize];
        for &vertex in minima.iter().flatten() {
            let (own, key) = (&mut hangings[sets.ancestor(member(vertex).tree) as usize], start(vertex));
            own.entry[0] = select_unpredictable(key <= own.key, vertex, own.entry[0]);
            own.key = select_unpredictable(key <= own.key, key, own.key);
        }
        for least in hangings.iter().map(|hanging| member(hanging.entry[0])) {
            forest.make_root(least.tree, least.level);
        }
        // A set's root is its first tree, so going backwards it is the last to be overwritten.
        for (place, tree) in forest.root().zip(0..trees).rev() {
            let (least, end) = (hangings[sets.ancestor(tree) as usize], place.end as usize);
            let entry = select_unpredictable(place.root == tree, least.entry, [ends[end], ends[end ^ 1]]);
            hangings[tree as usize] = Hanging { key: least.key, shift: place.depth, entry };
        }
        hangings
    }

    /// Reverses the path from each entry to its top, a step of all at a time. The levels on a path become negative, so
    /// that it lies above the rest of its tree.
    fn reverse_paths(&self, hangings: &[Hanging]) {
        let (link, set_link) = (self.job.paths.links.reader(), self.job.paths.links.writer());
        let mut steps = Vec::from_iter(hangings.iter().map(|hanging| hanging.entry));
        while !steps.is_empty() {
            let mut count = 0;
            for at in 0..steps.len() {
                let [vertex, parent] = steps[at];
                let old = Link::of_word(link(vertex));
                set_link(vertex, Link { parent, level: old.level.wrapping_neg() }.word());
                steps[count] = [old.parent, vertex];
                count += usize::from(old.parent != NIL);
            }
            steps.truncate(count);
        }
    }

    fn label(&self, flow: usize, hangings: &[Hanging]) {
        let (paths, start) = (self.job.paths, self.start_reader());
        let (member, link) = (Member::reader(paths), paths.links.reader());
        let (set_key, set_link) = (paths.keys.writer(), paths.links.writer());
        for vertex in self.job.cx.store.shape.slots(flow) {
            let (tree, old) = (member(vertex).tree, Link::of_word(link(vertex)));
            let Hanging { key, shift, .. } = hangings[tree as usize];
            set_key(vertex, select_unpredictable(tree == NIL, start(vertex), key));
            set_link(vertex, Link { level: old.level.wrapping_add(shift), ..old }.word());
        }
    }
}
