//! Recognises compression by content, and undoes it.

use std::io::{self, Cursor, Read};
use std::path::Path;

pub(super) type Bytes = Box<dyn Read + Send>;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Compression {
    Gzip,
    Zstd,
    Bzip2,
}

/// How files begin, with `?` for any byte, and their compression or why they cannot be read.
/// None holds a line end, so telling them apart never holds up a row.
const SIGNATURES: [(&[u8], Result<Compression, &str>); 9] = [
    (b"\x1f\x8b", Ok(Compression::Gzip)),
    (b"\x28\xb5\x2f\xfd", Ok(Compression::Zstd)),
    (b"?\x2a\x4d\x18", Ok(Compression::Zstd)),
    (b"BZh?1AY&SY", Ok(Compression::Bzip2)),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Ok(Compression::Bzip2)),
    (b"\xfd7zXZ\0", Err("xz compression is not supported; pipe it through `xz -dc`")),
    (b"PK\x03\x04", Err("this is a ZIP archive or a workbook; unpack it, or save the sheet as CSV")),
    (b"\xd0\xcf\x11\xe0", Err("this is an Excel workbook; save the sheet as CSV")),
    (b"PAR1\x15", Err("this is a Parquet file; export it as CSV")),
];

impl Compression {
    pub fn from_path(path: &Path) -> Option<Compression> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gz" => Some(Compression::Gzip),
            "zst" | "zstd" => Some(Compression::Zstd),
            "bz2" => Some(Compression::Bzip2),
            _ => None,
        }
    }
}

/// The first bytes of `input`, read until there are `enough` or no more.
pub(super) fn read_head(input: &mut Bytes, enough: impl Fn(&[u8]) -> bool) -> io::Result<Vec<u8>> {
    let (mut head, mut piece) = (Vec::new(), [0; 1 << 14]);
    while !enough(&head) {
        match input.read(&mut piece)? {
            0 => {
                // A terminal reports its end only once.
                *input = Box::new(io::empty());
                break;
            }
            count => head.extend_from_slice(&piece[..count]),
        }
    }
    Ok(head)
}

pub(super) fn decompress(mut input: Bytes) -> io::Result<Bytes> {
    let agrees =
        |head: &[u8], signature: &[u8]| head.iter().zip(signature).all(|(a, b)| a == b || *b == b'?');
    let settled = |head: &[u8]| SIGNATURES.iter().all(|(s, _)| head.len() >= s.len() || !agrees(head, s));
    let head = read_head(&mut input, settled)?;
    let found = SIGNATURES.iter().find(|(s, _)| head.len() >= s.len() && agrees(&head, s));
    let input = Cursor::new(head).chain(input);
    Ok(match found.map(|(_, kind)| *kind).transpose().map_err(io::Error::other)? {
        None => Box::new(input),
        Some(Compression::Gzip) => Box::new(Explained("gzip", flate2::read::MultiGzDecoder::new(input))),
        Some(Compression::Zstd) => Box::new(Explained("zstd", zstd::Decoder::new(input)?)),
        Some(Compression::Bzip2) => Box::new(Explained("bzip2", bzip2::read::MultiBzDecoder::new(input))),
    })
}

/// Puts a decoder's errors in a user's terms.
struct Explained<R>(&'static str, R);

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| {
            let state = match error.kind() {
                _ if error.raw_os_error().is_some() => return error,
                io::ErrorKind::UnexpectedEof => "truncated",
                _ => "damaged",
            };
            io::Error::other(format!("the {} data is {state} ({error}); fetch or make it again", self.0))
        })
    }
}
