//! Units, which are flows or vertices, and the parts that they lie in.

pub(crate) type Part = u16;

/// How far from the mean size adaptation may take a part, as a factor either way.
pub(crate) const SLACK: f64 = 1.1;

/// A graph of things to place, numbered from 0.
pub(crate) trait Units {
    /// What a unit adds to the size of its part. One that weighs nothing never moves.
    fn weight(&self, unit: usize) -> u64;

    /// Visits the other units that a unit has edges with, and how many, where that is known.
    fn neighbours(&self, _unit: usize, _visit: impl FnMut(usize, u64)) {}

    /// Visits a unit's edges with other units, as the part that they lead to and their number.
    #[inline]
    fn ties(&self, unit: usize, parts: &[Part], mut visit: impl FnMut(Part, u64)) {
        self.neighbours(unit, |other, edges| visit(parts[other], edges));
    }

    /// The most edges that a move could take out of the cut and still not be worth making.
    fn inertia(&self, _unit: usize, _ties_at_home: u64) -> u64 {
        0
    }

    /// Whether a unit has to stay where it is for now.
    fn is_pinned(&self, _unit: usize) -> bool {
        false
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub unit: usize,
    pub from: Part,
    pub to: Part,
}

#[derive(Clone)]
pub(crate) struct Placement {
    /// By unit.
    pub parts: Vec<Part>,
    /// By part, the weight of its units.
    pub sizes: Vec<u64>,
}

impl Placement {
    pub fn new(units: &impl Units, parts: Vec<Part>, part_count: usize) -> Self {
        let mut sizes = vec![0; part_count];
        parts.iter().enumerate().for_each(|(unit, &part)| sizes[usize::from(part)] += units.weight(unit));
        Placement { parts, sizes }
    }

    pub fn size(&self, part: Part) -> u64 {
        self.sizes[usize::from(part)]
    }

    pub fn mean(&self) -> f64 {
        self.sizes.iter().sum::<u64>() as f64 / self.sizes.len() as f64
    }

    /// The least and the greatest size within a factor `slack` of the mean, or as near as whole numbers get.
    pub fn limits(&self, slack: f64) -> (u64, u64) {
        let mean = self.mean();
        ((mean / slack).ceil().min(mean.floor()) as u64, (mean * slack).floor().max(mean.ceil()) as u64)
    }

    /// The lightest part and the heaviest.
    pub fn extremes(&self) -> (Part, Part) {
        let parts = || (0..self.sizes.len()).map(|part| part as Part);
        let size = |&part: &Part| self.size(part);
        (parts().min_by_key(size).unwrap_or(0), parts().max_by_key(size).unwrap_or(0))
    }

    /// The greatest size over the mean.
    pub fn imbalance(&self) -> f64 {
        let greatest = self.size(self.extremes().1);
        if greatest == 0 { 1.0 } else { greatest as f64 / self.mean() }
    }

    pub fn put(&mut self, units: &impl Units, unit: usize, to: Part) -> Move {
        let from = std::mem::replace(&mut self.parts[unit], to);
        self.sizes[usize::from(from)] -= units.weight(unit);
        self.sizes[usize::from(to)] += units.weight(unit);
        Move { unit, from, to }
    }

    /// How many edges moving a unit would take out of the cut, less those that it would put in.
    pub fn gain(&self, units: &impl Units, unit: usize, to: Part) -> i64 {
        let (home, mut gain) = (self.parts[unit], 0);
        units.ties(unit, &self.parts, |part, edges| {
            gain += (i64::from(part == to) - i64::from(part == home)) * edges as i64;
        });
        gain
    }
}
