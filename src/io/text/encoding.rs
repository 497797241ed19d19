//! Brings other encodings to UTF-8.

use crate::io::source::{Bytes, read_head};
use encoding_rs::{Decoder, DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fmt;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::str::FromStr;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// A text encoding, by any label of the WHATWG standard.
#[derive(Clone, Copy, Debug)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let found = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        found
            .map(Encoding)
            .ok_or("expected a label of the WHATWG standard, such as utf-8, latin2, shift_jis or gbk".into())
    }
}

impl Encoding {
    pub(in crate::io) fn decode(self, bytes: &[u8]) -> Result<std::borrow::Cow<'_, str>, String> {
        let text = self.0.decode_without_bom_handling_and_without_replacement(bytes);
        text.filter(|_| self.0.is_ascii_compatible())
            .ok_or_else(|| format!("the text cannot be read as {self}"))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// Drops a byte-order mark, and decodes by that mark, or as `given`, or as the first line shows. If none
/// tells, Windows-1252 is left for [`decode`], line by line, because a file may show its first accent only
/// on its last line.
pub(super) fn transcode(mut input: Bytes, given: Option<Encoding>) -> io::Result<(Bytes, Option<Encoding>)> {
    let has_line = |head: &[u8]| head.len() >= 2 && head.iter().any(|byte| b"\n\r".contains(byte));
    let mut head = read_head(&mut input, |head| has_line(head) || head.len() >= 512)?;
    let zeros = |parity| head.iter().take(512).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |parity: usize| zeros(parity) > 4 * zeros(1 - parity) + head.len().min(512) / 16;
    let encoding = match head[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(io::Error::other("UTF-32 is not supported; save the file as UTF-8"));
        }
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        [0xef, 0xbb, 0xbf, ..] => given.map(|_| UTF_8),
        _ if given.is_some() => given.map(|given| given.0),
        _ if mostly(1) => Some(UTF_16LE),
        _ if mostly(0) => Some(UTF_16BE),
        _ => declared_in_xml(&head),
    };
    if head.starts_with(UTF8_MARK) {
        head.drain(..UTF8_MARK.len());
    }
    let input: Bytes = Box::new(Cursor::new(head).chain(input));
    let Some(encoding) = encoding else { return Ok((input, None)) };
    let (input, decoder) = (BufReader::new(input), encoding.new_decoder_with_bom_removal());
    Ok((Box::new(Decoded { input, decoder, state: DecoderResult::OutputFull }), Some(Encoding(encoding))))
}

fn declared_in_xml(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = head.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let label = str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    label
        .parse()
        .ok()
        .map(|Encoding(found)| found)
        .filter(|&found| found != UTF_8 && found.is_ascii_compatible())
}

/// Unlike the usual decoding readers, it fails where they would put a replacement character.
struct Decoded {
    input: BufReader<Bytes>,
    decoder: Decoder,
    /// `OutputFull` while there may be more.
    state: DecoderResult,
}

impl Read for Decoded {
    /// `buffer` must have room for a character.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.state == DecoderResult::OutputFull {
            let bytes = self.input.fill_buf()?;
            let last = bytes.is_empty();
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(bytes, buffer, last);
            self.input.consume(read);
            if last || result != DecoderResult::InputEmpty {
                self.state = result;
            }
            if written > 0 {
                return Ok(written);
            }
        }
        match self.state {
            DecoderResult::InputEmpty => Ok(0),
            _ => Err(io::Error::other(format!(
                "the text is truncated, or is not {}; save it again, or pass the right --encoding",
                self.decoder.encoding().name()
            ))),
        }
    }
}

/// Replaces `text` with `bytes`, and says whether they were UTF-8. Those that are not count as Windows-1252.
pub(in crate::io) fn decode(bytes: &[u8], text: &mut String) -> bool {
    text.clear();
    // Joining files leaves marks at the starts of lines.
    let bytes = bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes);
    if let Ok(valid) = str::from_utf8(bytes) {
        text.push_str(valid);
        return true;
    }
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    false
}
