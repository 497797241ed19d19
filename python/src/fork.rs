//! What a forked child inherits and cannot use: the threads behind it are gone, and its locks may be held.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Counting forks costs a look-up less than asking for the process's id.
static FORKS: AtomicU64 = AtomicU64::new(0);

/// To be called in each child.
#[pyfunction]
pub fn forked() {
    FORKS.fetch_add(1, Relaxed);
}

/// A value that only the process which made it may use or drop.
pub struct ProcessLocal<T> {
    value: Option<T>,
    forks: u64,
}

impl<T> ProcessLocal<T> {
    pub fn new(value: T) -> Self {
        ProcessLocal { value: Some(value), forks: FORKS.load(Relaxed) }
    }

    #[inline]
    pub fn get(&self) -> PyResult<&T> {
        self.value.as_ref().filter(|_| self.forks == FORKS.load(Relaxed)).ok_or_else(|| {
            PyRuntimeError::new_err("this graph was made before a fork: make a new one in the child process")
        })
    }
}

impl<T> Drop for ProcessLocal<T> {
    fn drop(&mut self) {
        if self.forks != FORKS.load(Relaxed) {
            std::mem::forget(self.value.take());
        }
    }
}
