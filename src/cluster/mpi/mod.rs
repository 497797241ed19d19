//! The transport over MPI.
//!
//! Only the thread that joined the job carries messages. In batch mode that is the thread which runs the
//! engine. Other threads hand it their messages, which it passes on while it is in [`Job::pump`].

mod backoff;
mod finalize;
mod heartbeat;
mod wire;

use crate::parallel::{MANAGER, Transport};
use crate::{Error, Result};
use backoff::backoff;
use crossbeam_channel::{Receiver, Sender, unbounded};
use std::cell::RefCell;
use std::io::Write;
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};
use wire::{Channel, Wire};

/// The exit status of a job in which a rank has panicked, as for any Rust program.
const PANICKED: i32 = 101;
/// How long a thread that has panicked leaves the main thread to abort the job, before it exits itself.
const GRACE: Duration = Duration::from_millis(400);

static HAS_PANICKED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// Set on the thread that joined the job.
    static WIRE: RefCell<Option<Wire>> = const { RefCell::new(None) };
}

type Queue<T> = (Sender<T>, Receiver<T>);

/// This process's place in an MPI job. Until it ends, a panic on any thread ends the whole job.
pub struct Job {
    transport: Arc<MpiTransport>,
    threads: usize,
    _hook: PanicHook,
    stays_on_its_thread: PhantomData<*const ()>,
}

struct MpiTransport {
    rank: usize,
    /// By sender.
    steps: Vec<Queue<Vec<u8>>>,
    events: Queue<(usize, Vec<u8>)>,
    /// From other threads. None only wakes the pump.
    outbox: Queue<Option<(usize, Channel, Vec<u8>)>>,
}

impl Job {
    /// Starts MPI, which a process can do once. No MPI message will be longer than `piece_size` bytes.
    pub fn join(piece_size: usize) -> Result<Job> {
        let mut wire = Wire::open(piece_size)?;
        let (rank, ranks) = (wire.rank(), wire.ranks());
        if ranks > usize::from(u16::MAX) {
            wire.close();
            return Err(Error::Options(format!("{ranks} ranks are past the limit of 65,535")));
        }
        let threads = wire.fair_threads();
        WIRE.set(Some(wire));
        let _hook = abort_on_panic(rank);
        let steps = (0..ranks).map(|_| unbounded()).collect();
        let transport = Arc::new(MpiTransport { rank, steps, events: unbounded(), outbox: unbounded() });
        Ok(Job { transport, threads, _hook, stays_on_its_thread: PhantomData })
    }

    /// What an engine sends through. On any thread but this one it works only during [`Job::pump`].
    pub fn transport(&self) -> Arc<dyn Transport> {
        self.transport.clone()
    }

    /// This rank's share of the cores of its host.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Runs `work` on a thread of its own, while this one carries the messages of all threads.
    pub fn pump<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let (transport, is_done) = (&*self.transport, AtomicBool::new(false));
        std::thread::scope(|scope| {
            let worker = scope.spawn(|| {
                let result = work();
                is_done.store(true, SeqCst);
                drop(transport.outbox.0.send(None));
                result
            });
            with_wire(|wire| {
                transport.carry_until(wire, |_| is_done.load(SeqCst) && transport.outbox.1.is_empty())
            });
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// On the Manager, ends the job in good order: each Worker exits with status 0, whatever it was
    /// waiting for. On a Worker, waits for that.
    pub fn end(self) {
        let Some(mut wire) = WIRE.take() else { return };
        let is_manager = self.transport.rank == MANAGER;
        for worker in (1..wire.ranks()).filter(|_| is_manager) {
            wire.send(worker, Channel::End, Vec::new());
        }
        self.transport
            .carry_until(&mut wire, |wire| is_manager && (0..wire.ranks()).all(|to| wire.has_sent(to)));
        wire.close();
    }

    /// Ends every rank at once, with this exit status.
    pub fn abort(status: i32) -> ! {
        wire::abort(status)
    }
}

/// None on a thread that may not call MPI.
fn with_wire<T>(work: impl FnOnce(&mut Wire) -> T) -> Option<T> {
    WIRE.with_borrow_mut(|wire| wire.as_mut().map(work))
}

type Hook = Arc<dyn Fn(&std::panic::PanicHookInfo) + Send + Sync>;

/// While this lives a panic aborts the job, as unwinding would leave the other ranks waiting. It holds
/// the program's own hook, and puts that back.
struct PanicHook(Hook);

impl Drop for PanicHook {
    fn drop(&mut self) {
        let former = self.0.clone();
        std::panic::set_hook(Box::new(move |panic| former(panic)));
    }
}

fn abort_on_panic(rank: usize) -> PanicHook {
    let former: Hook = std::panic::take_hook().into();
    let (describe, main) = (former.clone(), std::thread::current().id());
    std::panic::set_hook(Box::new(move |panic| {
        static HAS_SPOKEN: std::sync::Once = std::sync::Once::new();
        HAS_SPOKEN.call_once(|| {
            if std::env::var_os("RUST_BACKTRACE").is_some() {
                describe(panic);
            }
            let cause = panic.to_string().replace('\n', " ");
            drop(std::io::stderr().write_all(format!("error: rank {rank} {cause}\n").as_bytes()));
        });
        if std::thread::current().id() == main {
            wire::abort(PANICKED);
        }
        HAS_PANICKED.store(true, SeqCst);
        std::thread::sleep(GRACE);
        std::process::exit(PANICKED);
    }));
    PanicHook(former)
}

impl MpiTransport {
    /// Sends and receives until `is_done`.
    fn carry_until(&self, wire: &mut Wire, is_done: impl Fn(&Wire) -> bool) {
        let mut idle_since = Instant::now();
        while !is_done(wire) {
            if HAS_PANICKED.load(SeqCst) {
                wire::abort(PANICKED);
            }
            let mut has_ended = false;
            let is_busy = wire.poll(|from, channel, message| match channel {
                Channel::End => has_ended = true,
                _ => self.deliver(from, channel, message),
            });
            if has_ended {
                wire.close();
                std::process::exit(0);
            }
            let nap = if is_busy { None } else { backoff(idle_since) };
            let first = nap.and_then(|nap| self.outbox.1.recv_timeout(nap).ok());
            let handed_over = first.into_iter().chain(self.outbox.1.try_iter()).flatten();
            let sent = handed_over.map(|(to, channel, message)| wire.send(to, channel, message)).count();
            if is_busy || sent > 0 {
                idle_since = Instant::now();
            }
        }
    }

    fn deliver(&self, from: usize, channel: Channel, message: Vec<u8>) {
        match channel {
            Channel::Events => drop(self.events.0.send((from, message))),
            _ => drop(self.steps[from].0.send(message)),
        }
    }

    fn dispatch(&self, to: usize, channel: Channel, message: Vec<u8>) {
        if to == self.rank {
            return self.deliver(to, channel, message);
        }
        WIRE.with_borrow_mut(|wire| match wire {
            Some(wire) => wire.send(to, channel, message),
            None => drop(self.outbox.0.send(Some((to, channel, message)))),
        });
    }
}

impl Transport for MpiTransport {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.steps.len()
    }

    fn send(&self, to: usize, message: Vec<u8>) {
        self.dispatch(to, Channel::Steps, message);
    }

    fn receive(&self, from: usize) -> Vec<u8> {
        let inbox = &self.steps[from].1;
        // A long message moves only while its sender is inside MPI, so going back to work before it has
        // gone would hold the other rank up.
        with_wire(|wire| self.carry_until(wire, |wire| !inbox.is_empty() && wire.has_sent(from)));
        inbox.recv().expect("the transport keeps a sender")
    }

    fn flush(&self) {
        with_wire(|wire| self.carry_until(wire, |wire| (0..wire.ranks()).all(|to| wire.has_sent(to))));
    }

    fn send_event(&self, to: usize, message: Vec<u8>) {
        self.dispatch(to, Channel::Events, message);
    }

    fn receive_event(&self) -> (usize, Vec<u8>) {
        with_wire(|wire| self.carry_until(wire, |_| !self.events.1.is_empty()));
        self.events.1.recv().expect("the transport keeps a sender")
    }
}
