//! Key edges that can be followed downwards without reading the graph.

use crate::store::{NIL, Slot};

#[derive(Clone, Copy, Default)]
struct Family {
    parent: Slot,
    first_child: Slot,
    next: Slot,
    previous: Slot,
    /// The weight that the key edge had when it was read.
    weight: f64,
}

/// Each vertex's children are a doubly linked list. What is written to `NIL` is never read.
#[derive(Default)]
pub(super) struct Forest(Vec<Family>);

impl Forest {
    pub fn grow(&mut self, slots: usize) {
        self.0.resize(slots, Family::default());
    }

    pub fn parent(&self, vertex: Slot) -> Slot {
        self.0[vertex as usize].parent
    }

    /// The children, each with the weight of its key edge.
    pub fn children(&self, vertex: Slot) -> impl Iterator<Item = (Slot, f64)> + '_ {
        let exists = |child: &Slot| *child != NIL;
        let first = Some(self.0[vertex as usize].first_child).filter(exists);
        let children =
            std::iter::successors(first, move |&child| Some(self.0[child as usize].next).filter(exists));
        children.map(|child| (child, self.0[child as usize].weight))
    }

    pub fn detach(&mut self, vertex: Slot) {
        let Family { parent, next, previous, .. } = self.0[vertex as usize];
        if parent == NIL {
            return;
        }
        self.0[next as usize].previous = previous;
        match previous {
            NIL => self.0[parent as usize].first_child = next,
            _ => self.0[previous as usize].next = next,
        }
        self.0[vertex as usize].parent = NIL;
    }

    pub fn attach(&mut self, vertex: Slot, parent: Slot, weight: f64) {
        self.detach(vertex);
        let next = std::mem::replace(&mut self.0[parent as usize].first_child, vertex);
        self.0[next as usize].previous = vertex;
        self.0[vertex as usize] = Family { parent, next, previous: NIL, weight, ..self.0[vertex as usize] };
    }
}
