//! Bits in a payload, the least significant of each byte first, and the codes for single numbers.

/// The most bits that one call of [`LsbWriter::put`] or [`LsbReader::get`] moves.
pub(super) const MOST_BITS: u32 = 56;
/// A writer needs this many bytes beyond the last that it is to keep.
pub(super) const WRITER_SLACK: usize = 16;

/// The low `bits` bits, fewer than 64.
#[inline(always)]
pub(super) const fn mask(bits: u32) -> u64 {
    (1 << bits) - 1
}

#[inline(always)]
pub(super) const fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// 0, -1, 1, -2, … as 0, 1, 2, 3, …
#[inline(always)]
pub(super) const fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

#[inline(always)]
pub(super) const fn unzigzag(code: u64) -> i64 {
    (code >> 1) as i64 ^ -((code & 1) as i64)
}

/// Writes into a slice. What does not fit is counted and lands in the [slack](WRITER_SLACK), so one
/// test at the end is enough.
#[derive(Default)]
pub(super) struct LsbWriter<'a> {
    bytes: &'a mut [u8],
    /// The bytes that are complete.
    full: usize,
    /// The bits of the next byte, and how many there are.
    pending: u64,
    used: u32,
}

impl<'a> LsbWriter<'a> {
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, ..Self::default() }
    }

    /// The bytes that have been begun.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.full + usize::from(self.used > 0)
    }

    /// Runs a loop on a local copy, which the compiler can keep in registers.
    #[inline(always)]
    pub fn in_registers(&mut self, work: impl FnOnce(&mut LsbWriter<'a>)) {
        let mut local = core::mem::take(self);
        work(&mut local);
        *self = local;
    }

    #[inline(always)]
    fn place(&mut self) -> &mut [u8] {
        assert!(self.bytes.len() >= WRITER_SLACK);
        let at = self.full.min(self.bytes.len() - WRITER_SLACK);
        &mut self.bytes[at..at + WRITER_SLACK]
    }

    /// `value` must have at most `bits` bits, and `bits` be at most [`MOST_BITS`].
    #[inline(always)]
    pub fn put(&mut self, value: u64, bits: u32) {
        debug_assert!(bits <= MOST_BITS && value <= mask(bits));
        let (word, used) = (self.pending | value << self.used, self.used + bits);
        self.place()[..8].copy_from_slice(&word.to_le_bytes());
        self.full += used as usize / 8;
        (self.pending, self.used) = (word >> (used & !7), used % 8);
    }

    /// Writes the low `len` bytes of `value`, at the start of a byte.
    #[inline(always)]
    pub fn put_bytes(&mut self, value: u128, len: usize) {
        debug_assert_eq!(self.used, 0);
        self.place().copy_from_slice(&value.to_le_bytes());
        self.full += len;
    }

    /// Writes a bit, and returns it.
    #[inline(always)]
    pub fn flag(&mut self, set: bool) -> bool {
        self.put(set.into(), 1);
        set
    }

    /// The low `bits` bits of `value`, up to 64.
    #[inline(always)]
    pub fn low(&mut self, value: u64, bits: u32) {
        let first = bits.min(32);
        self.put(value & mask(first), first);
        self.put(value >> first & mask(bits - first), bits - first);
    }

    /// So many zeros, and a one.
    #[inline(always)]
    pub fn unary(&mut self, zeros: u32) {
        self.put(1 << zeros, zeros + 1);
    }

    /// A number that is mostly small, below 2^24: Elias's gamma code of `value + 1`.
    pub fn small(&mut self, value: usize) {
        let bits = (value + 1).ilog2();
        self.unary(bits);
        self.low(value as u64 + 1, bits);
    }

    /// A number of any size: whether it is not 0, the place of its top bit, and the bits below.
    #[inline(always)]
    pub fn large(&mut self, value: u64) {
        if self.flag(value != 0) {
            self.put(value.ilog2().into(), 6);
            self.low(value, value.ilog2());
        }
    }

    /// Goes on at the start of byte `len`, which is at most [`len`](Self::len).
    #[inline(always)]
    pub fn go_to(&mut self, len: usize) {
        (self.full, self.pending, self.used) = (len, 0, 0);
    }

    /// Fills the current byte with zeros.
    #[inline(always)]
    pub fn align(&mut self) {
        self.go_to(self.len());
    }
}

/// Reads a payload. Past its end it gives arbitrary bits, so one test at the end is enough.
#[derive(Clone, Copy)]
pub(super) struct LsbReader<'a> {
    /// At least a word.
    bytes: &'a [u8],
    /// The bits that have been read.
    at: usize,
}

impl<'a> LsbReader<'a> {
    /// A reader of `bytes`, which are copied to `spare` if they are less than a word.
    #[inline(always)]
    pub fn new(bytes: &'a [u8], spare: &'a mut [u8; 8]) -> Self {
        if bytes.len() >= spare.len() {
            return Self { bytes, at: 0 };
        }
        *spare = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)).to_le_bytes();
        Self { bytes: spare, at: 0 }
    }

    /// The bytes that have been begun.
    pub fn len(&self) -> usize {
        self.at.div_ceil(8)
    }

    /// The next [`MOST_BITS`] bits, at least.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        assert!(self.bytes.len() >= 8);
        let start = (self.at / 8).min(self.bytes.len() - 8);
        let word = u64::from_le_bytes(self.bytes[start..start + 8].as_chunks().0[0]);
        word.wrapping_shr((self.at - 8 * start) as u32)
    }

    #[inline(always)]
    pub fn skip(&mut self, bits: u32) {
        self.at += bits as usize;
    }

    #[inline(always)]
    pub fn get(&mut self, bits: u32) -> u64 {
        let value = self.peek() & mask(bits);
        self.skip(bits);
        value
    }

    #[inline(always)]
    pub fn flag(&mut self) -> bool {
        self.get(1) == 1
    }

    /// Fills `values` with fields of the same size.
    #[inline(always)]
    pub fn get_each(&mut self, bits: u32, values: &mut [i64]) {
        let mut local = *self;
        values.fill_with(|| local.get(bits) as i64);
        *self = local;
    }

    /// As [`LsbWriter::low`].
    #[inline(always)]
    pub fn low(&mut self, bits: u32) -> u64 {
        let first = bits.min(32);
        self.get(first) | self.get(bits - first) << first
    }

    /// As [`LsbWriter::small`]. The 25th zero counts as a one.
    pub fn small(&mut self) -> usize {
        let bits = (self.peek() | 1 << 24).trailing_zeros();
        self.skip(bits + 1);
        (1 << bits | self.get(bits)) as usize - 1
    }

    /// As [`LsbWriter::large`].
    #[inline(always)]
    pub fn large(&mut self) -> u64 {
        if !self.flag() {
            return 0;
        }
        let bits = self.get(6) as u32;
        1 << bits | self.low(bits)
    }

    /// Passes over the rest of the current byte, and returns the bytes that follow.
    #[inline(always)]
    pub fn align(&mut self) -> &'a [u8] {
        self.at = self.at.next_multiple_of(8);
        self.bytes.get(self.at / 8..).unwrap_or(&[])
    }

    #[inline(always)]
    pub fn skip_bytes(&mut self, len: usize) {
        self.at += 8 * len;
    }
}
