//! Holds a table's rows in a temporary file until the types of its columns are known.
//!
//! Parquet states the types first, and the last row may bring the first name that is no integer.

use crate::io::source::needs_feature;
use crate::name::Repr;
use crate::{Name, Value};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

#[derive(Clone)]
pub(super) enum Cell<'a> {
    Null,
    Integer(i64),
    Real(f64),
    /// Microseconds since the Unix epoch.
    Time(i64),
    Text(Cow<'a, str>),
    List(Vec<Cell<'a>>),
}

impl<'a> From<&'a Name> for Cell<'a> {
    fn from(name: &'a Name) -> Self {
        match &name.0 {
            Repr::Integer(number) => Cell::Integer(*number as i64),
            Repr::Text(text) => Cell::Text(Cow::Borrowed(text)),
        }
    }
}

impl<'a> From<&'a Value> for Cell<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Empty => Cell::Null,
            Value::Count(count) => {
                i64::try_from(*count).map_or_else(|_| Cell::Text(count.to_string().into()), Cell::Integer)
            }
            Value::Real(number) => Cell::Real(*number),
            Value::Vertex(name) => name.into(),
            Value::Text(text) => Cell::Text(Cow::Borrowed(text)),
            Value::Vertices(names) => Cell::List(names.iter().map(Cell::from).collect()),
        }
    }
}

/// A column is of the last of these that it holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Null,
    Integer,
    Real,
    Time,
    Text,
}

pub(super) struct Column {
    pub name: String,
    pub kind: Kind,
    pub is_list: bool,
}

const LIST: u8 = Kind::Text as u8 + 1;

pub(super) struct Spool {
    pub columns: Vec<Column>,
    pub rows: u64,
    file: BufWriter<File>,
}

fn named(error: io::Error) -> io::Error {
    io::Error::new(
        error.kind(),
        format!("cannot hold Parquet's rows in the temporary folder: {error}; set TMPDIR"),
    )
}

impl Spool {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> io::Result<Spool> {
        if !cfg!(feature = "parquet") {
            return Err(needs_feature("Parquet", "parquet"));
        }
        let columns =
            names.map(|name| Column { name: name.into(), kind: Kind::Null, is_list: false }).collect();
        Ok(Spool {
            columns,
            rows: 0,
            file: BufWriter::with_capacity(1 << 16, tempfile::tempfile().map_err(named)?),
        })
    }

    /// Takes a cell for each column.
    pub fn push<'a>(&mut self, row: impl Iterator<Item = Cell<'a>>) -> io::Result<()> {
        self.rows += 1;
        self.columns
            .iter_mut()
            .zip(row)
            .try_for_each(|(column, cell)| put(&cell, column, &mut self.file))
            .map_err(named)
    }

    /// The columns, and a source of all the cells in order.
    pub fn replay(self) -> io::Result<(Vec<Column>, impl FnMut() -> io::Result<Cell<'static>>)> {
        let mut file = self.file.into_inner().map_err(|error| named(error.into_error()))?;
        file.rewind()?;
        let mut file = BufReader::with_capacity(1 << 16, file);
        Ok((self.columns, move || take(&mut file)))
    }
}

/// A cell is a tag and a word, and then any bytes or items that the word counts.
fn put(cell: &Cell, column: &mut Column, file: &mut impl Write) -> io::Result<()> {
    let (kind, word) = match cell {
        Cell::Null => (Kind::Null, 0),
        Cell::Integer(number) => (Kind::Integer, *number as u64),
        Cell::Real(number) => (Kind::Real, number.to_bits()),
        Cell::Time(micros) => (Kind::Time, *micros as u64),
        Cell::Text(text) => (Kind::Text, text.len() as u64),
        Cell::List(items) => (Kind::Null, items.len() as u64),
    };
    let is_list = matches!(cell, Cell::List(_));
    (column.kind, column.is_list) = (column.kind.max(kind), column.is_list || is_list);
    file.write_all(&[if is_list { LIST } else { kind as u8 }])?;
    file.write_all(&word.to_le_bytes())?;
    match cell {
        Cell::Text(text) => file.write_all(text.as_bytes()),
        Cell::List(items) => items.iter().try_for_each(|item| put(item, column, file)),
        _ => Ok(()),
    }
}

fn take(file: &mut impl Read) -> io::Result<Cell<'static>> {
    let mut head = [0; 9];
    file.read_exact(&mut head)?;
    let [tag, word @ ..] = head;
    let word = u64::from_le_bytes(word);
    Ok(match tag {
        LIST => Cell::List((0..word).map(|_| take(file)).collect::<io::Result<_>>()?),
        _ if tag == Kind::Integer as u8 => Cell::Integer(word as i64),
        _ if tag == Kind::Real as u8 => Cell::Real(f64::from_bits(word)),
        _ if tag == Kind::Time as u8 => Cell::Time(word as i64),
        _ if tag == Kind::Text as u8 => Cell::Text(io::read_to_string(file.take(word))?.into()),
        _ => Cell::Null,
    })
}
