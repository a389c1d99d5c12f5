//! The heads that stand before blocks, and in place of controls between them.

use super::header::MAGIC;

/// The first bytes. A flushed block of a short message takes the first range, and no other byte.
const SHORT: u8 = 0x00;
const MEDIUM: u8 = 0xD0;
const BLOCK: u8 = 0xF0;
const STORED: u8 = 0xF1;
const STORED_MESSAGE: u8 = 0xF2;
const FLUSH: u8 = 0xF3;
const CHECK: u8 = 0xF4;
const END: u8 = 0xF6;
const LEAVE: u8 = 0xF7;
const _: () = assert!(CHECK < MAGIC[0] && MAGIC[0] < END);

/// The largest payloads that have a head of one byte and of two with a flush.
const LARGEST_SHORT: usize = (MEDIUM - SHORT) as usize;
const LARGEST_MEDIUM: usize = LARGEST_SHORT + 256 * (BLOCK - MEDIUM) as usize;
const LARGEST_STORED_MESSAGE: usize = 256;

/// The longest head: a byte, and a size in three groups of seven bits.
pub(crate) const LONGEST_HEAD: usize = 4;
const MORE: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Head {
    /// A payload of `size` bytes follows, at least one.
    Block {
        payload: Payload,
        size: usize,
        then: Then,
    },
    Flush,
    Check,
    End,
    /// A range code follows.
    Leave,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Payload {
    /// The block model decodes it.
    Coded,
    /// It is the content.
    Stored,
}

/// What follows a block without a head of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Then {
    Nothing,
    Flush,
}

impl Payload {
    /// The largest size whose head can include a flush.
    pub const fn largest_flushed(self) -> usize {
        match self {
            Self::Coded => LARGEST_MEDIUM,
            Self::Stored => LARGEST_STORED_MESSAGE,
        }
    }
}

impl Head {
    /// The head's bytes, and how many they are.
    #[inline]
    pub fn to_bytes(self) -> ([u8; LONGEST_HEAD], usize) {
        let one = |byte| ([byte, 0, 0, 0], 1);
        match self {
            Self::Block { payload: Payload::Coded, size, then: Then::Flush } => {
                match size.checked_sub(LARGEST_SHORT + 1) {
                    None => one(SHORT + (size - 1) as u8),
                    Some(more) => ([MEDIUM + (more >> 8) as u8, more as u8, 0, 0], 2),
                }
            }
            Self::Block { payload: Payload::Stored, size, then: Then::Flush } => {
                ([STORED_MESSAGE, (size - 1) as u8, 0, 0], 2)
            }
            Self::Block { payload, size, then: Then::Nothing } => {
                let first = if payload == Payload::Coded { BLOCK } else { STORED };
                let ((mut bytes, mut len), mut rest) = (one(first), size - 1);
                while rest >= usize::from(MORE) {
                    (bytes[len], len, rest) = (rest as u8 | MORE, len + 1, rest >> 7);
                }
                bytes[len] = rest as u8;
                (bytes, len + 1)
            }
            Self::Flush => one(FLUSH),
            Self::Check => one(CHECK),
            Self::End => one(END),
            Self::Leave => one(LEAVE),
        }
    }

    /// The head that starts `bytes` and its length, or `None` if more must come.
    ///
    /// # Errors
    /// What is wrong with it.
    #[inline(always)]
    pub fn parse(bytes: &[u8]) -> Result<Option<(Self, usize)>, &'static str> {
        let Some((&first, rest)) = bytes.split_first() else { return Ok(None) };
        let flushed = |payload, size, len| (Self::Block { payload, size, then: Then::Flush }, len);
        let second = rest.first().map(|&byte| usize::from(byte));
        Ok(match first {
            SHORT..MEDIUM => Some(flushed(Payload::Coded, usize::from(first - SHORT) + 1, 1)),
            MEDIUM..BLOCK => second.map(|low| {
                let more = usize::from(first - MEDIUM) << 8 | low;
                flushed(Payload::Coded, LARGEST_SHORT + 1 + more, 2)
            }),
            STORED_MESSAGE => second.map(|size| flushed(Payload::Stored, size + 1, 2)),
            BLOCK | STORED => {
                let groups = &rest[..rest.len().min(LONGEST_HEAD - 1)];
                let Some(last) = groups.iter().position(|byte| byte & MORE == 0) else {
                    let is_whole = groups.len() == LONGEST_HEAD - 1;
                    return if is_whole { Err("a block's size is too long") } else { Ok(None) };
                };
                let size = groups[..=last]
                    .iter()
                    .rfold(0, |high, low| high << 7 | usize::from(low & !MORE));
                let payload = if first == BLOCK { Payload::Coded } else { Payload::Stored };
                Some((Self::Block { payload, size: size + 1, then: Then::Nothing }, last + 2))
            }
            FLUSH => Some((Self::Flush, 1)),
            CHECK => Some((Self::Check, 1)),
            END => Some((Self::End, 1)),
            LEAVE => Some((Self::Leave, 1)),
            _ => return Err("a block's head is unknown"),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_head_reads_back_once_it_is_whole() {
        let mut heads = alloc::vec![Head::Flush, Head::Check, Head::End, Head::Leave];
        for payload in [Payload::Coded, Payload::Stored] {
            for (then, largest) in
                [(Then::Flush, payload.largest_flushed()), (Then::Nothing, 140_000)]
            {
                heads.extend((1..=largest).map(|size| Head::Block { payload, size, then }));
            }
        }
        for head in heads {
            let (bytes, len) = head.to_bytes();
            assert_ne!(bytes[0], MAGIC[0]);
            assert_eq!(Head::parse(&bytes), Ok(Some((head, len))));
            assert_eq!(Head::parse(&bytes[..len - 1]), Ok(None));
        }
        assert!(Head::parse(&[BLOCK, MORE, MORE, MORE]).is_err());
        assert!(Head::parse(&[LEAVE + 1]).is_err());
    }
}
