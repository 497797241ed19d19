//! Checks the sizes that a Parquet file declares. The `parquet` crate trusts them with its memory and its stack.

use crate::io::source::Region;
use crate::io::text::MAX_DEPTH;
use bytes::Bytes;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};
use std::io::{BufReader, Read};

const MAX_FOOTER: u64 = 64 << 20;
const MAX_PAGE: u64 = 256 << 20;
/// Of row groups, or of columns.
const MAX_LIST: u64 = 200_000;

/// Marks an error as ours, and not a sign of damage.
pub(super) const PAST_LIMIT: &str = "past the limit of ";

fn past(what: &str, limit: &str) -> ParquetError {
    ParquetError::General(format!("{what} is {PAST_LIMIT}{limit}"))
}

fn malformed(what: &str) -> ParquetError {
    ParquetError::General(what.into())
}

/// A file whose pages are checked before they are read.
pub(super) struct Checked(pub Region);

impl Length for Checked {
    fn len(&self) -> u64 {
        self.0.length()
    }
}

impl ChunkReader for Checked {
    type T = BufReader<Region>;

    /// The crate asks for this where a page's header begins, with its type and then its two sizes.
    fn get_read(&self, start: u64) -> Result<Self::T> {
        let mut head = Vec::new();
        self.0.at(start).take(24).read_to_end(&mut head)?;
        let mut header = Thrift(&head);
        for _ in 0..3 {
            if header.take(1) == Some(&[0x15]) && header.number().is_some_and(|size| size / 2 > MAX_PAGE) {
                return Err(past("a page", "256 MiB"));
            }
        }
        Ok(BufReader::with_capacity(1 << 10, self.0.at(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        if start.saturating_add(length as u64) > self.len() {
            return Err(malformed("a part lies past the end"));
        }
        let mut bytes = vec![0; length];
        self.0.at(start).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

impl Checked {
    pub fn footer(&self) -> Result<Bytes> {
        let tail = self.get_bytes(self.len().saturating_sub(8), 8)?;
        let length = u64::from(u32::from_le_bytes([tail[0], tail[1], tail[2], tail[3]]));
        if &tail[4..] != b"PAR1" {
            return Err(malformed("it has no footer, or an encrypted one"));
        } else if length > MAX_FOOTER {
            return Err(past("the footer", "64 MiB"));
        }
        let footer = self.get_bytes((self.len() - 8).saturating_sub(length), length as usize)?;
        let (mut thrift, mut children) = (Thrift(&footer), Vec::new());
        let walked = thrift.fields(|thrift, id, kind| match id {
            2 => (0..thrift.list()?.0).try_for_each(|_| {
                children.push(0);
                thrift.fields(|thrift, id, kind| match id {
                    5 => thrift
                        .number()
                        .zip(children.last_mut())
                        .map(|(count, last)| *last = count.div_ceil(2)),
                    _ => thrift.skip(kind, 0),
                })
            }),
            _ => thrift.skip(kind, 0),
        });
        walked
            .ok_or_else(|| malformed("its footer is malformed, or has over 200,000 columns or row groups"))?;
        // The schema is a tree in preorder. These are the children that each open group has left.
        let mut open: Vec<u64> = Vec::new();
        for &count in &children {
            open.last_mut().into_iter().for_each(|left| *left -= 1);
            open.push(count);
            if count > children.len() as u64 {
                return Err(malformed("its schema is malformed"));
            } else if open.len() > MAX_DEPTH {
                return Err(past("the schema's nesting", "64 levels"));
            }
            while open.pop_if(|left| *left == 0).is_some() {}
        }
        Ok(footer)
    }
}

/// Pages whose dictionaries have no more values than bytes.
pub(super) struct Pages<R>(pub R);

impl<R: PageReader> Iterator for Pages<R> {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}

impl<R: PageReader> PageReader for Pages<R> {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        match self.0.get_next_page()? {
            Some(Page::DictionaryPage { buf, num_values, .. })
                if num_values as usize > buf.len().clamp(2, 1 << 23) =>
            {
                Err(past("a dictionary", "its own size, or of 8 million values"))
            }
            page => Ok(page),
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }
}

/// Walks over Thrift's compact protocol. `None` means malformed.
struct Thrift<'a>(&'a [u8]);

impl<'a> Thrift<'a> {
    fn take(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(count).ok()?)
    }

    /// A signed number comes out doubled.
    fn number(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
        Some(
            self.take(length as u64)?
                .iter()
                .rev()
                .fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)),
        )
    }

    /// The length of a list, and the kind of its items.
    fn list(&mut self) -> Option<(u64, u8)> {
        let head = self.take(1)?[0];
        let length = if head >> 4 == 15 { self.number()? } else { u64::from(head >> 4) };
        (length <= MAX_LIST).then_some((length, head & 15))
    }

    /// Shows `visit` the id and the kind of each field of a struct. It must pass over the value.
    fn fields(&mut self, mut visit: impl FnMut(&mut Self, u64, u8) -> Option<()>) -> Option<()> {
        let mut id = 0;
        loop {
            let head = self.take(1)?[0];
            if head & 15 == 0 {
                return Some(());
            }
            id = if head >> 4 == 0 { self.number()? / 2 } else { id + u64::from(head >> 4) };
            visit(self, id, head & 15)?;
        }
    }

    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > MAX_DEPTH => None,
            1 | 2 => Some(()),
            3 => self.take(1).map(drop),
            4..=6 => self.number().map(drop),
            7 => self.take(8).map(drop),
            8 => self.number().and_then(|length| self.take(length)).map(drop),
            9 | 10 => {
                let (length, item) = self.list()?;
                // In a list, a flag takes a byte.
                (0..length).try_for_each(|_| self.skip(item.max(3), depth + 1))
            }
            12 => self.fields(|thrift, _, kind| thrift.skip(kind, depth + 1)),
            _ => None,
        }
    }
}
