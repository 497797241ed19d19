//! One batch: moving the affected vertices, and keeping the communities connected.
//!
//! A vertex is affected when it loses an edge inside its community or gains one out of it, or a neighbour's move has
//! that effect. It is looked at only once such changes outweigh the lead that its community last had.

use super::graph::Links;
use super::partition::{Partition, Weighing};
use super::passes::LEAST_GAIN;
use crate::solver::simple::row_length;
use crate::solver::trees::VERTEX_COST;
use crate::solver::{Budget, Call, FlowCount, OverBudget};
use crate::store::{Delta, Slot, Store};
use hashbrown::HashMap;
use std::collections::VecDeque;

/// A community of at most this many vertices may also move as a whole.
const SMALL: u32 = 32;
/// What taking in one update costs, in edges scanned.
const UPDATE_COST: u64 = 20;

#[derive(Default)]
pub(super) struct Frontier {
    /// By slot: by how much its community was the best. Below zero while it is queued.
    leads: Vec<f32>,
    queue: VecDeque<Slot>,
    links: Links,
    /// The vertices that have moved, each with the community that it had before the batch.
    origins: HashMap<Slot, u32>,
    flows: FlowCount,
}

#[derive(Clone, Copy)]
struct Rules<'a> {
    store: &'a Store,
    weighing: Weighing,
    resolution: f64,
}

impl Frontier {
    /// Returns the vertices that are new or have moved, and the communities that any has left.
    pub fn follow(
        &mut self,
        call: &mut Call,
        partition: &mut Partition,
        weighing: Weighing,
        resolution: f64,
        delta: &Delta,
    ) -> Result<(Vec<Slot>, Vec<u32>), OverBudget> {
        let (store, budget) = (call.cx.store, &mut *call.budget);
        let (rules, work) = (Rules { store, weighing, resolution }, delta.size() * UPDATE_COST);
        budget.afford(work)?;
        budget.spend(work);
        let mut bridged = self.take_in(rules, partition, delta);
        self.move_vertices(rules, partition, budget)?;
        bridged.retain(|&vertex| partition.communities[partition.of[vertex as usize] as usize].size <= SMALL);
        bridged.sort_unstable_by_key(|&vertex| partition.of[vertex as usize]);
        bridged.dedup_by_key(|vertex| partition.of[*vertex as usize]);
        for vertex in bridged {
            let size = partition.communities[partition.of[vertex as usize] as usize].size;
            let members =
                if (2..=SMALL).contains(&size) { partition.members_around(store, vertex) } else { vec![] };
            if members.len() > 1 {
                budget.spend(2 * self.choose(rules, partition, &members));
                budget.afford(0)?;
            }
        }
        self.move_vertices(rules, partition, budget)?;
        delta.died.iter().for_each(|&vertex| self.move_to(partition, vertex, 0));
        self.origins.retain(|&vertex, origin| partition.of[vertex as usize] != *origin);
        let mut moved = Vec::from_iter(self.origins.keys().copied());
        moved.sort_unstable();
        moved.iter().for_each(|&vertex| budget.spend(partition.trees.take_out(store, vertex)));
        moved.retain(|&vertex| store.is_vertex(vertex));
        let apart = partition.trees.mend(store, &partition.of, moved, budget)?;
        partition.divide(store, apart, |vertex, old| _ = self.origins.entry(vertex).or_insert(old));
        call.outcome.flows_run += self.flows.take();
        let (mut moved, left): (Vec<_>, _) = self.origins.drain().unzip();
        moved.retain(|&vertex| store.is_vertex(vertex));
        Ok((moved, left))
    }

    fn move_vertices(
        &mut self,
        rules: Rules,
        partition: &mut Partition,
        budget: &mut Budget,
    ) -> Result<(), OverBudget> {
        while let Some(vertex) = self.queue.pop_front() {
            budget.spend(self.choose(rules, partition, &[vertex]));
            budget.afford(0)?;
            self.flows.visit(rules.store.shape, vertex);
        }
        Ok(())
    }

    /// Brings the sums up to date, and queues the affected vertices. Returns the ends of new edges between communities.
    fn take_in(
        &mut self,
        Rules { store, weighing, .. }: Rules,
        partition: &mut Partition,
        delta: &Delta,
    ) -> Vec<Slot> {
        partition.fit(store);
        self.leads.resize(store.slots(), 0.0);
        for &vertex in &delta.born {
            let community = partition.open();
            self.move_to(partition, vertex, community);
            partition.trees.detach(vertex);
            self.leads[vertex as usize] = 0.0;
            self.affect(vertex, 1.0);
        }
        let mut bridged = Vec::new();
        for (at, other, weight) in weighing.changes(store, delta) {
            partition.add_volume(at, weight);
            let is_inside = partition.of[at as usize] == partition.of[other as usize];
            partition.inside += if is_inside { weight } else { 0.0 };
            if weight.is_sign_negative() {
                partition.trees.cut(at, other);
            }
            if is_inside == weight.is_sign_negative() {
                self.affect(at, weight.abs());
                bridged.extend((!is_inside).then_some(at));
            }
        }
        bridged
    }

    #[inline]
    fn affect(&mut self, vertex: Slot, weight: f64) {
        let lead = &mut self.leads[vertex as usize];
        let before = std::mem::replace(lead, *lead - weight as f32);
        self.queue.extend((before >= 0.0 && *lead < 0.0).then_some(vertex));
    }

    fn move_to(&mut self, partition: &mut Partition, vertex: Slot, community: u32) {
        self.origins.entry(vertex).or_insert(partition.of[vertex as usize]);
        partition.place(vertex, community);
    }

    /// Moves one vertex, or a connected part of a community, to where it is worth most. Returns the work.
    fn choose(
        &mut self,
        Rules { store, weighing, resolution }: Rules,
        partition: &mut Partition,
        members: &[Slot],
    ) -> u64 {
        let (old, is_single) = (partition.of[members[0] as usize], members.len() == 1);
        let work = members.iter().map(|&member| VERTEX_COST + 3 * row_length(store, member)).sum();
        let volume: f64 = members.iter().map(|&member| partition.volumes[member as usize]).sum();
        self.links.fit(partition.communities.len());
        for &member in members {
            weighing.each_end(store, member, |other, weight| {
                let community = partition.of[other as usize];
                if other != member && (is_single || community != old) {
                    self.links.add(community, weight);
                }
            });
        }
        let penalty =
            if partition.volume > 0.0 { resolution * volume.max(0.0) / partition.volume } else { 0.0 };
        let (own, link) = (partition.communities[old as usize], self.links.to(old));
        let staying = link - penalty * (own.volume - volume);
        // What it is worth, its link, and the community. 0 stands for a new one.
        let (mut best, mut second) = ((0.0, 0.0, 0), staying);
        self.links.drain(|community, weight| {
            let worth = weight - penalty * partition.communities[community as usize].volume;
            if community != old {
                second = second.max(worth.min(best.0));
                best = if worth > best.0 { (worth, weight, community) } else { best };
            }
        });
        let is_futile = best.2 == 0 && own.size as usize == members.len();
        let moves = best.0 - staying > LEAST_GAIN * volume.abs() && !is_futile;
        if is_single {
            self.leads[members[0] as usize] =
                if moves { best.0 - second } else { staying - best.0 }.max(0.0) as f32;
        }
        if !moves {
            return work;
        }
        let new = if best.2 == 0 { partition.open() } else { best.2 };
        partition.inside += 2.0 * (best.1 - link);
        members.iter().for_each(|&member| self.move_to(partition, member, new));
        for &member in members {
            weighing.each_end(store, member, |other, weight| match partition.of[other as usize] {
                community if community == new => {}
                community => self.affect(other, if community == old { 2.0 * weight } else { weight }),
            });
        }
        2 * work
    }
}
