//! Components with their sizes. A rank has the size of each component that it has a part of, under its key.

use super::{Paths, Repair};
use crate::algorithm::{Components, UNREACHED, scramble};
use crate::solver::simple::Lister;
use crate::solver::{Call, Context, Outcome, OverBudget, Solver, VertexData};
use crate::store::{Delta, Slot, Table};
use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;
use std::sync::Arc;

/// Searching a component costs this many times as much, for each vertex, as looking at every key.
const SEARCH_COST: u64 = 64;
/// The table of the key that each vertex was last counted under.
const COUNTED: usize = 2;

pub(crate) struct Sizes(Repair<Components>, Lister, Parts);

/// For the keys that hash to this rank, the ranks that have members, and how many.
#[derive(Default)]
struct Parts(HashMap<u64, SmallVec<[(u16, u32); 2]>>);

impl Parts {
    /// Takes in every rank's gains. Returns the new sizes that concern this rank: 0 where it has no members left.
    fn add_up(&mut self, cx: Context, gains: HashMap<u64, i64>) -> Vec<[u64; 2]> {
        let (ranks, mut keys) = (cx.ranks, Vec::new());
        let gains = gains.into_iter().map(|(key, gain)| [key, gain as u64, ranks.rank as u64]);
        let home = |gain: &[u64; 3]| 1 + (scramble(gain[0]) % (ranks.count() as u64 - 1)) as usize;
        for [key, gain, rank] in ranks.scatter(gains, home) {
            let parts = self.0.entry(key).or_default();
            match parts.iter_mut().find(|part| u64::from(part.0) == rank) {
                Some(part) => part.1 = part.1.wrapping_add(gain as u32),
                None => parts.push((rank as u16, gain as u32)),
            }
            keys.push(key);
        }
        keys.sort_unstable();
        keys.dedup();
        let mut by_rank = vec![Vec::new(); ranks.count()];
        for (key, mut parts) in Vec::from_iter(keys.iter().filter_map(|key| self.0.remove_entry(key))) {
            let size = parts.iter().map(|part| u64::from(part.1)).sum();
            for &(rank, members) in &parts {
                by_rank[usize::from(rank)].push([key, if members == 0 { 0 } else { size }]);
            }
            parts.retain(|part| part.1 > 0);
            self.0.extend((size > 0).then_some((key, parts)));
        }
        ranks.exchange_items(&by_rank)
    }
}

impl Sizes {
    pub fn new() -> Self {
        Sizes(Repair::new(Arc::new(Components)), Lister::default(), Parts::default())
    }

    pub fn tables() -> Vec<Table> {
        Paths::tables().into_iter().chain([Table::new(1, UNREACHED)]).collect()
    }

    /// The local members of the components with these keys, each of which holds one of `seeds`.
    fn members(
        &mut self,
        cx: Context,
        data: &VertexData,
        keys: &HashSet<u64>,
        mut seeds: Vec<Slot>,
    ) -> Vec<Slot> {
        let is_member = |&vertex: &Slot| keys.contains(&Paths::of(data).key(vertex));
        let count: u64 = keys.iter().filter_map(|key| data.sizes.get(key)).sum();
        if count > 0 && (!cx.owns_all_flows() || count * SEARCH_COST > cx.store.vertices) {
            return cx.store.local_vertices().filter(is_member).collect();
        }
        let mut found = HashSet::new();
        seeds.retain(is_member);
        while let Some(vertex) = seeds.pop() {
            if found.insert(vertex) {
                seeds.extend(self.1.all(cx.store, vertex));
            }
        }
        found.into_iter().collect()
    }
}

/// Counts some local vertices under their present keys, and returns the keys whose sizes have changed.
fn count(
    cx: Context,
    data: &mut VertexData,
    parts: &mut Parts,
    vertices: impl Iterator<Item = Slot>,
) -> HashSet<u64> {
    let (paths, counted, mut gains) = (Paths::of(data), &data.tables[COUNTED], HashMap::<u64, i64>::new());
    // Most vertices go the same way as the one before.
    let mut run = ([UNREACHED; 2], 0);
    let mut end_run = |(keys, length): ([u64; 2], i64)| {
        keys.into_iter().zip([-length, length]).for_each(|(key, gain)| *gains.entry(key).or_default() += gain)
    };
    for vertex in vertices {
        let keys =
            [counted.get(vertex), if cx.store.is_vertex(vertex) { paths.key(vertex) } else { UNREACHED }];
        if keys[0] != keys[1] {
            if keys != run.0 {
                end_run(std::mem::replace(&mut run, (keys, 0)));
            }
            run.1 += 1;
            counted.set(vertex, keys[1]);
        }
    }
    end_run(run);
    gains.retain(|&key, gain| key != UNREACHED && *gain != 0);
    let new_size =
        |(key, gain): (u64, i64)| [key, data.sizes.get(&key).unwrap_or(&0).wrapping_add_signed(gain)];
    let new =
        if cx.owns_all_flows() { gains.into_iter().map(new_size).collect() } else { parts.add_up(cx, gains) };
    for &[key, size] in &new {
        let sizes = Arc::make_mut(&mut data.sizes);
        _ = if size == 0 { sizes.remove(&key) } else { sizes.insert(key, size) };
    }
    new.into_iter().map(|[key, _]| key).collect()
}

fn count_all(cx: Context, data: &mut VertexData, parts: &mut Parts) {
    (data.sizes, *parts) = Default::default();
    data.tables[COUNTED].reset_all();
    count(cx, data, parts, cx.store.local_vertices());
}

impl Solver for Sizes {
    fn start(&mut self, call: &mut Call) {
        self.0.start(call);
        count_all(call.cx, call.data, &mut self.2);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let (cx, mut own) = (call.cx, Outcome::default());
        let Call { data, budget, outcome, .. } = call;
        self.0.update(
            &mut Call { cx: Context { tracking: true, ..cx }, data, budget, outcome: &mut own },
            delta,
        )?;
        outcome.flows_run += own.flows_run;
        if cx.ranks.reduce(u8::from(own.all_changed), u8::max) != 0 {
            (outcome.all_changed, outcome.restarted) = (true, true);
            count_all(cx, data, &mut self.2);
            return Ok(());
        }
        own.changed.extend(delta.born.iter().chain(&delta.died));
        own.changed.retain(|&vertex| cx.store.is_local(vertex));
        let keys = count(cx, data, &mut self.2, own.changed.iter().copied());
        if cx.tracking {
            let seeds = own.changed.iter().copied().chain(delta.changes().map(|change| change.at)).collect();
            outcome.changed.extend(self.members(cx, data, &keys, seeds));
            outcome.changed.append(&mut own.changed);
        }
        Ok(())
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        if !cx.owns_all_flows() {
            count_all(cx, data, &mut self.2);
        }
    }

    fn resume(&mut self, call: &mut Call) {
        self.0.resume(call);
        count_all(call.cx, call.data, &mut self.2);
    }
}
