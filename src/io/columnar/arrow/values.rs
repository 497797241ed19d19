//! Reads some rows of an Arrow array, by its type.

use crate::io::columnar::column::{Column, Values};
use crate::io::columnar::convert::{
    MAX_KEPT, decimals, flags, joined_texts, texts, times, times_of_day, unsigned,
};
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType, OffsetSizeTrait};
use arrow_schema::{DataType, TimeUnit};

/// `path` leads through structs to the column.
pub(super) fn read(array: &dyn Array, path: &[usize], rows: &[usize]) -> Column {
    let mut column = match (path.split_first(), array.as_any_dictionary_opt()) {
        (Some((&field, rest)), _) => read(array.as_struct().column(field), rest, rows),
        (_, Some(dictionary)) if dictionary.values().is_empty() => {
            Column { values: Values::Unread, nulls: vec![true; rows.len()] }
        }
        (_, Some(dictionary)) => {
            let keys = dictionary.normalized_keys();
            read(dictionary.values(), &[], &Vec::from_iter(rows.iter().map(|&row| keys[row])))
        }
        _ if array.data_type().is_null() => Column { values: Values::Unread, nulls: vec![true; rows.len()] },
        _ => Column { values: values(array, rows), nulls: Vec::new() },
    };
    if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
        column.nulls.resize(rows.len(), false);
        column.nulls.iter_mut().zip(rows).for_each(|(is_null, &row)| *is_null |= nulls.is_null(row));
    }
    column
}

fn each<'a, T: ArrowPrimitiveType>(
    array: &'a dyn Array,
    rows: &'a [usize],
) -> impl Iterator<Item = T::Native> + Clone + 'a {
    let values = array.as_primitive::<T>().values();
    rows.iter().map(move |&row| values[row])
}

fn integers<T: ArrowPrimitiveType<Native: Into<i64>>>(array: &dyn Array, rows: &[usize]) -> Values {
    Values::Integers(each::<T>(array, rows).map(Into::into).collect())
}

fn reals<T: ArrowPrimitiveType<Native: Into<f64>>>(array: &dyn Array, rows: &[usize]) -> Values {
    Values::Reals(each::<T>(array, rows).map(Into::into).collect())
}

/// All of an array is copied at once, unless a value may be too long.
fn strings<O: OffsetSizeTrait>(array: &dyn Array, rows: &[usize]) -> Values {
    let strings = array.as_string::<O>();
    let (offsets, is_whole) = (
        strings.value_offsets(),
        rows.len() == array.len() && rows.iter().zip(0..).fold(true, |all, (&row, at)| all & (row == at)),
    );
    if !is_whole
        || offsets.windows(2).fold(false, |any, pair| any | ((pair[1] - pair[0]).as_usize() > MAX_KEPT))
    {
        return texts(rows.iter().map(|&row| strings.value(row).as_bytes()), false);
    }
    let (start, end) = (offsets[0].as_usize(), offsets[array.len()].as_usize());
    let ends = Vec::from_iter(offsets[1..].iter().map(|end| end.as_usize() - start));
    joined_texts(&strings.value_data()[start..end], &ends)
}

fn values(array: &dyn Array, rows: &[usize]) -> Values {
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    let at = rows.iter().copied();
    match *array.data_type() {
        DataType::Boolean => flags(at.map(|row| array.as_boolean().value(row))),
        DataType::Int8 => integers::<Int8Type>(array, rows),
        DataType::Int16 => integers::<Int16Type>(array, rows),
        DataType::Int32 => integers::<Int32Type>(array, rows),
        DataType::Int64 => integers::<Int64Type>(array, rows),
        DataType::UInt8 => integers::<UInt8Type>(array, rows),
        DataType::UInt16 => integers::<UInt16Type>(array, rows),
        DataType::UInt32 => integers::<UInt32Type>(array, rows),
        DataType::UInt64 => unsigned(each::<UInt64Type>(array, rows)),
        DataType::Float16 => reals::<Float16Type>(array, rows),
        DataType::Float32 => reals::<Float32Type>(array, rows),
        DataType::Float64 => reals::<Float64Type>(array, rows),
        DataType::Decimal32(_, scale) => decimals(each::<Decimal32Type>(array, rows), scale.into()),
        DataType::Decimal64(_, scale) => decimals(each::<Decimal64Type>(array, rows), scale.into()),
        DataType::Decimal128(_, scale) => decimals(each::<Decimal128Type>(array, rows), scale.into()),
        DataType::Decimal256(_, scale) => decimals(each::<Decimal256Type>(array, rows), scale.into()),
        DataType::Timestamp(Second, _) => times(each::<TimestampSecondType>(array, rows), 1_000_000_000),
        DataType::Timestamp(Millisecond, _) => {
            times(each::<TimestampMillisecondType>(array, rows), 1_000_000)
        }
        DataType::Timestamp(Microsecond, _) => times(each::<TimestampMicrosecondType>(array, rows), 1000),
        DataType::Timestamp(Nanosecond, _) => times(each::<TimestampNanosecondType>(array, rows), 1),
        DataType::Duration(Second) => times(each::<DurationSecondType>(array, rows), 1_000_000_000),
        DataType::Duration(Millisecond) => times(each::<DurationMillisecondType>(array, rows), 1_000_000),
        DataType::Duration(Microsecond) => times(each::<DurationMicrosecondType>(array, rows), 1000),
        DataType::Duration(Nanosecond) => times(each::<DurationNanosecondType>(array, rows), 1),
        DataType::Date32 => times(each::<Date32Type>(array, rows).map(i64::from), 86_400_000_000_000),
        DataType::Date64 => times(each::<Date64Type>(array, rows), 1_000_000),
        DataType::Time32(Second) => {
            times_of_day(each::<Time32SecondType>(array, rows).map(i64::from), 1_000_000_000)
        }
        DataType::Time32(Millisecond) => {
            times_of_day(each::<Time32MillisecondType>(array, rows).map(i64::from), 1_000_000)
        }
        DataType::Time64(Microsecond) => times_of_day(each::<Time64MicrosecondType>(array, rows), 1000),
        DataType::Time64(Nanosecond) => times_of_day(each::<Time64NanosecondType>(array, rows), 1),
        DataType::Utf8 => strings::<i32>(array, rows),
        DataType::LargeUtf8 => strings::<i64>(array, rows),
        DataType::Utf8View => {
            let strings = array.as_string_view();
            texts(at.map(|row| strings.value(row).as_bytes()), false)
        }
        DataType::Binary => texts(at.map(|row| array.as_binary::<i32>().value(row)), false),
        DataType::LargeBinary => texts(at.map(|row| array.as_binary::<i64>().value(row)), false),
        DataType::BinaryView => texts(at.map(|row| array.as_binary_view().value(row)), false),
        DataType::FixedSizeBinary(_) => texts(at.map(|row| array.as_fixed_size_binary().value(row)), true),
        _ => Values::Nested,
    }
}
