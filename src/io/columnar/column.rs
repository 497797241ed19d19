//! A chunk of a table, in the few types that updates need.

use crate::io::ReadOptions;
use crate::io::records::{Field, Record};
use crate::io::text::Cells;

/// One for each row, nulls included.
#[derive(Default)]
pub(in crate::io) enum Values {
    #[default]
    Unread,
    Integers(Vec<i64>),
    Reals(Vec<f64>),
    /// Microseconds since the Unix epoch.
    Times(Vec<i64>),
    /// Also whatever the others cannot hold exactly.
    Texts(Cells),
    Nested,
}

#[derive(Default)]
pub(in crate::io) struct Column {
    pub values: Values,
    /// Empty if there are none.
    pub nulls: Vec<bool>,
}

/// A source of chunks. Its errors are causes, without a place.
pub(in crate::io) trait Table: Send {
    /// The names of the columns, with `a.b` for a field of a struct.
    fn header(&self) -> Cells;

    /// The first rows, which are left unread. Columns that cannot matter under `options` may be empty.
    fn preview(&mut self, options: &ReadOptions) -> Result<Vec<Cells>, String>;

    /// Refills the `wanted` of `columns`, and returns the number of rows, which is 0 at the end.
    fn next(&mut self, wanted: &[usize], columns: &mut [Column]) -> Result<usize, String>;
}

pub(super) struct Row<'a>(pub &'a [Column], pub usize);

impl Record for Row<'_> {
    #[inline]
    fn field(&self, column: usize) -> Field<'_> {
        let (Some(Column { values, nulls }), row) = (self.0.get(column), self.1) else {
            return Field::Absent;
        };
        match values {
            _ if nulls.get(row) == Some(&true) => Field::Text(""),
            Values::Unread => Field::Absent,
            Values::Integers(numbers) => Field::Integer(numbers[row]),
            Values::Reals(numbers) => Field::Real(numbers[row]),
            Values::Times(times) => Field::Time(times[row]),
            Values::Texts(texts) => Field::Text(texts.get(row)),
            Values::Nested => Field::Nested,
        }
    }
}
