//! The reference graph: every rule about updates, one update at a time.

use crate::{Batch, Name, Op, Update};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

/// The options that change what updates mean.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Rules {
    /// Each edge runs both ways.
    pub undirected: bool,
    /// Each addition is a parallel edge.
    pub multi: bool,
    /// An unweighted edge between integers weighs `(u + v) % cap + 1`.
    pub weight_cap: Option<u64>,
    /// An unweighted edge between integers weighs what GraphBolt's label propagation gives it with this modulus.
    pub graphbolt_weights: Option<f64>,
    /// How long an edge outlives its latest addition.
    pub window: Option<Duration>,
}

/// What a batch did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// New edges.
    pub added: u64,
    /// Edges that were deleted, expired, or left with a vertex.
    pub deleted: u64,
    /// Deletions of what was absent, and additions already outside the window.
    pub ignored: u64,
    /// Additions that changed an edge's weight.
    pub reweighted: u64,
}

/// An edge's other end, and a serial number that tells parallel edges apart.
type Link = (usize, u64);

/// The time of an edge added before any time was seen.
const TIMELESS: i64 = i64::MAX;

#[derive(Clone, Copy, Debug)]
struct Edge {
    weight: f64,
    time: i64,
}

#[derive(Clone, Debug)]
struct Vertex {
    name: Name,
    /// The serial number at its first appearance.
    born: u64,
    out: BTreeMap<Link, Edge>,
    into: BTreeSet<Link>,
}

/// A graph kept in the plainest way. An undirected edge is stored once, from its lower slot.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    rules: Rules,
    slot_of: HashMap<Name, usize>,
    slots: Vec<Vertex>,
    free_slots: Vec<usize>,
    serial: u64,
    clock: Option<i64>,
    /// Under a window, each edge's time, source and link.
    by_age: BTreeSet<(i64, usize, Link)>,
    edge_count: usize,
    counts: Counts,
}

impl Graph {
    /// An empty graph.
    pub fn new(rules: Rules) -> Self {
        Self { rules, ..Self::default() }
    }

    /// Applies the updates in order.
    pub fn apply(&mut self, batch: &Batch) -> Counts {
        self.counts = Counts::default();
        for update in batch.iter() {
            self.clock = self.clock.max(update.time);
            while let Some(&(_, from, link)) = self.by_age.first().filter(|oldest| self.is_expired(oldest.0))
            {
                self.unlink(from, link);
            }
            let time = update.time.or(self.clock).unwrap_or(TIMELESS);
            match update.op {
                Op::Add if self.is_expired(time) => self.counts.ignored += 1,
                Op::Add => self.add(&update.from, &update.to, Edge { weight: self.weight(&update), time }),
                Op::Delete => self.delete(&update),
                Op::AddVertex => _ = self.mention(&update.from),
                Op::RemoveVertex => self.remove_vertex(&update.from),
            }
        }
        self.counts
    }

    /// Whether each edge runs both ways.
    pub fn is_undirected(&self) -> bool {
        self.rules.undirected
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.slot_of.len()
    }

    /// The number of edges. An undirected one counts once.
    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// The vertices, in vertex order.
    pub fn vertices(&self) -> Vec<Name> {
        self.ordered_slots().into_iter().map(|slot| self.name(slot).clone()).collect()
    }

    /// Every edge and its weight. An undirected one comes once, either way round.
    pub fn edges(&self) -> impl Iterator<Item = (Name, Name, f64)> + '_ {
        self.slot_edges().map(|(from, to, weight)| (self.name(from).clone(), self.name(to).clone(), weight))
    }

    /// The weights of the edges that lead from `from` to `to`.
    pub fn weights(&self, from: &Name, to: &Name) -> Vec<f64> {
        let ends = self.ends(from, to).into_iter();
        ends.flat_map(|(from, to)| self.between(from, to)).map(|(_, edge)| edge.weight).collect()
    }

    pub(super) fn name(&self, slot: usize) -> &Name {
        &self.slots[slot].name
    }

    pub(super) fn ordered_slots(&self) -> Vec<usize> {
        let mut slots: Vec<usize> = self.slot_of.values().copied().collect();
        slots.sort_by_cached_key(|&slot| match self.name(slot).as_integer() {
            Some(number) => (0, number),
            None => (1, self.slots[slot].born),
        });
        slots
    }

    pub(super) fn slot_edges(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let slots = self.slots.iter().enumerate();
        slots
            .flat_map(|(from, vertex)| vertex.out.iter().map(move |(link, edge)| (from, link.0, edge.weight)))
    }

    fn is_expired(&self, time: i64) -> bool {
        let (Some(window), Some(clock)) = (self.rules.window, self.clock) else { return false };
        time != TIMELESS && i128::from(clock) - i128::from(time) >= window.as_micros() as i128
    }

    fn weight(&self, update: &Update) -> f64 {
        let sum = update.from.as_integer().zip(update.to.as_integer()).map(|(from, to)| from + to);
        let graphbolt = sum.zip(self.rules.graphbolt_weights).map(|(sum, by)| sum as f64 * 1.7777777777 % by);
        let capped = sum.zip(self.rules.weight_cap).map(|(sum, cap)| (sum % cap + 1) as f64);
        update.weight.or(graphbolt).or(capped).unwrap_or(1.0)
    }

    /// The slot of a vertex, which is created if it is new.
    fn mention(&mut self, name: &Name) -> usize {
        if let Some(&slot) = self.slot_of.get(name) {
            return slot;
        }
        self.serial += 1;
        let vertex =
            Vertex { name: name.clone(), born: self.serial, out: BTreeMap::new(), into: BTreeSet::new() };
        let slot = self.free_slots.pop().unwrap_or(self.slots.len());
        match self.slots.get_mut(slot) {
            Some(free) => *free = vertex,
            None => self.slots.push(vertex),
        }
        self.slot_of.insert(name.clone(), slot);
        slot
    }

    fn oriented(&self, from: usize, to: usize) -> (usize, usize) {
        if self.rules.undirected && to < from { (to, from) } else { (from, to) }
    }

    fn ends(&self, from: &Name, to: &Name) -> Option<(usize, usize)> {
        Some(self.oriented(*self.slot_of.get(from)?, *self.slot_of.get(to)?))
    }

    fn between(&self, from: usize, to: usize) -> impl Iterator<Item = (Link, Edge)> + use<'_> {
        self.slots[from].out.range((to, 0)..=(to, u64::MAX)).map(|(&link, &edge)| (link, edge))
    }

    fn add(&mut self, from: &Name, to: &Name, mut edge: Edge) {
        let (from, to) = (self.mention(from), self.mention(to));
        let (from, to) = self.oriented(from, to);
        self.serial += 1;
        let link = (to, if self.rules.multi { self.serial } else { 0 });
        if let Some(old) = self.slots[from].out.get(&link) {
            self.counts.reweighted += u64::from(old.weight != edge.weight);
            self.by_age.remove(&(old.time, from, link));
            edge.time = edge.time.max(old.time);
        } else {
            self.slots[to].into.insert((from, link.1));
            self.edge_count += 1;
            self.counts.added += 1;
        }
        self.slots[from].out.insert(link, edge);
        if self.rules.window.is_some() {
            self.by_age.insert((edge.time, from, link));
        }
    }

    fn delete(&mut self, update: &Update) {
        let wanted = update.weight.filter(|_| self.rules.multi);
        let found = self.ends(&update.from, &update.to).and_then(|(from, to)| {
            let fitting = self.between(from, to).filter(|(_, edge)| wanted.is_none_or(|w| w == edge.weight));
            let heaviest_then_oldest = |(_, a): &(Link, Edge), (_, b): &(Link, Edge)| {
                (a.weight + 0.0).total_cmp(&(b.weight + 0.0)).then(b.time.cmp(&a.time))
            };
            fitting.max_by(heaviest_then_oldest).map(|(link, _)| (from, link))
        });
        match found {
            Some((from, link)) => self.unlink(from, link),
            None => self.counts.ignored += 1,
        }
    }

    fn unlink(&mut self, from: usize, link: Link) {
        let edge = self.slots[from].out.remove(&link).expect("the edge was just looked up");
        self.slots[link.0].into.remove(&(from, link.1));
        self.by_age.remove(&(edge.time, from, link));
        self.edge_count -= 1;
        self.counts.deleted += 1;
        for end in [from, link.0] {
            if self.rules.window.is_some()
                && self.slots[end].out.is_empty()
                && self.slots[end].into.is_empty()
            {
                self.forget(end);
            }
        }
    }

    fn remove_vertex(&mut self, name: &Name) {
        let Some(&slot) = self.slot_of.get(name) else { return self.counts.ignored += 1 };
        while let Some((&link, _)) = self.slots[slot].out.first_key_value() {
            self.unlink(slot, link);
        }
        while let Some(&(from, serial)) = self.slots[slot].into.first() {
            self.unlink(from, (slot, serial));
        }
        self.forget(slot);
    }

    /// Frees the slot of a vertex without edges, unless that is already done.
    fn forget(&mut self, slot: usize) {
        if self.slot_of.remove(&self.slots[slot].name).is_some() {
            self.free_slots.push(slot);
        }
    }
}
