//! Parquet's hybrid of run lengths and bit packing, which holds levels and indices into a dictionary.

use bytes::Bytes;

#[derive(Default)]
pub(super) struct Hybrid {
    bytes: Bytes,
    /// The bits to a number.
    width: usize,
    /// Where the next run begins, and how many numbers the current one has left.
    next_run: usize,
    left: usize,
    /// The bit at which a packed run has its next number. Any other run repeats `repeated`.
    bit: Option<usize>,
    repeated: u32,
}

impl Hybrid {
    pub fn new(bytes: Bytes, width: usize) -> Option<Hybrid> {
        (width <= 32).then(|| Hybrid { bytes, width, ..Hybrid::default() })
    }

    /// `None` at the end, and where the data is damaged.
    #[inline]
    pub fn next(&mut self) -> Option<u32> {
        while self.left == 0 {
            self.open_run()?;
        }
        self.left -= 1;
        let Some(bit) = self.bit else { return Some(self.repeated) };
        self.bit = Some(bit + self.width);
        self.number_at(bit)
    }

    fn open_run(&mut self) -> Option<()> {
        let rest = self.bytes.get(self.next_run..)?;
        let length = rest.iter().take(5).position(|byte| byte & 0x80 == 0)? + 1;
        let header = rest[..length].iter().rfold(0, |header, byte| header << 7 | usize::from(byte & 0x7f));
        let (start, count) = (self.next_run + length, header >> 1);
        if header & 1 == 1 {
            self.next_run = start.checked_add(count.checked_mul(self.width)?)?;
            (self.left, self.bit) = (count.checked_mul(8)?, Some(8 * start));
        } else {
            (self.left, self.bit, self.repeated) = (count, None, self.number_at(8 * start)?);
            self.next_run = start + self.width.div_ceil(8);
        }
        Some(())
    }

    #[inline]
    fn number_at(&self, bit: usize) -> Option<u32> {
        let rest = self.bytes.get(bit / 8..).filter(|rest| bit % 8 + self.width <= 8 * rest.len())?;
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        Some((word >> (bit % 8) & ((1 << self.width) - 1)) as u32)
    }
}
