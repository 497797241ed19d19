//! Reads a stretch of one Parquet column, by its physical and its logical type.

use crate::io::columnar::column::{Column, Values};
use crate::io::columnar::convert::{decimals, flags, texts, times, times_of_day, unsigned};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

pub(super) fn read(reader: &mut ColumnReader, column: &ColumnDescriptor, rows: usize) -> Result<Column> {
    let mut stretch = Stretch { rows, level: column.max_def_level(), nulls: Vec::new() };
    let values = match reader {
        ColumnReader::BoolColumnReader(reader) => flags(stretch.read(reader)?.into_iter()),
        ColumnReader::Int32ColumnReader(reader) => {
            let is_unsigned = column.converted_type() == ConvertedType::UINT_32;
            let widen = |number: i32| if is_unsigned { i64::from(number as u32) } else { number.into() };
            integers(stretch.read(reader)?.into_iter().map(widen).collect(), column)
        }
        ColumnReader::Int64ColumnReader(reader) => integers(stretch.read(reader)?, column),
        ColumnReader::Int96ColumnReader(reader) => {
            times(stretch.read(reader)?.iter().map(|time| time.to_micros()), 1000)
        }
        ColumnReader::FloatColumnReader(reader) => {
            Values::Reals(stretch.read(reader)?.into_iter().map(f64::from).collect())
        }
        ColumnReader::DoubleColumnReader(reader) => Values::Reals(stretch.read(reader)?),
        ColumnReader::ByteArrayColumnReader(reader) => {
            let values = stretch.read(reader)?;
            binary(&stretch.bytes(|row| values[row].data()), column, false)
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            let values = stretch.read(reader)?;
            binary(&stretch.bytes(|row| values[row].data()), column, true)
        }
    };
    Ok(Column { values, nulls: stretch.nulls })
}

struct Stretch {
    rows: usize,
    /// The definition level of a value that is not null.
    level: i16,
    nulls: Vec<bool>,
}

impl Stretch {
    /// A value for each row. Parquet stores none for a null.
    fn read<T: DataType>(&mut self, reader: &mut ColumnReaderImpl<T>) -> Result<Vec<T::T>> {
        let (mut levels, mut values) = (Vec::new(), Vec::with_capacity(self.rows));
        if reader.read_records(self.rows, Some(&mut levels), None, &mut values)?.0 != self.rows {
            return Err(ParquetError::General("a column is shorter than its row group".into()));
        } else if values.len() == self.rows {
            return Ok(values);
        }
        self.nulls = levels.iter().map(|&level| level != self.level).collect();
        self.nulls.resize(self.rows, true);
        let mut values = values.into_iter();
        Ok(self
            .nulls
            .iter()
            .map(|&is_null| if is_null { None } else { values.next() }.unwrap_or_default())
            .collect())
    }

    /// The default that stands for a null has no bytes to ask for.
    fn bytes<'a>(&self, value: impl Fn(usize) -> &'a [u8]) -> Vec<&'a [u8]> {
        (0..self.rows).map(|row| if self.nulls.get(row) == Some(&true) { &[] } else { value(row) }).collect()
    }
}

fn integers(numbers: Vec<i64>, column: &ColumnDescriptor) -> Values {
    let nanos = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => 1_000_000,
        TimeUnit::MICROS => 1000,
        TimeUnit::NANOS => 1,
    };
    let each = numbers.iter().copied();
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => times(each, nanos(&stamp.unit)),
        (Some(LogicalType::Time(time)), _) => times_of_day(each, nanos(&time.unit)),
        (_, ConvertedType::TIMESTAMP_MILLIS) => times(each, 1_000_000),
        (_, ConvertedType::TIMESTAMP_MICROS) => times(each, 1000),
        (_, ConvertedType::TIME_MILLIS) => times_of_day(each, 1_000_000),
        (_, ConvertedType::TIME_MICROS) => times_of_day(each, 1000),
        (_, ConvertedType::DATE) => times(each, 86_400_000_000_000),
        (_, ConvertedType::DECIMAL) if column.type_scale() != 0 => decimals(each, column.type_scale()),
        (_, ConvertedType::UINT_64) => unsigned(each.map(|number| number as u64)),
        _ => Values::Integers(numbers),
    }
}

fn binary(values: &[&[u8]], column: &ColumnDescriptor, is_fixed: bool) -> Values {
    if column.converted_type() == ConvertedType::DECIMAL {
        let unscaled =
            |bytes: &&[u8]| num_bigint::BigInt::from_signed_bytes_be(&bytes[..bytes.len().min(64)]);
        decimals(values.iter().map(unscaled), column.type_scale())
    } else if column.logical_type_ref() == Some(&LogicalType::Float16) {
        let real = |bytes: &&[u8]| {
            half::f16::from_le_bytes(bytes.first_chunk().copied().unwrap_or_default()).to_f64()
        };
        Values::Reals(values.iter().map(real).collect())
    } else {
        texts(values.iter().copied(), is_fixed)
    }
}
