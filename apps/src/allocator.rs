//! The allocator: mimalloc, for its huge pages and its speed across threads.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay`, for which the bindings have no constant.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// While one of these lives, freed memory goes back to the system at once.
///
/// Loading outgrows one array after another, and keeping those for reuse would add a fifth to the peak.
/// Batches reuse theirs, so afterwards the usual delay is the faster choice.
pub struct Thrift {
    usual_delay: std::ffi::c_long,
}

impl Thrift {
    pub fn begin() -> Thrift {
        // SAFETY: an option is a plain integer, which mimalloc reads afresh each time that it needs it.
        let usual_delay = unsafe { libmimalloc_sys::mi_option_get(PURGE_DELAY) };
        set_delay(usual_delay.min(0));
        Thrift { usual_delay }
    }
}

impl Drop for Thrift {
    fn drop(&mut self) {
        set_delay(self.usual_delay);
    }
}

fn set_delay(milliseconds: std::ffi::c_long) {
    // SAFETY: as above. A thread that reads the old value meanwhile only purges earlier or later.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, milliseconds) }
}

#[test]
fn the_option_is_the_purge_delay() {
    // SAFETY: as above.
    assert_eq!(
        unsafe { libmimalloc_sys::mi_option_get(PURGE_DELAY) },
        1000,
        "mimalloc has renumbered its options"
    );
}
