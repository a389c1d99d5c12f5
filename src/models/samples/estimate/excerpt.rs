//! The bytes that an estimate looks at.

/// Bytes to judge, with those that came before them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Excerpt<'a> {
    pub bytes: &'a [u8],
    /// The position of `bytes` in the content.
    pub position: u64,
    /// Where in `bytes` the part to judge starts. It is at most a chunk.
    pub from: usize,
}

impl<'a> Excerpt<'a> {
    /// The part to judge.
    pub fn judged(&self) -> &'a [u8] {
        &self.bytes[self.from..]
    }

    /// The position of the part to judge.
    pub fn start(&self) -> u64 {
        self.position + self.from as u64
    }

    /// The length of the part to judge.
    pub fn len(&self) -> usize {
        self.bytes.len() - self.from
    }

    /// The first index from `least` on whose position is `origin`, modulo `period`.
    pub fn align(&self, least: usize, origin: u64, period: usize) -> usize {
        let period = period as u64;
        let past = (self.position + least as u64) % period;
        least + ((origin % period + period - past) % period) as usize
    }
}
