//! Brings UTF-16 and Windows-1252 to UTF-8.

use super::compression::{Bytes, read_head};
use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::{self, BufRead, BufReader, Cursor, Read};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Drops a byte-order mark and decodes UTF-16. Windows-1252 is left for [`decode`], line by line,
/// because a file may show its first accent only on its last line.
pub(super) fn transcode(mut input: Bytes) -> io::Result<Bytes> {
    let has_line = |head: &[u8]| head.len() >= 2 && head.iter().any(|byte| b"\n\r".contains(byte));
    let mut head = read_head(&mut input, |head| has_line(head) || head.len() >= 512)?;
    let zeros = |parity| head.iter().take(512).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |parity: usize| zeros(parity) > 4 * zeros(1 - parity) + head.len().min(512) / 16;
    let encoding = match head[..] {
        _ if head.get(257..262) == Some(b"ustar") && head[99] == 0 => {
            return Err(io::Error::other("this is a tar archive; unpack it, and name the file inside"));
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(io::Error::other("UTF-32 is not supported; save the file as UTF-8"));
        }
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly(1) => Some(UTF_16LE),
        _ if mostly(0) => Some(UTF_16BE),
        _ => None,
    };
    if head.starts_with(UTF8_MARK) {
        head.drain(..UTF8_MARK.len());
    }
    let input: Bytes = Box::new(Cursor::new(head).chain(input));
    Ok(match encoding {
        None => input,
        Some(encoding) => Box::new(Utf16 {
            input: BufReader::new(input),
            decoder: encoding.new_decoder_with_bom_removal(),
            state: DecoderResult::OutputFull,
        }),
    })
}

/// Unlike the usual decoding readers, it fails where they would put a replacement character.
struct Utf16 {
    input: BufReader<Bytes>,
    decoder: Decoder,
    /// `OutputFull` while there may be more.
    state: DecoderResult,
}

impl Read for Utf16 {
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
            _ => Err(io::Error::other("the UTF-16 text is truncated or damaged; save it again")),
        }
    }
}

/// Replaces `text` with `bytes`, and says whether they were UTF-8. Those that are not count as Windows-1252.
pub(super) fn decode(bytes: &[u8], text: &mut String) -> bool {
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
