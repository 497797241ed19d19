//! Heartbeats between the Manager and the Workers on other hosts.
//!
//! A launcher notices a rank that exits, but not a host that is cut off, for which MPI would wait for ever.
//! The beats have a thread and a communicator of their own, so they go on while a rank loads, computes or
//! waits for input. A rank that hears none from a peer for too long aborts the job.

use crate::parallel::MANAGER;
use crate::{Error, Result};
use crossbeam_channel::{Receiver, Sender, bounded};
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use std::io::Write;
use std::thread::JoinHandle;
use std::time::Duration;

/// The seconds of silence that end a job, or 0 for no limit. The Manager's value holds for all ranks.
const VARIABLE: &str = "GRAPHFLY_HOST_TIMEOUT";
const DEFAULT_SECONDS: u32 = 60;
const INTERVAL: Duration = Duration::from_millis(250);
/// The time between polls, and the same once this rank is waiting to leave the job.
const NAP: Duration = Duration::from_millis(50);
const NAP_WHEN_LEAVING: Duration = Duration::from_millis(1);
/// A launcher that is told to abort may drop what it has not yet relayed.
const RELAY_TIME: Duration = Duration::from_millis(200);

/// Tags. After its last beat a rank is no longer watched, and all its beats have been received.
const BEAT: i32 = 0;
const LAST_BEAT: i32 = 1;

pub(super) struct Heartbeat {
    /// Dropping it tells the thread that this rank is leaving.
    stays: Sender<()>,
    thread: JoinHandle<()>,
}

struct Peer {
    rank: usize,
    host: String,
    /// Counted in naps, not by the clock, so that a job may be suspended and continued.
    silence: Duration,
    has_left: bool,
    knows_of_leaving: bool,
    sending: Option<Request<'static, [u8], StaticScope>>,
}

/// The limit that the environment sets, in seconds.
pub(super) fn timeout() -> Result<u32> {
    let Some(text) = std::env::var_os(VARIABLE) else { return Ok(DEFAULT_SECONDS) };
    let seconds = text.to_str().and_then(|text| text.parse().ok());
    seconds.ok_or_else(|| Error::Options(format!("{VARIABLE} must be whole seconds, or 0 for no limit")))
}

impl Heartbeat {
    /// All ranks call this together. MPI must allow calls from several threads at once.
    pub fn start(mut seconds: u32) -> Result<Heartbeat> {
        let ((stays, is_staying), (ready, is_ready)) = (bounded(0), bounded::<()>(0));
        let thread = std::thread::Builder::new().name("heartbeat".into()).spawn(move || {
            let ranks = SimpleCommunicator::world().duplicate();
            ranks.process_at_rank(MANAGER as i32).broadcast_into(&mut seconds);
            let peers = if seconds == 0 { Vec::new() } else { peers(&ranks) };
            drop(ready);
            watch(&ranks, peers, Duration::from_secs(seconds.into()), &is_staying);
        })?;
        // Collective calls on one communicator must not overlap.
        let _ = is_ready.recv();
        Ok(Heartbeat { stays, thread })
    }

    /// Waits until this rank's peers are leaving too.
    pub fn stop(self) {
        drop(self.stays);
        drop(self.thread.join());
    }
}

/// For the Manager the Workers on other hosts, and for those the Manager.
fn peers(ranks: &SimpleCommunicator) -> Vec<Peer> {
    let (mut name, own) = ([0u8; 128], ranks.rank() as usize);
    let host = mpi::environment::processor_name().unwrap_or_default();
    name.iter_mut().zip(host.bytes()).for_each(|(place, byte)| *place = byte);
    let mut names = vec![name; ranks.size() as usize];
    ranks.all_gather_into(&name[..], names.as_flattened_mut());
    let is_peer = |&rank: &usize| (own == MANAGER || rank == MANAGER) && names[rank] != name;
    let peer = |rank: usize| Peer {
        rank,
        host: String::from_utf8_lossy(&names[rank]).trim_end_matches('\0').into(),
        silence: Duration::ZERO,
        has_left: false,
        knows_of_leaving: false,
        sending: None,
    };
    (0..names.len()).filter(is_peer).map(peer).collect()
}

fn watch(ranks: &SimpleCommunicator, mut peers: Vec<Peer>, timeout: Duration, is_staying: &Receiver<()>) {
    let mut since_beat = Duration::ZERO;
    while !peers.is_empty() {
        let is_leaving = is_staying.recv_timeout(NAP).is_err_and(|error| error.is_disconnected());
        if is_leaving {
            std::thread::sleep(NAP_WHEN_LEAVING);
        }
        let nap = if is_leaving { NAP_WHEN_LEAVING } else { NAP };
        since_beat = if since_beat >= INTERVAL { nap } else { since_beat + nap };
        for peer in &mut peers {
            peer.listen(ranks, nap);
            if peer.silence > timeout {
                peer.abort_job(ranks.rank(), timeout);
            }
            peer.sending = peer.sending.take().and_then(|request| request.test().err());
            if peer.sending.is_none() && !peer.knows_of_leaving && (is_leaving || since_beat >= INTERVAL) {
                let (to, tag) =
                    (ranks.process_at_rank(peer.rank as i32), if is_leaving { LAST_BEAT } else { BEAT });
                peer.sending = Some(to.immediate_send_with_tag(StaticScope, &[][..], tag));
                peer.knows_of_leaving = is_leaving;
            }
        }
        peers.retain(|peer| !(peer.has_left && peer.knows_of_leaving && peer.sending.is_none()));
    }
}

impl Peer {
    fn listen(&mut self, ranks: &SimpleCommunicator, nap: Duration) {
        if !self.has_left {
            self.silence += nap;
        }
        while let Some((beat, status)) = ranks.process_at_rank(self.rank as i32).immediate_matched_probe() {
            beat.matched_receive_into::<[u8]>(&mut []);
            (self.silence, self.has_left) = (Duration::ZERO, status.tag() == LAST_BEAT);
        }
    }

    fn abort_job(&self, own: i32, timeout: Duration) -> ! {
        let Peer { rank, host, .. } = self;
        let message = format!(
            "error: rank {own} has heard nothing from rank {rank} on {host} for {timeout:?}: that host is down or \
             cut off. Start the job again without it, or raise {VARIABLE} if it is only slow\n"
        );
        drop(std::io::stderr().write_all(message.as_bytes()));
        std::thread::sleep(RELAY_TIME);
        SimpleCommunicator::world().abort(1)
    }
}
