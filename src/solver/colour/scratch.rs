//! Colouring from scratch: each vertex takes the least colour that no neighbour of higher priority has.
//!
//! One thread goes through the vertices in priority order. Ranks and many threads follow Jones and
//! Plassmann, "A Parallel Graph Coloring Heuristic" (1993): a vertex chooses once every neighbour of
//! higher priority has. The result is the same.

use crate::algorithm::{Palette, Priority, scramble};
use crate::solver::boundary::{Boundary, share};
use crate::solver::context::each_flow;
use crate::solver::{Budget, Context, VertexData};
use crate::store::{MmapVec, NIL, Shape, Side, Slot, Store, Table};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Jones and Plassmann's dependency counts take several times the work, which only this many threads repay.
const PARALLEL_FROM: usize = 16;
/// What sorting a vertex and finding its rows costs, in edges scanned.
const VERTEX_COST: u64 = 30;

/// The data of a colouring.
#[derive(Clone, Copy)]
pub(crate) struct Colours<'a> {
    /// The colour, and above it how often it has changed, by which other ranks tell the latest.
    pub cells: &'a Table,
    /// The degree when last coloured from scratch, under [`Priority::Degree`].
    degrees: Option<&'a Table>,
    order: &'a Table,
}

impl<'a> Colours<'a> {
    pub fn tables(priority: Priority) -> Vec<Table> {
        vec![Table::new(1, 0); if priority == Priority::Degree { 2 } else { 1 }]
    }

    #[inline]
    pub fn of(store: &'a Store, data: &'a VertexData) -> Self {
        Colours { cells: &data.tables[0], degrees: data.tables.get(1), order: &store.order }
    }

    #[inline]
    pub fn colour(self, vertex: Slot) -> u32 {
        self.cells.get(vertex) as u32
    }

    #[inline]
    pub fn recolour(self, vertex: Slot, colour: u32) {
        self.cells.set(vertex, ((self.cells.get(vertex) >> 32) + 1) << 32 | u64::from(colour));
    }

    /// Whether a vertex's colour may be more than one above its number of neighbours, from the lengths of
    /// its rows. Those can count a neighbour twice, or under parallel edges any number of times.
    #[inline]
    pub fn may_exceed_degree(self, vertex: Slot, length: impl Fn(Side) -> usize, shape: Shape) -> bool {
        let neighbours =
            if shape.multi { 0 } else { length(Side::Out).max(length(Side::In)).saturating_sub(1) };
        self.colour(vertex) as usize > neighbours + 1
    }

    /// The greater chooses first.
    #[inline]
    pub fn priority(self, vertex: Slot) -> (u64, u64) {
        (self.degrees.map_or(0, |degrees| degrees.get(vertex)), scramble(self.order.get(vertex)))
    }
}

pub(super) fn colour(cx: Context, data: &mut VertexData, budget: &mut Budget) {
    data.tables.iter_mut().for_each(Table::reset_all);
    let (store, colours) = (cx.store, Colours::of(cx.store, data));
    let sides = store.shape.downstream(true);
    let neighbours = move |vertex| sides.iter().flat_map(move |&side| store.row(side, vertex).neighbours());
    if let Some(degrees) = colours.degrees {
        store
            .local_vertices()
            .for_each(|vertex| degrees.set(vertex, store.degree_over(sides, vertex) as u64));
        Boundary::default().share_all(cx, degrees, true);
    }

    let work = store.edges * 2 + store.vertices * VERTEX_COST;
    if cx.owns_all_flows() && cx.thread_pool.threads() < PARALLEL_FROM {
        budget.spend(work);
        return in_priority_order(cx, colours);
    }
    budget.spend_shared(work * 6);

    let mut waiting = MmapVec::<AtomicU32>::default();
    store.fit(&mut waiting);
    let count_waits = |&vertex: &Slot| {
        let own = colours.priority(vertex);
        let higher = neighbours(vertex).filter(|&other| colours.priority(other) > own).count();
        waiting[vertex as usize].store(higher as u32, Relaxed);
        higher == 0
    };
    let flows: Vec<usize> = store.local_flows().collect();
    let mut ready =
        each_flow(cx, &flows, |flow| store.vertices_of(flow).filter(count_waits).collect::<Vec<_>>())
            .concat();

    let release = |vertex: Slot| waiting[vertex as usize].fetch_sub(1, Relaxed) == 1;
    // Returns the neighbours that have become ready, and those on other ranks that may have.
    let choose = |vertices: &[Slot]| {
        let mut next = Vec::new();
        for &vertex in vertices {
            let (own, mut palette) = (colours.priority(vertex), Palette::default());
            for other in neighbours(vertex).filter(|&other| other != vertex) {
                if colours.priority(other) > own {
                    palette.rule_out(colours.colour(other));
                } else if !store.is_local(other) || release(other) {
                    next.push(other);
                }
            }
            colours.cells.set(vertex, palette.least_free().into());
        }
        next
    };
    while cx.ranks.sum(ready.len() as u64) > 0 {
        let mut next: Vec<Slot> = match cx.is_worth_threads(ready.len() as u64 * 256) {
            true => cx.thread_pool.install(|| ready.par_chunks(32).flat_map_iter(choose).collect()),
            false => choose(&ready),
        };
        budget.spend(3 * cx.exchange_cost());
        share(cx, colours.cells, &ready, true);
        let remote = next.extract_if(.., |&mut other| !store.is_local(other));
        let told = cx.ranks.scatter(remote, |&other| store.owner(other));
        next.extend(told.into_iter().filter(|&vertex| release(vertex)));
        ready = next;
    }
}

/// A neighbour that has a colour is one of higher priority, so no priority need be looked up.
fn in_priority_order(cx: Context, colours: Colours) {
    let (store, sides) = (cx.store, cx.store.shape.downstream(true));
    let mut order = Vec::new();
    for vertex in store.local_vertices() {
        let (degree, hash) = colours.priority(vertex);
        match store.degree_over(sides, vertex) {
            0 => colours.cells.set(vertex, 1),
            _ => order.push((!degree as u32, !hash, vertex)),
        }
    }
    match cx.is_worth_threads(order.len() as u64 * 4) {
        true => cx.thread_pool.install(|| order.par_sort_unstable()),
        false => order.sort_unstable(),
    }
    // For each colour, the last vertex that had a neighbour of that colour. Gaps read as colour 0.
    let (mut chosen, mut seen_by) = (vec![0u32; store.slots()], vec![NIL; 2]);
    for (index, &(_, _, vertex)) in order.iter().enumerate() {
        for &side in sides {
            if let Some(&(_, _, next)) = order.get(index + 16) {
                store.block(side, next).prefetch_header(store.shape.offset(next));
            }
            if let Some(&(_, _, next)) = order.get(index + 8) {
                store.block(side, next).prefetch_row(store.shape.offset(next));
            }
            store
                .row(side, vertex)
                .padded()
                .for_each(|other| seen_by[chosen[other as usize] as usize] = vertex);
        }
        let colour = 1 + seen_by[1..].iter().take_while(|&&last| last == vertex).count();
        seen_by.resize(seen_by.len().max(colour + 1), NIL);
        chosen[vertex as usize] = colour as u32;
    }
    let coloured = (0..).zip(chosen).filter(|&(_, colour)| colour > 0);
    coloured.for_each(|(vertex, colour)| colours.cells.set(vertex, colour.into()));
}
