//! Random update streams, made to hit the awkward cases often.

use fastrand::Rng;
use graphfly::{Batch, Name};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Names {
    /// 0, 1, 2 and so on.
    Dense,
    /// Integers scattered up to 2^62.
    Sparse,
    Text,
    /// All three kinds.
    Mixed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Weights {
    Absent,
    /// 1, 2, 3 or none.
    Ties,
    /// Mostly 0.
    Zeros,
    /// Fractions of many magnitudes, whose sums round.
    Real,
    /// Small whole numbers for a while, then ever wider ones.
    Widening,
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub vertices: usize,
    /// The edge count swings between about none and about this.
    pub edges: usize,
    pub names: Names,
    pub weights: Weights,
    /// The share of edges that touch vertex 0 or vertex 1.
    pub hubs: f64,
    /// The share of edges between close vertices, which make long paths, short cycles and self-loops.
    pub local: f64,
    /// The share of updates that add or remove a vertex.
    pub vertex_updates: f64,
    /// Without this, nothing is deleted and the edge count only grows.
    pub deletions: bool,
    /// Updates have times about a microsecond apart, some late and some missing.
    pub timed: bool,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            vertices: 30,
            edges: 90,
            names: Names::Dense,
            weights: Weights::Ties,
            hubs: 0.1,
            local: 0.4,
            vertex_updates: 0.0,
            deletions: true,
            timed: false,
        }
    }
}

impl Shape {
    /// The name of the vertex with this index. Sources and seeds are among the first few.
    pub fn name(&self, index: usize) -> Name {
        let kinds = [Names::Dense, Names::Text, Names::Sparse];
        match if self.names == Names::Mixed { kinds[index % 3] } else { self.names } {
            Names::Sparse => ((index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 2).into(),
            Names::Text => format!("0{index}").into(),
            _ => index.into(),
        }
    }
}

type Edge = (usize, usize, Option<f64>);

pub struct Stream {
    shape: Shape,
    rng: Rng,
    /// Additions not yet undone by a deletion here. The graph may have lost them in other ways.
    added: Vec<Edge>,
    shrinking: bool,
    position: usize,
    clock: i64,
}

impl Stream {
    pub fn new(seed: u64, shape: Shape) -> Self {
        Self {
            shape,
            rng: Rng::with_seed(seed),
            added: Vec::new(),
            shrinking: false,
            position: 0,
            clock: -50,
        }
    }

    /// An initial graph: additions alone, without times.
    pub fn graph(&mut self, edges: usize) -> Batch {
        let mut batch = Batch::new();
        for _ in 0..edges {
            let ends = self.ends();
            self.add(&mut batch, ends);
        }
        batch
    }

    /// The next `len` updates. They do not depend on where batches end.
    pub fn batch(&mut self, len: usize) -> Batch {
        let mut batch = Batch::new();
        for _ in 0..len {
            self.update(&mut batch);
            if self.shape.timed {
                self.stamp(&mut batch);
            }
        }
        batch
    }

    fn update(&mut self, batch: &mut Batch) {
        self.position += 1;
        self.shrinking =
            self.added.len() > if self.shrinking { self.shape.edges / 10 } else { self.shape.edges };
        if self.rng.f64() < self.shape.vertex_updates {
            let vertex = self.shape.name(self.rng.usize(..self.shape.vertices));
            let remove = self.shape.deletions && self.rng.u8(..3) > 0;
            _ = if remove { batch.remove_vertex(vertex) } else { batch.add_vertex(vertex) };
            return;
        }
        let known = (!self.added.is_empty()).then(|| self.known_edge());
        let delete = self.shape.deletions && self.rng.f64() < if self.shrinking { 0.75 } else { 0.25 };
        match (delete, known, self.rng.u8(..8)) {
            (true, Some(at), 1..) => {
                let edge = self.added.swap_remove(at);
                self.delete(batch, edge);
            }
            (true, ..) => {
                let ((from, to), weight) = (self.ends(), self.weight());
                self.delete(batch, (from, to, weight));
            }
            (false, Some(at), 0) => self.add(batch, (self.added[at].0, self.added[at].1)),
            (false, Some(at), 1) => self.add(batch, (self.added[at].1, self.added[at].0)),
            (false, ..) => {
                let ends = self.ends();
                self.add(batch, ends);
            }
        }
    }

    /// Often the newest, so that one batch touches an edge twice.
    fn known_edge(&mut self) -> usize {
        if self.rng.u8(..6) == 0 { self.added.len() - 1 } else { self.rng.usize(..self.added.len()) }
    }

    fn add(&mut self, batch: &mut Batch, (from, to): (usize, usize)) {
        let weight = self.weight();
        self.added.push((from, to, weight));
        let (from, to) = (self.shape.name(from), self.shape.name(to));
        match weight {
            Some(weight) => batch.add_weighted(from, to, weight),
            None => batch.add(from, to),
        };
    }

    fn delete(&mut self, batch: &mut Batch, (from, to, weight): Edge) {
        let (from, to) = if self.rng.u8(..10) == 0 { (to, from) } else { (from, to) };
        let (from, to) = (self.shape.name(from), self.shape.name(to));
        match weight.filter(|_| self.rng.bool()) {
            Some(weight) => batch.delete_weighted(from, to, weight),
            None => batch.delete(from, to),
        };
    }

    fn ends(&mut self) -> (usize, usize) {
        let Shape { vertices, hubs, local, .. } = self.shape;
        let (one, kind) = (self.rng.usize(..vertices), self.rng.f64());
        let other = match kind {
            _ if kind < hubs => self.rng.usize(..2),
            _ if kind < hubs + local => (one + self.rng.usize(..4)) % vertices,
            _ => self.rng.usize(..vertices),
        };
        if self.rng.bool() { (one, other) } else { (other, one) }
    }

    fn weight(&mut self) -> Option<f64> {
        let rng = &mut self.rng;
        match self.shape.weights {
            Weights::Absent => None,
            Weights::Ties => Some(f64::from(rng.u8(..4))).filter(|&weight| weight > 0.0),
            Weights::Zeros => Some(f64::from(rng.u8(..6).saturating_sub(3))),
            Weights::Real => Some(rng.f64() * [1e-18, 0.01, 1.0, 1.0, 1.0, 1e3][rng.usize(..6)]),
            Weights::Widening => {
                let steps = [1.0, 100.0, 40_000.0, 0.25, 0.1, 1e10];
                Some(f64::from(rng.u8(1..4)) * steps[rng.usize(..=(self.position / 60).min(5))])
            }
        }
    }

    fn stamp(&mut self, batch: &mut Batch) {
        let span = self.shape.edges as i64;
        self.clock += if self.rng.u32(..300) == 0 { self.rng.i64(0..2 * span) } else { self.rng.i64(0..3) };
        match self.rng.u8(..10) {
            0 => batch,
            1 => batch.at(self.clock - self.rng.i64(0..2 * span)),
            _ => batch.at(self.clock),
        };
    }
}
