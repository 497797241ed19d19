//! In the manner of KickStarter: trim what deletions made unsafe, wait, then converge in parallel
//! frontier rounds. Frontiers are sparse, so no step passes over all vertices.

use super::Baseline;
use super::graph::{GRAIN, Graph};
use super::rule::{NONE, Rule};
use crate::workload::Update;
use rayon::prelude::*;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub struct Trimmer {
    rule: Rule,
    /// The cost above the parent, so that the two change together.
    states: Vec<AtomicU64>,
}

fn pack(cost: u32, parent: u32) -> u64 {
    u64::from(cost) << 32 | u64::from(parent)
}

/// One round: the distinct vertices that visiting the items yields.
fn round<T: Sync>(items: &[T], visit: impl Fn(&T, &mut Vec<u32>) + Sync) -> Vec<u32> {
    let run = |items: &[T]| {
        let mut next = Vec::new();
        items.iter().for_each(|item| visit(item, &mut next));
        next
    };
    let mut next = if items.len() < GRAIN {
        run(items)
    } else {
        items.par_chunks(GRAIN / 4).flat_map_iter(run).collect()
    };
    next.par_sort_unstable();
    next.dedup();
    next
}

impl Trimmer {
    pub fn new(graph: &Graph, rule: Rule) -> Self {
        let states = graph.vertices().map(|vertex| pack(rule.start(vertex), NONE).into()).collect();
        let trimmer = Trimmer { rule, states };
        trimmer.converge(graph, graph.vertices().filter(|&vertex| rule.start(vertex) != NONE).collect());
        trimmer
    }

    fn cost(&self, vertex: u32) -> u32 {
        (self.states[vertex as usize].load(Relaxed) >> 32) as u32
    }

    fn parent(&self, vertex: u32) -> u32 {
        self.states[vertex as usize].load(Relaxed) as u32
    }

    #[inline]
    fn improve(&self, vertex: u32, cost: u32, parent: u32) -> bool {
        let better = |old: u64| (u64::from(cost) < old >> 32).then_some(pack(cost, parent));
        self.states[vertex as usize].fetch_update(Relaxed, Relaxed, better).is_ok()
    }

    /// Gives each orphan an equally good parent, or else resets it and orphans its children.
    fn trim(&self, graph: &Graph, mut orphans: Vec<u32>) -> Vec<u32> {
        let mut reset = Vec::new();
        while !orphans.is_empty() {
            let lost = round(&orphans, |&vertex, lost| {
                let parent = self.rule.other_parent(graph, vertex, |other| self.cost(other));
                let state = parent.map_or(pack(NONE, NONE), |parent| pack(self.cost(vertex), parent));
                self.states[vertex as usize].store(state, Relaxed);
                lost.extend(parent.is_none().then_some(vertex));
            });
            // Only now, for a vertex may have adopted a parent that was reset in the same round.
            orphans = round(&lost, |&vertex, children| {
                children.extend(self.rule.successors(graph, vertex).filter(|&to| self.parent(to) == vertex));
            });
            reset.extend(lost);
        }
        reset
    }

    fn converge(&self, graph: &Graph, mut frontier: Vec<u32>) {
        while !frontier.is_empty() {
            frontier = round(&frontier, |&from, next| {
                let cost = self.cost(from);
                let improves = |&to: &u32| self.improve(to, self.rule.offer(cost, from, to), from);
                self.rule.successors(graph, from).filter(improves).for_each(|to| next.push(to));
            });
        }
    }
}

impl Baseline for Trimmer {
    fn repair(&mut self, graph: &Graph, updates: &[Update]) {
        let rule = self.rule;
        let orphans = round(updates, |update, orphans| {
            let cut = rule.arcs(update).filter(|&(from, to)| !update.add && self.parent(to) == from);
            orphans.extend(cut.map(|(_, to)| to));
        });
        let mut frontier = round(&self.trim(graph, orphans), |&vertex, next| {
            let (cost, parent) = rule.best_offer(graph, vertex, |other| self.cost(other));
            let revived = self.improve(vertex, cost, parent) | self.improve(vertex, rule.start(vertex), NONE);
            next.extend(revived.then_some(vertex));
        });
        frontier.extend(round(updates, |update, next| {
            let improves = |&(from, to): &_| self.improve(to, rule.offer(self.cost(from), from, to), from);
            next.extend(rule.arcs(update).filter(|_| update.add).filter(improves).map(|(_, to)| to));
        }));
        self.converge(graph, frontier);
    }

    fn value(&self, vertex: u32) -> f64 {
        self.rule.value(self.cost(vertex))
    }
}
