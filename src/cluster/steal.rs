//! Stealing: before a batch is routed, Workers that it would leave idle take flows from the busiest.

use super::placement::{Move, Placement, Units};

/// What one end of an update costs to apply and follow up, in units of load that could be moved instead.
pub(super) const END_COST: u64 = 4;

/// What each flow has to do in the coming batch.
impl Units for &[u64] {
    fn weight(&self, flow: usize) -> u64 {
        self[flow]
    }
}

/// The moves that shorten the batch by more than they take, if there are any. `work` is by flow, and
/// `transfer` gives the cost of moving one, on top of the `overhead` of moving any.
pub(super) fn steal(
    work: &[u64],
    owners: &Placement,
    transfer: impl Fn(usize) -> Option<u64>,
    overhead: u64,
) -> Vec<Move> {
    let mut busy = Placement::new(&work, owners.parts.clone(), owners.sizes.len());
    let longest = |busy: &Placement| busy.size(busy.extremes().1);
    let mut flows: Vec<(usize, u64)> = (0..work.len())
        .filter_map(|flow| Some((flow, transfer(flow).filter(|&cost| cost < work[flow])?)))
        .collect();
    flows.sort_unstable_by_key(|&(flow, cost)| (std::cmp::Reverse(work[flow] - cost), flow));

    let (mut moves, mut spent) = (Vec::new(), overhead);
    let (mut shortest, mut worthwhile) = (longest(&busy), 0);
    loop {
        let (thief, victim) = busy.extremes();
        let gap = busy.size(victim) - busy.size(thief);
        let fits = |&(flow, cost): &(usize, u64)| busy.parts[flow] == victim && work[flow] + cost < gap;
        let Some(at) = flows.iter().position(fits) else { break };
        let (flow, cost) = flows.remove(at);
        moves.push(busy.put(&work, flow, thief));
        spent += cost;
        if longest(&busy) + spent < shortest {
            (shortest, worthwhile) = (longest(&busy) + spent, moves.len());
        }
    }
    moves.truncate(worthwhile);
    moves
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stolen(work: &[u64], transfer: u64, overhead: u64) -> usize {
        let owners = Placement { parts: vec![0, 0, 0, 0, 1], sizes: vec![0; 2] };
        steal(work, &owners, |_| Some(transfer), overhead).len()
    }

    #[test]
    fn an_idle_worker_takes_half_of_the_work() {
        assert_eq!(stolen(&[100, 100, 100, 100, 0], 10, 10), 2);
    }

    #[test]
    fn nothing_is_stolen_unless_the_gain_beats_the_transfer() {
        assert_eq!(stolen(&[100, 100, 100, 100, 0], 100, 0), 0);
        assert_eq!(stolen(&[100, 100, 100, 100, 0], 10, 180), 0);
        assert_eq!(stolen(&[400, 0, 0, 0, 0], 10, 0), 0);
        assert_eq!(stolen(&[100, 100, 100, 100, 350], 10, 0), 0);
    }
}
