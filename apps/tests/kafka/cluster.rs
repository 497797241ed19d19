//! A mock cluster, and plain clients of it.

use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::mocking::MockCluster;
use rdkafka::producer::{BaseProducer, BaseRecord, DefaultProducerContext, Producer};
use rdkafka::{ClientConfig, Message, Offset, TopicPartitionList};
use serde_json::Value;
use std::time::Duration;

pub const PARTITIONS: i32 = 3;
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Cluster {
    producer: BaseProducer,
    pub mock: MockCluster<'static, DefaultProducerContext>,
}

impl Cluster {
    /// With the topics `in`, `changes` and `alerts`.
    pub fn new() -> Cluster {
        let mock = MockCluster::new(1).unwrap();
        ["in", "changes", "alerts"]
            .into_iter()
            .for_each(|topic| mock.create_topic(topic, PARTITIONS, 1).unwrap());
        let mut config = ClientConfig::new();
        config
            .set("bootstrap.servers", mock.bootstrap_servers())
            .set("linger.ms", "0")
            .set("enable.idempotence", "true");
        Cluster { producer: config.set("reconnect.backoff.max.ms", "200").create().unwrap(), mock }
    }

    pub fn url(&self, topic: &str) -> String {
        format!("kafka://{}/{topic}", self.mock.bootstrap_servers())
    }

    /// A served run that counts the edges of `in`.
    pub fn line(&self) -> String {
        format!("degree --multi --stream {} --max-wait 1ms --serve 0 --state state", self.url("in"))
    }

    /// Returns once the broker has it.
    pub fn send(&self, partition: i32, value: Option<&str>) {
        let record = BaseRecord { payload: value, ..BaseRecord::to("in").key("key").partition(partition) };
        self.producer.send(record).unwrap();
        while self.producer.in_flight_count() > 0 {
            self.producer.poll(Duration::from_millis(1));
        }
    }

    pub fn consumer(&self, group: &str) -> BaseConsumer {
        let mut config = ClientConfig::new();
        config
            .set("bootstrap.servers", self.mock.bootstrap_servers())
            .set("group.id", group)
            .set("fetch.wait.max.ms", "10");
        config.set("enable.auto.commit", "false").create().unwrap()
    }

    pub fn partitions(topic: &str) -> TopicPartitionList {
        let mut list = TopicPartitionList::new();
        (0..PARTITIONS)
            .for_each(|partition| list.add_partition_offset(topic, partition, Offset::Beginning).unwrap());
        list
    }

    /// The keys and values of a topic, each partition's in their order.
    pub fn messages(&self, topic: &str) -> Vec<(String, Value)> {
        let consumer = self.consumer("test");
        let count = (0..PARTITIONS)
            .map(|partition| consumer.fetch_watermarks(topic, partition, PATIENCE).unwrap().1)
            .sum();
        consumer.assign(&Cluster::partitions(topic)).unwrap();
        let next = |_| {
            let message = consumer.poll(PATIENCE).unwrap().unwrap();
            (
                String::from_utf8(message.key().unwrap().into()).unwrap(),
                serde_json::from_slice(message.payload().unwrap()).unwrap(),
            )
        };
        (0..count).map(next).collect()
    }
}
