//! The D-trees between flows: which flows depend on which.
//!
//! Flows that lie on a cycle form one hyper-vertex, and the hyper-vertices are kept in stages, each depending
//! only on earlier ones. As in the GraphFly paper an addition merges them at once, while what deletions may
//! separate stays together until they are built again.

use crate::solver::FlowSchedule;
use graphfly_dtree::FlowOrder;
use hashbrown::HashSet;

#[derive(Default)]
struct HyperVertex {
    flows: Vec<u32>,
    /// The hyper-vertices that depend on it.
    dependants: HashSet<u32>,
    stage: u32,
}

#[derive(Default)]
pub(super) struct FlowTrees {
    hyper_vertices: Vec<HyperVertex>,
    /// That of each flow.
    member_of: Vec<u32>,
    /// Whether an edge has come that does not lead to a later stage.
    is_disordered: bool,
}

impl FlowTrees {
    /// Adds independent flows until there are `flows`.
    pub fn grow(&mut self, flows: usize) {
        for flow in self.member_of.len()..flows {
            self.member_of.push(self.hyper_vertices.len() as u32);
            self.hyper_vertices.push(HyperVertex { flows: vec![flow as u32], ..HyperVertex::default() });
        }
    }

    /// Takes in an edge between two flows.
    #[inline]
    pub fn add_edge(&mut self, from: usize, to: usize) {
        let (from, to) = (self.member_of[from] as usize, self.member_of[to]);
        if from != to as usize && self.hyper_vertices[from].dependants.insert(to) {
            self.is_disordered |= self.hyper_vertices[from].stage >= self.hyper_vertices[to as usize].stage;
        }
    }

    /// Merges the hyper-vertices that now lie on a cycle, and finds the stages again.
    pub fn order(&mut self) {
        if !std::mem::take(&mut self.is_disordered) {
            return;
        }
        let old = std::mem::take(&mut self.hyper_vertices);
        let edges = (0..).zip(&old).flat_map(|(from, own)| own.dependants.iter().map(move |&to| (from, to)));
        let (order, mut merged_into) = (FlowOrder::new(old.len(), edges), vec![0; old.len()]);
        for (new, group) in (0..).zip(order.groups()) {
            group.iter().for_each(|&member| merged_into[member as usize] = new);
        }
        self.member_of.iter_mut().for_each(|member_of| *member_of = merged_into[*member_of as usize]);
        let mut stages = vec![0; order.groups().len()];
        for (new, group) in order.groups().enumerate() {
            let members = || group.iter().map(|&member| &old[member as usize]);
            let mut flows: Vec<_> = members().flat_map(|member| member.flows.iter().copied()).collect();
            flows.sort_unstable();
            let dependants =
                members().flat_map(|member| &member.dependants).map(|&to| merged_into[to as usize]);
            let (dependants, stage): (HashSet<_>, u32) =
                (dependants.filter(|&to| to as usize != new).collect(), stages[new]);
            dependants.iter().for_each(|&to| stages[to as usize] = stages[to as usize].max(stage + 1));
            self.hyper_vertices.push(HyperVertex { flows, dependants, stage });
        }
    }

    /// The flows that changes in the `touched` ones can reach.
    pub fn schedule(&mut self, touched: impl Iterator<Item = usize>) -> FlowSchedule {
        self.order();
        let (mut is_reached, mut reached) = (vec![false; self.hyper_vertices.len()], Vec::new());
        let mut reach = |at: u32, reached: &mut Vec<u32>| {
            if !std::mem::replace(&mut is_reached[at as usize], true) {
                reached.push(at);
            }
        };
        touched.for_each(|flow| reach(self.member_of[flow], &mut reached));
        let mut next = 0;
        while let Some(&at) = reached.get(next) {
            self.hyper_vertices[at as usize].dependants.iter().for_each(|&to| reach(to, &mut reached));
            next += 1;
        }
        reached.sort_unstable_by_key(|&at| (self.hyper_vertices[at as usize].stage, at));
        let mut schedule = FlowSchedule::default();
        for own in reached.iter().map(|&at| &self.hyper_vertices[at as usize]) {
            schedule.push(own.stage, &own.flows);
        }
        schedule
    }
}

#[test]
fn a_cycle_merges_flows_and_the_rest_keep_their_order() {
    let mut trees = FlowTrees::default();
    trees.grow(7);
    let stages = |trees: &mut FlowTrees, flow| {
        format!("{:?}", trees.schedule([flow].into_iter()).stages().collect::<Vec<_>>())
    };
    [(5, 3), (3, 2), (2, 1), (5, 1), (6, 5)].into_iter().for_each(|(from, to)| trees.add_edge(from, to));
    assert_eq!(stages(&mut trees, 5), "[[[5]], [[3]], [[2]], [[1]]]");
    trees.add_edge(2, 3);
    assert_eq!(stages(&mut trees, 2), "[[[2, 3]], [[1]]]");
    assert_eq!(stages(&mut trees, 4), "[[[4]]]");
}
