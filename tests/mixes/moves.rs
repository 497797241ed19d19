//! Moves: short descriptions of updates, which stay meaningful when shrinking drops those before them.

use crate::common::Shape;
use fastrand::Rng;
use graphfly::{Batch, Op, Update};
use proptest::prelude::*;
use proptest::sample::select;

/// The number of the first vertex that only a crowd has.
const CROWD: usize = 100;

#[derive(Clone, Copy, Debug)]
pub enum Weights {
    Absent,
    SmallWhole,
    MostlyZero,
    Real,
    /// Each of the others, and whole numbers beyond a byte.
    Mixed,
}

impl Weights {
    pub fn any() -> impl Strategy<Value = Weights> {
        select(&[Self::Absent, Self::SmallWhole, Self::MostlyZero, Self::Real, Self::Mixed][..])
    }

    fn of(self, code: u8) -> Option<f64> {
        match (self, code % 5) {
            (Self::Absent, _) | (Self::Mixed, 0) => None,
            (Self::SmallWhole, _) | (Self::Mixed, 1) => Some(f64::from(1 + code % 3)),
            (Self::MostlyZero, _) | (Self::Mixed, 2) => Some(f64::from((code % 6).saturating_sub(3))),
            (Self::Real, _) | (Self::Mixed, 3) => {
                Some(f64::from(code) / 97.0 * [1.0, 1.0, 1e-18, 1e3][usize::from(code % 4)])
            }
            (Self::Mixed, _) => Some(f64::from(code) * 300.0),
        }
    }
}

/// Vertices are numbers, taken modulo the size of the graph. `back` counts additions from the latest.
#[derive(Clone, Copy, Debug)]
pub enum Move {
    Add {
        from: usize,
        to: usize,
        weight: u8,
    },
    AddAgain {
        back: usize,
        weight: u8,
        is_reversed: bool,
    },
    Delete {
        from: usize,
        to: usize,
    },
    /// Deletes a run of additions, with or without naming their weights.
    Undo {
        back: usize,
        count: usize,
        by_weight: bool,
    },
    AddVertex(usize),
    RemoveVertex(usize),
    /// A vertex leaves and returns several times, at last with an edge.
    Flap {
        vertex: usize,
        times: usize,
        neighbour: usize,
    },
    /// Additions of one pair, whose weights are equal if `step` is 0.
    Parallel {
        from: usize,
        to: usize,
        count: usize,
        step: u8,
    },
    /// Random edges, enough of which bring on a new layout.
    Scatter {
        count: usize,
        seed: u8,
    },
    /// Many new vertices, in a star around `anchor` or on a path from it.
    Crowd {
        count: usize,
        anchor: usize,
        is_star: bool,
    },
    /// Removes most of the crowd, which brings on compaction.
    Disperse,
    /// Lets this many microseconds pass.
    Wait(i64),
    /// An addition whose time is that much in the past.
    Late {
        from: usize,
        to: usize,
        by: i64,
    },
}

impl Move {
    pub fn any() -> impl Strategy<Value = Move> {
        let (vertex, back, flag) = (|| prop_oneof![0..6usize, 0..CROWD], || 0..12usize, any::<bool>);
        prop_oneof![
            8 => (vertex(), vertex(), any::<u8>()).prop_map(|(from, to, weight)| Move::Add { from, to, weight }),
            3 => (back(), any::<u8>(), flag())
                .prop_map(|(back, weight, is_reversed)| Move::AddAgain { back, weight, is_reversed }),
            2 => (vertex(), vertex()).prop_map(|(from, to)| Move::Delete { from, to }),
            6 => (back(), prop_oneof![1..3usize, 1..60usize], flag())
                .prop_map(|(back, count, by_weight)| Move::Undo { back, count, by_weight }),
            1 => vertex().prop_map(Move::AddVertex),
            3 => vertex().prop_map(Move::RemoveVertex),
            2 => (vertex(), 1..4usize, vertex())
                .prop_map(|(vertex, times, neighbour)| Move::Flap { vertex, times, neighbour }),
            1 => (vertex(), vertex(), 2..80usize, 0..3u8)
                .prop_map(|(from, to, count, step)| Move::Parallel { from, to, count, step }),
            4 => (1..80usize, any::<u8>()).prop_map(|(count, seed)| Move::Scatter { count, seed }),
            2 => (1..300usize, vertex(), flag())
                .prop_map(|(count, anchor, is_star)| Move::Crowd { count, anchor, is_star }),
            4 => Just(Move::Disperse),
            2 => (1..300i64).prop_map(Move::Wait),
            1 => (vertex(), vertex(), 1..100i64).prop_map(|(from, to, by)| Move::Late { from, to, by }),
        ]
    }

    pub fn removes(&self) -> bool {
        use Move::*;
        matches!(self, Delete { .. } | Undo { .. } | RemoveVertex(_) | Flap { .. } | Disperse)
    }
}

/// Turns moves into updates.
pub struct Player {
    shape: Shape,
    weights: Weights,
    /// None while updates have no times.
    pub clock: Option<i64>,
    added: Vec<(usize, usize, Option<f64>)>,
    crowd: usize,
    batch: Batch,
}

impl Player {
    pub fn new(shape: Shape, weights: Weights) -> Self {
        Player { shape, weights, clock: None, added: Vec::new(), crowd: 0, batch: Batch::new() }
    }

    pub fn batch<'a>(&mut self, moves: impl IntoIterator<Item = &'a Move>) -> Batch {
        moves.into_iter().for_each(|&next| self.play(next));
        std::mem::take(&mut self.batch)
    }

    fn play(&mut self, next: Move) {
        let size = self.shape.vertices;
        match next {
            Move::Add { from, to, weight } => self.add(from % size, to % size, weight),
            Move::AddAgain { back, weight, is_reversed } => {
                let Some(&(from, to, _)) = self.added.iter().nth_back(back) else { return };
                if is_reversed { self.add(to, from, weight) } else { self.add(from, to, weight) }
            }
            Move::Delete { from, to } => self.push(Op::Delete, from % size, to % size, None),
            Move::Undo { back, count, by_weight } => {
                let end = self.added.len().saturating_sub(back);
                for (from, to, weight) in self.added.drain(end.saturating_sub(count)..end).collect::<Vec<_>>()
                {
                    self.push(Op::Delete, from, to, weight.filter(|_| by_weight));
                }
            }
            Move::AddVertex(vertex) => self.push(Op::AddVertex, vertex % size, 0, None),
            Move::RemoveVertex(vertex) => self.push(Op::RemoveVertex, vertex % size, 0, None),
            Move::Flap { vertex, times, neighbour } => {
                for op in [Op::RemoveVertex, Op::AddVertex].into_iter().cycle().take(2 * times - 1) {
                    self.push(op, vertex % size, 0, None);
                }
                self.add(neighbour % size, vertex % size, 0);
            }
            Move::Parallel { from, to, count, step } => {
                (0..count).for_each(|nth| self.add(from % size, to % size, 1 + nth as u8 * step));
            }
            Move::Scatter { count, seed } => {
                let mut rng = Rng::with_seed(seed.into());
                (0..count).for_each(|_| self.add(rng.usize(..size), rng.usize(..size), rng.u8(..)));
            }
            Move::Crowd { count, anchor, is_star } => {
                self.crowd = self.crowd.max(count);
                for nth in 0..count {
                    let from = if is_star || nth == 0 { anchor % size } else { CROWD + nth - 1 };
                    self.add(from, CROWD + nth, nth as u8);
                }
            }
            Move::Disperse => {
                for nth in (0..std::mem::take(&mut self.crowd)).filter(|nth| nth % 40 != 39) {
                    self.push(Op::RemoveVertex, CROWD + nth, 0, None);
                }
            }
            Move::Wait(micros) => self.clock = self.clock.map(|clock| clock + micros),
            Move::Late { from, to, by } => {
                self.add(from % size, to % size, 0);
                self.clock.into_iter().for_each(|clock| _ = self.batch.at(clock - by));
            }
        }
    }

    fn add(&mut self, from: usize, to: usize, weight: u8) {
        let weight = self.weights.of(weight);
        self.added.push((from, to, weight));
        self.push(Op::Add, from, to, weight);
    }

    fn push(&mut self, op: Op, from: usize, to: usize, weight: Option<f64>) {
        let (from, to, batch) = (self.shape.name(from), self.shape.name(to), &mut self.batch);
        match (op, weight) {
            (Op::Add, None) => batch.add(from, to),
            (Op::Add, Some(weight)) => batch.add_weighted(from, to, weight),
            (Op::Delete, None) => batch.delete(from, to),
            (Op::Delete, Some(weight)) => batch.delete_weighted(from, to, weight),
            (Op::AddVertex, _) => batch.add_vertex(from),
            _ => batch.remove_vertex(from),
        };
        if let Some(clock) = &mut self.clock {
            *clock += 1;
            batch.at(*clock);
        }
    }
}

/// A batch on one line, with the letters of a stream file.
pub fn spelled(batch: &Batch) -> String {
    let row = |Update { op, from, to, weight, time, .. }| {
        let (weight, time) =
            (weight.map(|weight| format!(" {weight}")), time.map(|time| format!(" @{time}")));
        let start = match op {
            Op::Add => format!("a {from} {to}"),
            Op::Delete => format!("d {from} {to}"),
            Op::AddVertex => format!("av {from}"),
            _ => format!("dv {from}"),
        };
        start + &weight.unwrap_or_default() + &time.unwrap_or_default()
    };
    batch.iter().map(row).collect::<Vec<_>>().join(", ")
}
