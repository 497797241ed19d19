//! One value of a record, whatever the format.

use crate::io::text::Cells;
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Field<'a> {
    /// The record has no such column.
    Absent,
    /// Empty for a null.
    Text(&'a str),
    Integer(i64),
    Real(f64),
    /// Microseconds since the Unix epoch.
    Time(i64),
    /// A list, or anything else that is not one value.
    Nested,
}

impl<'a> Field<'a> {
    pub fn is_empty(self) -> bool {
        matches!(self, Field::Absent | Field::Text(""))
    }

    pub fn text(self) -> Cow<'a, str> {
        match self {
            Field::Absent => "".into(),
            Field::Text(text) => text.into(),
            Field::Integer(number) => number.to_string().into(),
            Field::Real(number) => number.to_string().into(),
            Field::Time(micros) => jiff::Timestamp::from_microsecond(micros)
                .map_or("(a time)".into(), |time| time.to_string())
                .into(),
            Field::Nested => "[...]".into(),
        }
    }
}

/// A row of a table.
pub(in crate::io) trait Record {
    fn field(&self, column: usize) -> Field<'_>;

    fn field_at(&self, column: Option<usize>) -> Field<'_> {
        column.map_or(Field::Absent, |column| self.field(column))
    }

    /// The first `count` fields as text.
    fn cells(&self, count: usize) -> Cells {
        (0..count).map(|column| self.field(column).text()).collect()
    }
}

impl Record for Cells {
    fn field(&self, column: usize) -> Field<'_> {
        if column < self.len() { Field::Text(self.get(column)) } else { Field::Absent }
    }
}
