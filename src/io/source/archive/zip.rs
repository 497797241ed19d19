//! Zip archives. The `zip` crate reads the directory, and the decoders that we have anyway read the member.

use super::member::{Wanted, check_count};
use crate::io::message::shown;
use crate::io::source::compression::{Compression, Explained, explain, refusal};
use crate::io::source::expansion::{self, Expansion};
use crate::io::source::input::Bytes;
use crate::io::source::region::Region;
use flate2::CrcReader;
use std::io::{self, BufReader, Read};
use zip::{CompressionMethod, ZipArchive};

/// The wanted member's name and content.
pub(in crate::io::source) fn open(
    region: Region,
    wanted: Wanted,
    expansion: &Expansion,
) -> io::Result<(String, Bytes)> {
    let damaged = |error: zip::result::ZipError| explain("zip", io::Error::other(error));
    // The crate holds the whole directory before it tells its length.
    check_count(declared_members(&region)?.try_into().unwrap_or(usize::MAX))?;
    let mut archive = ZipArchive::new(BufReader::new(region.clone())).map_err(damaged)?;
    check_count(archive.len())?;
    let files = archive.file_names().enumerate().filter(|(_, name)| !name.ends_with('/'));
    let (indices, names): (Vec<_>, Vec<_>) = files.map(|(index, name)| (index, name.to_owned())).unzip();
    if names.iter().any(|name| name == "[Content_Types].xml" || name == "META-INF/manifest.xml") {
        return Err(refusal("this is a workbook; save the sheet as CSV"));
    }
    let chosen = wanted.choose(&names)?;
    let (name, member) = (names[chosen].clone(), archive.by_index_raw(indices[chosen]).map_err(damaged)?);
    if member.encrypted() {
        return Err(refusal(format!("`{}` is encrypted; unpack it first", shown(name))));
    }
    expansion::check(member.compressed_size().min(region.length()), member.size())?;
    let packed = expansion.count(Box::new(region.at(member.data_start()).take(member.compressed_size())));
    let bytes = match member.compression() {
        CompressionMethod::STORE => packed,
        CompressionMethod::DEFLATE => Box::new(flate2::read::DeflateDecoder::new(packed)),
        CompressionMethod::BZIP2 => Compression::Bzip2.decoder(packed)?,
        CompressionMethod::ZSTD => Compression::Zstd.decoder(packed)?,
        #[cfg(feature = "xz")]
        CompressionMethod::XZ => Compression::Xz.decoder(packed)?,
        _ => {
            let name = shown(name);
            return Err(refusal(format!(
                "`{name}` is packed by a method that is not read, such as LZMA or Deflate64; unpack it first"
            )));
        }
    };
    let checked = Checked { bytes: CrcReader::new(bytes), left: member.size(), crc: member.crc32() };
    Ok((name, Box::new(Explained("zip", checked))))
}

/// The count in the ZIP64 end record, which an archive of over 65,535 members has, or else 0.
fn declared_members(region: &Region) -> io::Result<u64> {
    // After its 56 bytes come its locator, the older end record, and a comment.
    let mut tail = Vec::new();
    region.at(region.length().saturating_sub(56 + 20 + 22 + 65_535)).read_to_end(&mut tail)?;
    let is_end = |record: &&[u8]| record.starts_with(b"PK\x06\x06") && record.ends_with(b"PK\x06\x07");
    let count = tail.windows(60).rfind(is_end).and_then(|record| record[32..].first_chunk());
    Ok(count.map_or(0, |&count| u64::from_le_bytes(count)))
}

/// Holds a member to the length and the checksum in the directory.
struct Checked {
    bytes: CrcReader<Bytes>,
    left: u64,
    crc: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.left =
            self.left.checked_sub(count as u64).ok_or_else(|| io::Error::other("longer than declared"))?;
        if count == 0 && self.left > 0 && !buffer.is_empty() {
            Err(io::ErrorKind::UnexpectedEof.into())
        } else if self.left == 0 && self.bytes.crc().sum() != self.crc {
            Err(io::Error::other("wrong checksum"))
        } else {
            Ok(count)
        }
    }
}
