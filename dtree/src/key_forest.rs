//! The forest of key edges.

use crate::{Flows, NONE};

/// The forest in which each vertex hangs from the neighbour that gave it its value, as in a
/// shortest-path tree. A change to a vertex can invalidate only its subtree.
///
/// ```
/// use graphfly_dtree::KeyForest;
///
/// let flows = KeyForest::new(&[u32::MAX, 0, 0, 1, 2, 2]).cut(3);
/// assert!(flows.iter().eq([[0, 1, 3], [2, 4, 5]]));
/// ```
#[derive(Clone, Debug)]
pub struct KeyForest {
    preorder: Vec<u32>,
    /// The size of the subtree of each vertex's parent, in preorder.
    seams: Vec<u32>,
}

impl KeyForest {
    /// Builds the forest in linear time. A parent of `parents.len()` or more marks a root, and a cycle
    /// is opened by making its lowest vertex one.
    ///
    /// # Panics
    /// If there are 2^32 vertices or more.
    pub fn new(parents: &[u32]) -> Self {
        let vertices = u32::try_from(parents.len()).expect("vertices are numbered below 2^32 - 1");
        let mut parents: Vec<u32> = parents.iter().map(|&up| if up < vertices { up } else { NONE }).collect();
        let (upwards, subtree) = measure(&mut parents);

        // First each vertex's distance from its parent in the preorder, then its place.
        let mut taken = vec![1; parents.len()];
        let mut taken_by_trees = 0;
        let mut place = Vec::with_capacity(parents.len());
        for (&parent, &size) in parents.iter().zip(&subtree) {
            let taken = taken.get_mut(parent as usize).unwrap_or(&mut taken_by_trees);
            place.push(*taken);
            *taken += size;
        }
        let (mut preorder, mut seams) = (taken, vec![u32::MAX; parents.len()]);
        for &vertex in upwards.iter().rev() {
            let (at, parent) = (vertex as usize, parents[vertex as usize]);
            if parent != NONE {
                place[at] += place[parent as usize];
                seams[place[at] as usize] = subtree[parent as usize];
            }
            preorder[place[at] as usize] = vertex;
        }
        Self { preorder, seams }
    }

    /// Cuts the preorder, with trees and siblings ascending, into flows of at most `flow_cap` vertices.
    ///
    /// # Panics
    /// If `flow_cap` is 0.
    pub fn cut(&self, flow_cap: usize) -> Flows {
        Flows::cut(self.preorder.clone(), &self.seams, flow_cap)
    }
}

/// Returns the vertices with children before parents, and each one's subtree size. Opens any cycles.
fn measure(parents: &mut [u32]) -> (Vec<u32>, Vec<u32>) {
    let mut waiting = vec![0u32; parents.len()];
    for &parent in parents.iter().filter(|&&parent| parent != NONE) {
        waiting[parent as usize] += 1;
    }
    let mut subtree = vec![1; parents.len()];
    let mut upwards = Vec::with_capacity(parents.len());
    upwards.extend((0..parents.len() as u32).filter(|&vertex| waiting[vertex as usize] == 0));

    let mut unchecked = 0..parents.len();
    let mut done = 0;
    loop {
        let parent = if let Some(&vertex) = upwards.get(done) {
            done += 1;
            let parent = parents[vertex as usize];
            if parent == NONE {
                continue;
            }
            subtree[parent as usize] += subtree[vertex as usize];
            parent
        } else if let Some(on_cycle) = unchecked.find(|&vertex| waiting[vertex] > 0) {
            std::mem::replace(&mut parents[on_cycle], NONE)
        } else {
            return (upwards, subtree);
        };
        waiting[parent as usize] -= 1;
        if waiting[parent as usize] == 0 {
            upwards.push(parent);
        }
    }
}
