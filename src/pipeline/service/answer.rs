//! Answers, and why there may be none.

use crate::io::{shown, write_json, write_json_name};
use crate::{Name, Value};
use std::io::Write;

/// A JSON object, or why not.
pub type Answer = Result<Vec<u8>, Refusal>;

/// Each holds what to tell the asker.
#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// The request is malformed, or asks for what the run does not compute.
    Invalid(String),
    /// There is no such vertex.
    Absent(String),
    /// The request does not fit the run, or an earlier request.
    Conflict(String),
    /// The request is past a limit.
    TooLarge(String),
    /// The events that are asked for are no longer kept.
    TooOld(String),
    /// The same request may succeed later.
    Unavailable(String),
    /// The run has failed, and is ending.
    Failed(String),
}

impl Refusal {
    pub(super) fn absent(vertex: &Name) -> Refusal {
        Refusal::Absent(format!("there is no vertex `{}`", shown(vertex)))
    }
}

/// An answer or an event that is being written.
pub(in crate::pipeline) struct Json(pub Vec<u8>);

impl Json {
    pub fn begin(batch: u64, position: u64) -> Json {
        let mut json = Json(Vec::with_capacity(256));
        let _ = write!(json.0, "{{\"batch\":{batch},\"position\":{position}");
        json
    }

    fn key(&mut self, key: &str) -> &mut Vec<u8> {
        [",\"", key, "\":"].iter().for_each(|part| self.0.extend_from_slice(part.as_bytes()));
        &mut self.0
    }

    pub fn value(mut self, key: &str, value: &Value) -> Json {
        write_json(self.key(key), value);
        self
    }

    pub fn data(mut self, key: &str, data: &impl serde::Serialize) -> Json {
        // Writing to a vector cannot fail.
        let _ = serde_json::to_writer(self.key(key), data);
        self
    }

    /// A list of objects, each with `vertex` and these columns.
    pub fn rows(
        mut self,
        key: &str,
        columns: &[&str],
        rows: impl IntoIterator<Item = (Name, impl AsRef<[Value]>)>,
    ) -> Json {
        self.key(key).push(b'[');
        for (at, (vertex, values)) in rows.into_iter().enumerate() {
            self.0.extend_from_slice(if at == 0 { b"{\"vertex\":" } else { b",{\"vertex\":" });
            write_json_name(&mut self.0, &vertex);
            columns
                .iter()
                .zip(values.as_ref())
                .for_each(|(column, value)| write_json(self.key(column), value));
            self.0.push(b'}');
        }
        self.0.push(b']');
        self
    }

    pub fn end(mut self) -> Vec<u8> {
        self.0.extend_from_slice(b"}\n");
        self.0
    }
}
