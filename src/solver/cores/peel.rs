//! From scratch in one process: removing the vertices of least degree, shell by shell (Batagelj and Zaveršnik, 2003).

use super::shells::{Ends, Shells};
use crate::solver::Call;
use crate::solver::context::each_flow;
use crate::solver::simple::{Buffers, Lister, sides};
use crate::store::{NIL, Slot, prefetch};

/// The top bit of a degree says that the vertex has been removed.
const REMOVED: u32 = 1 << 31;
/// How many vertices ahead the rows are prefetched.
const AHEAD: usize = 6;
const VERTEX_COST: u64 = 24;

#[derive(Clone, Copy, Default)]
struct Remainder {
    /// Never less than the shell that is being peeled.
    degree: u32,
    /// The last vertex to count this one, so that none does twice.
    counted_by: Slot,
}

pub(super) fn peel(call: &mut Call) -> Ends {
    let (store, shells) = (call.cx.store, Shells::of(call.data));
    let (flows, listers) = (Vec::from_iter(store.local_flows()), Buffers::<Lister>::default());
    let degrees = each_flow(call.cx, &flows, |flow| {
        let degrees = |lister: &mut Lister| {
            Vec::from_iter(store.shape.slots(flow).map(|vertex| lister.all(store, vertex).len() as u32))
        };
        (store.shape.slots(flow), listers.with(degrees))
    });
    let mut left = vec![Remainder::default(); store.slots()];
    for (vertex, degree) in degrees.into_iter().flat_map(|(slots, degrees)| slots.zip(degrees)) {
        left[vertex as usize].degree = degree;
    }
    let (mut waiting, mut ends) = (Vec::from_iter(store.local_vertices()), Ends::new(store.slots()));
    let (mut queue, mut next, mut end) = (vec![NIL; waiting.len() + 2 * AHEAD + 1], 0, 0);
    for core in 0.. {
        let mut kept = 0;
        for at in 0..waiting.len() {
            let (vertex, degree) = (waiting[at], left[waiting[at] as usize].degree);
            (queue[end], waiting[kept]) = (vertex, vertex);
            end += usize::from(degree == core);
            kept += usize::from(degree > core && degree < REMOVED);
        }
        waiting.truncate(kept);
        while next < end {
            let [vertex, near, far] = [0, AHEAD, 2 * AHEAD].map(|ahead| queue[next + ahead]);
            next += 1;
            shells.prefetch(near);
            shells.cores.prefetch(near);
            prefetch(&left, near as usize);
            left[NIL as usize].counted_by = vertex;
            left[vertex as usize] = Remainder { degree: core | REMOVED, counted_by: vertex };
            let (mut support, mut later) = (0, 0);
            for &side in sides(store) {
                store.block(side, far).prefetch_header(store.shape.offset(far));
                store.block(side, near).prefetch_row(store.shape.offset(near));
                for other in store.row(side, vertex).padded() {
                    let Remainder { degree, counted_by } = left[other as usize];
                    let (is_new, is_there) = (counted_by != vertex, degree < REMOVED);
                    let falls = is_new & is_there & (degree > core);
                    support += u32::from(is_new & (degree & !REMOVED >= core));
                    later += u32::from(is_new & is_there);
                    left[other as usize] =
                        Remainder { degree: degree - u32::from(falls), counted_by: vertex };
                    if falls & (degree == core + 1) {
                        queue[end] = other;
                        end += 1;
                    }
                }
            }
            shells.set_place(vertex, ends.last(core).ok().expect("a shell has a label for every slot"));
            shells.set_counts(vertex, support, later);
        }
        if waiting.is_empty() {
            break;
        }
    }
    call.budget.spend_shared(store.edges * 4);
    call.budget.spend(store.edges * 4 + store.vertices * VERTEX_COST);
    ends
}
