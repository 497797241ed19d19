//! Opens a table in the format of its signature.

use super::column::Table;
use crate::io::Format;
use crate::io::source::{Bytes, Input, Signature, needs_feature};

/// `file` is the input, if `bytes` are that file as it lies on disk.
#[cfg_attr(not(any(feature = "parquet", feature = "arrow")), expect(unused_variables))]
pub(in crate::io) fn open(
    signature: Signature,
    file: Option<&Input>,
    bytes: Bytes,
) -> Result<(Format, Box<dyn Table>), String> {
    match signature {
        #[cfg(feature = "parquet")]
        Signature::Parquet => {
            Ok((Format::Parquet, Box::new(super::parquet::ParquetTable::open(file, bytes)?)))
        }
        #[cfg(feature = "arrow")]
        Signature::ArrowFile => Ok((Format::Arrow, Box::new(super::arrow::open_file(file, bytes)?))),
        #[cfg(feature = "arrow")]
        Signature::ArrowStream => Ok((Format::Arrow, Box::new(super::arrow::open_stream(bytes)?))),
        _ if signature == Signature::Parquet => Err(needs_feature("Parquet", "parquet").to_string()),
        _ => Err(needs_feature("Arrow", "arrow").to_string()),
    }
}
