//! Batch mode: the Manager's layout, and the Workers' solvers for each kind of algorithm.

mod boundary;
mod colour;
mod converged;
mod degree;
mod gather;
mod history;
mod in_edges;
mod kernels;
mod layout;
mod recolour;
mod rounds;
mod selective;

pub(crate) use colour::Colours;
pub(crate) use converged::Converged;
pub(crate) use degree::RowLengths;
pub(crate) use kernels::{SumKernel, VoteKernel};
pub(crate) use layout::{Census, Planner};
pub(crate) use recolour::Colouring;
pub(crate) use rounds::Rounds;
pub(crate) use selective::Repair;

use crate::query::Context;
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Visits `flows` on all threads, starting them in the order given, and returns what each gave.
fn sweep<T: Send>(cx: Context, flows: &[usize], visit: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if !cx.is_worth_threads(cx.store.arcs() + cx.store.vertices * 4) {
        return flows.iter().map(|&flow| visit(flow)).collect();
    }
    let next = AtomicUsize::new(0);
    let take_turns =
        |_| std::iter::from_fn(|| flows.get(next.fetch_add(1, Relaxed))).map(|&flow| visit(flow));
    cx.crew.install(|| (0..cx.crew.threads()).into_par_iter().flat_map_iter(take_turns).collect())
}
