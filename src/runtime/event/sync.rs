//! The primitives by which quiescence is known. `tests/quiescence` compiles the files that import
//! them against a model checker's instead.

pub(super) use parking_lot::{Condvar, Mutex};
pub(super) use std::sync::atomic::{AtomicBool, AtomicU64};
