//! Where a topic stands: an offset for each partition.

use super::common::parse_record;
use crate::Result;
use crate::checkpoint::Bookmarker;
use crate::io::Openings;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

/// The fields' names are part of the state's format.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Offsets {
    /// For each partition, the offset of its next message, and how many of that one's updates have been taken.
    pub partitions: BTreeMap<i32, (i64, u64)>,
    /// These two are left out of a record if they are those of the one before.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cluster: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub openings: Option<Openings>,
}

impl Offsets {
    pub fn of(records: &[String]) -> Result<Offsets> {
        records.iter().try_fold(Offsets::default(), |mut all, record| {
            let Offsets { partitions, cluster, openings } = parse_record(record)?;
            if cluster.is_some() {
                all.partitions.clear();
            }
            all.partitions.extend(partitions);
            Ok(Offsets { cluster: cluster.or(all.cluster), openings: openings.or(all.openings), ..all })
        })
    }
}

/// A message that has been read. Moving a partition to `offset + 1` is written as a message without updates.
pub struct Read {
    pub partition: i32,
    pub offset: i64,
    /// Which of the stream's updates it gave, and how many more of it an earlier run had taken.
    pub updates: std::ops::Range<u64>,
    pub taken: u64,
    /// If it has changed them.
    pub openings: Option<Openings>,
}

pub type Shared = Arc<Mutex<Queue>>;

/// The messages that have been read, and that the engine has yet to reach.
pub struct Queue {
    pub ahead: VecDeque<Read>,
    pub reached: Offsets,
    /// What has changed since the last record.
    unrecorded: Offsets,
}

impl Queue {
    pub fn new(first: Offsets) -> Shared {
        Arc::new(Mutex::new(Queue { ahead: VecDeque::new(), reached: first.clone(), unrecorded: first }))
    }

    pub fn advance(&mut self, updates: u64) {
        while let Some(read) = self.ahead.front_mut() {
            let is_whole = read.updates.end <= updates;
            let place = match is_whole {
                true => (read.offset + 1, 0),
                false if read.updates.start < updates => {
                    (read.offset, read.taken + updates - read.updates.start)
                }
                false => break,
            };
            if self.reached.partitions.insert(read.partition, place) != Some(place) {
                self.unrecorded.partitions.insert(read.partition, place);
            }
            if let Some(openings) = read.openings.take() {
                (self.reached.openings, self.unrecorded.openings) = (Some(openings.clone()), Some(openings));
            }
            if !is_whole {
                break;
            }
            self.ahead.pop_front();
        }
    }
}

fn record(offsets: &Offsets) -> String {
    serde_json::to_string(offsets).expect("offsets are plain data")
}

impl Bookmarker for Shared {
    fn change(&mut self, updates: u64) -> Option<String> {
        let mut queue = self.lock();
        queue.advance(updates);
        let change = std::mem::take(&mut queue.unrecorded);
        (!change.partitions.is_empty()).then(|| record(&change))
    }

    fn whole(&mut self, updates: u64) -> String {
        self.change(updates);
        record(&self.lock().reached)
    }
}

#[test]
fn version_2_records_fold_into_offsets() {
    let first = r#"{"partitions":{"0":[7,0],"1":[3,0]},"cluster":"c","openings":["a 1 2\n",null]}"#;
    let offsets = Offsets::of(&[first.into(), r#"{"partitions":{"1":[9,4]}}"#.into()]).unwrap();
    assert_eq!(record(&offsets), first.replace("[3,0]", "[9,4]"));
}
