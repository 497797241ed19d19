//! What reading a Kafka topic and writing to one have in common, and the writing.

mod address;
#[cfg(feature = "kafka")]
mod client;
#[cfg(feature = "kafka")]
mod producer;

pub use address::{Address, is_kafka, table_format};
#[cfg(feature = "kafka")]
pub use {
    client::{Context, Properties, REQUEST_TIMEOUT},
    producer::open,
};

/// Never called, as [`Address::parse`] refuses every topic.
#[cfg(not(feature = "kafka"))]
pub fn open(_: &super::config::Pipeline, address: Address) -> crate::Result<crate::io::Output> {
    Err(address.failure("this build has no Kafka"))
}
