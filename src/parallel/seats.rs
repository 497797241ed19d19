//! Spreads threads that have just been woken over the cores.
//!
//! Linux often queues a woken thread behind a running one although another core is about to be idle,
//! and takes milliseconds to mend that: as long as a batch. Pinning would cure it too, but would crowd
//! the first cores when several programs run. So a thread moves once, and is then free again.

/// The cores on which the threads of one piece of work have started.
#[derive(Default)]
pub(super) struct Seats {
    #[cfg(target_os = "linux")]
    taken: parking_lot::Mutex<Vec<usize>>,
}

#[cfg(not(target_os = "linux"))]
impl Seats {
    pub fn take(&self) {}
}

#[cfg(target_os = "linux")]
impl Seats {
    /// Moves this thread to a core of its own, if it has none and one is left.
    pub fn take(&self) {
        // It is only a hint, so where the system refuses, the thread stays.
        let _ = self.try_take();
        // A thread that is queued behind this one can move only once it runs.
        std::thread::yield_now();
    }

    fn try_take(&self) -> nix::Result<()> {
        use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

        let (this_thread, here) = (nix::unistd::Pid::from_raw(0), sched_getcpu()?);
        let mut taken = self.taken.lock();
        if !taken.contains(&here) {
            taken.push(here);
            return Ok(());
        }
        let allowed = sched_getaffinity(this_thread)?;
        let is_free = |core: &usize| allowed.is_set(*core) == Ok(true) && !taken.contains(core);
        let Some(core) = (here..CpuSet::count()).chain(0..here).find(is_free) else { return Ok(()) };
        taken.push(core);
        drop(taken);
        let mut only = CpuSet::new();
        only.set(core)?;
        sched_setaffinity(this_thread, &only)?;
        sched_setaffinity(this_thread, &allowed)
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::Seats;
    use nix::sched::{CpuSet, sched_getaffinity};
    use nix::unistd::Pid;

    #[test]
    fn each_allowed_core_is_given_once_and_no_thread_stays_pinned() {
        let allowed = sched_getaffinity(Pid::from_raw(0)).unwrap();
        let cores: Vec<_> = (0..CpuSet::count()).filter(|&core| allowed.is_set(core).unwrap()).collect();
        let seats = Seats::default();
        for _ in 0..cores.len() + 2 {
            seats.take();
            assert_eq!(sched_getaffinity(Pid::from_raw(0)).unwrap(), allowed);
        }
        let mut taken = seats.taken.into_inner();
        taken.sort_unstable();
        assert_eq!(taken, cores);
    }
}
