//! Cutting a forest's vertex order into flows.

/// A forest's vertices, divided into flows.
///
/// Each subtree is one run of [`order`](Self::order), so a large tree fills adjacent flows and small
/// trees share one. Every flow but the last is at least three quarters of the cap. Within that slack, a
/// flow ends where it splits no subtree that could fit in a flow, or else splits the largest. So a
/// subtree or hyper-vertex of up to a quarter of the cap is always whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flows {
    order: Vec<u32>,
    /// Where each flow starts in `order`, and where the last ends.
    bounds: Vec<usize>,
}

impl Flows {
    /// `seams[i]` is the size of the smallest subtree that a cut just before `order[i]` would split:
    /// `u32::MAX` between trees, and 0 inside a hyper-vertex.
    pub(crate) fn cut(order: Vec<u32>, seams: &[u32], cap: usize) -> Self {
        assert!(cap > 0, "a flow must have room for a vertex");
        let mut bounds = vec![0];
        let mut start = 0;
        while order.len() - start > cap {
            let full = start + cap;
            // Of equally good seams this takes the last.
            let best = (full - cap / 4..=full).max_by_key(|&end| (seams[end] as usize).min(cap + 1));
            start = best.unwrap_or(full);
            bounds.push(start);
        }
        if !order.is_empty() {
            bounds.push(order.len());
        }
        Self { order, bounds }
    }

    /// Every vertex once, flow after flow.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// The number of flows.
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Whether there are no flows, because there are no vertices.
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// The vertices of each flow. None is empty.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.bounds.windows(2).map(|bounds| &self.order[bounds[0]..bounds[1]])
    }
}
