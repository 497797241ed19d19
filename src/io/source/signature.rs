//! Tells binary formats by their first bytes.

use super::compression::Compression::{self, Bzip2, Gzip, Xz, Zstd};
use super::input::{Bytes, read_head};
use std::io::{self, Cursor, Read};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Signature {
    Compressed(Compression),
    Zip,
    Tar,
    Parquet,
    ArrowFile,
    ArrowStream,
    /// No signature.
    Text,
}

/// How files begin, with `?` for any byte, and what they are or why they cannot be read.
const SIGNATURES: &[(&[u8], Result<Signature, &str>)] = &[
    (b"\x1f\x8b", Ok(Signature::Compressed(Gzip))),
    (b"\x28\xb5\x2f\xfd", Ok(Signature::Compressed(Zstd))),
    (b"?\x2a\x4d\x18", Ok(Signature::Compressed(Zstd))),
    (b"BZh?1AY&SY", Ok(Signature::Compressed(Bzip2))),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Ok(Signature::Compressed(Bzip2))),
    (b"\xfd7zXZ\0", Ok(Signature::Compressed(Xz))),
    (b"PK\x03\x04", Ok(Signature::Zip)),
    (b"PK\x05\x06", Ok(Signature::Zip)),
    (b"PAR1\x15", Ok(Signature::Parquet)),
    (b"ARROW1\0\0", Ok(Signature::ArrowFile)),
    (b"\xff\xff\xff\xff", Ok(Signature::ArrowStream)),
    (b"\x04\x22\x4d\x18", Err("LZ4 compression is not read; pipe it through `lz4 -dc`")),
    (b"7z\xbc\xaf", Err("7z archives are not read; unpack it")),
    (b"Rar!\x1a", Err("RAR archives are not read; unpack it")),
    (b"\xd0\xcf\x11\xe0", Err("this is an Excel workbook; save the sheet as CSV")),
    (b"FEA1\0", Err("version 1 of Feather is not read; save it as version 2, which is Arrow")),
    (b"Obj\x01", Err("this is an Avro file; export it as Parquet or CSV")),
    (b"SQLite format 3\0", Err("this is an SQLite database; export the table as CSV")),
    (b"\x93NUMPY", Err("this is a NumPy array; save it with numpy.savetxt or scipy.io.mmwrite")),
];

/// What `input` is, and all of it again. No signature holds a line end, so this never holds up a row.
pub(in crate::io) fn identify(mut input: Bytes) -> io::Result<(Signature, Bytes)> {
    let agrees =
        |head: &[u8], signature: &[u8]| head.iter().zip(signature).all(|(a, b)| a == b || *b == b'?');
    let find = |head: &[u8]| SIGNATURES.iter().find(|(s, _)| head.len() >= s.len() && agrees(head, s));
    let has_line = |head: &[u8]| head.len() >= 2 && head.iter().any(|byte| b"\n\r".contains(byte));
    let head = read_head(&mut input, |head| find(head).is_some() || has_line(head) || head.len() >= 262)?;
    let signature = match find(&head) {
        Some((_, found)) => found.map_err(io::Error::other)?,
        None if head.get(257..262) == Some(b"ustar") && head[..257].contains(&0) => Signature::Tar,
        None => Signature::Text,
    };
    Ok((signature, Box::new(Cursor::new(head).chain(input))))
}

/// Why a build cannot handle `what`.
pub(in crate::io) fn needs_feature(what: &str, feature: &str) -> io::Error {
    io::Error::other(format!("{what} needs graphfly's cargo feature `{feature}`, which this build lacks"))
}
