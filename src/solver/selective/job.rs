//! What the threads of a repair share.

use super::links::Paths;
use crate::algorithm::{Selective, Sources};
use crate::solver::Context;
use crate::store::Side;

/// What taking a vertex through a queue costs, in edges scanned.
pub(super) const VERTEX_COST: u64 = 10;
/// What checking one update costs.
pub(super) const UPDATE_COST: u64 = 1;

/// What every thread reads.
pub(super) struct Job<'a, A> {
    pub algorithm: &'a A,
    pub cx: Context<'a>,
    pub paths: Paths<'a>,
    pub sources: &'a Sources,
    /// Whether the first thread has all flows to itself, as it does while there is little to do.
    pub solo: bool,
}

impl<A> Clone for Job<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Job<'_, A> {}

/// The rows that an algorithm's values travel along.
pub(super) trait Directions: Selective + Sized {
    #[inline(always)]
    fn upstream(job: &Job<Self>) -> &'static [Side] {
        job.cx.store.shape.upstream(Self::BOTH_WAYS)
    }

    #[inline(always)]
    fn downstream(job: &Job<Self>) -> &'static [Side] {
        job.cx.store.shape.downstream(Self::BOTH_WAYS)
    }
}

impl<A: Selective> Directions for A {}
