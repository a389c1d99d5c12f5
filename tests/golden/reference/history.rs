//! `format.md`: memory.

/// The share for models of a class of so many bytes.
pub fn share(class: usize) -> usize {
    class - class / 4 - (class / 16).max(8192)
}

/// Keeps all that it is fed, and answers as a ring of `reach` bytes would.
pub struct History {
    pub bytes: Vec<u8>,
    pub reach: usize,
}

/// A reach that no packet comes near, so that its history is no ring.
pub const ENDLESS: usize = 1 << 30;

impl History {
    /// The number of the next byte.
    pub fn end(&self) -> usize {
        self.bytes.len()
    }

    pub fn push(&mut self, byte: u8) {
        self.bytes.push(byte);
    }

    /// What the ring holds for the number `end - d`.
    pub fn back(&self, d: usize) -> u8 {
        let d = (d.wrapping_sub(1) & (self.reach - 1)) + 1;
        if d <= self.end() { self.bytes[self.end() - d] } else { 0 }
    }

    pub fn at(&self, p: usize) -> u8 {
        self.back(self.end().wrapping_sub(p))
    }

    /// The `n` bytes from `d` before the end on.
    pub fn slice(&self, d: usize, n: usize) -> Vec<u8> {
        (0..n).map(|i| self.back(d.wrapping_sub(i))).collect()
    }

    /// The same bytes as a number.
    pub fn number(&self, d: usize, n: usize, big_endian: bool) -> u64 {
        let mut number = 0;
        for i in 0..n {
            let i = if big_endian { i } else { n - 1 - i };
            number = number << 8 | self.back(d.wrapping_sub(i)) as u64;
        }
        number
    }

    pub fn push_number(&mut self, number: u64, n: usize, big_endian: bool) {
        for i in 0..n {
            self.push((number >> (8 * if big_endian { n - 1 - i } else { i })) as u8);
        }
    }
}
