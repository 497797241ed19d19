//! The keywords that say how a file or a table is read.

use crate::error::refuse;
use graphfly::Result;
use graphfly::io::{Columns, Reader, parse_duration};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::time::Duration;

/// Reads what Python has checked and written as JSON.
pub fn keywords<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).or_else(|error| refuse(error.to_string()))
}

pub fn duration(keyword: &str, text: Option<&str>) -> Result<Option<Duration>> {
    text.map(parse_duration).transpose().or_else(|why| refuse(format!("{keyword}: {why}")))
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Reading {
    /// Of the source, the target, the weight, the time and the operation.
    headers: [Option<String>; 5],
    columns: Option<String>,
    format: Option<String>,
    header: Option<bool>,
    filters: Vec<String>,
    ops: Option<String>,
    time_unit: Option<String>,
    time_format: Option<String>,
    encoding: Option<String>,
    member: Option<String>,
    ignores_weights: bool,
    integer_ids: bool,
    skips_bad_rows: bool,
}

type Setter = fn(Reader, &str) -> Result<Reader>;

impl Reading {
    /// Weights are checked whether or not an algorithm reads them yet, as one may be attached later.
    pub fn reader(self) -> Result<Reader> {
        let mut reader = Reader::new()
            .weights(!self.ignores_weights)
            .integer_ids(self.integer_ids)
            .skip_bad_rows(self.skips_bad_rows);
        let texts: [(&str, Option<String>, Setter); 6] = [
            ("columns", self.columns, Reader::columns),
            ("format", self.format, Reader::format),
            ("ops", self.ops, Reader::ops),
            ("time_unit", self.time_unit, Reader::time_unit),
            ("time_format", self.time_format, Reader::time_format),
            ("encoding", self.encoding, Reader::encoding),
        ];
        let filters =
            self.filters.into_iter().map(|filter| ("where", Some(filter), Reader::filter as Setter));
        for (keyword, text, set) in texts.into_iter().chain(filters) {
            if let Some(text) = text {
                reader = set(reader, &text).or_else(|why| refuse(format!("{keyword}: {why}")))?;
            }
        }
        if self.headers.iter().any(Option::is_some) {
            reader.reading.columns = Some(Columns::named(self.headers));
        }
        (reader.reading.header, reader.reading.member) = (self.header, self.member);
        reader.stream_columns.clone_from(&reader.reading.columns);
        Ok(reader)
    }
}
