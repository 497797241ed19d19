//! Live sources: a file that is followed, and a Kafka topic. Each feeds a stream from a thread of its own,
//! and tells a state where it stands.

mod bookmark;
mod common;
mod follow;
#[cfg(any(feature = "kafka", test))]
#[cfg_attr(not(feature = "kafka"), allow(dead_code))]
mod offsets;
mod rotation;
#[cfg(feature = "kafka")]
mod topic;

pub use common::parse_record;

use super::config::Pipeline;
use super::kafka::Address;
use crate::checkpoint::Bookmarked;
use crate::io::Stream;
use crate::{Result, StateDir};
use common::Start;

/// Starts the source of the stream of this number if it is a live one, from where `state` has it.
pub fn start(
    pipeline: &Pipeline,
    number: usize,
    stream: &mut Stream,
    state: Option<&mut StateDir>,
) -> Result<()> {
    let Some(feeder) = stream.take_feeder() else { return Ok(()) };
    let (path, saved) = (&pipeline.streams[number], state.as_deref());
    let address = Address::parse(path)?;
    let name =
        address.as_ref().map_or(format!("file {number}"), |address| format!("topic {}", address.topic));
    let held = saved.and_then(|state| state.held()?.1.get(number).copied()).unwrap_or_default();
    let records = saved.map_or(&[][..], |state| state.bookmark(&name));
    let start = Start { pipeline, path, is_kept: saved.is_some(), held, records };
    let bookmarker = match address {
        #[cfg(feature = "kafka")]
        Some(address) => topic::start(&start, address, feeder)?,
        _ => follow::start(&start, feeder)?,
    };
    if let (Some(state), Some(bookmarker)) = (state, bookmarker) {
        state.sources.push(Bookmarked { name, stream: number, bookmarker });
    }
    Ok(())
}
