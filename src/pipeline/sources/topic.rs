//! Reads all partitions of a Kafka topic. docs/service.md has the outcome of each case.
//!
//! The partitions are assigned, not subscribed to: one graph needs all of them, and the offsets that count are
//! the state's. A group only gets a copy of those, for the tools that show its lag.

use super::common::{Start, warn};
use super::offsets::{Offsets, Queue, Read, Shared};
use crate::checkpoint::Bookmarker;
use crate::io::{Feeder, Piece, Pieces, ReadOptions};
use crate::pipeline::kafka::{Address, Context, Properties, REQUEST_TIMEOUT};
use crate::{Batch, Error, Result};
use rdkafka::consumer::{BaseConsumer, CommitMode, Consumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::message::BorrowedMessage;
use rdkafka::{Message, Offset, TopicPartitionList};
use std::collections::btree_map::{BTreeMap, Entry};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(50);
/// How often new partitions are looked for, and offsets are committed.
const UPKEEP: Duration = Duration::from_secs(2);
const CHUNK_ROWS: usize = 8192;

struct Topic {
    address: Address,
    options: ReadOptions,
    /// How the user says to go on after a loss.
    pieces: Pieces,
    /// As [`Offsets::partitions`], for what has been read.
    next: BTreeMap<i32, (i64, u64)>,
    /// The stream's updates before the chunk in hand, and that chunk's messages.
    updates: u64,
    messages: Vec<Read>,
    queue: Shared,
    is_kept: bool,
    has_group: bool,
    has_tombstones: bool,
    text: Vec<u8>,
}

pub fn start(start: &Start, address: Address, feeder: Feeder) -> Result<Option<Box<dyn Bookmarker>>> {
    let (options, properties) = (&feeder.options, Properties::read(start.pipeline)?);
    let defaults = [
        ("group.id", "graphfly"),
        ("queued.max.messages.kbytes", "16384"),
        // By default a full queue stops the fetching for a second.
        ("fetch.queue.backoff.ms", "5"),
        ("fetch.wait.max.ms", "100"),
    ];
    let fixed =
        [("enable.auto.commit", "false"), ("auto.offset.reset", "error"), ("enable.partition.eof", "false")];
    let consumer: BaseConsumer<Context> = properties.client(&address, options, &defaults, &fixed)?;
    let count = address.partitions(consumer.client(), options, &|| drop(consumer.poll(Duration::ZERO)))?;
    let mut offsets = Offsets::of(start.records)?;
    let cluster = consumer.client().fetch_cluster_id(REQUEST_TIMEOUT).unwrap_or_default();
    let is_other =
        offsets.cluster.as_ref().is_some_and(|own| !own.is_empty() && !cluster.is_empty() && *own != cluster);
    if is_other || offsets.partitions.keys().any(|&partition| partition >= count) {
        let problem = format!("{address} is not the topic that the state has read, but another of that name");
        if !options.skip_errors {
            return Err(Error::Input(format!("{problem}; pass --on-error skip to read it from its start")));
        }
        warn(options, &format!("{problem}; reading it from its start"));
        offsets = Offsets::default();
    } else if start.records.is_empty() && start.held.updates > 0 {
        start.pipeline.note(&format!("the state has no offsets for {address}, which is read from its start"));
    }
    let is_latest = matches!(properties.get("auto.offset.reset"), Some("latest" | "largest" | "end"));
    let starts_at_end = is_latest && offsets.partitions.is_empty();
    for partition in 0..count {
        if let Entry::Vacant(entry) = offsets.partitions.entry(partition) {
            let bounds = consumer.fetch_watermarks(&address.topic, partition, REQUEST_TIMEOUT);
            let (low, high) = bounds.map_err(|error| address.failure(error))?;
            entry.insert((if starts_at_end { high } else { low }, 0));
        }
    }
    offsets.cluster = Some(cluster);
    let mut topic = Topic {
        pieces: Pieces::new(
            options,
            &address.to_string(),
            offsets.openings.clone().unwrap_or_default(),
            false,
        )?,
        address,
        options: options.clone(),
        next: offsets.partitions.clone(),
        updates: start.held.updates,
        messages: Vec::new(),
        queue: Queue::new(offsets),
        is_kept: start.is_kept,
        has_group: properties.get("group.id").is_some(),
        has_tombstones: false,
        text: Vec::new(),
    };
    let queue = start.is_kept.then(|| Box::new(topic.queue.clone()) as _);
    feeder.spawn(move |feeder| topic.run(&consumer, feeder))?;
    Ok(queue)
}

impl Topic {
    fn run(&mut self, consumer: &BaseConsumer<Context>, feeder: &Feeder) -> Result<()> {
        self.assign(consumer)?;
        let (mut upkept, mut reported) = (Instant::now(), 0);
        while let Some(mut rows) = feeder.batch() {
            let mut parse_time = Duration::ZERO;
            let outcome = self.fill(consumer, &mut rows, &mut parse_time);
            self.updates += rows.len() as u64;
            let mut queue = self.queue.lock();
            queue.ahead.extend(self.messages.drain(..));
            if !self.is_kept {
                queue.advance(self.updates);
            }
            drop(queue);
            if !rows.is_empty() || self.pieces.skipped > reported {
                reported = self.pieces.skipped;
                feeder.send(rows, parse_time, reported);
            }
            outcome?;
            if upkept.elapsed() >= UPKEEP {
                self.keep_up(consumer)?;
                upkept = Instant::now();
            }
        }
        Ok(())
    }

    /// Reads the messages that have arrived, after waiting a moment for the first.
    fn fill(
        &mut self,
        consumer: &BaseConsumer<Context>,
        rows: &mut Batch,
        time: &mut Duration,
    ) -> Result<()> {
        let mut polled = consumer.poll(POLL);
        let started = Instant::now();
        while let Some(message) = polled {
            match message {
                Ok(message) => self.take(&message, rows)?,
                Err(error) => return self.recover(consumer, error, rows.len()),
            }
            let has_room = rows.len().max(self.messages.len()) < CHUNK_ROWS;
            polled = has_room.then(|| consumer.poll(Duration::ZERO)).flatten();
        }
        *time = started.elapsed();
        Ok(())
    }

    fn take(&mut self, message: &BorrowedMessage, rows: &mut Batch) -> Result<()> {
        let (partition, offset, first) = (message.partition(), message.offset(), rows.len());
        let Some(next) = self.next.get_mut(&partition).filter(|next| next.0 <= offset) else { return Ok(()) };
        let taken = if next.0 == offset { next.1 } else { 0 };
        *next = (offset + 1, 0);
        let (payload, before) = (message.payload().unwrap_or_default(), self.pieces.openings.clone());
        let name = format_args!("{}, partition {partition}, offset {offset}", self.address);
        let outcome = match payload.trim_ascii() {
            b"" | b"null" => {
                if !std::mem::replace(&mut self.has_tombstones, true) {
                    let remark =
                        "a message without a value, such as a tombstone, holds no update and deletes nothing";
                    self.options.notes.iter().for_each(|note| note(&format!("{name}: {remark}")));
                }
                Ok(())
            }
            [0, ..] => self
                .pieces
                .reject(format_args!("{name}: the message is binary, as Avro is; send text or JSON")),
            text => {
                self.text.clear();
                self.text.extend_from_slice(payload);
                // One object may be spread over lines.
                if text.starts_with(b"{\n") || text.starts_with(b"{\r") {
                    self.text.retain(|byte| !matches!(byte, b'\n' | b'\r'));
                    self.text.drain(..self.text.len() - self.text.trim_ascii_start().len());
                }
                self.text.extend((self.text.last() != Some(&b'\n')).then_some(b'\n'));
                self.pieces.read(&self.text, Piece::Message, name, rows)
            }
        };
        if outcome.is_err() || taken > 0 {
            // A bad message counts for nothing, so that it can be skipped later.
            let all = std::mem::take(rows);
            rows.extend_from(&all, 0..first);
            outcome?;
            rows.extend_from(&all, all.len().min(first + taken as usize)..all.len());
        }
        let openings =
            (!std::sync::Arc::ptr_eq(&before, &self.pieces.openings)).then(|| self.pieces.openings.clone());
        let updates = self.updates + first as u64..self.updates + rows.len() as u64;
        self.messages.push(Read { partition, offset, updates, taken, openings });
        Ok(())
    }

    fn list(&self, partitions: &BTreeMap<i32, (i64, u64)>) -> Result<TopicPartitionList> {
        let mut list = TopicPartitionList::new();
        for (&partition, &(offset, _)) in partitions {
            let added = list.add_partition_offset(&self.address.topic, partition, Offset::Offset(offset));
            added.map_err(|error| self.address.failure(error))?;
        }
        Ok(list)
    }

    fn assign(&self, consumer: &BaseConsumer<Context>) -> Result<()> {
        consumer.assign(&self.list(&self.next)?).map_err(|error| self.address.failure(error))
    }

    /// Has a partition go on from `offset`, after the `rows` of the chunk in hand.
    fn move_to(&mut self, partition: i32, offset: i64, rows: usize) {
        let updates = self.updates + rows as u64;
        self.next.insert(partition, (offset, 0));
        self.messages.push(Read {
            partition,
            offset: offset - 1,
            updates: updates..updates,
            taken: 0,
            openings: None,
        });
    }

    fn recover(&mut self, consumer: &BaseConsumer<Context>, error: KafkaError, rows: usize) -> Result<()> {
        match (&error, error.rdkafka_error_code()) {
            (_, Some(Code::AutoOffsetReset | Code::OffsetOutOfRange | Code::LogTruncation)) => {}
            (KafkaError::MessageConsumptionFatal(_), _)
            | (
                _,
                Some(
                    Code::TopicAuthorizationFailed
                    | Code::NotImplemented
                    | Code::BadCompression
                    | Code::BadMessage,
                ),
            ) => {
                return Err(self.address.failure(error));
            }
            // The client tries again by itself.
            _ => {
                consumer.context().report_outage(&error.to_string());
                return Ok(());
            }
        }
        for (partition, (offset, _)) in self.next.clone() {
            // If the broker does not answer, assigning brings the error back.
            let Ok((low, high)) = consumer.fetch_watermarks(&self.address.topic, partition, REQUEST_TIMEOUT)
            else {
                continue;
            };
            let place = format!("{}, partition {partition}", self.address);
            let problem = if offset < low {
                format!(
                    "{place}: the messages from offset {offset} to {} were deleted before they were read",
                    low - 1
                )
            } else if offset > high {
                format!("{place}: it ends at offset {high}, though it has been read to {offset}")
            } else {
                continue;
            };
            if !self.options.skip_errors {
                return Err(Error::Input(format!(
                    "{problem}; pass --on-error skip to go on from offset {low}"
                )));
            }
            warn(&self.options, &format!("{problem}; going on from offset {low}"));
            self.move_to(partition, low, rows);
        }
        self.assign(consumer)
    }

    fn keep_up(&mut self, consumer: &BaseConsumer<Context>) -> Result<()> {
        let timeout = UPKEEP / 2;
        let Ok(metadata) = consumer.fetch_metadata(Some(&self.address.topic), timeout) else { return Ok(()) };
        let count = metadata.topics().first().map_or(0, |topic| topic.partitions().len() as i32);
        if count > 0 {
            consumer.context().report_return();
        }
        let known = self.next.len();
        for partition in known as i32..count {
            let Ok((low, _)) = consumer.fetch_watermarks(&self.address.topic, partition, timeout) else {
                break;
            };
            self.options
                .notes
                .iter()
                .for_each(|note| note(&format!("{}: reading the new partition {partition}", self.address)));
            self.move_to(partition, low, 0);
        }
        if self.has_group {
            let reached = self.list(&self.queue.lock().reached.partitions)?;
            // Nothing depends on it, and it is sent again.
            let _ = consumer.commit(&reached, CommitMode::Async);
        }
        if self.next.len() > known { self.assign(consumer) } else { Ok(()) }
    }
}
