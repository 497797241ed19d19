//! From a path to the bytes of its content: files and pipes, compression, and archives.

#[cfg(feature = "archives")]
mod archive;
mod compression;
#[cfg(any(feature = "archives", feature = "xz"))]
mod expansion;
mod input;
#[cfg(any(feature = "archives", feature = "arrow", feature = "parquet"))]
mod region;
mod signature;
mod unpack;

pub(super) use compression::Compression;
pub(crate) use compression::{decompressed, is_compressed};
pub use input::Progress;
pub(super) use input::{Bytes, Input, read_head};
#[cfg(any(feature = "arrow", feature = "parquet"))]
pub(super) use region::Region;
pub(super) use signature::{Signature, identify, needs_feature};
pub(super) use unpack::{Origin, Unpacked, unpack};
