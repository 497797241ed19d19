//! GML's syntax: keys, each with a number, a string, or a list of more.

use crate::io::source::Bytes;
use crate::io::text::{Fault, MAX_DEPTH, MAX_ROW, decode, shown};
use std::io::{BufRead, BufReader};

pub(super) enum Pair {
    Value(String, String),
    /// A list begins.
    Open(String),
    Close,
    End,
}

pub(super) struct Pairs {
    input: BufReader<Bytes>,
    bytes: Vec<u8>,
    pub line: u64,
    /// How many lists are open.
    pub depth: usize,
    /// Whether any text has been read as Windows-1252.
    pub has_legacy_text: bool,
}

impl Pairs {
    pub fn new(input: Bytes, line: u64) -> Pairs {
        Pairs {
            input: BufReader::with_capacity(1 << 16, input),
            bytes: Vec::new(),
            line,
            depth: 0,
            has_legacy_text: false,
        }
    }

    /// Takes bytes for as long as they pass `test`, and returns the next without taking it.
    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> Result<Option<u8>, Fault> {
        loop {
            let bytes = self
                .input
                .fill_buf()
                .map_err(|error| Fault::new(error.to_string(), "the GML cannot be read further"))?;
            let count = bytes.iter().position(|&byte| !test(byte)).unwrap_or(bytes.len());
            let next = bytes.get(count).copied();
            self.line += memchr::memchr_iter(b'\n', &bytes[..count]).count() as u64;
            self.bytes.extend_from_slice(&bytes[..count]);
            self.input.consume(count);
            if self.bytes.len() > MAX_ROW {
                return Err(Fault::new(
                    "a value, a comment or a gap is longer than the limit of 1 MiB",
                    "check the quotes",
                ));
            } else if next.is_some() || count == 0 {
                return Ok(next);
            }
        }
    }

    /// The first byte of the next token.
    fn peek(&mut self) -> Result<Option<u8>, Fault> {
        self.bytes.clear();
        loop {
            match self.take_while(|byte| byte.is_ascii_whitespace())? {
                Some(b'#') => self.take_while(|byte| !b"\n\r".contains(&byte))?,
                next => return Ok(next),
            };
        }
    }

    fn text(&mut self, first: u8) -> Result<String, Fault> {
        self.bytes.clear();
        if first == b'"' {
            self.input.consume(1);
            self.take_while(|byte| byte != b'"')?
                .ok_or_else(|| Fault::new("a quote is never closed", "close it"))?;
            self.input.consume(1);
        } else {
            self.take_while(|byte| !byte.is_ascii_whitespace() && !b"[]\"".contains(&byte))?;
        }
        let mut text = String::new();
        self.has_legacy_text |= !decode(&self.bytes, &mut text);
        Ok(if text.contains('&') { unescape(&text) } else { text })
    }

    pub fn next(&mut self) -> Result<Pair, Fault> {
        let truncated = || Fault::new("the GML ends inside a list", "it is truncated, or lacks a `]`");
        let key = match self.peek()? {
            None if self.depth == 0 => return Ok(Pair::End),
            None => return Err(truncated()),
            Some(b']') if self.depth > 0 => {
                self.input.consume(1);
                self.depth -= 1;
                return Ok(Pair::Close);
            }
            Some(first) if first.is_ascii_alphabetic() || first == b'_' => self.text(first)?,
            Some(first) => {
                let found = Some(self.text(first)?)
                    .filter(|text| !text.is_empty())
                    .unwrap_or(char::from(first).into());
                return Err(Fault::new(
                    format!("`{}` stands where GML has a key", shown(found)),
                    "mend it, or pass another --format",
                ));
            }
        };
        match self.peek()?.ok_or_else(truncated)? {
            b'[' if self.depth == MAX_DEPTH => Err(Fault::too_deep()),
            b'[' => {
                self.input.consume(1);
                self.depth += 1;
                Ok(Pair::Open(key))
            }
            b']' => Err(Fault::new(format!("`{}` has no value", shown(key)), "give it one")),
            first => Ok(Pair::Value(key, self.text(first)?)),
        }
    }
}

/// Decodes `&#233;` and XML's five named characters. Any other `&` stands for itself.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let decoded = piece.split_once(';').and_then(|(name, rest)| {
            let named =
                ["amp", "lt", "gt", "quot", "apos"].iter().zip("&<>\"'".chars()).find(|each| *each.0 == name);
            let code = || match name.strip_prefix('#')? {
                hex if hex.starts_with(['x', 'X']) => u32::from_str_radix(&hex[1..], 16).ok(),
                decimal => decimal.parse().ok(),
            };
            Some((named.map(|each| each.1).or_else(|| char::from_u32(code()?))?, rest))
        });
        let (character, rest) = decoded.unwrap_or(('&', piece));
        plain.push(character);
        plain.push_str(rest);
    }
    plain
}
