//! `kafka://HOST:PORT/TOPIC`, in the place of a file's name.

use crate::io::{TableFormat, shown};
use crate::{Error, Result};
use std::fmt;
use std::path::Path;

const SCHEME: &str = "kafka://";

#[derive(Clone, PartialEq)]
pub struct Address {
    /// One or more, with commas between.
    pub brokers: String,
    pub topic: String,
}

pub fn is_kafka(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(SCHEME.as_bytes())
}

/// A topic's messages are the lines of JSON Lines.
pub fn table_format(path: &Path) -> TableFormat {
    if is_kafka(path) { TableFormat::JsonLines } else { TableFormat::from_path(path) }
}

impl Address {
    /// `None` if `path` is a file's.
    pub fn parse(path: &Path) -> Result<Option<Address>> {
        let text = path.to_string_lossy();
        let Some(rest) = text.strip_prefix(SCHEME) else { return Ok(None) };
        let (brokers, topic) = rest.split_once('/').unwrap_or((rest, ""));
        let is_legal = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        let problem = if rest.contains(['@', '?']) {
            // It may hold a password, and so is not shown.
            "a Kafka address holds no credentials or options: they go in the file of --kafka-config".into()
        } else if brokers.is_empty() || topic.is_empty() || !topic.chars().all(is_legal) {
            format!("{} is no Kafka address: write {SCHEME}HOST:PORT/TOPIC", shown(&text))
        } else if !cfg!(feature = "kafka") {
            format!("{} needs the cargo feature `kafka`, which this build lacks", shown(&text))
        } else {
            return Ok(Some(Address { brokers: brokers.into(), topic: topic.into() }));
        };
        Err(Error::Options(problem))
    }

    pub fn failure(&self, cause: impl fmt::Display) -> Error {
        std::io::Error::other(format!("{self}: {cause}")).into()
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        [SCHEME, &self.brokers, "/", &self.topic].into_iter().try_for_each(|part| f.write_str(part))
    }
}
