//! Making a client from the user's properties, of which no value is ever shown, as any may be a secret.

use super::address::Address;
use crate::io::{Notes, ReadOptions, shown, shown_path};
use crate::pipeline::config::Pipeline;
use crate::{Error, Result};
use parking_lot::Mutex;
use rdkafka::client::Client;
use rdkafka::config::FromClientConfigAndContext;
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::producer::{DeliveryResult, ProducerContext};
use rdkafka::types::RDKafkaConfRes;
use rdkafka::{ClientConfig, ClientContext};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How long a broker has to answer while a run starts.
pub const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Properties {
    file: String,
    pairs: Vec<(String, String)>,
}

impl Properties {
    pub fn read(pipeline: &Pipeline) -> Result<Properties> {
        let Some(path) = &pipeline.kafka_config else { return Ok(Properties::default()) };
        let file = shown_path(path);
        let text = std::fs::read_to_string(path).map_err(|error| Error::Input(format!("{file}: {error}")))?;
        let mut pairs = Vec::new();
        for (line, number) in text.trim_start_matches('\u{feff}').lines().map(str::trim).zip(1..) {
            if line.is_empty() || line.starts_with(['#', '!']) {
                continue;
            }
            let is_key = |key: &str| key.chars().all(|c| c.is_ascii_alphanumeric() || "._".contains(c));
            let pair = line.split_once('=').map(|(key, value)| (key.trim(), value.trim()));
            let Some((key, value)) = pair.filter(|(key, value)| is_key(key) && !value.contains('\0')) else {
                return Err(Error::Input(format!(
                    "{file}:{number}: expected `key=value`, a property of librdkafka"
                )));
            };
            pairs.push((key.into(), value.into()));
        }
        Ok(Properties { file, pairs })
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.pairs.iter().rfind(|(own, _)| own == key).map(|(_, value)| &value[..])
    }

    /// The user's properties replace the `defaults`, but not those that are `fixed`.
    pub fn client<T: FromClientConfigAndContext<Context>>(
        &self,
        address: &Address,
        options: &ReadOptions,
        defaults: &[(&str, &str)],
        fixed: &[(&str, &str)],
    ) -> Result<T> {
        let common = [("client.id", "graphfly"), ("reconnect.backoff.max.ms", "2000")];
        let given = self.pairs.iter().map(|(key, value)| (&key[..], &value[..]));
        let all =
            common.into_iter().chain(defaults.iter().copied()).chain(given).chain(fixed.iter().copied());
        let mut config = ClientConfig::new();
        all.for_each(|(key, value)| _ = config.set(key, value));
        config.remove("metadata.broker.list").set("bootstrap.servers", &address.brokers);

        let is_secret = |key: &str| {
            ["password", "secret", "key", "jaas", "oauth", "username"].iter().any(|word| key.contains(word))
        };
        let secrets = self.pairs.iter().filter(|(key, value)| is_secret(key) && !value.is_empty());
        let secrets: Vec<String> = secrets.map(|(_, value)| value.clone()).collect();
        let (is_away, trouble, undelivered) = Default::default();
        let (name, notes) = (address.to_string(), options.notes.clone());
        let context = Context { name, notes, secrets: secrets.clone(), is_away, trouble, undelivered };
        config.create_with_context(context).map_err(|error| match error {
            KafkaError::ClientConfig(RDKafkaConfRes::RD_KAFKA_CONF_UNKNOWN, _, key, _) => {
                Error::Input(format!("{}: librdkafka has no property `{}`", self.file, shown(key)))
            }
            KafkaError::ClientConfig(_, _, key, _) => Error::Input(format!(
                "{}: this build of librdkafka cannot use the value of `{}`",
                self.file,
                shown(key)
            )),
            error => address.failure(hide(&secrets, &error.to_string())),
        })
    }
}

fn hide(secrets: &[String], text: &str) -> String {
    secrets.iter().fold(text.into(), |text, secret| text.replace(secret, "(hidden)"))
}

/// Hears from a client while it is polled.
pub struct Context {
    name: String,
    notes: Option<Notes>,
    secrets: Vec<String>,
    is_away: AtomicBool,
    /// Why a broker could last not be reached.
    trouble: Mutex<Option<String>>,
    /// Why a message was not delivered.
    pub undelivered: Mutex<Option<KafkaError>>,
}

impl Context {
    fn note(&self, note: &str) {
        self.notes.iter().for_each(|notes| notes(&format!("{}: {note}", self.name)));
    }

    pub fn report_outage(&self, cause: &str) {
        if !self.is_away.swap(true, Relaxed) {
            self.note(&format!("waiting for the broker ({})", hide(&self.secrets, cause)));
        }
    }

    pub fn report_return(&self) {
        if self.is_away.swap(false, Relaxed) {
            self.note("the broker is back");
        }
    }
}

impl ClientContext for Context {
    fn error(&self, error: KafkaError, reason: &str) {
        if error.rdkafka_error_code() != Some(Code::AllBrokersDown) {
            *self.trouble.lock() = Some(hide(&self.secrets, reason));
        }
    }
}

impl ConsumerContext for Context {}

impl ProducerContext for Context {
    type DeliveryOpaque = ();

    fn delivery(&self, outcome: &DeliveryResult, (): ()) {
        if let Err((error, _)) = outcome {
            self.undelivered.lock().get_or_insert_with(|| error.clone());
        }
    }
}

impl Address {
    /// How many partitions the topic has. `poll` lets the client report its errors.
    pub fn partitions(
        &self,
        client: &Client<Context>,
        options: &ReadOptions,
        poll: &dyn Fn(),
    ) -> Result<i32> {
        let (started, mut answers) = (Instant::now(), 0);
        let cause = loop {
            let found = client.fetch_metadata(Some(&self.topic), REQUEST_TIMEOUT / 5);
            let topic = found.as_ref().ok().and_then(|metadata| metadata.topics().first());
            (0..8).for_each(|_| poll());
            match topic.map(|topic| (topic.partitions().len() as i32, topic.error().map(Code::from))) {
                Some((count @ 1.., _)) => return Ok(count),
                _ if options.stop.is_requested() => return Err(Error::Stopped),
                // A broker that makes topics on demand needs a moment.
                Some(_) if answers < 10 => answers += 1,
                Some((_, None | Some(Code::UnknownTopicOrPartition))) => {
                    break "there is no such topic: create it first".into();
                }
                Some((_, Some(code))) => break code.to_string(),
                None if started.elapsed() < REQUEST_TIMEOUT => {}
                None => {
                    let trouble =
                        client.context().trouble.lock().take().or(found.err().map(|error| error.to_string()));
                    break format!("no broker answers: {}", trouble.unwrap_or_default());
                }
            }
            std::thread::sleep(Duration::from_millis(200));
        };
        Err(self.failure(cause))
    }
}
