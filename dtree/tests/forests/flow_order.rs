//! The order of flows, against the transitive closure.

use crate::graph::Graph;
use fastrand::Rng;
use graphfly_dtree::{Adjacency, FlowOrder};

#[test]
fn groups_are_the_cycles_in_dependency_order() {
    for seed in 0..300 {
        let graph = Graph::random(&mut Rng::with_seed(seed));
        let (flows, edges) = (graph.vertices(), graph.edges());
        let mut reaches: Vec<u128> = graph.ids().map(|flow| 1 << flow).collect();
        for _ in 0..flows {
            edges.iter().for_each(|&(from, to)| reaches[from as usize] |= reaches[to as usize]);
        }

        let order = FlowOrder::new(flows, edges.iter().copied());
        let mut group_of = vec![None; flows];
        for (at, group) in order.groups().enumerate() {
            let first = group[0] as usize;
            let cycle: Vec<u32> =
                graph.ids().filter(|&flow| reaches[flow as usize] == reaches[first]).collect();
            assert_eq!(group, cycle, "seed {seed}");
            assert_eq!(order.is_cyclic(group), cycle.len() > 1);
            group.iter().for_each(|&flow| assert_eq!(group_of[flow as usize].replace(at), None));
        }
        assert!(group_of.iter().all(Option::is_some));
        assert!(edges.iter().all(|&(from, to)| group_of[from as usize] <= group_of[to as usize]));
    }
}

#[test]
fn unrelated_flows_keep_their_order() {
    assert!(FlowOrder::new(3, [(1, 1)]).groups().eq([[0], [1], [2]]));
    assert_eq!(FlowOrder::new(0, []).groups().len(), 0);
}

#[test]
fn a_ring_of_a_million_flows_needs_no_stack() {
    let ring = (0..1_000_000).map(|flow| (flow, (flow + 1) % 1_000_000));
    assert!(FlowOrder::new(1_000_000, ring).groups().map(<[u32]>::len).eq([1_000_000]));
}
