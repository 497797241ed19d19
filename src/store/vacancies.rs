//! The slots that hold no vertex.

use super::{NIL, Shape, Slot};

pub(super) struct Vacancies {
    shape: Shape,
    /// For each flow, its free slots, the next to be used last.
    free: Vec<Vec<Slot>>,
    /// Flows that had a free slot when they were listed.
    open: Vec<u32>,
    listed: Vec<bool>,
}

impl Vacancies {
    /// Starts with flow 0 alone, which never holds a vertex.
    pub fn new(shape: Shape) -> Self {
        Vacancies { shape, free: vec![Vec::new()], open: Vec::new(), listed: vec![false] }
    }

    /// The vacancies of a layout in which `occupants` has `NIL` for each free slot.
    pub fn of_layout(shape: Shape, occupants: &[Slot]) -> Self {
        let flows = occupants.len() >> shape.shift;
        let mut vacancies =
            Vacancies { shape, free: vec![Vec::new(); flows], open: Vec::new(), listed: vec![false; flows] };
        for slot in (shape.flow_size()..occupants.len()).rev().filter(|&slot| occupants[slot] == NIL) {
            vacancies.release(slot as Slot);
        }
        vacancies
    }

    pub fn flows(&self) -> usize {
        self.free.len()
    }

    /// A free slot, in the flow of `neighbour` if there is one.
    #[inline]
    pub fn take(&mut self, neighbour: Slot) -> Slot {
        self.pop(self.shape.flow(neighbour)).unwrap_or_else(|| self.take_any())
    }

    fn take_any(&mut self) -> Slot {
        while let Some(&flow) = self.open.last() {
            if let Some(slot) = self.pop(flow as usize) {
                return slot;
            }
            self.listed[flow as usize] = false;
            self.open.pop();
        }
        let (flow, slots) = (self.flows(), self.shape.slots(self.flows()));
        self.free.push((slots.start + 1..slots.end).rev().collect());
        self.listed.push(true);
        self.open.push(flow as u32);
        slots.start
    }

    #[inline]
    fn pop(&mut self, flow: usize) -> Option<Slot> {
        let slot = self.free[flow].pop()?;
        if self.free[flow].is_empty() {
            self.free[flow] = Vec::new();
        }
        Some(slot)
    }

    pub fn release(&mut self, slot: Slot) {
        let flow = self.shape.flow(slot);
        self.free[flow].push(slot);
        if !std::mem::replace(&mut self.listed[flow], true) {
            self.open.push(flow as u32);
        }
    }
}
