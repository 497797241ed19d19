//! The start from flows.

use super::coarsen::{Coarse, NO_CLUSTER};
use super::settle::settle;
use crate::cluster::adapt::Adapter;
use crate::cluster::level::level;
use crate::cluster::placement::{Part, Placement};
use crate::store::Store;
use graphfly_dtree::DTrees;

/// Flows are small enough for a part to have at least this many.
const FLOWS_PER_PART: usize = 256;

/// A part for each slot. The parts grow one after another, flow by flow, and then the flows adapt.
pub(super) fn deal_flows(store: &Store, count: usize, most_steps: usize) -> Vec<Part> {
    let cap = (store.vertices as usize / count / FLOWS_PER_PART).clamp(1, store.shape.flow_size());
    let (mut flow_of, mut flow_count) = (vec![NO_CLUSTER; store.slots()], 0);
    for flow in DTrees::build(store, Some(cap)).cut(cap).iter() {
        let vertices = flow.iter().filter(|&&slot| store.is_vertex(slot));
        vertices.for_each(|&slot| flow_of[slot as usize] = flow_count as u32);
        flow_count += 1;
    }
    let flows = Coarse::new(store, &flow_of, flow_count);
    let mut placement = Placement::new(&flows, vec![0; flow_count], count);
    level(&flows, &mut placement, 1.0);
    let mut all = (0..flow_count).collect();
    settle(&flows, &mut placement, &mut Adapter::default(), &mut all, most_steps, |_, _| {});
    flow_of.into_iter().map(|flow| placement.parts.get(flow as usize).copied().unwrap_or(0)).collect()
}
