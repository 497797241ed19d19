//! Turns CRLF and CR into LF, and remembers what they were, for quoted cells.

use memchr::{memchr, memchr2_iter};
use std::collections::VecDeque;
use std::io::{self, Read};

/// The lines that did not end in LF alone, by number, and whether each had an LF after its CR.
#[derive(Default)]
pub(in crate::io) struct LineEnds(VecDeque<(u64, bool)>);

impl LineEnds {
    /// Takes note of the line ends in `bytes`, which begin on line `number`, after the byte `last`.
    pub(super) fn record(&mut self, bytes: &[u8], last: u8, mut number: u64) {
        for at in memchr2_iter(b'\r', b'\n', bytes) {
            let before = at.checked_sub(1).map_or(last, |before| bytes[before]);
            if bytes[at] == b'\r' {
                self.0.push_back((number, false));
            } else if before == b'\r' {
                self.0.back_mut().into_iter().filter(|end| end.0 + 1 == number).for_each(|end| end.1 = true);
                continue;
            }
            number += 1;
        }
    }

    pub(super) fn forget_before(&mut self, number: u64) {
        self.0.drain(..self.0.partition_point(|end| end.0 < number));
    }

    /// Gives `text`, which begins on line `number`, its own line ends back.
    pub fn restore(&self, text: &mut String, number: u64) {
        let end = |number| match self.0.binary_search_by_key(&number, |end| end.0) {
            Ok(at) if self.0[at].1 => "\r\n",
            Ok(_) => "\r",
            Err(_) => "\n",
        };
        let lines = text.split_inclusive('\n').zip(number..);
        *text = lines
            .flat_map(|(line, number)| line.strip_suffix('\n').map_or([line, ""], |line| [line, end(number)]))
            .collect();
    }
}

/// Whether `bytes`, after the byte `last`, have any line end to change.
pub(super) fn has_returns(bytes: &[u8], last: u8) -> bool {
    last == b'\r' || memchr(b'\r', bytes).is_some()
}

/// Turns CRLF and CR into LF in place, and returns the new length. `last` is the byte before.
pub(super) fn unify_line_ends(bytes: &mut [u8], last: &mut u8) -> usize {
    if !has_returns(bytes, *last) {
        *last = bytes[bytes.len() - 1];
        return bytes.len();
    }
    let (mut kept, mut before) = (0, *last);
    for at in 0..bytes.len() {
        let byte = bytes[at];
        bytes[kept] = if byte == b'\r' { b'\n' } else { byte };
        kept += usize::from((byte != b'\n') | (before != b'\r'));
        before = byte;
    }
    *last = before;
    kept
}

/// The same as a reader, with the last byte before it.
pub(super) struct Unified<R>(pub R, pub u8);

impl<R: Read> Read for Unified<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            let kept = if count == 0 { 0 } else { unify_line_ends(&mut buffer[..count], &mut self.1) };
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
