//! A transport between threads.

use crossbeam_channel::{Receiver, Sender, unbounded};
use graphfly::internal::Transport;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(100);
/// A rank that has waited for this many polls is taken to be deadlocked.
const MOST_POLLS: usize = 600;

type Queue<T> = (Sender<T>, Receiver<T>);

pub struct Network {
    /// By receiver, then sender.
    steps: Vec<Vec<Queue<Vec<u8>>>>,
    events: Vec<Queue<(usize, Vec<u8>)>>,
    has_failed: AtomicBool,
    /// What all ranks have sent.
    pub bytes: AtomicUsize,
}

#[derive(Clone)]
pub struct Loopback {
    rank: usize,
    pub network: Arc<Network>,
}

impl Loopback {
    /// One for each rank.
    pub fn connect(ranks: usize) -> Vec<Loopback> {
        let network = Arc::new(Network {
            steps: (0..ranks).map(|_| (0..ranks).map(|_| unbounded()).collect()).collect(),
            events: (0..ranks).map(|_| unbounded()).collect(),
            has_failed: AtomicBool::new(false),
            bytes: AtomicUsize::new(0),
        });
        (0..ranks).map(|rank| Loopback { rank, network: network.clone() }).collect()
    }

    fn wait<T>(&self, queue: &Queue<T>) -> T {
        for _ in 0..MOST_POLLS {
            match queue.1.recv_timeout(POLL) {
                Ok(message) => return message,
                Err(_) => assert!(!self.network.has_failed.load(SeqCst), "another rank has failed"),
            }
        }
        panic!("rank {} is deadlocked", self.rank)
    }
}

/// A rank that panics takes the others with it, as under MPI.
impl Drop for Loopback {
    fn drop(&mut self) {
        self.network.has_failed.fetch_or(std::thread::panicking(), SeqCst);
    }
}

impl Transport for Loopback {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.network.events.len()
    }

    fn send(&self, to: usize, message: Vec<u8>) {
        self.network.bytes.fetch_add(message.len(), SeqCst);
        self.network.steps[to][self.rank].0.send(message).unwrap();
    }

    fn receive(&self, from: usize) -> Vec<u8> {
        self.wait(&self.network.steps[self.rank][from])
    }

    fn send_event(&self, to: usize, message: Vec<u8>) {
        self.network.bytes.fetch_add(message.len(), SeqCst);
        self.network.events[to].0.send((self.rank, message)).unwrap();
    }

    fn receive_event(&self) -> (usize, Vec<u8>) {
        self.wait(&self.network.events[self.rank])
    }
}
