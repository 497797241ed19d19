//! One triangle's forest at one moment.

use crate::elimination::Node;
use crate::{Flows, NONE};

/// The hyper-vertices and trees of one triangle. A hyper-vertex is named by its highest member.
///
/// Each method takes constant time, and panics if the vertex is not in the graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forest {
    top: Vec<u32>,
    root: Vec<u32>,
    /// This and `size` are set for tops alone.
    parent: Vec<u32>,
    size: Vec<u32>,
}

impl Forest {
    pub(crate) fn new(nodes: &[Node]) -> Self {
        let [mut top, mut root, mut parent] = [(); 3].map(|()| vec![NONE; nodes.len()]);
        // Every link points to a higher vertex, which a descending pass has already settled.
        for (vertex, node) in nodes.iter().enumerate().rev() {
            let up = node.up as usize;
            top[vertex] = if node.size > 0 { vertex as u32 } else { top[up] };
            root[vertex] = if node.up == NONE { vertex as u32 } else { root[up] };
            if node.size > 0 && node.up != NONE {
                parent[vertex] = top[up];
            }
        }
        Self { top, root, parent, size: nodes.iter().map(|node| node.size).collect() }
    }

    /// The hyper-vertex that holds `vertex`: the vertex itself, if it was merged with no other.
    pub fn hyper_vertex(&self, vertex: u32) -> u32 {
        self.top[vertex as usize]
    }

    /// The number of members of the hyper-vertex that holds `vertex`.
    pub fn hyper_vertex_size(&self, vertex: u32) -> usize {
        self.size[self.hyper_vertex(vertex) as usize] as usize
    }

    /// The parent of the hyper-vertex that holds `vertex`, unless that is a root.
    pub fn parent(&self, vertex: u32) -> Option<u32> {
        Some(self.parent[self.hyper_vertex(vertex) as usize]).filter(|&parent| parent != NONE)
    }

    /// The root of the tree that holds `vertex`.
    pub fn tree(&self, vertex: u32) -> u32 {
        self.root[vertex as usize]
    }

    /// Lists the vertices in postorder, filling each subtree's range from its end, and cuts the list.
    pub(crate) fn cut(self, flow_cap: usize) -> Flows {
        let Self { top, parent, size, root: mut members_end } = self;
        let vertices = top.len();
        let mut subtree = size.clone();
        for (vertex, &parent) in parent.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
            subtree[parent as usize] += subtree[vertex];
        }

        let [mut order, mut seams, mut children_end] = [(); 3].map(|()| vec![0; vertices]);
        let mut trees_end = vertices as u32;
        for (vertex, &top) in top.iter().enumerate().rev() {
            if top as usize == vertex {
                let (free_end, seam) = match parent[vertex] {
                    NONE => (&mut trees_end, u32::MAX),
                    parent => (&mut children_end[parent as usize], subtree[parent as usize]),
                };
                let end = *free_end;
                *free_end -= subtree[vertex];
                members_end[vertex] = end;
                children_end[vertex] = end - size[vertex];
                if let Some(after) = seams.get_mut(end as usize) {
                    *after = seam;
                }
            }
            members_end[top as usize] -= 1;
            order[members_end[top as usize] as usize] = vertex as u32;
        }
        Flows::cut(order, &seams, flow_cap)
    }
}
