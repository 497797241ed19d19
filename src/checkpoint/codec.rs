//! Numbers, texts and names as bytes. Reading trusts nothing that it finds.

use crate::name::Repr;
use crate::{Error, Name, Result};

/// A fault in bytes whose checksum was right. Whoever has the file adds its name.
#[cold]
pub(crate) fn malformed(what: &str) -> Error {
    Error::State(what.into())
}

#[inline]
pub(crate) fn ensure(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(malformed(otherwise)) }
}

/// How many bytes `number` needs.
#[inline]
pub(super) fn width_of(number: u64) -> usize {
    (71 - number.leading_zeros() as usize) / 8
}

pub(crate) trait Put {
    /// Seven bits to a byte, the low ones first, with the top bit set on all but the last.
    fn number(&mut self, number: u64);
    /// The low `width` bytes.
    fn fixed(&mut self, number: u64, width: usize);
    fn text(&mut self, text: &str);
    fn name(&mut self, name: &Name);

    /// With its bytes reversed, which makes round numbers short.
    fn real(&mut self, real: f64) {
        self.number(real.to_bits().swap_bytes());
    }
}

impl Put for Vec<u8> {
    #[inline]
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.push(number as u8);
    }

    #[inline(always)]
    fn fixed(&mut self, number: u64, width: usize) {
        // Copying a constant length is one store.
        let end = self.len() + width;
        self.extend_from_slice(&number.to_le_bytes());
        self.truncate(end);
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.extend_from_slice(text.as_bytes());
    }

    fn name(&mut self, name: &Name) {
        match &name.0 {
            Repr::Integer(number) => self.number(number << 1),
            Repr::Text(text) => {
                self.number((text.len() as u64) << 1 | 1);
                self.extend_from_slice(text.as_bytes());
            }
        }
    }
}

/// The bytes that are still to be read.
pub(crate) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    pub fn has_more(&self) -> bool {
        !self.0.is_empty()
    }

    #[inline]
    pub fn bytes(&mut self, count: u64) -> Result<&'a [u8]> {
        let parts = usize::try_from(count).ok().and_then(|count| self.0.split_at_checked(count));
        let (taken, rest) = parts.ok_or_else(|| malformed("a record ends too soon"))?;
        self.0 = rest;
        Ok(taken)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }

    #[inline]
    pub fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(malformed("a number is too long"))
    }

    /// A number that indexes `count` things.
    #[inline]
    pub fn index(&mut self, count: usize) -> Result<usize> {
        let index = self.number()?;
        ensure(index < count as u64, "an index is out of range")?;
        Ok(index as usize)
    }

    #[inline(always)]
    pub fn fixed(&mut self, width: usize) -> Result<u64> {
        ensure(width <= 8, "a number is too long")?;
        if let Some(word) = self.0.first_chunk() {
            self.0 = &self.0[width..];
            return Ok(u64::from_le_bytes(*word) & ((1u128 << (width * 8)) - 1) as u64);
        }
        Ok(self.bytes(width as u64)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    #[inline]
    pub fn real(&mut self) -> Result<f64> {
        Ok(f64::from_bits(self.number()?.swap_bytes()))
    }

    pub fn utf8(&mut self, length: u64) -> Result<&'a str> {
        str::from_utf8(self.bytes(length)?).map_err(|_| malformed("a text is not UTF-8"))
    }

    pub fn text(&mut self) -> Result<&'a str> {
        let length = self.number()?;
        self.utf8(length)
    }

    #[inline]
    pub fn name(&mut self) -> Result<Name> {
        let code = self.number()?;
        Ok(if code & 1 == 0 { Name(Repr::Integer(code >> 1)) } else { self.utf8(code >> 1)?.into() })
    }
}
