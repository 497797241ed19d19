//! Reachability from many sources, at one bit a vertex for each.
//!
//! The members of a strong component have the same sources, so the sets are passed on through the condensation in
//! topological order (Purdom, "A Transitive Closure Algorithm", 1970). A batch redoes the components that have
//! changed or whose arcs in have, and goes on only from those whose set has.

use super::components::{Components, Summaries};
use super::condensation::Condensation;
use crate::solver::trees::VERTEX_COST;
use crate::solver::{Budget, Call, Context, OverBudget, Solver, VertexData};
use crate::store::{Delta, NIL, Side, Slot, Store, Table};
use crate::{Name, Value};
use hashbrown::HashMap;
use parking_lot::Mutex;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

/// The table of the sets, after those of the condensation.
const SETS: usize = 2;
/// From this size on, a component remembers where its sources come in.
const LARGE: u64 = 32;
/// How many lists of names are kept for sharing.
const MOST_LISTS: usize = 2048;

#[derive(Default)]
pub(crate) struct SourceSets {
    condensation: Condensation,
    /// By root: members that together let in all of its sources, when it was last searched.
    entrances: HashMap<Slot, Vec<Slot>>,
}

/// Adds `other` to a set, and says whether that grew.
fn unite(set: &mut [u64], other: impl Iterator<Item = u64>) -> bool {
    set.iter_mut().zip(other).fold(false, |has_grown, (word, theirs)| {
        has_grown | (std::mem::replace(word, *word | theirs) != *word)
    })
}

fn members(set: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    set.enumerate()
        .flat_map(|(at, word)| (0..64).filter(move |bit| word >> bit & 1 == 1).map(move |bit| at * 64 + bit))
}

/// The graph with its components and their sets.
#[derive(Clone, Copy)]
struct Sets<'a> {
    store: &'a Store,
    all: &'a Components,
    data: &'a VertexData,
}

impl Sets<'_> {
    fn empty(self) -> Vec<u64> {
        vec![0; self.data.tables[SETS].words(NIL).len()]
    }

    /// Adds the sources that enter a vertex's component at that vertex, and says whether any was new.
    fn add_entering(self, vertex: Slot, set: &mut [u64], budget: &mut Budget) -> bool {
        let Sets { store, all, data } = self;
        let (row, mut has_grown) = (store.row(store.shape.incoming(), vertex), false);
        if let Some(source) = data.sources.vertex(store.order.get(vertex)).source_index() {
            has_grown = set[source / 64] >> (source % 64) & 1 == 0;
            set[source / 64] |= 1 << (source % 64);
        }
        for other in row.neighbours().filter(|&other| all.roots[other as usize] != all.roots[vertex as usize])
        {
            has_grown |= unite(set, data.tables[SETS].read(other));
            budget.spend(set.len() as u64 / 2);
        }
        budget.spend(VERTEX_COST + row.span() as u64);
        has_grown
    }

    /// A component's set, if that can have changed only at the members in `touched`.
    fn search(
        self,
        root: Slot,
        touched: &[Slot],
        entrances: &mut Vec<Slot>,
        budget: &mut Budget,
    ) -> Result<Vec<u64>, OverBudget> {
        let (mut set, known) = (self.empty(), std::mem::take(entrances));
        let mut look_at = |member, set: &mut [u64], budget: &mut Budget| {
            entrances.extend(self.add_entering(member, set, budget).then_some(member));
        };
        touched.iter().for_each(|&member| look_at(member, &mut set, budget));
        // The other members can only let in sources that it had before.
        let mut most = set.clone();
        unite(&mut most, self.data.tables[SETS].read(root));
        let known = known.into_iter().filter(|&member| self.all.roots[member as usize] == root);
        for member in known.chain(self.all.members(root)) {
            if set == most {
                break;
            }
            budget.afford(0)?;
            look_at(member, &mut set, budget);
        }
        Ok(set)
    }
}

impl SourceSets {
    pub fn tables(sources: usize) -> Vec<Table> {
        let mut tables = Condensation::tables();
        tables.push(Table::new(sources.div_ceil(64).max(1), 0));
        tables
    }

    /// Fits the sets to sources of which one has been appended, or that at `removed` has been taken out.
    pub fn refit(data: &mut VertexData, removed: Option<usize>) {
        let mut sets = Self::tables(data.sources.names.len()).remove(SETS);
        sets.resize(data.tables[SETS].slots());
        for slot in 0..sets.slots() as Slot {
            let mut set = Vec::from_iter(data.tables[SETS].read(slot).chain([0]));
            if let Some(source) = removed {
                let mut kept = (1 << (source % 64)) - 1;
                for at in source / 64..set.len() - 1 {
                    set[at] =
                        set[at] & kept | (set[at] >> 1 | set[at + 1] << 63) & !std::mem::take(&mut kept);
                }
            }
            sets.write(slot, set);
        }
        data.tables[SETS] = sets;
    }

    /// A path to `target` from the first source that reaches it, by a search backward.
    pub fn path(store: &Store, data: &VertexData, target: Slot) -> Option<Vec<Slot>> {
        let source = members(data.tables[SETS].read(target)).next()?;
        let is_reached =
            |vertex| data.tables[SETS].read(vertex).nth(source / 64).unwrap_or(0) >> (source % 64) & 1 == 1;
        let (mut queue, mut next) = (VecDeque::from([target]), HashMap::<Slot, Slot>::from([(target, NIL)]));
        while let Some(vertex) = queue.pop_front() {
            if data.sources.place_of(source) == Some(store.order.get(vertex)) {
                return Some(
                    std::iter::successors(Some(vertex), |at| Some(next[at]).filter(|&at| at != NIL))
                        .collect(),
                );
            }
            for other in
                store.row(store.shape.incoming(), vertex).neighbours().filter(|&other| is_reached(other))
            {
                next.entry(other).or_insert_with(|| {
                    queue.push_back(other);
                    vertex
                });
            }
        }
        None
    }
}

impl Solver for SourceSets {
    fn start(&mut self, call: &mut Call) {
        self.condensation.start(call);
        self.entrances.clear();
        let all = &self.condensation.components;
        let sets = Sets { store: call.cx.store, all, data: call.data };
        let backward = std::iter::successors(Some(NIL), |&root| Some(all.order.previous(root)));
        let (mut set, mut entrances) = (sets.empty(), Vec::new());
        for root in Vec::from_iter(backward.skip(1).take_while(|&root| root != NIL)).into_iter().rev() {
            set.fill(0);
            entrances.clear();
            entrances
                .extend(all.members(root).filter(|&member| sets.add_entering(member, &mut set, call.budget)));
            all.members(root).for_each(|member| sets.data.tables[SETS].write(member, set.iter().copied()));
            if Summaries::of(sets.data).size(root) >= LARGE {
                self.entrances.insert(root, entrances.clone());
            }
        }
    }

    fn update(&mut self, call: &mut Call, delta: &Delta) -> Result<(), OverBudget> {
        self.condensation.repair(call, delta)?;
        let (store, all, table) = (call.cx.store, &self.condensation.components, &call.data.tables[SETS]);
        let sets = Sets { store, all, data: call.data };
        let are_apart = |from: Slot, to: Slot| all.roots[from as usize] != all.roots[to as usize];
        let arcs =
            delta.changes().filter(|arc| arc.side == Side::Out && arc.effect.gains() != arc.effect.loses());
        let carrying =
            arcs.filter(|arc| are_apart(arc.at, arc.other) && table.read(arc.at).any(|word| word != 0));
        let moved = [&all.changed, &all.joined, &delta.born].into_iter().flatten().copied();
        let in_turn = |vertex| Reverse((all.position(vertex), vertex));
        let mut queue: BinaryHeap<_> = moved
            .chain(carrying.map(|arc| arc.other))
            .filter(|&vertex| store.is_vertex(vertex))
            .map(in_turn)
            .collect();
        while let Some(Reverse((position, first))) = queue.pop() {
            let (root, mut touched) = (all.roots[first as usize], vec![first]);
            while queue.peek().is_some_and(|next| next.0.0 == position) {
                touched.extend(queue.pop().map(|next| next.0.1));
            }
            touched.dedup();
            let mut entrances = self.entrances.remove(&root).unwrap_or_default();
            let set = sets.search(root, &touched, &mut entrances, call.budget)?;
            if Summaries::of(sets.data).size(root) >= LARGE {
                self.entrances.insert(root, entrances);
            }
            let differs = |vertex| !table.read(vertex).eq(set.iter().copied());
            if differs(root) {
                call.budget.afford(Summaries::of(sets.data).size(root) * VERTEX_COST)?;
                touched = all.members(root).collect();
            }
            for member in touched.into_iter().filter(|&member| differs(member)) {
                table.write(member, set.iter().copied());
                call.outcome.changed.extend(call.cx.tracking.then_some(member));
                let row = store.row(Side::Out, member);
                queue.extend(row.neighbours().filter(|&other| are_apart(member, other)).map(in_turn));
                call.budget.spend(VERTEX_COST + 4 * row.span() as u64);
            }
            call.budget.afford(0)?;
        }
        Ok(())
    }

    fn moved(&mut self, cx: Context, data: &mut VertexData) {
        self.condensation.moved(cx, data);
        self.entrances.clear();
    }

    fn resume(&mut self, call: &mut Call) {
        call.budget.restart();
        self.start(call);
    }
}

/// Names a vertex's sources. Vertices with the same set share one list, as the feed keeps every vertex's.
#[derive(Default)]
pub(crate) struct SourceLists(Mutex<HashMap<Vec<u64>, Arc<[Name]>>>);

impl SourceLists {
    pub fn value(&self, data: &VertexData, vertex: Slot) -> Value {
        let mut lists = self.0.lock();
        if lists.len() >= MOST_LISTS {
            lists.clear();
        }
        let name =
            |set: &Vec<u64>| members(set.iter().copied()).map(|at| data.sources.names[at].clone()).collect();
        let set = Vec::from_iter(data.tables[SETS].read(vertex));
        Value::Vertices(lists.entry(set).or_insert_with_key(name).clone())
    }
}
