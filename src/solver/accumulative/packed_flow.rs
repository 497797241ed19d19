//! The passes over one packed flow.

use super::accumulators::{Accumulators, Scratch};
use super::gather::{load, save};
use super::mixing::{History, Mix, Mixer, Moves};
use super::slices::{Kind, ROWS, Slices};
use crate::algorithm::Accumulative;
use crate::store::Table;

/// A flow with this share of its in-edges inside it is swept twice while it is in the cache.
const LOCAL: f64 = 0.75;

#[derive(Default)]
pub(super) struct PackedFlow {
    /// Whether `slices` has the flow's present vertices and edges.
    pub is_current: bool,
    flow: usize,
    slices: Slices,
    /// The inner vertices' values during sweeps, in the order of their rows.
    values: Vec<f64>,
    history: History,
    /// That of the vertices which are not iterated.
    outer_mass: f64,
}

impl PackedFlow {
    /// Packs the flow if need be, and has its vertices send their present values.
    pub fn begin<A: Accumulative>(&mut self, accumulators: &Accumulators<A>, flow: usize, may_mix: bool) {
        self.flow = flow;
        if !std::mem::replace(&mut self.is_current, true) {
            let store = accumulators.store;
            self.slices.pack::<A>(store, flow);
            store
                .shape
                .slots(flow)
                .filter(|&slot| !store.is_vertex(slot))
                .for_each(|slot| accumulators.clear(slot));
        }
        self.prefetch(accumulators, &[accumulators.values, accumulators.sent]);
        let (algorithm, slices) = (accumulators.algorithm, &self.slices);
        let (zeros, mut value) = (vec![0.0; algorithm.lanes()], vec![0.0; algorithm.lanes()]);
        self.history.resize(slices.rows_of(Kind::Inner).len() * algorithm.lanes(), may_mix);
        self.values.clear();
        for row in &slices.rows[slices.rows_of(Kind::Source)] {
            accumulators.apply(row.vertex, &zeros, &|| 0.0, &mut value);
            accumulators.values.write(row.vertex, value.iter().map(|lane| lane.to_bits()));
        }
        for row in &slices.rows[..slices.rows_of(Kind::Inner).end] {
            for (value, sent) in accumulators.cells(row.vertex, algorithm.lanes()) {
                save(sent, slices.contribution(algorithm, row, load(value)));
            }
        }
        let outer =
            [Kind::Source, Kind::Sink].into_iter().flat_map(|kind| &slices.rows[slices.rows_of(kind)]);
        self.outer_mass = outer.map(|row| accumulators.mass(row.vertex)).sum();
    }

    /// Rows are sorted by length, so a pass jumps about in the flow's part of a table. Loading that in order
    /// first is several times faster.
    fn prefetch<A>(&self, accumulators: &Accumulators<A>, tables: &[&Table]) {
        tables.iter().for_each(|table| table.prefetch_all(accumulators.store.shape.slots(self.flow)));
    }

    /// A Gauss-Seidel sweep: each vertex takes the value that its in-neighbours' latest values call for.
    pub fn sweep<A: Accumulative>(&mut self, accumulators: &Accumulators<A>, mixer: &Mixer) -> Moves {
        let advance = match accumulators.algorithm.lanes() {
            1 => advance::<A, 1>,
            2 => advance::<A, 2>,
            4 => advance::<A, 4>,
            _ => advance::<A, 0>,
        };
        self.prefetch(accumulators, &[accumulators.sent]);
        if !accumulators.algorithm.sources().is_empty() {
            self.prefetch(accumulators, &[&accumulators.store.order]);
        }
        if self.values.is_empty() {
            self.load_values(accumulators);
        }
        let moves = self.history.new_moves(self.values.len());
        if self.slices.locality >= LOCAL {
            advance(&self.slices, accumulators, &mut self.values, moves);
        }
        let mass = self.outer_mass + advance(&self.slices, accumulators, &mut self.values, moves);
        let mut moves = self.history.record(mixer);
        moves.totals.mass = mass;
        // Without mixing the lanes may be many, so nothing is kept for each of them between sweeps.
        if !self.history.mixes() {
            self.store_values(accumulators);
            (self.values, self.history) = Default::default();
        }
        moves
    }

    pub fn mix<A: Accumulative>(&mut self, accumulators: &Accumulators<A>, mix: Mix) {
        self.prefetch(accumulators, &[accumulators.sent]);
        let (algorithm, rows) = (accumulators.algorithm, &self.slices.rows[self.slices.rows_of(Kind::Inner)]);
        for (value, correction) in self.values.iter_mut().zip(self.history.corrections(mix)) {
            let new = *value - f64::from(*correction);
            // An algorithm whose values keep their sign never sees the other.
            (*value, *correction) =
                if *value * new <= 0.0 { (0.0, *value as f32) } else { (new, *correction) };
        }
        let (lanes, sent) = (algorithm.lanes(), accumulators.sent.cells());
        for (row, values) in rows.iter().zip(self.values.chunks_exact(lanes)) {
            for (sent, &value) in sent[row.vertex as usize * lanes..][..lanes].iter().zip(values) {
                save(sent, self.slices.contribution(algorithm, row, value));
            }
        }
    }

    fn load_values<A: Accumulative>(&mut self, accumulators: &Accumulators<A>) {
        self.prefetch(accumulators, &[accumulators.values]);
        let (lanes, rows) =
            (accumulators.algorithm.lanes(), &self.slices.rows[self.slices.rows_of(Kind::Inner)]);
        self.values.reserve_exact(rows.len() * lanes);
        for row in rows {
            self.values.extend(accumulators.cells(row.vertex, lanes).map(|(value, _)| load(value)));
        }
    }

    /// Puts the inner vertices' values back into their table.
    pub fn store_values<A: Accumulative>(&self, accumulators: &Accumulators<A>) {
        self.prefetch(accumulators, &[accumulators.values]);
        let (lanes, rows) =
            (accumulators.algorithm.lanes(), &self.slices.rows[self.slices.rows_of(Kind::Inner)]);
        for (row, values) in rows.iter().zip(self.values.chunks_exact(lanes)) {
            accumulators
                .cells(row.vertex, lanes)
                .zip(values)
                .for_each(|((cell, _), &value)| save(cell, value));
        }
    }

    /// Adds up every sum afresh, gives the sinks their values, and measures the residuals.
    pub fn measure<A: Accumulative>(&self, accumulators: &Accumulators<A>) {
        self.store_values(accumulators);
        self.prefetch(accumulators, &[accumulators.sent, accumulators.received, &accumulators.store.order]);
        let (lanes, slices) = (accumulators.algorithm.lanes(), &self.slices);
        let (mut sums, mut scratch) = (vec![0.0; ROWS * lanes], Scratch::new(lanes));
        for kind in [Kind::Source, Kind::Inner, Kind::Sink] {
            for &slice in slices.slices_of(kind) {
                match lanes {
                    1 => slices.sum::<A, 1>(slice, accumulators.sent.cells(), &mut sums[..ROWS]),
                    4 => slices.sum::<A, 4>(slice, accumulators.sent.cells(), &mut sums[..ROWS * 4]),
                    _ => slices.sum::<A, 0>(slice, accumulators.sent.cells(), &mut sums),
                }
                for (row, sum) in slices.rows[slice.rows()].iter().zip(sums.chunks_exact(lanes)) {
                    accumulators.set_sums(row.vertex, sum, row.weight);
                    if matches!(kind, Kind::Sink) {
                        accumulators.advance(row.vertex, &mut scratch);
                        accumulators.contribute(row.vertex, |_, _| {});
                    }
                    accumulators.assess(row.vertex, &mut scratch);
                }
            }
        }
        slices.scaled.iter().for_each(|&vertex| accumulators.mark_scaled(vertex));
    }
}

/// Advances the inner vertices, adds their moves to `moves`, and returns their mass. `LANES` is the
/// algorithm's number of lanes, or 0.
fn advance<A: Accumulative, const LANES: usize>(
    slices: &Slices,
    accumulators: &Accumulators<A>,
    values: &mut [f64],
    moves: &mut [f32],
) -> f64 {
    let (algorithm, sent) = (accumulators.algorithm, accumulators.sent.cells());
    let lanes = if LANES == 0 { algorithm.lanes() } else { LANES };
    // On the stack, the compiler can keep these in registers.
    let (mut fixed, mut any) =
        ([[0.0; LANES]; ROWS + 1], vec![0.0; if LANES == 0 { (ROWS + 1) * lanes } else { 0 }]);
    let (target, sums) = if LANES == 0 { &mut any[..] } else { fixed.as_flattened_mut() }.split_at_mut(lanes);
    let (mut entries, mut mass) = (values.chunks_exact_mut(lanes).zip(moves.chunks_exact_mut(lanes)), 0.0);
    for &slice in slices.slices_of(Kind::Inner) {
        slices.sum::<A, LANES>(slice, sent, sums);
        let rows = slices.rows[slice.rows()].iter().zip(sums.chunks_exact(lanes));
        for ((row, sum), (values, moves)) in rows.zip(&mut entries) {
            accumulators.apply(row.vertex, sum, &|| row.weight, target);
            let cells = &sent[row.vertex as usize * lanes..][..lanes];
            let mut own_mass = 0.0;
            for (((value, moved), &new), cell) in values.iter_mut().zip(moves).zip(&*target).zip(cells) {
                *moved += (new - std::mem::replace(value, new)) as f32;
                own_mass += new.abs();
                save(cell, slices.contribution(algorithm, row, new));
            }
            mass += own_mass;
        }
    }
    mass
}
