//! Arrow's IPC formats: a stream of messages, or a file whose footer says where they are.
//!
//! The messages are framed here, so that the sizes that they declare are checked before they are trusted.

use super::table::ArrowTable;
use crate::io::columnar::convert::{damaged, guarded};
use crate::io::source::{Bytes, Input, Region};
use arrow_array::{ArrayRef, RecordBatch};
use arrow_buffer::Buffer;
use arrow_ipc::reader::{read_dictionary, read_record_batch};
use arrow_ipc::{convert::try_fb_to_schema, root_as_footer, root_as_message};
use arrow_schema::SchemaRef;
use std::collections::HashMap;
use std::io::{BufReader, Read};

const MAX_HEADER: u64 = 64 << 20;
/// A compressed batch may always unpack to this, and above it to [`RATIO`] times its size.
const FREE: u64 = 256 << 20;
const RATIO: u64 = 30;

fn broken(cause: impl std::fmt::Display) -> String {
    damaged("Arrow", cause)
}

/// Up to `count` bytes. Memory grows with those that come, not with those promised.
fn take(input: impl Read, count: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    input.take(count).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    Ok(bytes)
}

fn take_all(input: impl Read, count: u64) -> Result<Vec<u8>, String> {
    Some(take(input, count)?)
        .filter(|bytes| bytes.len() as u64 == count)
        .ok_or_else(|| broken("it ends early"))
}

fn header_length(word: &[u8]) -> Result<u64, String> {
    match u32::from_le_bytes(*word.first_chunk().ok_or_else(|| broken("it ends early"))?).into() {
        length @ ..=MAX_HEADER => Ok(length),
        _ => Err("an Arrow header is past the limit of 64 MiB".into()),
    }
}

/// The next message's header, unless the stream ends.
fn header(input: &mut Bytes) -> Result<Option<Vec<u8>>, String> {
    let length = match &take(&mut *input, 4)?[..] {
        [] => 0,
        [0xff, 0xff, 0xff, 0xff] => header_length(&take(&mut *input, 4)?)?,
        word => header_length(word)?,
    };
    (length > 0).then(|| take_all(input, length)).transpose()
}

struct Batches {
    input: Bytes,
    /// For a file, where its messages are: dictionaries first, though they may be stored last.
    blocks: Option<(Region, std::vec::IntoIter<u64>)>,
    schema: SchemaRef,
    dictionaries: HashMap<i64, ArrayRef>,
}

pub(in crate::io::columnar) fn open_stream(bytes: Bytes) -> Result<ArrowTable, String> {
    let mut input: Bytes = Box::new(BufReader::new(bytes));
    let header = header(&mut input)?.unwrap_or_default();
    table(root_as_message(&header).map_err(broken)?.header_as_schema(), input, None)
}

pub(in crate::io::columnar) fn open_file(file: Option<&Input>, bytes: Bytes) -> Result<ArrowTable, String> {
    let region = Region::new(file, bytes, "an Arrow file").map_err(|error| error.to_string())?;
    let end = region.length().saturating_sub(10);
    let tail = take(region.at(end), 10)?;
    if !tail.ends_with(b"ARROW1") {
        return Err(broken("it has no footer"));
    }
    let length = header_length(&tail)?;
    let footer = take_all(region.at(end.saturating_sub(length)), length)?;
    let footer = root_as_footer(&footer).map_err(broken)?;
    let blocks = footer.dictionaries().into_iter().chain(footer.recordBatches()).flatten();
    let offsets = Vec::from_iter(blocks.map(|block| block.offset() as u64)).into_iter();
    table(footer.schema(), Box::new(std::io::empty()), Some((region, offsets)))
}

fn table(
    schema: Option<arrow_ipc::Schema>,
    input: Bytes,
    blocks: Option<(Region, std::vec::IntoIter<u64>)>,
) -> Result<ArrowTable, String> {
    let schema = schema.ok_or_else(|| broken("it has no schema"))?;
    if !schema.endianness().equals_to_target_endianness() {
        return Err("the Arrow data has another byte order than this machine; export it as Parquet".into());
    }
    let schema = SchemaRef::new(guarded("Arrow", || try_fb_to_schema(schema).map_err(broken))?);
    let mut batches = Batches { input, blocks, schema: schema.clone(), dictionaries: HashMap::new() };
    Ok(ArrowTable::new(&schema, std::iter::from_fn(move || guarded("Arrow", || batches.next()).transpose())))
}

impl Batches {
    fn next_header(&mut self) -> Result<Option<Vec<u8>>, String> {
        let Some((region, offsets)) = &mut self.blocks else {
            let header = header(&mut self.input)?;
            if header.is_none() && !take(&mut self.input, 1)?.is_empty() {
                return Err(
                    "more follows the end of the Arrow stream; write all batches as one stream".into()
                );
            }
            return Ok(header);
        };
        let Some(offset) = offsets.next() else { return Ok(None) };
        self.input = Box::new(region.at(offset));
        header(&mut self.input)?.ok_or_else(|| broken("a batch is missing")).map(Some)
    }

    fn next(&mut self) -> Result<Option<RecordBatch>, String> {
        while let Some(header) = self.next_header()? {
            let message = root_as_message(&header).map_err(broken)?;
            let (body, version) = (
                Buffer::from_vec(take_all(&mut self.input, message.bodyLength() as u64)?),
                &message.version(),
            );
            if let Some(batch) = message.header_as_record_batch() {
                check_sizes(batch, &body)?;
                return read_record_batch(
                    &body,
                    batch,
                    self.schema.clone(),
                    &self.dictionaries,
                    None,
                    version,
                )
                .map(Some)
                .map_err(broken);
            }
            let dictionary =
                message.header_as_dictionary_batch().ok_or_else(|| broken("a message is no batch"))?;
            check_sizes(dictionary.data().ok_or_else(|| broken("a dictionary is empty"))?, &body)?;
            read_dictionary(&body, dictionary, &self.schema, &mut self.dictionaries, version)
                .map_err(broken)?;
        }
        Ok(None)
    }
}

fn check_sizes(batch: arrow_ipc::RecordBatch, body: &[u8]) -> Result<(), String> {
    let mut size = 0_u64;
    for buffer in batch.buffers().into_iter().flatten() {
        let bytes =
            body.get(buffer.offset() as usize..).and_then(|rest| rest.get(..buffer.length() as usize));
        let bytes = bytes.ok_or_else(|| broken("a buffer lies outside its batch"))?;
        let unpacked = batch
            .compression()
            .and(bytes.first_chunk())
            .and_then(|&length| u64::try_from(i64::from_le_bytes(length)).ok());
        size = size.saturating_add(unpacked.unwrap_or(bytes.len() as u64));
    }
    if size > FREE.max(RATIO * body.len() as u64) {
        Err("an Arrow batch expands past the limit of 256 MiB or 30 times its size; write smaller batches"
            .into())
    } else if batch.length() as u64 > 8 * size + (1 << 20) {
        Err(broken("a batch has more rows than data"))
    } else {
        Ok(())
    }
}
