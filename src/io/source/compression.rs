//! Undoes compression.

use super::input::Bytes;
use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Compression {
    pub fn from_path(path: &Path) -> Option<Compression> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gz" => Some(Compression::Gzip),
            "zst" | "zstd" => Some(Compression::Zstd),
            "bz2" => Some(Compression::Bzip2),
            "xz" => Some(Compression::Xz),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        ["gzip", "zstd", "bzip2", "xz"][self as usize]
    }

    /// Fails only if this build or this machine cannot make the decoder.
    pub(super) fn decoder(self, input: Bytes) -> io::Result<Bytes> {
        let input = BufReader::with_capacity(1 << 16, input);
        let decoder: Bytes = match self {
            Compression::Gzip => Box::new(Gzip(Some(GzDecoder::new(input)))),
            Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(input)),
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?;
                // As much as `zstd --long` can write. Only what a frame declares is reserved.
                decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
                Box::new(decoder)
            }
            #[cfg(feature = "xz")]
            Compression::Xz => {
                use liblzma::stream::{CONCATENATED, Stream};
                let stream = Stream::new_stream_decoder(520 << 20, CONCATENATED)?;
                Box::new(liblzma::bufread::XzDecoder::new_stream(input, stream))
            }
            #[cfg(not(feature = "xz"))]
            Compression::Xz => return Err(io::ErrorKind::Unsupported.into()),
        };
        Ok(Box::new(Explained(self.name(), decoder)))
    }
}

pub(crate) fn is_compressed(path: &Path) -> bool {
    Compression::from_path(path).is_some()
}

/// The content of a file whose name tells its compression.
pub(crate) fn decompressed(file: std::fs::File, path: &Path) -> io::Result<Bytes> {
    let bytes = Box::new(file);
    match Compression::from_path(path) {
        Some(compression) => compression.decoder(bytes),
        None => Ok(bytes),
    }
}

/// Reads joined gzip members, and passes over the zeros with which tapes and `dd` pad them.
struct Gzip(Option<GzDecoder<BufReader<Bytes>>>);

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let input = member.get_mut();
            let has_more = loop {
                let bytes = input.fill_buf()?;
                let (zeros, length) = (bytes.iter().take_while(|&&byte| byte == 0).count(), bytes.len());
                input.consume(zeros);
                if zeros < length || length == 0 {
                    break length > 0;
                }
            };
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// An error that is in a user's terms already, and passes through further decoders as it is.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Refusal(String);

pub(super) fn refusal(message: impl Into<String>) -> io::Error {
    io::Error::other(Refusal(message.into()))
}

/// Puts an error of the decoder of `format` in a user's terms.
pub(super) fn explain(format: &str, error: io::Error) -> io::Error {
    if error.raw_os_error().is_some() || error.get_ref().is_some_and(|inner| inner.is::<Refusal>()) {
        return error;
    }
    let cause = error.to_string();
    if cause.contains("memory") {
        return refusal(format!("the {format} data needs too much memory ({cause}); unpack it first"));
    }
    let state = if error.kind() == io::ErrorKind::UnexpectedEof { "truncated" } else { "damaged" };
    let cause = crate::io::message::shown(cause);
    refusal(format!("the {format} data is {state} ({cause}); fetch or make it again"))
}

pub(super) struct Explained<R>(pub &'static str, pub R);

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| explain(self.0, error))
    }
}
