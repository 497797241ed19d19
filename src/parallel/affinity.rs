//! Spreads threads that have just been woken over the cores.
//!
//! Linux often queues a woken thread behind a running one although another core is about to be idle,
//! and takes milliseconds to mend that: as long as a batch. Pinning would cure it too, but would crowd
//! the first cores when several programs run. So a thread moves once, and is then free again.

/// The cores on which the threads of one piece of work have started.
#[derive(Default)]
pub(super) struct Affinity {
    #[cfg(target_os = "linux")]
    taken: parking_lot::Mutex<Vec<usize>>,
}

#[cfg(not(target_os = "linux"))]
impl Affinity {
    pub fn are_safe() -> bool {
        false
    }

    pub fn take(&self) {}
}

#[cfg(target_os = "linux")]
impl Affinity {
    /// Whether threads can be moved without harm. A seccomp filter may kill the process for it. And since
    /// Linux 6.2 a mask that is put back counts as the thread's own choice, and no longer follows its
    /// cpuset: only the mask of all cores can be restored, so that must be the one in force.
    pub fn are_safe() -> bool {
        let read = |path| std::fs::read_to_string(path).unwrap_or_default();
        is_unconfined(&read("/proc/thread-self/status"), &read("/sys/devices/system/cpu/online"))
    }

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
        let allowed_count = (0..CpuSet::count()).filter(|&core| allowed.is_set(core) == Ok(true)).count();
        // The process may have been confined since it started.
        if nix::unistd::sysconf(nix::unistd::SysconfVar::_NPROCESSORS_ONLN)? != Some(allowed_count as _) {
            return Ok(());
        }
        let is_free = |core: &usize| allowed.is_set(*core) == Ok(true) && !taken.contains(core);
        let Some(core) = (here..CpuSet::count()).chain(0..here).find(is_free) else { return Ok(()) };
        taken.push(core);
        drop(taken);
        let mut mask = CpuSet::new();
        mask.set(core)?;
        sched_setaffinity(this_thread, &mask)?;
        (0..CpuSet::count()).try_for_each(|core| mask.set(core))?;
        sched_setaffinity(this_thread, &mask)
    }
}

/// Whether a thread's `status` shows no seccomp filter, and all the `online` cores as allowed.
#[cfg(target_os = "linux")]
fn is_unconfined(status: &str, online: &str) -> bool {
    let field = |name: &str| status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
    field("Seccomp:").is_none_or(|mode| mode == "0") && field("Cpus_allowed_list:") == Some(online.trim())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::{Affinity, is_unconfined};
    use nix::sched::{CpuSet, sched_getaffinity};
    use nix::unistd::Pid;

    #[test]
    fn threads_stay_where_they_are_under_a_filter_or_a_mask() {
        let status = |seccomp, cores| format!("Seccomp:\t{seccomp}\nCpus_allowed_list:\t{cores}\n");
        assert!(is_unconfined(&status(0, "0-7"), "0-7\n"));
        assert!(!is_unconfined(&status(2, "0-7"), "0-7\n"));
        assert!(!is_unconfined(&status(0, "2-3"), "0-7\n"));
        assert!(!is_unconfined("", ""));
    }

    #[test]
    fn each_allowed_core_is_given_once_and_no_thread_stays_pinned() {
        let allowed = sched_getaffinity(Pid::from_raw(0)).unwrap();
        let cores: Vec<_> = (0..CpuSet::count()).filter(|&core| allowed.is_set(core).unwrap()).collect();
        if !Affinity::are_safe() {
            return;
        }
        let affinity = Affinity::default();
        for _ in 0..cores.len() + 2 {
            affinity.take();
            assert_eq!(sched_getaffinity(Pid::from_raw(0)).unwrap(), allowed);
        }
        let mut taken = affinity.taken.into_inner();
        taken.sort_unstable();
        assert_eq!(taken, cores);
    }
}
