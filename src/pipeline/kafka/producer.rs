//! An output whose JSON lines become messages, keyed by their vertex.
//!
//! Flushing waits until the brokers have them all. A state logs the next batch only after that, and reports the
//! last batch again when it resumes, so each message arrives at least once.

use super::address::Address;
use super::client::{Context, Properties, REQUEST_TIMEOUT};
use crate::Result;
use crate::io::{Output, Stop};
use crate::pipeline::config::Pipeline;
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use std::io::{self, Write};
use std::time::{Duration, Instant};

/// After this long without a delivery, the user is told.
const OUTAGE: Duration = Duration::from_secs(2);

struct Messages {
    producer: BaseProducer<Context>,
    topic: String,
    stop: Stop,
    /// The start of a line that has not ended.
    line: Vec<u8>,
}

pub fn open(pipeline: &Pipeline, address: Address) -> Result<Output> {
    let options = &pipeline.reader.reading;
    let defaults = [
        // Retries then keep each vertex's messages in order.
        ("enable.idempotence", "true"),
        ("message.timeout.ms", "0"),
        ("linger.ms", "1"),
        ("queue.buffering.max.kbytes", "32768"),
        // The Java client's, so that a key has one partition whoever writes it.
        ("partitioner", "murmur2_random"),
    ];
    let producer: BaseProducer<Context> =
        Properties::read(pipeline)?.client(&address, options, &defaults, &[])?;
    address.partitions(producer.client(), options, &|| producer.poll(Duration::ZERO))?;
    let messages =
        Messages { producer, topic: address.topic.clone(), stop: options.stop.clone(), line: Vec::new() };
    Ok(Output::named(address.to_string(), messages))
}

/// The name in a row of the feed or an alert, without quotes.
fn key(line: &[u8]) -> String {
    const KEY: &[u8] = b"\"vertex\":";
    let name = &line[memchr::memmem::find(line, KEY).map_or(line.len(), |at| at + KEY.len())..];
    match serde_json::Deserializer::from_slice(name).into_iter().next() {
        Some(Ok(serde_json::Value::String(text))) => text,
        other => other.and_then(Result::ok).map(|number| number.to_string()).unwrap_or_default(),
    }
}

impl Messages {
    fn send(&self, line: &[u8]) -> io::Result<()> {
        let key = key(line);
        loop {
            match self.producer.send(BaseRecord::to(&self.topic).key(&key).payload(line)) {
                Err((KafkaError::MessageProduction(Code::QueueFull), _)) => {
                    self.wait_until(self.producer.in_flight_count() / 2)?
                }
                sent => return sent.map_err(|(error, _)| io::Error::other(error)),
            }
        }
    }

    /// Waits until at most `left` messages are on their way, for as long as it takes unless the run is stopped.
    fn wait_until(&self, left: i32) -> io::Result<()> {
        let (context, mut least, mut moved) = (self.producer.context(), i32::MAX, Instant::now());
        loop {
            let count = self.producer.in_flight_count();
            if let Some(error) = context.undelivered.lock().clone() {
                return Err(io::Error::other(error));
            } else if count <= left {
                context.report_return();
                return Ok(());
            } else if count < least {
                (least, moved) = (count, Instant::now());
            } else if moved.elapsed() > REQUEST_TIMEOUT && self.stop.is_requested() {
                return Err(io::Error::other(format!(
                    "the run was stopped with {count} messages undelivered"
                )));
            } else if moved.elapsed() > OUTAGE {
                context.report_outage("messages are not being delivered");
            }
            self.producer.poll(Duration::from_millis(1));
        }
    }
}

impl Write for Messages {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.line.extend_from_slice(bytes);
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', &self.line) {
            self.send(&self.line[std::mem::replace(&mut start, end + 1)..end])?;
        }
        self.line.drain(..start);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.wait_until(0)
    }
}
