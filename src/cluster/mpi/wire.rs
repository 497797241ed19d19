//! Messages over MPI. Those of any length travel as pieces of bounded length, as MPI counts in `i32`.

use super::finalize;
use super::heartbeat::{self, Heartbeat};
use crate::cluster::cores;
use crate::parallel::MANAGER;
use crate::{Error, Result};
use mpi::Threading;
use mpi::environment::Universe;
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Source};
use std::collections::VecDeque;
use std::mem::ManuallyDrop;

/// The most pieces on their way to one rank.
const WINDOW: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Channel {
    Steps,
    Events,
    /// The message by which the Manager ends the job.
    End,
}

const CHANNELS: [Channel; 3] = [Channel::Steps, Channel::Events, Channel::End];
/// The tag of a piece that more will follow. The last piece has its channel's number.
const MORE: i32 = CHANNELS.len() as i32;

type Sending = Request<'static, [u8], StaticScope>;

/// What is to go to one rank.
#[derive(Default)]
struct Outgoing {
    waiting: VecDeque<(Channel, Vec<u8>)>,
    /// How much of the first of those has been handed to MPI.
    started: usize,
    /// Pieces that MPI has, oldest first. The last piece of a message keeps all its bytes alive.
    in_flight: VecDeque<(Sending, Option<Vec<u8>>)>,
}

pub(super) struct Wire {
    /// Dropping it finalises MPI, which waits for all ranks and so must never happen by accident.
    universe: Option<ManuallyDrop<Universe>>,
    world: SimpleCommunicator,
    heartbeat: Option<Heartbeat>,
    piece_size: usize,
    /// Never dropped, as MPI may be reading from them.
    outgoing: &'static mut [Outgoing],
    /// By sender, the pieces so far of its next message.
    arriving: Vec<Vec<u8>>,
}

impl Wire {
    pub fn open(piece_size: usize) -> Result<Wire> {
        let timeout = heartbeat::timeout()?;
        let (universe, threading) = mpi::initialize_with_threading(Threading::Multiple)
            .ok_or_else(|| Error::Options("MPI has been started already".into()))?;
        if threading < Threading::Funneled {
            return Err(Error::Options("this MPI library allows no threads: use one that does".into()));
        }
        let world = universe.world();
        let ranks = world.size() as usize;
        Ok(Wire {
            universe: Some(ManuallyDrop::new(universe)),
            world,
            heartbeat: (threading == Threading::Multiple).then(|| Heartbeat::start(timeout)).transpose()?,
            piece_size: piece_size.clamp(1, i32::MAX as usize),
            outgoing: (0..ranks).map(|_| Outgoing::default()).collect::<Vec<_>>().leak(),
            arriving: vec![Vec::new(); ranks],
        })
    }

    pub fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    pub fn ranks(&self) -> usize {
        self.outgoing.len()
    }

    /// The cores that this rank may use, less those that the other Workers of its host need. All ranks
    /// call it together.
    pub fn fair_threads(&self) -> usize {
        let host = self.world.split_shared(self.world.rank());
        let allowed = cores::allowed();
        // The Manager mostly runs while the Workers wait, and they while it waits.
        let claim = if self.rank() == MANAGER { cores::NONE } else { allowed };
        let mut claims = vec![cores::NONE; host.size() as usize];
        host.all_gather_into(&claim[..], claims.as_flattened_mut());
        cores::share(&allowed, &claims)
    }

    /// Starts a message on its way. [`Wire::poll`] does the rest.
    pub fn send(&mut self, to: usize, channel: Channel, message: Vec<u8>) {
        self.outgoing[to].waiting.push_back((channel, message));
        self.advance(to);
    }

    pub fn has_sent(&self, to: usize) -> bool {
        self.outgoing[to].waiting.is_empty() && self.outgoing[to].in_flight.is_empty()
    }

    /// Moves all messages along, and delivers those that are whole. Says whether anything happened.
    pub fn poll(&mut self, mut deliver: impl FnMut(usize, Channel, Vec<u8>)) -> bool {
        let mut is_busy = (0..self.ranks()).fold(false, |is_busy, to| self.advance(to) | is_busy);
        // A probe that finds nothing is also what takes in new pieces, so a second one may find them.
        let probe = || self.world.any_process().immediate_matched_probe();
        for (piece, status) in std::iter::from_fn(|| probe().or_else(probe)).take(WINDOW) {
            let from = status.source_rank() as usize;
            let message = &mut self.arriving[from];
            let start = message.len();
            message.resize(start + status.count(u8::equivalent_datatype()) as usize, 0);
            piece.matched_receive_into(&mut message[start..]);
            if let Some(&channel) = CHANNELS.get(status.tag() as usize) {
                deliver(from, channel, std::mem::take(message));
            }
            is_busy = true;
        }
        is_busy
    }

    /// Frees the pieces that have reached a rank, and starts more. Says whether any had.
    fn advance(&mut self, to: usize) -> bool {
        let outgoing = &mut self.outgoing[to];
        let mut has_arrived = false;
        while let Some((request, bytes)) = outgoing.in_flight.pop_front() {
            if let Err(request) = request.test() {
                outgoing.in_flight.push_front((request, bytes));
                break;
            }
            has_arrived = true;
        }
        while let Some((channel, message)) =
            outgoing.waiting.front().filter(|_| outgoing.in_flight.len() < WINDOW)
        {
            let piece = &message[outgoing.started..message.len().min(outgoing.started + self.piece_size)];
            // SAFETY: the bytes are on the heap, so they stay in place when their vector moves, and nothing
            // writes to them. The vector is dropped only after the request for its last piece, and so for
            // every earlier one, has been seen to be complete.
            let piece: &'static [u8] = unsafe { std::slice::from_raw_parts(piece.as_ptr(), piece.len()) };
            outgoing.started += piece.len();
            let is_last = outgoing.started == message.len();
            let tag = if is_last { *channel as i32 } else { MORE };
            let request =
                self.world.process_at_rank(to as i32).immediate_send_with_tag(StaticScope, piece, tag);
            let mut bytes = None;
            if is_last {
                (bytes, outgoing.started) = (outgoing.waiting.pop_front().map(|(_, message)| message), 0);
            }
            outgoing.in_flight.push_back((request, bytes));
        }
        has_arrived
    }

    /// Leaves the job, together with all other ranks.
    pub fn close(&mut self) {
        let Some(universe) = self.universe.take() else { return };
        self.heartbeat.take().into_iter().for_each(Heartbeat::stop);
        finalize::prepare(&self.world);
        drop(ManuallyDrop::into_inner(universe));
    }
}

pub(super) fn abort(status: i32) -> ! {
    if mpi::environment::is_finalized() {
        std::process::exit(status);
    }
    // MPICH's launcher drops what it has not yet relayed, which would be the reason.
    std::thread::sleep(std::time::Duration::from_millis(150));
    SimpleCommunicator::world().abort(status)
}
