//! Selective algorithms on the live graph, after Yin, Riedy and Bader (MLG 2018).
//!
//! A round settles vertices in key order and reads each one's edges when it does. An edge that gave a
//! vertex its value is remembered in the forest, and counts as there for the rest of the round whatever
//! the graph says later. So every edge has one state that explains the result, which makes it valid.
//!
//! Without weights, each vertex also remembers a few neighbours at its own depth or nearer the root: the
//! parent-neighbour subgraph. Most deletions are mended from those, without reading the graph. Components
//! start from union-find, which reads too few edges for that, so a cut vertex looks through its own rows.

use super::forest::Forest;
use super::live_components::{Hanging, spanning_forest};
use crate::algorithm::{Keyed, Selective, Sources, UNREACHED, Word};
use crate::solver::{Analysis, Id, Logged, View};
use crate::solver::{Budget, NOTHING, OverBudget, Queue, Scale};
use crate::store::{NIL, Slot, prefetch};
use crate::{Name, Value};
use hashbrown::HashMap;

/// How many parents and neighbours a vertex remembers, beside its key edge.
const SPARES: usize = 3;
/// How many edges ahead the keys are prefetched.
const AHEAD: usize = 16;
/// What settling a vertex or taking its value away costs, and catching up with a change, in edges read.
const VERTEX_COST: u64 = 10;
const CHANGE_COST: u64 = 3;
/// Starting again is not worth it to save less work than this.
const SMALL_WORK: u64 = 1 << 15;

pub(crate) struct LiveSearch<A> {
    algorithm: A,
    sources: Sources,
    source_indices: HashMap<Name, usize>,
    keys: Vec<u64>,
    /// The depth among vertices of equal key. `(key, level)` never falls along a key edge.
    levels: Vec<u32>,
    forest: Forest,
    spares: Vec<[Slot; SPARES]>,
    queue: Queue,
    /// Vertices that have lost their value in this round.
    lost: Vec<Slot>,
    changed: Option<Vec<Id>>,
    budget: Budget,
}

impl<A: Selective> LiveSearch<A> {
    const KEEPS_SPARES: bool = !A::WEIGHTED && !A::SPANS_COMPONENTS;

    pub fn new(algorithm: A) -> Self {
        LiveSearch {
            sources: Sources::new(algorithm.sources()),
            source_indices: algorithm.sources().iter().cloned().zip(0..).collect(),
            algorithm,
            keys: Vec::new(),
            levels: Vec::new(),
            forest: Forest::default(),
            spares: Vec::new(),
            queue: Queue::default(),
            lost: Vec::new(),
            changed: None,
            budget: Budget::default(),
        }
    }

    fn rank(&self, vertex: Slot) -> (u64, u32) {
        (self.keys[vertex as usize], self.levels[vertex as usize])
    }

    /// Gives a vertex that has no parent its starting value, and returns that.
    fn reset(&mut self, view: &View, vertex: Slot) -> u64 {
        let start = self.algorithm.start_key(&self.sources, view.order(vertex));
        (self.keys[vertex as usize], self.levels[vertex as usize]) = (start, 0);
        self.changed.iter_mut().for_each(|changed| changed.push(Id(vertex)));
        start
    }

    fn enqueue(&mut self, key: u64, vertex: Slot) {
        if key != UNREACHED {
            self.queue.push(key, vertex);
        }
    }

    fn recognise(&mut self, view: &View, order: u64) {
        if !self.source_indices.is_empty()
            && let Some(&index) = self.source_indices.get(&view.name_table.name(order))
        {
            self.sources.place(index, order);
            self.sources.forget_former();
        }
    }

    #[inline]
    fn relax(&mut self, from: Slot, to: Slot, weight: f64) {
        let (key, level) = self.rank(from);
        let offer = self.algorithm.offer(key, weight);
        if offer < self.keys[to as usize] {
            (self.keys[to as usize], self.levels[to as usize]) =
                (offer, if offer == key { level + 1 } else { 0 });
            self.forest.attach(to, from, weight);
            self.queue.push(offer, to);
            self.changed.iter_mut().for_each(|changed| changed.push(Id(to)));
        } else if Self::KEEPS_SPARES && offer == self.keys[to as usize] && offer != UNREACHED {
            self.remember(from, to);
        }
    }

    /// Keeps `from` as a spare of `to`, in place of the one that is furthest from the root.
    fn remember(&mut self, from: Slot, to: Slot) {
        let spares = self.spares[to as usize];
        // From scratch, vertices are settled nearest first, so the first spares are the best.
        if (self.changed.is_none() && !spares.contains(&NIL))
            || self.rank(from) > self.rank(to)
            || from == to
            || from == self.forest.parent(to)
            || spares.contains(&from)
        {
            return;
        }
        let rank = |spare: Slot| if spare == NIL { (UNREACHED, u32::MAX) } else { self.rank(spare) };
        if let Some(worst) =
            (0..SPARES).max_by_key(|&at| rank(spares[at])).filter(|&at| rank(spares[at]) > rank(from))
        {
            self.spares[to as usize][worst] = from;
        }
    }

    /// A spare that gives the vertex its value and cannot rest on it: a parent, or else a neighbour
    /// that has a parent of its own.
    fn spare_for(&self, vertex: Slot) -> Option<Slot> {
        let own = self.rank(vertex);
        let supports =
            |&spare: &Slot| spare != NIL && self.algorithm.offer(self.keys[spare as usize], 1.0) == own.0;
        let has_parent =
            |spare: Slot| self.forest.parent(spare) != NIL && self.rank(self.forest.parent(spare)) < own;
        let spares = self.spares.get(vertex as usize)?.iter().copied().filter(supports);
        let usable =
            spares.filter(|&spare| self.rank(spare) < own || (self.rank(spare) == own && has_parent(spare)));
        usable.min_by_key(|&spare| self.rank(spare))
    }

    /// A neighbour in the vertex's component that cannot rest on it.
    fn earlier_neighbour(&self, view: &View, vertex: Slot, budget: &mut Budget) -> Option<Slot> {
        let (mut best, sides) = (vertex, if A::SPANS_COMPONENTS { view.shape().upstream(true) } else { &[] });
        for &side in sides {
            budget.spend(view.row(side, vertex, |other, _| {
                if self.rank(other) < self.rank(best) && self.rank(other).0 == self.rank(vertex).0 {
                    best = other;
                }
            }));
        }
        (best != vertex).then_some(best)
    }

    /// Says whether it was the key edge of `to`.
    fn remove_arc(&mut self, from: Slot, to: Slot) -> bool {
        for spare in self.spares.get_mut(to as usize).into_iter().flatten().filter(|spare| **spare == from) {
            *spare = NIL;
        }
        let is_key = self.forest.parent(to) == from;
        if is_key {
            self.forest.detach(to);
        }
        is_key
    }

    /// Finds each `loose` vertex another key edge, or takes its value away and goes on to its children.
    fn refine(&mut self, view: &View, mut loose: Vec<Slot>, budget: &mut Budget) -> Result<(), OverBudget> {
        while let Some(vertex) = loose.pop() {
            budget.spend(VERTEX_COST);
            budget.afford(0)?;
            if self.forest.parent(vertex) != NIL || !view.contains(Id(vertex)) {
                continue;
            }
            if let Some(parent) =
                self.spare_for(vertex).or_else(|| self.earlier_neighbour(view, vertex, budget))
            {
                self.forest.attach(vertex, parent, 1.0);
                continue;
            }
            let first = loose.len();
            loose.extend(self.forest.children(vertex).map(|(child, _)| child));
            loose[first..].iter().for_each(|&child| self.forest.detach(child));
            let start = self.reset(view, vertex);
            self.enqueue(start, vertex);
            self.lost.push(vertex);
        }
        Ok(())
    }

    fn catch_up(&mut self, view: &View, changes: u64, budget: &mut Budget) -> Result<(), OverBudget> {
        let entries = view.entries().ok_or(OverBudget)?;
        budget.afford(changes * CHANGE_COST)?;
        budget.spend(changes * CHANGE_COST);
        self.changed = Some(Vec::new());
        let arcs = |Id(from), Id(to)| {
            [(from, to), (to, from)]
                .into_iter()
                .take(1 + usize::from(A::BOTH_WAYS || view.shape().undirected))
        };
        let mut loose = Vec::new();
        for entry in entries {
            match entry.change {
                Logged::EdgeAdded(from, to, weight) => {
                    arcs(from, to).for_each(|(from, to)| self.relax(from, to, weight))
                }
                Logged::EdgeDeleted(from, to, _) => loose
                    .extend(arcs(from, to).filter(|&(from, to)| self.remove_arc(from, to)).map(|arc| arc.1)),
                Logged::VertexAdded(Id(vertex)) => {
                    self.recognise(view, entry.detail);
                    let start = self.reset(view, vertex);
                    self.enqueue(start, vertex);
                }
                Logged::VertexRemoved(Id(vertex)) => drop(self.reset(view, vertex)),
            }
        }
        self.refine(view, loose, budget)?;
        self.lost.sort_unstable();
        self.lost.dedup();
        for vertex in std::mem::take(&mut self.lost) {
            for &side in view.shape().upstream(A::BOTH_WAYS) {
                budget.spend(view.row(side, vertex, |from, weight| self.relax(from, vertex, weight)));
            }
            budget.afford(0)?;
        }
        Ok(())
    }

    fn make_room(&mut self, view: &View) {
        self.keys.resize(view.bound(), UNREACHED);
        self.levels.resize(view.bound(), 0);
        self.forest.grow(view.bound());
        self.spares.resize(if Self::KEEPS_SPARES { view.bound() } else { 0 }, [NIL; SPARES]);
    }

    fn restart(&mut self, view: &View, budget: &mut Budget) {
        (self.forest, self.keys, self.spares, self.queue, self.lost, self.changed) = Default::default();
        self.make_room(view);
        view.vertices().for_each(|vertex| self.recognise(view, view.order(vertex.0)));
        if A::SPANS_COMPONENTS {
            view.vertices().for_each(|Id(vertex)| _ = self.reset(view, vertex));
            for (Hanging { root, parent, depth }, vertex) in
                spanning_forest(view, &self.keys, budget).zip(0..)
            {
                if parent != NIL {
                    (self.keys[vertex as usize], self.levels[vertex as usize]) =
                        (self.keys[root as usize], depth);
                    self.forest.attach(vertex, parent, 1.0);
                }
            }
            return;
        }
        let starts = view.vertices().map(|Id(vertex)| (self.reset(view, vertex), vertex));
        let roots = starts.filter(|&(key, _)| key != UNREACHED).collect();
        self.queue.fill(roots);
        _ = self.settle(view, budget);
    }

    /// Only components give up here. For the others, starting again would be the same search.
    fn settle(&mut self, view: &View, budget: &mut Budget) -> Result<(), OverBudget> {
        let (mut bucket, mut edges) = (Vec::new(), Vec::new());
        while self.queue.peek() != NOTHING {
            let key = self.queue.peek();
            self.queue.pop(&mut bucket);
            bucket.retain(|&vertex| self.keys[vertex as usize] == key);
            for &vertex in &bucket {
                edges.extend(self.forest.children(vertex).map(|(child, weight)| (vertex, child, weight)));
            }
            for &side in view.shape().downstream(A::BOTH_WAYS) {
                view.rows(side, &bucket, &mut edges);
            }
            budget.spend(VERTEX_COST * bucket.len() as u64 + edges.len() as u64);
            for (at, &(from, to, weight)) in edges.iter().enumerate() {
                if let Some(&(_, next, _)) = edges.get(at + AHEAD) {
                    prefetch(&self.keys, next as usize);
                }
                // Most offers lose, and those need not look up whether the target is in this round.
                let may_win = |&own: &u64| self.algorithm.offer(key, weight) <= own;
                if self.keys.get(to as usize).is_some_and(may_win) && view.contains(Id(to)) {
                    self.relax(from, to, weight);
                }
            }
            edges.clear();
            if A::SPANS_COMPONENTS {
                budget.afford(0)?;
            }
        }
        Ok(())
    }
}

impl<A: Selective> Analysis for LiveSearch<A> {
    fn columns(&self) -> Vec<String> {
        vec![self.algorithm.column().into()]
    }

    fn reads_weights(&self) -> bool {
        A::WEIGHTED
    }

    fn round(&mut self, view: &View) {
        let (size, changes) =
            (view.vertex_count() as u64 + 1, view.entries().map_or(0, Iterator::count) as u64);
        let floor = view.bound() as u64 + SMALL_WORK;
        let scale = Scale { size, floor, speedup: 1.0, large_batch: SMALL_WORK, never_restart: false };
        let mut budget = std::mem::take(&mut self.budget);
        budget.run(scale, changes, |budget| {
            if view.entries().is_some() {
                self.make_room(view);
            }
            if self.catch_up(view, changes, budget).and_then(|()| self.settle(view, budget)).is_err() {
                budget.restart();
                self.restart(view, budget);
            }
        });
        self.budget = budget;
    }

    fn read(&self, view: &View, vertex: Id, row: &mut Vec<Value>) {
        row.push(match self.keys[vertex.index()] {
            UNREACHED => self.algorithm.unreached(),
            key => A::value_of(key).show(&|id| id.name(&view.name_table)),
        });
    }

    fn changed(&self) -> Option<&[Id]> {
        self.changed.as_deref()
    }

    fn missing_sources(&self) -> Vec<Name> {
        self.sources.missing().cloned().collect()
    }

    fn approximate(&self) -> Vec<bool> {
        vec![false]
    }
}
