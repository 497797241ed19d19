//! The sizes that a row's room comes in: any for a list, and eight to each doubling for a hash table.

use super::entries::LINE;

/// Rows with room for more entries than this are hashed.
const LIST_LIMIT: usize = 2 * LINE;
/// The bits that a row's header has for its length alone.
pub(super) const LEN_BITS: u32 = 24;
/// Tables of up to 16 lines come in every number of them, and the first has three.
const FIRST_TABLE: usize = LIST_LIMIT - 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Size(pub u8);

/// What every change needs to know of a size, looked up because that is quicker than working it out.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Facts {
    salt: u64,
    capacity: u32,
    limit: u32,
    buckets: u32,
    len_mask: u32,
    start_mask: u32,
    alignment: u32,
}

static FACTS: [Facts; 256] = {
    let mut facts = [Facts::of(0); 256];
    let mut size = 0;
    while size < facts.len() {
        facts[size] = Facts::of(size);
        size += 1;
    }
    facts
};

impl Facts {
    const fn of(size: usize) -> Facts {
        let buckets = match size.saturating_sub(FIRST_TABLE) as u64 {
            0..=2 => 0,
            few @ 3..8 => few,
            step => (8 + step % 8) << (step / 8 - 1),
        };
        let capacity = if buckets == 0 { size as u64 } else { buckets * LINE as u64 };
        let capacity = if capacity > u32::MAX as u64 { u32::MAX } else { capacity as u32 };
        let is_giant = capacity >> LEN_BITS != 0;
        let len_mask = if is_giant { u32::MAX } else { (1 << LEN_BITS) - 1 };
        let salt = (size as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let salt = (salt ^ salt >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        Facts {
            salt: salt ^ salt >> 32 | 1,
            capacity,
            limit: if buckets == 0 { capacity } else { capacity - capacity / 8 },
            buckets: buckets as u32,
            len_mask,
            start_mask: !(len_mask >> LEN_BITS),
            alignment: match (is_giant, buckets) {
                (true, _) => 1 << (u32::BITS - LEN_BITS),
                (false, 0) => 1,
                (false, _) => LINE as u32,
            },
        }
    }
}

impl Size {
    pub const NONE: Size = Size(0);
    pub const ONE: Size = Size(1);

    /// For a row that has just outgrown its room, or shrunk far below it.
    #[inline]
    pub fn roomy(len: usize) -> Size {
        if len < LIST_LIMIT { Size::list(len + len / 2 + 2) } else { Size::table(len * 8 / 5) }
    }

    /// For a row that is being laid out.
    #[inline]
    pub fn snug(len: usize) -> Size {
        match len {
            0 => Size::NONE,
            1..LIST_LIMIT => Size::list(len + (len / 2).max(1)),
            _ => Size::table(len * 7 / 5),
        }
    }

    fn list(capacity: usize) -> Size {
        Size(capacity.min(LIST_LIMIT) as u8)
    }

    /// The table nearest to `capacity`.
    fn table(capacity: usize) -> Size {
        let lines = capacity.div_ceil(LINE);
        let doublings = lines.ilog2().saturating_sub(3) as usize;
        let steps = (lines + (1 << doublings) / 2) >> doublings;
        Size(u8::try_from(FIRST_TABLE + doublings * 8 + steps).unwrap_or(u8::MAX))
    }

    #[inline(always)]
    fn facts(self) -> &'static Facts {
        &FACTS[usize::from(self.0)]
    }

    #[inline(always)]
    pub fn is_hashed(self) -> bool {
        usize::from(self.0) > LIST_LIMIT
    }

    #[inline(always)]
    pub fn capacity(self) -> usize {
        self.facts().capacity as usize
    }

    /// The most entries that a row may hold.
    #[inline(always)]
    pub fn limit(self) -> usize {
        self.facts().limit as usize
    }

    /// None for a list.
    #[inline(always)]
    pub fn buckets(self) -> u64 {
        self.facts().buckets.into()
    }

    /// An odd multiplier for hashing.
    #[inline(always)]
    pub fn salt(self) -> u64 {
        self.facts().salt
    }

    #[inline(always)]
    pub fn len_mask(self) -> u32 {
        self.facts().len_mask
    }

    #[inline(always)]
    pub fn start_mask(self) -> u32 {
        self.facts().start_mask
    }

    /// A power of two, which a row's start is a multiple of.
    #[inline(always)]
    pub fn alignment(self) -> usize {
        self.facts().alignment as usize
    }
}
