//! Ctrl-C, SIGTERM and SIGHUP. They end the process at once and leave no unfinished file, unless the work
//! in hand has asked to be stopped instead.

use graphfly::io::{Notes, Stop, exit_without_drafts};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::time::{Duration, Instant};

const SIGINT: u8 = 2;
const SIGTERM: u8 = 15;

/// How long after it has ended a pipe's writer a signal may be noticed here.
const DELAY: Duration = Duration::from_millis(250);
/// `mpirun` closes standard input at once, and signals its ranks a second later.
const DELAY_UNDER_MPIRUN: Duration = Duration::from_secs(3);
/// Supervisors such as `timeout` send one SIGTERM by two routes. A repeat this soon is the same request.
const SAME_REQUEST: Duration = Duration::from_secs(1);

static STOP: OnceLock<Stop> = OnceLock::new();
/// Where to say what is still being done after a signal, and what that is.
static CAUGHT: OnceLock<(Notes, &'static str)> = OnceLock::new();
static LATEST: AtomicU8 = AtomicU8::new(SIGINT);

/// Takes over the signals. Must come before any other thread is started.
pub fn install(is_rank: bool) {
    STOP.get_or_init(|| Stop::with_delay(if is_rank { DELAY_UNDER_MPIRUN } else { DELAY }));
    let mut first: Option<Instant> = None;
    listen(move |signal| {
        LATEST.store(signal, Relaxed);
        let Some((notes, still_to_do)) = CAUGHT.get() else { exit_without_drafts(status().into()) };
        match first {
            None => {
                first = Some(Instant::now());
                stop().request();
                notes(&format!("interrupted: {still_to_do}; Ctrl-C again quits at once"));
            }
            Some(first) if signal == SIGINT || (signal == SIGTERM && first.elapsed() > SAME_REQUEST) => {
                exit_without_drafts(status().into())
            }
            Some(_) => {}
        }
    });
}

/// From now on the first signal only requests the [`stop`], and tells the user what is `still_to_do`.
pub fn catch(notes: Notes, still_to_do: &'static str) {
    CAUGHT.get_or_init(|| (notes, still_to_do));
}

pub fn stop() -> Stop {
    STOP.get_or_init(Stop::default).clone()
}

/// What shells report for a process that the signal has ended.
pub fn status() -> u8 {
    128 + LATEST.load(Relaxed)
}

/// The signals are blocked in all threads, and one waits for them. That works in process 1 too.
#[cfg(unix)]
fn listen(mut handle: impl FnMut(u8) + Send + 'static) {
    use nix::libc;
    use nix::sys::signal::{SigSet, Signal};
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    let is_under_nohup = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    };
    let hangup = (!is_under_nohup).then_some(Signal::SIGHUP);
    let signals: SigSet = [Signal::SIGINT, Signal::SIGTERM].into_iter().chain(hangup).collect();
    let wait = move || {
        while let Ok(signal) = signals.wait() {
            handle(signal as u8);
        }
    };
    // Without the thread a signal just ends the process, which is no reason to refuse the run.
    if signals.thread_block().is_ok()
        && std::thread::Builder::new().name("signals".into()).spawn(wait).is_err()
    {
        let _ = signals.thread_unblock();
    }
}

#[cfg(not(unix))]
fn listen(mut handle: impl FnMut(u8) + Send + 'static) {
    let _ = ctrlc::set_handler(move || handle(SIGINT));
}
