//! Any number of streams as one, each in its own order.

use crate::io::Stream;
use crate::{Batch, Result};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

/// Rows that arrived together on one stream.
pub struct Arrival {
    pub stream: usize,
    pub rows: Batch,
    pub read_time: Duration,
}

pub enum Next {
    Rows(Arrival),
    /// Nothing came in time.
    Quiet,
    /// Every stream has ended, or one has failed.
    End(Result<()>),
}

struct Message {
    /// None at a stream's end.
    arrival: Result<Option<Arrival>>,
    stream: usize,
    irregular: (u64, u64),
}

pub struct Arrivals {
    messages: Receiver<Message>,
    /// For each stream, its skipped and its late rows so far.
    irregular: Vec<(u64, u64)>,
}

impl Arrivals {
    pub fn start(streams: Vec<Stream>) -> Result<Self> {
        let (sender, messages) = sync_channel(2);
        let irregular = vec![(0, 0); streams.len()];
        for (index, stream) in streams.into_iter().enumerate() {
            let sender = sender.clone();
            // Never joined: when the run ends early, one may be waiting on a pipe that never does.
            thread::Builder::new().name("arrivals".into()).spawn(move || forward(stream, index, &sender))?;
        }
        Ok(Arrivals { messages, irregular })
    }

    /// Waits for rows, until `deadline` if there is one.
    pub fn next(&mut self, deadline: Option<Instant>) -> Next {
        loop {
            let left = deadline.map_or(Duration::MAX, |at| at.saturating_duration_since(Instant::now()));
            let message = match self.messages.recv_timeout(left) {
                Ok(message) => message,
                Err(RecvTimeoutError::Timeout) => return Next::Quiet,
                Err(RecvTimeoutError::Disconnected) => return Next::End(Ok(())),
            };
            self.irregular[message.stream] = message.irregular;
            match message.arrival {
                Ok(Some(arrival)) => return Next::Rows(arrival),
                Ok(None) => {}
                Err(failure) => return Next::End(Err(failure)),
            }
        }
    }

    /// The bad rows that were passed over, and the rows that came out of time order.
    pub fn irregular(&self) -> (u64, u64) {
        self.irregular.iter().fold((0, 0), |sum, each| (sum.0 + each.0, sum.1 + each.1))
    }
}

fn forward(mut stream: Stream, index: usize, sender: &SyncSender<Message>) {
    loop {
        let mut rows = Batch::new();
        let arrival = stream
            .next(&mut rows)
            .map(|time| time.map(|read_time| Arrival { stream: index, rows, read_time }));
        let is_last = !matches!(arrival, Ok(Some(_)));
        let irregular = (stream.skipped(), stream.late());
        let message = Message { arrival, stream: index, irregular };
        if sender.send(message).is_err() || is_last {
            return;
        }
    }
}
