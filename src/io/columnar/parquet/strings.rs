//! Decodes a column of strings in the usual encodings.
//!
//! The `parquet` crate counts a reference for each value, which takes longer than reading it from text.

use super::hybrid::Hybrid;
use crate::io::columnar::column::Column;
use crate::io::columnar::convert::{MAX_KEPT, joined_texts};
use bytes::Bytes;
use parquet::basic::{ConvertedType, Encoding, Type};
use parquet::column::page::{Page, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use std::ops::Range;

pub(super) struct Strings {
    pages: Box<dyn PageReader>,
    /// The definition level of a value that is not null.
    level: u32,
    /// Its page, and where each value lies in it.
    dictionary: (Bytes, Vec<Range<u32>>),
    /// Of the current page.
    left: u32,
    levels: Hybrid,
    data: Data,
}

enum Data {
    /// With the offset of the next value.
    Plain(Bytes, usize),
    Indices(Hybrid),
}

fn malformed() -> ParquetError {
    ParquetError::General("a page of strings is malformed".into())
}

/// Where the bytes lie whose length stands at `at`.
#[inline]
fn prefixed(bytes: &[u8], at: usize) -> Option<Range<usize>> {
    let (&length, rest) = bytes.get(at..)?.split_first_chunk()?;
    let length = u32::from_le_bytes(length) as usize;
    (length <= rest.len()).then(|| at + 4..at + 4 + length)
}

impl Strings {
    pub fn can_read(chunk: &ColumnChunkMetaData) -> bool {
        use Encoding::{PLAIN, PLAIN_DICTIONARY, RLE, RLE_DICTIONARY};
        // Levels may be listed as bit-packed where there are none.
        #[expect(deprecated)]
        let is_usual =
            |each| matches!(each, PLAIN | PLAIN_DICTIONARY | RLE_DICTIONARY | RLE | Encoding::BIT_PACKED);
        let column = chunk.column_descr();
        column.physical_type() == Type::BYTE_ARRAY
            && column.converted_type() != ConvertedType::DECIMAL
            && chunk.encodings().all(is_usual)
            && (column.max_def_level() == 0 || chunk.encodings().any(|each| each == RLE))
    }

    pub fn new(pages: Box<dyn PageReader>, level: i16) -> Strings {
        let (dictionary, left, levels) = Default::default();
        Strings { pages, level: level as u32, dictionary, left, levels, data: Data::Plain(Bytes::new(), 0) }
    }

    pub fn read(&mut self, rows: usize) -> Result<Column> {
        let (mut bytes, mut ends, mut nulls) =
            (Vec::with_capacity(16 * rows), Vec::with_capacity(rows), Vec::new());
        for row in 0..rows {
            while self.left == 0 {
                let page = self.pages.get_next_page()?;
                let short = || ParquetError::General("a column is shorter than its row group".into());
                self.open(page.ok_or_else(short)?).ok_or_else(malformed)?;
            }
            self.left -= 1;
            if self.level == 0 || self.levels.next().ok_or_else(malformed)? == self.level {
                let value = self.value().ok_or_else(malformed)?;
                bytes.extend_from_slice(&value[..value.len().min(MAX_KEPT)]);
            } else {
                nulls.resize(rows, false);
                nulls[row] = true;
            }
            ends.push(bytes.len());
        }
        Ok(Column { values: joined_texts(&bytes, &ends), nulls })
    }

    #[inline]
    fn value(&mut self) -> Option<&[u8]> {
        match &mut self.data {
            Data::Plain(page, at) => {
                let place = prefixed(page, *at)?;
                *at = place.end;
                page.get(place)
            }
            Data::Indices(indices) => {
                let place = self.dictionary.1.get(indices.next()? as usize)?;
                self.dictionary.0.get(place.start as usize..place.end as usize)
            }
        }
    }

    fn open(&mut self, page: Page) -> Option<()> {
        let bytes = page.buffer();
        let levels = match page {
            Page::DictionaryPage { num_values, .. } => {
                let mut at = 0;
                let next = |_| {
                    let place = prefixed(bytes, at)?;
                    at = place.end;
                    Some(place.start as u32..place.end as u32)
                };
                self.dictionary = (bytes.clone(), (0..num_values).map(next).collect::<Option<_>>()?);
                return Some(());
            }
            Page::DataPage { .. } if self.level == 0 => 0..0,
            Page::DataPage { def_level_encoding: Encoding::RLE, .. } => prefixed(bytes, 0)?,
            Page::DataPage { .. } => return None,
            Page::DataPageV2 { rep_levels_byte_len: start, def_levels_byte_len: length, .. } => {
                start as usize..start.checked_add(length)? as usize
            }
        };
        let values = bytes.slice_ref(bytes.get(levels.end..)?);
        self.levels = Hybrid::new(bytes.slice(levels), (u32::BITS - self.level.leading_zeros()) as usize)?;
        self.data = match (page.encoding(), values.first()) {
            (Encoding::PLAIN, _) | (_, None) => Data::Plain(values, 0),
            (Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY, Some(&width)) => {
                Data::Indices(Hybrid::new(values.slice(1..), width.into())?)
            }
            _ => return None,
        };
        self.left = page.num_values();
        Some(())
    }
}
