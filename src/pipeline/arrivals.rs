//! Any number of streams as one, each in its own order.

use crate::io::Stream;
use crate::{Batch, Result};
use crossbeam_channel::{Receiver, Sender, bounded, never, select_biased};
use std::thread;
use std::time::{Duration, Instant};

/// Rows that arrived together on one stream. Its last arrival has none.
pub struct Arrival {
    pub stream: usize,
    pub rows: Batch,
    pub read_time: Duration,
    /// The stream's skipped and late rows so far.
    pub irregular: (u64, u64),
}

pub enum Next {
    Rows(Arrival),
    /// Nothing came in time, or the wait was ended from outside.
    Quiet,
    /// Every stream has ended, or one has failed.
    End(Result<()>),
}

pub struct Arrivals {
    messages: Receiver<Result<Arrival>>,
    /// By stream, as of its latest arrival.
    irregular: Vec<(u64, u64)>,
}

impl Arrivals {
    /// So many arrivals may wait, beside the one that each stream has in hand.
    pub fn start(streams: Vec<Stream>, ahead: usize) -> Result<Self> {
        let (sender, messages) = bounded(ahead);
        let irregular = vec![(0, 0); streams.len()];
        for (index, stream) in streams.into_iter().enumerate() {
            let sender = sender.clone();
            // Never joined: when the run ends early, one may be waiting on a pipe that never does.
            thread::Builder::new().name("arrivals".into()).spawn(move || forward(stream, index, &sender))?;
        }
        Ok(Arrivals { messages, irregular })
    }

    /// Waits for rows, until `deadline` if there is one, or until a message on `wake`. The end comes only once.
    pub fn next(&mut self, deadline: Option<Instant>, wake: &Receiver<()>) -> Next {
        let left =
            deadline.map_or(Duration::from_secs(3600), |at| at.saturating_duration_since(Instant::now()));
        let message = select_biased! {
            recv(self.messages) -> message => message,
            recv(wake) -> _ => return Next::Quiet,
            default(left) => return Next::Quiet,
        };
        match message {
            Ok(Ok(arrival)) => {
                self.irregular[arrival.stream] = arrival.irregular;
                Next::Rows(arrival)
            }
            Ok(Err(failure)) => Next::End(Err(failure)),
            Err(_) => {
                self.close();
                Next::End(Ok(()))
            }
        }
    }

    /// Takes no more rows.
    pub fn close(&mut self) {
        self.messages = never();
    }

    /// The bad rows that were passed over, and the rows that came out of time order.
    pub fn irregular(&self) -> (u64, u64) {
        self.irregular.iter().fold((0, 0), |sum, each| (sum.0 + each.0, sum.1 + each.1))
    }
}

fn forward(mut stream: Stream, index: usize, sender: &Sender<Result<Arrival>>) {
    loop {
        let mut rows = Batch::new();
        let read = stream.next(&mut rows);
        let (is_last, irregular) = (!matches!(read, Ok(Some(_))), (stream.skipped(), stream.late()));
        let arrival =
            read.map(|time| Arrival { stream: index, rows, read_time: time.unwrap_or_default(), irregular });
        if sender.send(arrival).is_err() || is_last {
            return;
        }
    }
}
