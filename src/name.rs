//! Vertex names: integers below 2^63 in plain decimal, or any other text.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;
use std::sync::Arc;

/// Set in a 64-bit name code that stands for a text. Integer names are their own code.
pub(crate) const TEXT: u64 = 1 << 63;

/// A vertex's name. `7` and `"7"` are the same name; `"007"` is another.
///
/// ```
/// use graphfly::Name;
/// assert_eq!(Name::from("7"), Name::from(7));
/// assert_eq!(Name::from("007").as_text(), Some("007"));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Name(pub(crate) Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Repr {
    Integer(u64),
    Text(Arc<str>),
}

impl Name {
    /// The number, if this name is an integer.
    pub fn as_integer(&self) -> Option<u64> {
        match self.0 {
            Repr::Integer(number) => Some(number),
            Repr::Text(_) => None,
        }
    }

    /// The text, if this name is not an integer.
    pub fn as_text(&self) -> Option<&str> {
        match &self.0 {
            Repr::Integer(_) => None,
            Repr::Text(text) => Some(text),
        }
    }
}

/// The integer that prints as exactly `text`, if it is below 2^63.
pub(crate) fn plain_integer(text: &str) -> Option<u64> {
    let canonical = text == "0" || text.starts_with(|c| ('1'..='9').contains(&c));
    text.parse().ok().filter(|&n| canonical && n < TEXT)
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Name(plain_integer(text).map_or_else(|| Repr::Text(text.into()), Repr::Integer))
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&String> for Name {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&Name> for Name {
    fn from(name: &Name) -> Self {
        name.clone()
    }
}

macro_rules! name_from_integer {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Name {
            #[inline]
            fn from(number: $integer) -> Self {
                Name(match i64::try_from(number).map(u64::try_from) {
                    Ok(Ok(number)) => Repr::Integer(number),
                    _ => Repr::Text(number.to_string().into()),
                })
            }
        }
    )*};
}
name_from_integer!(i32, i64, u32, u64, usize);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Integer(number) => number.fmt(f),
            Repr::Text(text) => text.fmt(f),
        }
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Integer(number) => number.fmt(f),
            Repr::Text(text) => text.fmt(f),
        }
    }
}

/// As a number or a string.
impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Repr::Integer(number) => serializer.serialize_u64(*number),
            Repr::Text(text) => serializer.serialize_str(text),
        }
    }
}

impl<'a> Deserialize<'a> for Name {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::String(text) => Ok(text.into()),
            serde_json::Value::Number(number) if !number.is_f64() => Ok(number.to_string().into()),
            _ => Err(serde::de::Error::custom("a vertex is named by an integer or a string")),
        }
    }
}
