//! Writes a table as Parquet.

use super::spool::{Cell, Column, Kind, Spool};
use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{Type, TypePtr};
use std::io::{self, Write};

const GROUP_ROWS: u64 = 1 << 18;

pub(super) fn write(spool: Spool, out: impl Write + Send) -> io::Result<()> {
    write_groups(spool, out).map_err(|error| match error {
        ParquetError::External(error) => error.downcast().map_or_else(io::Error::other, |error| *error),
        error => io::Error::other(error),
    })
}

fn write_groups(spool: Spool, out: impl Write + Send) -> Result<()> {
    let (mut left, (columns, mut next_cell)) = (spool.rows, spool.replay()?);
    let schema =
        Type::group_type_builder("schema").with_fields(columns.iter().map(field).collect::<Result<_>>()?);
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut file = SerializedFileWriter::new(out, schema.build()?.into(), properties.into())?;
    while left > 0 {
        let mut chunks: Vec<_> = columns.iter().map(|_| Chunk::default()).collect();
        for _ in 0..left.min(GROUP_ROWS) {
            for (chunk, column) in chunks.iter_mut().zip(&columns) {
                chunk.push(next_cell()?, column);
            }
            left -= 1;
        }
        let mut group = file.next_row_group()?;
        for chunk in chunks {
            if let Some(mut writer) = group.next_column()? {
                chunk.write(writer.untyped())?;
                writer.close()?;
            }
        }
        group.close()?;
    }
    file.close().map(drop)
}

fn field(column: &Column) -> Result<TypePtr> {
    let (physical, logical) = match column.kind {
        Kind::Integer => (Physical::INT64, None),
        Kind::Real => (Physical::DOUBLE, None),
        Kind::Time => (Physical::INT64, Some(LogicalType::timestamp(true, TimeUnit::MICROS))),
        Kind::Null | Kind::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
    };
    let value = |name, repetition| {
        Type::primitive_type_builder(name, physical)
            .with_logical_type(logical)
            .with_repetition(repetition)
            .build()
    };
    if !column.is_list {
        return Ok(value(&column.name, Repetition::OPTIONAL)?.into());
    }
    let group = |name, repetition, only: Type| {
        Type::group_type_builder(name).with_repetition(repetition).with_fields(vec![only.into()])
    };
    let items = group("list", Repetition::REPEATED, value("element", Repetition::REQUIRED)?).build()?;
    Ok(group(&column.name, Repetition::OPTIONAL, items)
        .with_logical_type(Some(LogicalType::List))
        .build()?
        .into())
}

/// One column of a row group, of which one list of values is in use.
#[derive(Default)]
struct Chunk {
    integers: Vec<i64>,
    reals: Vec<f64>,
    texts: Vec<ByteArray>,
    /// 0 for a null, 1 for a value or an empty list, and 2 for an item.
    definitions: Vec<i16>,
    /// For lists, 1 for each item after the first.
    repetitions: Vec<i16>,
}

impl Chunk {
    fn push(&mut self, cell: Cell, column: &Column) {
        match cell {
            Cell::List(items) if !items.is_empty() => {
                for (at, item) in items.into_iter().enumerate() {
                    self.push_value(item, column.kind);
                    self.definitions.push(2);
                    self.repetitions.push((at > 0).into());
                }
            }
            Cell::Null | Cell::List(_) => {
                self.definitions.push(matches!(cell, Cell::List(_)).into());
                self.repetitions.extend(column.is_list.then_some(0));
            }
            _ if column.is_list => self.push(Cell::List(vec![cell]), column),
            _ => {
                self.push_value(cell, column.kind);
                self.definitions.push(1);
            }
        }
    }

    fn push_value(&mut self, cell: Cell, kind: Kind) {
        match (cell, kind) {
            (Cell::Text(text), _) => self.texts.push(text.into_owned().into_bytes().into()),
            (Cell::Integer(number) | Cell::Time(number), Kind::Text) => {
                self.texts.push(number.to_string().into_bytes().into())
            }
            (Cell::Real(number), Kind::Text) => self.texts.push(number.to_string().into_bytes().into()),
            (Cell::Integer(number), Kind::Real) => self.reals.push(number as f64),
            (Cell::Integer(number) | Cell::Time(number), _) => self.integers.push(number),
            (Cell::Real(number), _) => self.reals.push(number),
            (Cell::Null | Cell::List(_), _) => {}
        }
    }

    fn write(&self, writer: &mut ColumnWriter) -> Result<usize> {
        let (definitions, repetitions) =
            (Some(&self.definitions[..]), Some(&self.repetitions[..]).filter(|levels| !levels.is_empty()));
        match writer {
            ColumnWriter::Int64ColumnWriter(writer) => {
                writer.write_batch(&self.integers, definitions, repetitions)
            }
            ColumnWriter::DoubleColumnWriter(writer) => {
                writer.write_batch(&self.reals, definitions, repetitions)
            }
            ColumnWriter::ByteArrayColumnWriter(writer) => {
                writer.write_batch(&self.texts, definitions, repetitions)
            }
            _ => unreachable!("`field` gives no other type"),
        }
    }
}
