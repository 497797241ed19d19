//! One line of JSON as a record. `a.b` names a nested field, and a Debezium envelope is opened.

use crate::io::records::{KeyedRecord, Keys};
use crate::io::text::{Fault, MAX_DEPTH};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::fmt;

/// An object's keys, and its values as written, so that no long id is rounded to a float.
struct Members<'a>(SmallVec<[(Text<'a>, &'a RawValue); 8]>);

#[derive(serde::Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(SmallVec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

fn parse<'a, T: Deserialize<'a>>(json: &'a str) -> Result<T, Fault> {
    serde_json::from_str(json).map_err(|error| {
        let cause = crate::io::shown(error.to_string().replace(" line 1 ", " "));
        Fault::new(format!("this is not a JSON object ({cause})"), "write one whole object to a line")
    })
}

impl<'a> Members<'a> {
    fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|member| member.0.0 == key).map(|member| member.1.get())
    }

    fn object(&self, key: &str) -> Option<&'a str> {
        self.get(key).filter(|value| value.starts_with('{'))
    }

    fn is_envelope(&self) -> bool {
        let has_row = || self.object("after").or(self.object("before")).is_some();
        self.get("op").is_some_and(|op| {
            has_row() || matches!(op, r#""t""# | r#""m""#) && self.object("source").is_some()
        })
    }
}

/// What a line holds.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Kind {
    /// A tombstone, or a message of the database's.
    #[default]
    Nothing,
    Row,
    /// A row from an envelope: the one that was added or deleted.
    Change,
    /// A row from an envelope, which replaces another.
    Replacement,
}

#[derive(Clone, Default)]
pub(super) struct Object {
    pub kind: Kind,
    pub row: KeyedRecord,
    /// What a replacement replaces, if the envelope tells.
    pub before: KeyedRecord,
    /// Whether the row was inside `payload` or an envelope.
    pub is_wrapped: bool,
    path: String,
}

impl Object {
    /// `extras` are the fields of an envelope's `source` that the user has named, such as `source.table`.
    pub fn parse(&mut self, line: &str, keys: &mut Keys, extras: &[String]) -> Result<(), Fault> {
        self.row.clear();
        self.before.clear();
        self.path.clear();
        (self.kind, self.is_wrapped) = (Kind::Nothing, false);
        if line.trim() == "null" {
            return Ok(());
        }
        check_depth(line)?;
        let mended;
        let mut members: Members = match parse(line) {
            Err(_) if line.contains("NaN") || line.contains("Infinity") => {
                mended = quote_non_finite(line);
                parse(&mended)?
            }
            parsed => parsed?,
        };
        if let Some(payload) = members.get("payload") {
            // Kafka Connect sends the schema with each message.
            let has_schema = members.get("schema").is_some() && members.0.len() == 2;
            if has_schema && payload == "null" {
                return Ok(());
            }
            let inner = members.object("payload").map(parse::<Members>).transpose()?;
            if let Some(inner) = inner.filter(|inner| has_schema || inner.is_envelope()) {
                (members, self.is_wrapped) = (inner, true);
            }
        }
        if !members.is_envelope() {
            self.kind = Kind::Row;
            return flatten(&members, &mut self.path, keys, &mut self.row);
        }
        self.is_wrapped = true;
        let (row, before) = match members.get("op").unwrap_or_default() {
            r#""m""# => return Ok(()),
            r#""t""# => return Err(Fault::new("the table was truncated", "start a new run after this line")),
            r#""d""# => (members.object("before"), None),
            r#""u""# => (members.object("after"), members.object("before")),
            _ => (members.object("after").or(members.object("before")), None),
        };
        self.kind = if members.get("op") == Some(r#""u""#) { Kind::Replacement } else { Kind::Change };
        for (record, object) in [(&mut self.row, Some(row.unwrap_or("{}"))), (&mut self.before, before)] {
            let Some(object) = object else { continue };
            flatten(&parse(object)?, &mut self.path, keys, record)?;
            for key in ["op", "ts_ms"] {
                members.get(key).map_or(Ok(()), |value| set(record, keys.column(key), value))?;
            }
            for key in extras {
                let source = members.object("source").map(parse::<Members>).transpose()?;
                let value = source.zip(key.strip_prefix("source.")).and_then(|(source, key)| source.get(key));
                value.map_or(Ok(()), |value| set(record, keys.column(key), value))?;
            }
        }
        Ok(())
    }
}

fn flatten(
    members: &Members,
    path: &mut String,
    keys: &mut Keys,
    record: &mut KeyedRecord,
) -> Result<(), Fault> {
    let length = path.len();
    for (Text(key), value) in &members.0 {
        path.push_str(key);
        if !value.get().starts_with('{') {
            set(record, keys.column(path), value.get())?;
        } else if !Keys::is_too_long(path) {
            // A column that holds an object here must not pass for one that is absent.
            record.set(keys.known(path), None);
            path.push('.');
            flatten(&parse(value.get())?, path, keys, record)?;
        }
        path.truncate(length);
    }
    Ok(())
}

fn set(record: &mut KeyedRecord, column: Option<usize>, value: &str) -> Result<(), Fault> {
    match value.as_bytes().first() {
        Some(b'[' | b'{') => record.set(column, None),
        Some(b'n') => record.set(column, Some("")),
        Some(b'"') if value.contains('\\') => record.set(column, Some(&parse::<Text>(value)?.0)),
        Some(b'"') => record.set(column, Some(&value[1..value.len() - 1])),
        _ => record.set(column, Some(value)),
    }
    Ok(())
}

/// The bytes that are not in strings, with their offsets.
fn unquoted(line: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    line.bytes().enumerate().filter(move |&(_, byte)| {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        !is_quoted
    })
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. As a null and a string, they are refused only where they are read.
fn quote_non_finite(line: &str) -> String {
    let (mut mended, mut copied) = (String::new(), 0);
    for (at, _) in unquoted(line) {
        let word = ["NaN", "-Infinity", "Infinity"]
            .into_iter()
            .find(|word| at >= copied && line.as_bytes()[at..].starts_with(word.as_bytes()));
        if let Some(word) = word {
            mended.extend([
                &line[copied..at],
                if word == "NaN" {
                    "null"
                } else if word == "Infinity" {
                    "\"inf\""
                } else {
                    "\"-inf\""
                },
            ]);
            copied = at + word.len();
        }
    }
    mended + &line[copied..]
}

fn check_depth(line: &str) -> Result<(), Fault> {
    if memchr::memchr2_iter(b'{', b'[', line.as_bytes()).nth(MAX_DEPTH).is_none() {
        return Ok(());
    }
    let depth = unquoted(line).try_fold(0_usize, |depth, (_, byte)| match byte {
        b'{' | b'[' => (depth < MAX_DEPTH).then_some(depth + 1),
        b'}' | b']' => Some(depth.saturating_sub(1)),
        _ => Some(depth),
    });
    depth.map(drop).ok_or_else(Fault::too_deep)
}
