//! A Parquet file as a table.

use super::limits::{Checked, PAST_LIMIT, Pages};
use super::strings::Strings;
use super::values;
use crate::io::ReadOptions;
use crate::io::columnar::column::{Column, Table, Values};
use crate::io::columnar::convert::{CHUNK_ROWS, as_text, damaged, guarded};
use crate::io::records::may_matter;
use crate::io::source::{Bytes, Input, Region};
use crate::io::text::{Cells, SAMPLE_LINES};
use parquet::basic::Type;
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use parquet::file::serialized_reader::SerializedPageReader;
use std::sync::Arc;

pub(in crate::io::columnar) struct ParquetTable {
    file: Arc<Checked>,
    metadata: ParquetMetaData,
    next_group: usize,
    /// The rows that the current group has left, and a reader for each wanted column.
    left: usize,
    readers: Vec<Reader>,
}

enum Reader {
    Strings(Box<Strings>),
    Other(Box<ColumnReader>),
    List,
}

fn decoded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T, String> {
    guarded("Parquet", || {
        decode().map_err(|error| match error {
            ParquetError::General(cause) if cause.contains(PAST_LIMIT) => {
                cause + "; write the file in smaller parts"
            }
            ParquetError::General(cause) => damaged("Parquet", cause),
            ParquetError::NYI(what) => {
                format!("this kind of Parquet is not read ({})", crate::io::shown(what))
            }
            error => damaged("Parquet", error),
        })
    })
}

impl ParquetTable {
    pub fn open(file: Option<&Input>, bytes: Bytes) -> Result<Self, String> {
        let file = Arc::new(Checked(Region::new(file, bytes, "Parquet").map_err(|error| error.to_string())?));
        let metadata = decoded(|| ParquetMetaDataReader::decode_metadata(&file.footer()?))?;
        Ok(ParquetTable { file, metadata, next_group: 0, left: 0, readers: Vec::new() })
    }

    fn rows_in(&self, group: usize) -> usize {
        self.metadata.row_group(group).num_rows().try_into().unwrap_or(0)
    }

    fn reader(&self, group: usize, column: usize) -> Result<Reader> {
        let chunk = self.metadata.row_group(group).column(column);
        if chunk.column_descr().max_rep_level() > 0 {
            return Ok(Reader::List);
        } else if chunk
            .dictionary_page_offset()
            .unwrap_or(0)
            .min(chunk.data_page_offset())
            .min(chunk.compressed_size())
            < 0
        {
            return Err(ParquetError::General("a column lies before the start".into()));
        }
        let pages = SerializedPageReader::new(self.file.clone(), chunk, self.rows_in(group), None)?;
        let (pages, column) = (Box::new(Pages(pages)), chunk.column_descr_ptr());
        Ok(match Strings::can_read(chunk) {
            true => Reader::Strings(Box::new(Strings::new(pages, column.max_def_level()))),
            false => Reader::Other(Box::new(get_column_reader(column, pages))),
        })
    }

    fn read(metadata: &ParquetMetaData, reader: &mut Reader, column: usize, rows: usize) -> Result<Column> {
        match reader {
            Reader::Strings(strings) => strings.read(rows),
            Reader::Other(reader) => {
                values::read(reader, &metadata.file_metadata().schema_descr().column(column), rows)
            }
            Reader::List => Ok(Column { values: Values::Nested, nulls: Vec::new() }),
        }
    }
}

impl Table for ParquetTable {
    fn header(&self) -> Cells {
        self.metadata
            .file_metadata()
            .schema_descr()
            .columns()
            .iter()
            .map(|column| column.path().string())
            .collect()
    }

    fn preview(&mut self, options: &ReadOptions) -> Result<Vec<Cells>, String> {
        let Some(group) = (0..self.metadata.num_row_groups()).find(|&group| self.rows_in(group) > 0) else {
            return Ok(Vec::new());
        };
        let (rows, header) = (self.rows_in(group).min(SAMPLE_LINES), self.header());
        // Any number could be the weight, so the first few are shown too.
        let mut other_numbers = 0..3;
        let schema = self.metadata.file_metadata().schema_descr();
        let column = |at: usize| {
            let is_number = !matches!(schema.column(at).physical_type(), Type::BYTE_ARRAY | Type::BOOLEAN);
            // Under any name, a column of few values may hold operations. It packs into little.
            let chunk = self.metadata.row_group(group).column(at);
            let has_few_values = at < 100 && chunk.compressed_size() / 4 < chunk.num_values().max(1 << 10);
            let is_shown = header.len() <= 3
                || has_few_values
                || may_matter(header.get(at), at, options)
                || is_number && other_numbers.next().is_some();
            // Damage is met again if the column is needed.
            let read = || decoded(|| Self::read(&self.metadata, &mut self.reader(group, at)?, at, rows)).ok();
            is_shown.then(read).flatten().unwrap_or_default()
        };
        Ok(as_text(&Vec::from_iter((0..header.len()).map(column)), rows))
    }

    fn next(&mut self, wanted: &[usize], columns: &mut [Column]) -> Result<usize, String> {
        while self.left == 0 {
            let group = self.next_group;
            if group == self.metadata.num_row_groups() {
                return Ok(0);
            }
            self.readers = decoded(|| wanted.iter().map(|&at| self.reader(group, at)).collect())?;
            (self.left, self.next_group) = (self.rows_in(group), group + 1);
            if self.readers.iter().all(|reader| matches!(reader, Reader::List)) {
                return Err("the columns hold lists; write one edge to a row".into());
            }
        }
        let rows = self.left.min(CHUNK_ROWS);
        for (reader, &at) in self.readers.iter_mut().zip(wanted) {
            columns[at] = decoded(|| Self::read(&self.metadata, reader, at, rows))?;
        }
        self.left -= rows;
        Ok(rows)
    }
}
