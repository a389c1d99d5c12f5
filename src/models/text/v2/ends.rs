//! Where messages end: after what the last ones ended with, or where their length field says.

use crate::entropy::{AdaptiveBit, Chance};
use crate::models::text::index::order;
use crate::models::text::past::Past;
use crate::models::text::table::hash;

/// A length field is looked for in this many of a message's first bytes.
const HEAD: usize = 16;
/// The votes that a length field needs, and the most that it can have.
const ENOUGH_VOTES: u8 = 2;
const MOST_VOTES: u8 = 15;
/// How many of the last three bytes of messages are remembered.
const TAILS: usize = 64;

/// The signs of an end. Each is a bit of the flag's context.
const SOURCE_ENDS: usize = 1;
const LENGTH_IS_DUE: usize = 2;
const BYTE_HAS_ENDED: usize = 4;
const WAS_REFUSED: usize = 8;
/// These count only beside one of those.
const TAIL_HAS_ENDED: usize = 16;
const HAS_LENGTH: usize = 32;
const AGREEMENT: usize = 64;
const CONTEXTS: usize = 4 * AGREEMENT;

/// A byte of the head, as the low byte of the message's length less a constant.
#[derive(Clone, Copy, Debug)]
struct Field {
    excess: u8,
    votes: u8,
}

/// What is known after a step, beside the content.
#[derive(Clone, Copy)]
pub(super) struct Signs {
    /// Whether a message ended where the leading match stands.
    pub source_ends: bool,
    /// Whether a flag has said that the lead's guess does not come next.
    pub refused: bool,
    /// The length of the leading match.
    pub length: u8,
    /// What [`Ends::left`] says.
    pub left: Option<u8>,
    pub recent: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Ends {
    pub flags: [AdaptiveBit; CONTEXTS],
    /// For each byte, whether a message has ended with it.
    last_bytes: [bool; 256],
    tails: [u16; TAILS],
    fields: [Field; HEAD],
    /// The field with the most votes, if it has enough.
    best_field: Option<u8>,
    last_len: u8,
}

impl Ends {
    pub fn new() -> Self {
        let first = |context: usize| match context {
            0 => AdaptiveBit::new(Chance::new(Chance::SCALE >> 8), 30),
            _ if context & (SOURCE_ENDS | LENGTH_IS_DUE) != 0 => AdaptiveBit::EVEN,
            _ => AdaptiveBit::new(Chance::new(Chance::SCALE >> 4), 0),
        };
        Self {
            flags: core::array::from_fn(first),
            last_bytes: [false; 256],
            tails: [0; TAILS],
            fields: [Field { excess: 0, votes: 0 }; HEAD],
            best_field: None,
            last_len: 0,
        }
    }

    /// The bytes, modulo 256, that the length field leaves to the message that began at `start`.
    #[inline(always)]
    pub fn left(&self, start: u64, past: &impl Past) -> Option<u8> {
        let len = past.end() - start;
        let offset = self.best_field.filter(|&offset| u64::from(offset) < len)?;
        let excess = self.fields[usize::from(offset) % HEAD].excess;
        Some(past.at(start + u64::from(offset)).wrapping_add(excess).wrapping_sub(len as u8))
    }

    /// The context of the flag that says whether the message ends here.
    #[inline(always)]
    pub fn context(&self, signs: Signs) -> usize {
        let when = |holds: bool, bit: usize| usize::from(holds) * bit;
        let context = when(signs.source_ends, SOURCE_ENDS)
            | when(signs.left == Some(0), LENGTH_IS_DUE)
            | when(self.last_bytes[usize::from(signs.recent as u8)], BYTE_HAS_ENDED)
            | when(signs.refused, WAS_REFUSED);
        if context == 0 {
            return 0;
        }
        let (place, check) = Self::tail(signs.recent);
        let agreement = [1, 4, 16].map(|least| when(signs.length >= least, AGREEMENT));
        let details = when(self.tails[place] == check, TAIL_HAS_ENDED)
            | when(signs.left.is_some(), HAS_LENGTH)
            | agreement.iter().sum::<usize>();
        (context | details) % CONTEXTS
    }

    /// Learns from a message of `len` bytes that began with `head` and ended with `recent`.
    pub fn learn(&mut self, head: [u8; HEAD], len: u64, recent: u64) {
        let (place, check) = Self::tail(recent);
        (self.last_bytes[usize::from(recent as u8)], self.tails[place]) = (true, check);
        // Where the length stays the same, any byte that stays the same would pass for a field.
        let vote = u8::from(len as u8 != self.last_len);
        for (field, byte) in self.fields.iter_mut().zip(head).take(len.min(HEAD as u64) as usize) {
            let excess = (len as u8).wrapping_sub(byte);
            *field = match field.votes {
                _ if excess == field.excess => {
                    Field { excess, votes: (field.votes + vote).min(MOST_VOTES) }
                }
                0 => Field { excess, votes: 0 },
                votes => Field { votes: votes.saturating_sub(2), ..*field },
            };
        }
        let most = self.fields.iter().map(|field| field.votes).fold(ENOUGH_VOTES, u8::max);
        let offset = self.fields.iter().position(|field| field.votes == most);
        (self.best_field, self.last_len) = (offset.map(|offset| offset as u8), len as u8);
    }

    #[inline(always)]
    fn tail(recent: u64) -> (usize, u16) {
        let hash = hash(order(3, recent));
        ((hash >> 58) as usize % TAILS, (hash >> 32) as u16)
    }
}
