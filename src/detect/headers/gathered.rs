//! Headers that are gathered in memory, and read anew each time that more of them was asked for.

use alloc::vec::Vec;

use super::verdict::{Verdict, number};
use crate::format::ByteOrder;

/// The most bytes that are gathered.
const LONGEST: usize = 64 << 10;
/// The most times that a header is read, which bounds the time.
const MOST_READS: usize = 128;

/// Why a header gives no body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unread {
    /// It can tell more once there are so many bytes.
    Needs(usize),
    Refused,
}

/// The start of a file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start<'a>(pub &'a [u8]);

impl<'a> Start<'a> {
    pub fn bytes(self, at: usize, len: usize) -> Result<&'a [u8], Unread> {
        let end = at.saturating_add(len);
        self.0.get(at..end).ok_or(Unread::Needs(end))
    }

    pub fn number(self, at: usize, len: usize, order: ByteOrder) -> Result<u64, Unread> {
        self.bytes(at, len).map(|bytes| number(bytes, order))
    }

    /// A number that is a place in the header or a length of part of it.
    pub fn offset(self, at: usize, len: usize, order: ByteOrder) -> Result<usize, Unread> {
        let offset = self.number(at, len, order)?;
        if offset <= LONGEST as u64 { Ok(offset as usize) } else { Err(Unread::Refused) }
    }

    pub fn expect(self, at: usize, wanted: &[u8]) -> Result<(), Unread> {
        if self.bytes(at, wanted.len())? == wanted { Ok(()) } else { Err(Unread::Refused) }
    }

    /// Waits for the `body` that starts `at` that place, and refuses one that has begun.
    pub fn body_at(self, at: usize, body: Option<Verdict>) -> Result<Verdict, Unread> {
        let body = body.filter(|_| self.0.len() <= at).ok_or(Unread::Refused)?;
        self.bytes(at, 0).map(|_| body)
    }
}

type Read = fn(Start<'_>) -> Result<Verdict, Unread>;

#[derive(Clone, Debug)]
pub(super) struct Gathered {
    read: Read,
    bytes: Vec<u8>,
    needed: usize,
    reads: usize,
}

impl Gathered {
    pub fn new(read: Read) -> Self {
        Self { read, bytes: Vec::new(), needed: 0, reads: 0 }
    }

    pub fn push(&mut self, byte: u8) -> Verdict {
        self.bytes.push(byte);
        if self.bytes.len() < self.needed {
            return Verdict::More;
        }
        self.reads += 1;
        match (self.read)(Start(&self.bytes)) {
            Ok(verdict) => verdict,
            Err(Unread::Needs(needed)) if needed <= LONGEST && self.reads < MOST_READS => {
                self.needed = needed;
                Verdict::More
            }
            Err(_) => Verdict::No,
        }
    }
}
