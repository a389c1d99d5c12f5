//! All that the model learns, apart from its notes and its index.

use super::ends::Ends;
use super::matches::Match;
use super::note::{CLASSES, Note};
use crate::entropy::{AdaptiveBit, Chance};
use crate::models::text::mixing::NibbleMixer;
use crate::models::text::sizes::Sizes;
use crate::models::text::table::{Room, Table};
use crate::models::text::trust::Trust;
use crate::models::text::weights::Mix;

/// The flag of one byte tells apart so many lengths of the lead.
const LENGTHS: usize = 3;
/// The flag of a run tells apart four levels each of its notes, its length and the lead's length.
const RUN_CONTEXTS: usize = 4 * 4 * 4;

/// The chances that guesses are right.
#[derive(Clone, Debug)]
pub(super) struct Flags {
    bytes: [[[AdaptiveBit; CLASSES]; LENGTHS]; Trust::OCTAVES],
    pub runs: [AdaptiveBit; RUN_CONTEXTS],
    /// The chance that a run which breaks does so at its first byte.
    pub breaks_at_once: AdaptiveBit,
}

/// Which flag of a byte is meant.
#[derive(Clone, Copy)]
pub(super) struct FlagContext {
    octave: usize,
    length: usize,
    class: usize,
}

impl FlagContext {
    #[inline(always)]
    pub fn new(trust: Trust, lead: &Match, note: Note) -> Self {
        let length = usize::from(lead.length() >= 8) + usize::from(lead.length() >= 20);
        Self { octave: trust.octave(), length, class: note.class() }
    }
}

impl Flags {
    /// A byte's starts at half the least distrust of its octave, but no surer than 511 in 512.
    fn new() -> Self {
        let first = |octave: usize| Chance::new(Chance::SCALE - (1 << (7 + octave.max(8))));
        let byte = |octave| [[AdaptiveBit::new(first(octave), 6); CLASSES]; LENGTHS];
        Self {
            bytes: core::array::from_fn(byte),
            runs: [AdaptiveBit::new(Chance::new(Chance::SCALE / 32 * 31), 8); RUN_CONTEXTS],
            breaks_at_once: AdaptiveBit::EVEN,
        }
    }

    #[inline(always)]
    pub fn byte(&self, context: FlagContext) -> AdaptiveBit {
        self.bytes[context.octave][context.length][context.class]
    }

    #[inline(always)]
    pub fn learn_byte(&mut self, context: FlagContext, right: bool) {
        self.bytes[context.octave][context.length][context.class].learn(right);
    }
}

#[derive(Debug)]
pub(super) struct Statistics<R> {
    pub mixer: NibbleMixer<R>,
    pub trust: Table<Trust>,
    pub flags: Flags,
    pub ends: Ends,
}

impl<R: Mix> Statistics<R> {
    pub fn new(first: &Sizes<usize>, rooms: &Sizes<Room>) -> Self {
        Self {
            mixer: NibbleMixer::new(first, rooms),
            trust: Table::new(Trust::FIRST, first.trust, rooms.trust),
            flags: Flags::new(),
            ends: Ends::new(),
        }
    }

    /// A copy in other rooms, which are no smaller.
    pub fn copy(&self, rooms: &Sizes<Room>) -> Self {
        Self {
            mixer: self.mixer.copy(rooms),
            trust: self.trust.copy(rooms.trust),
            flags: self.flags.clone(),
            ends: self.ends.clone(),
        }
    }
}
