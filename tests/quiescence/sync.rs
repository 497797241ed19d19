//! Shuttle's primitives, with the signatures of `parking_lot`'s.

use crate::{Fault, has_fault};
use shuttle::sync;
pub use shuttle::sync::atomic::{AtomicBool, AtomicU64};

#[derive(Default)]
pub struct Mutex<T>(sync::Mutex<T>);

pub struct Guard<'a, T> {
    mutex: &'a sync::Mutex<T>,
    held: Option<sync::MutexGuard<'a, T>>,
}

impl<T> Mutex<T> {
    pub fn lock(&self) -> Guard<'_, T> {
        Guard { mutex: &self.0, held: (!has_fault(Fault::WakesWithoutLock)).then(|| self.0.lock().unwrap()) }
    }
}

#[derive(Default)]
pub struct Condvar(sync::Condvar);

impl Condvar {
    pub fn wait<T>(&self, guard: &mut Guard<T>) {
        let held = guard.held.take().unwrap_or_else(|| guard.mutex.lock().unwrap());
        guard.held = Some(self.0.wait(held).unwrap());
    }

    pub fn notify_all(&self) {
        self.0.notify_all();
    }
}
