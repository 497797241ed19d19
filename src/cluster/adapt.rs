//! Adaptive partitioning, after xDGP (Vaquero et al.).
//!
//! In each step a unit looks for the part that has most of its neighbours, and stays if its own has as
//! many. It goes with probability one half, or neighbours would keep changing places. The room left in
//! a part is split into a quota for each other part, so that no two parts need confer. A move is
//! announced in one step and made in the next.

use super::placement::{Move, Part, Placement, SLACK, Units};
use crate::algorithm::scramble;
use hashbrown::HashMap;
use std::cmp::Reverse;

#[derive(Default)]
pub(crate) struct Adapter {
    steps: u64,
    announced: Vec<Move>,
    /// The current unit's edges into each part.
    tally: Vec<u64>,
    tallied: Vec<Part>,
}

impl Adapter {
    /// Makes the moves announced in the step before, but for units that have since moved or gone.
    pub fn carry_out(&mut self, units: &impl Units, placement: &mut Placement) -> Vec<Move> {
        let mut moves = std::mem::take(&mut self.announced);
        moves.retain(|planned| {
            placement.parts[planned.unit] == planned.from && units.weight(planned.unit) > 0
        });
        for planned in &moves {
            placement.put(units, planned.unit, planned.to);
        }
        moves
    }

    /// Drops the announced moves, as when units have been numbered anew.
    pub fn call_off(&mut self) {
        self.announced.clear();
    }

    pub fn has_announced(&self) -> bool {
        !self.announced.is_empty()
    }

    /// Lets each of the `candidates` decide, and announces moves of at most `budget` in weight. Those
    /// that are content where they are leave the list.
    pub fn decide(
        &mut self,
        units: &impl Units,
        placement: &Placement,
        candidates: &mut Vec<usize>,
        mut budget: u64,
    ) {
        self.steps += 1;
        let mut willing = Vec::new();
        candidates.retain(|&unit| {
            let draw = scramble(scramble(self.steps) ^ unit as u64);
            let wish = self.wish(units, placement, unit, draw);
            willing
                .extend(wish.filter(|_| draw >> 63 == 0).map(|(gain, to)| (Reverse(gain), draw, unit, to)));
            wish.is_some()
        });
        // Quotas go to those that gain most.
        willing.sort_unstable();

        let (least, most) = placement.limits(SLACK);
        let mut spare: Vec<u64> = placement.sizes.iter().map(|size| size.saturating_sub(least)).collect();
        let heaviest = willing.iter().map(|&(_, _, unit, _)| units.weight(unit)).max().unwrap_or(1);
        let mut quotas = HashMap::new();
        for (_, _, unit, to) in willing {
            let (from, weight) = (placement.parts[unit], units.weight(unit));
            let room = most.saturating_sub(placement.size(to));
            let quota = quotas
                .entry((from, to))
                .or_insert_with(|| self.quota(room, heaviest, (from, to), placement.sizes.len() as u64));
            if weight <= budget.min(*quota).min(spare[usize::from(from)]) {
                (budget, *quota) = (budget - weight, *quota - weight);
                spare[usize::from(from)] -= weight;
                self.announced.push(Move { unit, from, to });
            }
        }
    }

    /// An equal share of the room in `to`. Where that would be too little for a unit, fewer parts have
    /// larger shares, and take turns.
    fn quota(&self, room: u64, weight: u64, (from, to): (Part, Part), parts: u64) -> u64 {
        let shares = (room / weight).clamp(1, parts - 1);
        let place = (u64::from(from) + parts - u64::from(to)) % parts - 1;
        if (place + self.steps * shares) % (parts - 1) < shares { room / shares } else { 0 }
    }

    /// The part in which a unit would rather be, and the edges that this would take out of the cut.
    fn wish(
        &mut self,
        units: &impl Units,
        placement: &Placement,
        unit: usize,
        draw: u64,
    ) -> Option<(u64, Part)> {
        if units.weight(unit) == 0 || units.is_pinned(unit) {
            return None;
        }
        let Adapter { tally, tallied, .. } = self;
        tally.resize(placement.sizes.len(), 0);
        units.ties(unit, &placement.parts, |part, edges| {
            if tally[usize::from(part)] == 0 {
                tallied.push(part);
            }
            tally[usize::from(part)] += edges;
        });
        let at_home = tally[usize::from(placement.parts[unit])];
        let counts = tallied.drain(..).map(|part| (std::mem::take(&mut tally[usize::from(part)]), part));
        let (best, part) = counts.max_by_key(|&(edges, part)| (edges, scramble(draw ^ u64::from(part))))?;
        (best > at_home + units.inertia(unit, at_home)).then(|| (best - at_home, part))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Units of weight one, with their neighbours.
    struct Lists(Vec<Vec<usize>>);

    impl Units for Lists {
        fn weight(&self, _: usize) -> u64 {
            1
        }

        fn neighbours(&self, unit: usize, mut visit: impl FnMut(usize, u64)) {
            self.0[unit].iter().for_each(|&other| visit(other, 1));
        }
    }

    /// Three parts of 1,000, in which the first `followers` of parts 1 and 2 have these neighbours.
    fn followers(followers: usize, neighbours: fn(usize) -> Vec<usize>) -> (Lists, Placement) {
        let follows = |unit: usize| unit >= 1000 && unit % 1000 < followers;
        let units =
            Lists((0..3000).map(|unit| if follows(unit) { neighbours(unit) } else { vec![] }).collect());
        let placement = Placement::new(&units, (0..3000).map(|unit| unit / 1000).collect(), 3);
        (units, placement)
    }

    fn step(units: &Lists, placement: &mut Placement, budget: u64) -> Vec<Move> {
        let mut adapter = Adapter::default();
        adapter.decide(units, placement, &mut (0..3000).collect(), budget);
        assert_eq!(placement.sizes, [1000; 3], "nothing moves in the step that announces it");
        adapter.carry_out(units, placement)
    }

    #[test]
    fn each_pair_of_parts_has_an_equal_quota() {
        let (units, mut placement) = followers(1000, |_| vec![0]);
        step(&units, &mut placement, u64::MAX);
        assert_eq!(placement.sizes, [1100, 950, 950]);
    }

    #[test]
    fn about_half_of_those_that_would_gain_go() {
        let (units, mut placement) = followers(50, |_| vec![0]);
        assert!((35..=65).contains(&step(&units, &mut placement, u64::MAX).len()));
    }

    #[test]
    fn a_unit_stays_on_a_tie() {
        let (units, mut placement) = followers(500, |unit| vec![0, unit + 500]);
        assert_eq!(step(&units, &mut placement, u64::MAX), []);
    }

    #[test]
    fn the_budget_bounds_a_step() {
        let (units, mut placement) = followers(1000, |_| vec![0]);
        assert_eq!(step(&units, &mut placement, 7).len(), 7);
    }

    #[test]
    fn quotas_never_add_up_to_more_than_the_room_and_come_round_to_every_part() {
        for room in 1..40 {
            let mut served = [false; 9];
            for steps in 0..8 {
                let adapter = Adapter { steps, ..Adapter::default() };
                let quota = |from: Part| if from == 4 { 0 } else { adapter.quota(room, 1, (from, 4), 9) };
                assert!((0..9).map(quota).sum::<u64>() <= room);
                (0..9).for_each(|from| served[usize::from(from)] |= quota(from) > 0);
            }
            assert_eq!(served.iter().filter(|&&served| served).count(), 8);
        }
    }
}
