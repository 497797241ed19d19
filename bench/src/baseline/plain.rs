//! What a careful programmer would write for one thread: a parent tree and a bucket queue.

use super::Baseline;
use super::graph::Graph;
use super::rule::{NONE, Rule};
use crate::workload::Update;
use std::collections::VecDeque;

pub struct Plain {
    rule: Rule,
    costs: Vec<u32>,
    parents: Vec<u32>,
    /// The vertices to visit, by cost. First in, first out, so that ties make a shallow tree.
    buckets: Vec<VecDeque<u32>>,
    lowest: usize,
    queued: usize,
}

impl Plain {
    pub fn new(graph: &Graph, rule: Rule) -> Self {
        let none = vec![NONE; graph.vertices().len()];
        let mut plain =
            Plain { rule, costs: none.clone(), parents: none, buckets: Vec::new(), lowest: 0, queued: 0 };
        graph.vertices().for_each(|vertex| plain.improve(vertex, rule.start(vertex), NONE));
        plain.settle(graph);
        plain
    }

    #[inline]
    fn improve(&mut self, vertex: u32, cost: u32, parent: u32) {
        if cost < self.costs[vertex as usize] {
            (self.costs[vertex as usize], self.parents[vertex as usize]) = (cost, parent);
            if self.buckets.len() <= cost as usize {
                self.buckets.resize(cost as usize + 1, VecDeque::new());
            }
            self.buckets[cost as usize].push_back(vertex);
            self.lowest = self.lowest.min(cost as usize);
            self.queued += 1;
        }
    }

    fn settle(&mut self, graph: &Graph) {
        let rule = self.rule;
        while self.queued > 0 {
            let Some(from) = self.buckets[self.lowest].pop_front() else {
                self.lowest += 1;
                continue;
            };
            self.queued -= 1;
            let cost = self.costs[from as usize];
            if cost as usize == self.lowest {
                rule.successors(graph, from)
                    .for_each(|to| self.improve(to, rule.offer(cost, from, to), from));
            }
        }
        self.lowest = usize::MAX;
    }

    /// Resets every vertex whose cost came through a deleted edge alone, and returns them.
    fn cut(&mut self, graph: &Graph, updates: &[Update]) -> Vec<u32> {
        let rule = self.rule;
        let deleted = updates.iter().filter(|update| !update.add).flat_map(|update| rule.arcs(update));
        let mut orphans: Vec<u32> =
            deleted.filter(|&(from, to)| self.parents[to as usize] == from).map(|(_, to)| to).collect();
        let mut reset = Vec::new();
        let mut next = 0;
        while let Some(&vertex) = orphans.get(next) {
            next += 1;
            if self.costs[vertex as usize] == NONE {
                continue;
            }
            let parent = rule.other_parent(graph, vertex, |other| self.costs[other as usize]);
            self.parents[vertex as usize] = parent.unwrap_or(NONE);
            if parent.is_none() {
                self.costs[vertex as usize] = NONE;
                reset.push(vertex);
                orphans
                    .extend(rule.successors(graph, vertex).filter(|&to| self.parents[to as usize] == vertex));
            }
        }
        reset
    }
}

impl Baseline for Plain {
    fn repair(&mut self, graph: &Graph, updates: &[Update]) {
        let rule = self.rule;
        for vertex in self.cut(graph, updates) {
            let (cost, parent) = rule.best_offer(graph, vertex, |other| self.costs[other as usize]);
            self.improve(vertex, cost, parent);
            self.improve(vertex, rule.start(vertex), NONE);
        }
        for (from, to) in updates.iter().filter(|update| update.add).flat_map(|update| rule.arcs(update)) {
            self.improve(to, rule.offer(self.costs[from as usize], from, to), from);
        }
        self.settle(graph);
    }

    fn value(&self, vertex: u32) -> f64 {
        self.rule.value(self.costs[vertex as usize])
    }
}
