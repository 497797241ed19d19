//! Components with their sizes. Every rank that makes rows has each size once, under the component's key.

use super::{Paths, Repair};
use crate::algorithm::{Components, UNREACHED};
use crate::parallel::MANAGER;
use crate::solver::simple::Lister;
use crate::solver::{Call, Context, Outcome, OverBudget, Solver, VertexData};
use crate::store::{Delta, Slot, Table};
use hashbrown::{HashMap, HashSet};
use std::sync::Arc;

/// Searching a component costs this many times as much, for each vertex, as looking at every key.
const SEARCH_COST: u64 = 64;
/// The table of the key that each vertex was last counted under.
const COUNTED: usize = 2;

pub(crate) struct Sizes(Repair<Components>, Lister);

impl Sizes {
    pub fn new() -> Self {
        Sizes(Repair::new(Arc::new(Components)), Lister::default())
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
fn count(cx: Context, data: &mut VertexData, vertices: impl Iterator<Item = Slot>) -> HashSet<u64> {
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
    let gains = Vec::from_iter(gains.into_iter().map(|(key, gain)| [key, gain as u64]));
    let mut by_rank = vec![gains; cx.ranks.count()];
    if !cx.store.is_replicated {
        by_rank[MANAGER].clear();
    }
    let gains = cx.ranks.exchange_items(&by_rank);
    for &[key, gain] in &gains {
        let sizes = Arc::make_mut(&mut data.sizes);
        let size = sizes.entry(key).or_default();
        *size = size.wrapping_add(gain);
        if *size == 0 {
            sizes.remove(&key);
        }
    }
    gains.into_iter().map(|[key, _]| key).collect()
}

fn count_all(cx: Context, data: &mut VertexData) {
    data.sizes = Arc::default();
    data.tables[COUNTED].reset_all();
    count(cx, data, cx.store.local_vertices());
}

impl Solver for Sizes {
    fn start(&mut self, call: &mut Call) {
        self.0.start(call);
        count_all(call.cx, call.data);
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        let (cx, mut own) = (call.cx, Outcome::default());
        let Call { data, budget, outcome, .. } = call;
        self.0.update(
            &mut Call { cx: Context { tracking: true, ..cx }, data, budget, outcome: &mut own },
            delta,
        )?;
        outcome.flows_run += own.flows_run;
        if own.all_changed {
            (outcome.all_changed, outcome.restarted) = (true, true);
            count_all(cx, data);
            return Ok(());
        }
        own.changed.extend(delta.born.iter().chain(&delta.died));
        own.changed.retain(|&vertex| cx.store.is_local(vertex));
        let keys = count(cx, data, own.changed.iter().copied());
        if cx.tracking {
            let seeds = own.changed.iter().copied().chain(delta.changes().map(|change| change.at)).collect();
            outcome.changed.extend(self.members(cx, data, &keys, seeds));
            outcome.changed.append(&mut own.changed);
        }
        Ok(())
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        self.0.moved(cx, data);
    }

    fn resume(&mut self, call: &mut Call) {
        self.0.resume(call);
        count_all(call.cx, call.data);
    }

    fn needs_only_share(&self) -> bool {
        true
    }
}
