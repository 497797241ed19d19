//! A Worker's share of the sliding window. It goes by names, so it stays where it is when flows move.

use crate::store::{Edit, Shape, Slot};
use crate::window::Window;
use crate::{Batch, Name, Op};
use hashbrown::HashMap;

/// When something happens: the clock, and then twice the number of the row, counted from 1. What expires comes
/// before the first row of its time, and a vertex's removal one after what has left it without edges.
pub(super) type Moment = [i64; 2];

/// What a share has to tell a name's home.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hold {
    /// It has its first edge of this name.
    Taken,
    /// It has lost its last.
    Lost,
    /// The same, by a row that removes the vertex.
    Removed,
}

/// What a batch has come to in one share.
#[derive(Default)]
pub(super) struct Effects {
    pub rows: Vec<(Moment, Op, [Name; 2], f64)>,
    pub holds: Vec<(Moment, Hold, Name)>,
    pub ignored: u64,
}

pub(super) struct WindowShare {
    /// Its slots are indices into `names`.
    pub window: Window,
    names: Vec<Name>,
    indices: HashMap<Name, Slot>,
    free: Vec<Slot>,
    /// For the names whose home this is, how many shares have an edge of theirs.
    holders: HashMap<Name, u16>,
}

impl WindowShare {
    pub fn new(span: i64, shape: Shape) -> Self {
        let (indices, free, holders) = Default::default();
        // Index 0 is `NIL`.
        WindowShare { window: Window::new(span, shape), names: vec![0.into()], indices, free, holders }
    }

    /// Moves the clock on, and deletes the edges that expire.
    pub fn advance(&mut self, clock: Option<i64>, effects: &mut Effects) {
        self.window.clock = clock;
        while let Some((due, deletion)) = self.window.expire_next() {
            self.note_deletion([due, 0], deletion, effects);
        }
    }

    pub fn add(
        &mut self,
        now: Moment,
        ends: [Name; 2],
        weight: f64,
        time: Option<i64>,
        effects: &mut Effects,
    ) {
        if self.window.is_past(time) {
            effects.ignored += 1;
            return;
        }
        let indices = ends.each_ref().map(|name| self.index(now, name, effects));
        self.window.add(indices, weight, time);
        effects.rows.push((now, Op::Add, ends, weight));
    }

    fn index(&mut self, now: Moment, name: &Name, effects: &mut Effects) -> Slot {
        if let Some(&index) = self.indices.get(name) {
            return index;
        }
        let index = self.free.pop().unwrap_or_else(|| {
            self.names.push(0.into());
            self.names.len() as Slot - 1
        });
        self.names[index as usize] = name.clone();
        self.indices.insert(name.clone(), index);
        self.window.add_vertex(index, index.into());
        effects.holds.push((now, Hold::Taken, name.clone()));
        index
    }

    pub fn delete(&mut self, now: Moment, ends: [Name; 2], weight: f64, effects: &mut Effects) {
        let [from, to] = ends.map(|name| self.indices.get(&name).copied());
        match from.zip(to).and_then(|(from, to)| self.window.delete(Edit { from, to, weight, delete: 1 })) {
            Some(deletion) => self.note_deletion(now, deletion, effects),
            None => effects.ignored += 1,
        }
    }

    /// Forgets a vertex's edges. The store deletes them by itself.
    pub fn remove_vertex(&mut self, now: Moment, name: &Name, effects: &mut Effects) {
        if let Some(&index) = self.indices.get(name) {
            self.window.remove_vertex(index);
            self.release(now, Some(index), effects);
        }
    }

    fn note_deletion(&mut self, now: Moment, Edit { from, to, weight, .. }: Edit, effects: &mut Effects) {
        effects.rows.push((now, Op::Delete, [from, to].map(|end| self.names[end as usize].clone()), weight));
        self.release(now, None, effects);
    }

    fn release(&mut self, now: Moment, removed: Option<Slot>, effects: &mut Effects) {
        while let Some((index, _)) = self.window.removed.pop() {
            let name = std::mem::replace(&mut self.names[index as usize], 0.into());
            self.indices.remove(&name);
            self.free.push(index);
            effects.holds.push((now, if removed == Some(index) { Hold::Removed } else { Hold::Lost }, name));
        }
    }

    /// At a name's home, counts a hold, and says whether that leaves a vertex without edges.
    pub fn count(&mut self, hold: Hold, name: &Name) -> bool {
        let holders = self.holders.entry(name.clone()).or_default();
        *holders = if hold == Hold::Taken { *holders + 1 } else { *holders - 1 };
        *holders == 0 && self.holders.remove(name).is_some() && hold == Hold::Lost
    }

    /// Its edges, oldest first.
    pub fn contents(&self) -> Batch {
        self.window.contents(|index| self.names[index as usize].clone())
    }
}
