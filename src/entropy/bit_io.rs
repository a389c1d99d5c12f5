//! Fields of bits packed into bytes, the most significant bit first.

/// The widest field. Two of them fit the 57 bits that a load at any bit position yields.
pub(crate) const WIDEST: u32 = 28;
/// The bytes of a word, which is what a reader loads and a writer stores at a time.
pub(crate) const WORD: usize = 8;
/// A [number](BitWriter::number) starts with its width, in so many bits.
const WIDTH_BITS: u32 = 5;

/// Writes into a slice that has [`WORD`] bytes of room beyond the last bit.
#[derive(Debug)]
pub(crate) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    /// The first byte that is not complete.
    at: usize,
    /// The low `count` bits belong at `at`.
    held: u64,
    count: u32,
}

impl<'a> BitWriter<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, at: 0, held: 0, count: 0 }
    }

    /// How many bits have been written.
    #[inline(always)]
    pub fn position(&self) -> usize {
        8 * self.at + self.count as usize
    }

    /// Adds a field. At most 56 bits may be added between two calls of [`Self::store`].
    #[inline(always)]
    pub fn add(&mut self, value: u64, width: u32) {
        debug_assert!(value >> width == 0 && self.count + width < u64::BITS);
        self.held = self.held << width | value;
        self.count += width;
    }

    #[inline(always)]
    pub fn store(&mut self) {
        let word = self.held.rotate_right(self.count).to_be_bytes();
        self.bytes[self.at..self.at + WORD].copy_from_slice(&word);
        self.at += self.count as usize / 8;
        self.count %= 8;
    }

    #[inline(always)]
    pub fn put(&mut self, value: u32, width: u32) {
        self.add(value.into(), width);
        self.store();
    }

    /// Writes a number of any size up to [`WIDEST`] bits: its width, then its bits.
    pub fn number(&mut self, value: usize) {
        let width = usize::BITS - value.leading_zeros();
        self.put(width, WIDTH_BITS);
        self.put(value as u32, width);
    }

    /// Writes `value + 1` in Elias's gamma code.
    pub fn gamma(&mut self, value: u32) {
        self.put(value + 1, 2 * (value + 1).ilog2() + 1);
    }

    /// Fills in a field that was written as zeros, at least a byte ago.
    pub fn patch(&mut self, position: usize, value: usize, width: u32) {
        debug_assert!(position + width as usize <= 8 * self.at && value >> width == 0);
        let field = (value as u64) << (u64::BITS - width) >> (position % 8);
        for (byte, bits) in self.bytes[position / 8..].iter_mut().zip(field.to_be_bytes()) {
            *byte |= bits;
        }
    }

    /// Pads with zeros to a whole byte, and returns the number of bytes.
    #[inline(always)]
    pub fn align(&mut self) -> usize {
        self.put(0, self.count.wrapping_neg() % 8);
        self.at
    }

    /// Pads to a whole byte, and writes `bytes`.
    pub fn bytes(&mut self, bytes: &[u8]) {
        let at = self.align();
        self.bytes[at..at + bytes.len()].copy_from_slice(bytes);
        self.at += bytes.len();
    }

    /// Runs `work` on a copy of the writer, which the compiler can keep in registers.
    #[inline(always)]
    pub fn local(&mut self, work: impl FnOnce(&mut BitWriter<'_>)) {
        let mut copy = BitWriter { bytes: &mut *self.bytes, ..*self };
        work(&mut copy);
        (self.at, self.held, self.count) = (copy.at, copy.held, copy.count);
    }
}

/// Reads fields. Past the end it gives arbitrary bits, so the caller checks the position at last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BitReader<'a> {
    /// At least a word.
    bytes: &'a [u8],
    position: usize,
    /// The next bits, at least [`WIDEST`] of them. They come from the load before the last field,
    /// so that a field's width does not have to wait for a load.
    ahead: u64,
}

impl<'a> BitReader<'a> {
    /// A reader of `bytes`, which are copied to `spare` if they are less than a word.
    #[inline(always)]
    pub fn new(mut bytes: &'a [u8], spare: &'a mut [u8; WORD]) -> Self {
        if bytes.len() < WORD {
            let word = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
            *spare = word.to_le_bytes();
            bytes = spare;
        }
        Self { bytes, position: 0, ahead: 0 }.at(0)
    }

    /// A reader of the same bytes, from bit `position` on.
    #[inline(always)]
    pub fn at(self, position: usize) -> Self {
        Self { position, ahead: self.word_at(position), ..self }
    }

    /// How many bits have been read.
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position
    }

    /// At least 57 bits from `position` on, at the top of a word.
    #[inline(always)]
    pub fn word_at(&self, position: usize) -> u64 {
        let at = (position / 8).min(self.bytes.len() - WORD);
        let word = u64::from_be_bytes(self.bytes[at..at + WORD].try_into().expect("a word"));
        word.wrapping_shl((position - 8 * at) as u32)
    }

    /// The next bits, at the top of a word.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        self.ahead
    }

    #[inline(always)]
    pub fn skip(&mut self, width: u32) {
        debug_assert!(width <= WIDEST);
        self.ahead = self.word_at(self.position) << width;
        self.position += width as usize;
    }

    #[inline(always)]
    pub fn take(&mut self, width: u32) -> u32 {
        let value = self.ahead >> 1 >> (63 - width);
        self.skip(width);
        value as u32
    }

    /// Skips up to 11 bits and takes a field, in one step. Only the next 11 bits can then be
    /// [peeked](Self::peek) at, and the next call must be [`Self::skip`].
    #[inline(always)]
    pub fn skip_and_take(&mut self, skipped: u32, width: u32) -> u32 {
        debug_assert!(skipped <= 11 && width <= WIDEST);
        let word = self.word_at(self.position) << skipped;
        self.ahead = word << width;
        self.position += (skipped + width) as usize;
        (word >> 1 >> (63 - width)) as u32
    }

    /// Reads what [`BitWriter::number`] wrote.
    pub fn number(&mut self) -> Option<usize> {
        let width = self.take(WIDTH_BITS);
        (width <= WIDEST).then(|| self.take(width) as usize)
    }

    /// Reads what [`BitWriter::gamma`] wrote, for values under 1,023. Others read as larger ones
    /// or as garbage.
    #[inline(always)]
    pub fn gamma(&mut self) -> u32 {
        self.take(2 * self.ahead.leading_zeros().min(10) + 1).wrapping_sub(1)
    }

    /// Skips to a whole byte, and takes `len` bytes.
    pub fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        let start = self.position.div_ceil(8);
        let bytes = self.bytes.get(start..)?.get(..len)?;
        *self = self.at(8 * (start + len));
        Some(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_of_every_width_come_back_from_payloads_of_every_length() {
        let field = |i: u32| (i.wrapping_mul(0x9E37_79B9) >> 1 >> (31 - i % 29), i % 29);
        for fields in 0..60 {
            let mut bytes = [0xAA; 160];
            let mut writer = BitWriter::new(&mut bytes);
            (0..fields).map(field).for_each(|(value, width)| writer.put(value, width));
            let (bits, len) = (writer.position(), writer.align());
            let mut spare = [0; WORD];
            let mut reader = BitReader::new(&bytes[..len], &mut spare);
            for (value, width) in (0..fields).map(field) {
                assert_eq!(reader.take(width), value);
            }
            assert_eq!(reader.position(), bits);
        }
    }

    #[test]
    fn numbers_patches_and_bytes_come_back() {
        let mut bytes = [0xAA; 40];
        let mut writer = BitWriter::new(&mut bytes);
        writer.gamma(255);
        writer.put(0, 13);
        writer.number(70_000);
        writer.patch(17, 5000, 13);
        writer.bytes(b"raw");
        let (len, mut spare) = (writer.align(), [0; WORD]);
        let mut reader = BitReader::new(&bytes[..len], &mut spare);
        assert_eq!((reader.gamma(), reader.take(13), reader.number()), (255, 5000, Some(70_000)));
        assert_eq!((reader.bytes(3), reader.bytes(1)), (Some(&b"raw"[..]), None));
    }
}
