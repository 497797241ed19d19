//! The order in which flows run: Tarjan's strongly connected components, with an explicit stack.

use crate::NONE;

/// Flows in dependency order, with those that depend on each other in one group.
///
/// ```
/// use graphfly_dtree::FlowOrder;
///
/// let order = FlowOrder::new(4, [(3, 1), (1, 2), (2, 1), (2, 0)]);
/// assert_eq!(order.groups().collect::<Vec<_>>(), [&[3][..], &[1, 2], &[0]]);
/// assert_eq!(order.groups().filter(|group| order.is_cyclic(group)).count(), 1);
/// ```
#[derive(Clone, Debug)]
pub struct FlowOrder {
    /// The groups, last to run first.
    flows: Vec<u32>,
    bounds: Vec<usize>,
}

/// A flow on the search path.
struct Visit {
    flow: usize,
    next_edge: usize,
    /// Its place on the stack of flows that have no group yet.
    place: u32,
}

/// Higher than any place on the stack, so that edges into finished groups have no effect.
const GROUPED: u32 = NONE - 1;

impl FlowOrder {
    /// Orders the flows `0..flows` in near-linear time. An edge `(a, b)` says that `a` affects `b`;
    /// repeats, and edges from a flow to itself, change nothing.
    ///
    /// # Panics
    /// If an edge names a flow that is not below `flows`.
    pub fn new(flows: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let (first_edge, targets) = by_source(flows, edges);
        let mut order = Self { flows: Vec::with_capacity(flows), bounds: vec![0] };
        // The lowest place on the stack that each flow is known to reach.
        let mut low = vec![NONE; flows];
        let mut stack = Vec::new();
        let mut path = Vec::new();
        for start in (0..flows).rev() {
            let mut entering = (low[start] == NONE).then_some(start);
            loop {
                if let Some(flow) = entering.take() {
                    low[flow] = stack.len() as u32;
                    path.push(Visit { flow, next_edge: first_edge[flow], place: low[flow] });
                    stack.push(flow as u32);
                }
                let Some(visit) = path.last_mut() else { break };
                if visit.next_edge < first_edge[visit.flow + 1] {
                    let target = targets[visit.next_edge] as usize;
                    if low[target] == NONE {
                        // The edge is looked at again on the way back.
                        entering = Some(target);
                    } else {
                        low[visit.flow] = low[visit.flow].min(low[target]);
                        visit.next_edge += 1;
                    }
                    continue;
                }
                if low[visit.flow] == visit.place {
                    let place = visit.place as usize;
                    stack[place..].sort_unstable();
                    order.flows.extend(stack.drain(place..).inspect(|&flow| low[flow as usize] = GROUPED));
                    order.bounds.push(order.flows.len());
                }
                path.pop();
            }
        }
        order
    }

    /// The groups, each with its flows ascending. No flow affects one of an earlier group.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.bounds.windows(2).rev().map(|bounds| &self.flows[bounds[0]..bounds[1]])
    }

    /// Whether the flows of one of the [`groups`](Self::groups) affect each other, and so must run
    /// until all are quiet. Any other group is a single flow that runs once.
    pub fn is_cyclic(&self, group: &[u32]) -> bool {
        group.len() > 1
    }
}

/// Returns where each flow's edges start, and their targets.
fn by_source(flows: usize, edges: impl IntoIterator<Item = (u32, u32)>) -> (Vec<usize>, Vec<u32>) {
    let edges: Vec<_> = edges.into_iter().filter(|(from, to)| from != to).collect();
    let mut first_edge = vec![0; flows + 1];
    for &(from, to) in &edges {
        assert!((from.max(to) as usize) < flows, "the edge {from} -> {to} is outside the {flows} flows");
        first_edge[from as usize] += 1;
    }
    for flow in 0..flows {
        first_edge[flow + 1] += first_edge[flow];
    }
    let mut targets = vec![0; edges.len()];
    for (from, to) in edges {
        first_edge[from as usize] -= 1;
        targets[first_edge[from as usize]] = to;
    }
    (first_edge, targets)
}
