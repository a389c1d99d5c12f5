//! What changes with every step: the last eight bytes, the two matches, and the place in a message.

use core::hint::select_unpredictable;

use fearless_simd::Simd;

use super::matches::Match;
use super::note::Note;
use super::recipe::{MOST_SEARCHES, Recipe};
use super::store::Store;
use crate::models::text::mixing::{ByteGuess, NibbleQuestion, Spots};
use crate::models::text::nibble::Half;
use crate::models::text::past::Past;
use crate::models::text::weights::STANDINGS;

/// By how much of its [score](Match::score) a candidate must beat the lead to take its place, and
/// by how much the second match must.
const TO_REPLACE: u32 = 4;
const TO_OVERTAKE: u32 = 6;
/// What a candidate gains for being nearer than the lead, and than the second match.
const NEARER_THAN_LEAD: u32 = 1;
const NEARER_THAN_SECOND: u32 = 24;

/// The strength of a guess that a flag has refused. No other guess has it.
const REFUSED: u8 = 63;

/// Whether each byte is a digit, a letter, other printable ASCII, or none of these.
static SORTS: [u8; 256] = {
    let (mut sorts, mut byte) = ([0; 256], 0);
    while byte < 256 {
        sorts[byte] = match byte as u8 {
            b'0'..=b'9' => 0,
            b'A'..=b'Z' | b'a'..=b'z' => 1,
            b' '..=b'~' => 2,
            _ => 3,
        };
        byte += 1;
    }
    sorts
};

/// It is small, so that a loop can work on a copy in registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    /// The last eight bytes, the newest lowest.
    pub recent: u64,
    /// The match whose guesses are flagged, and whose notes are inherited.
    pub lead: Match,
    pub second: Match,
    /// Whether the last byte was not mixed, so that the second match and the index have missed it.
    is_stale: bool,
    /// Whether a flag has said that the next byte is not the lead's guess.
    pub refused: bool,
    /// Where the message began, where it was last known to go on, and where its length field then
    /// said that it would end.
    pub start: u64,
    pub goes_on: u64,
    pub due: u64,
}

impl Cursor {
    pub const START: Self = Self {
        recent: 0,
        lead: Match::FIRST,
        second: Match::FIRST,
        is_stale: true,
        refused: false,
        start: 0,
        goes_on: 0,
        due: 0,
    };

    #[inline(always)]
    pub fn start_message(&mut self, position: u64) {
        (self.start, self.goes_on, self.due, self.refused) = (position, position, position, false);
    }

    /// Takes in bytes that the model did not code.
    #[inline(always)]
    pub fn rejoin<S: Simd>(&mut self, simd: S, past: &impl Past) {
        (self.recent, self.is_stale) = (past.word_before(past.end()), true);
        self.lead = Match::at(simd, self.lead.distance, past);
    }

    /// Moves past `len` right guesses that `past` has just taken, and now ends with `recent`.
    #[inline(always)]
    pub fn pass_hits(&mut self, len: usize, recent: u64, past: &impl Past) {
        (self.recent, self.is_stale) = (recent, true);
        self.lead.follow_hits(len, past);
    }

    /// Moves past a mixed byte that `past` has just taken.
    #[inline(always)]
    pub fn pass_mixed(&mut self, byte: u8, past: &impl Past) {
        (self.recent, self.refused) = (self.recent << 8 | u64::from(byte), false);
        self.lead.follow(byte, past);
        self.second.follow(byte, past);
    }

    /// Does before a mixed byte what the flagged ones have left undone. A lead whose guess was
    /// refused must stay.
    #[inline(always)]
    pub fn catch_up<S: Simd, R: Recipe>(&mut self, simd: S, store: &mut impl Store<R>) {
        if core::mem::take(&mut self.is_stale) {
            self.second = Match::at(simd, self.second.distance, store);
            if !self.refused {
                let last = store.end().wrapping_sub(1);
                let aims = Self::aim(simd, store.word_before(last), last, store);
                self.seek(simd, &aims, store);
            }
        }
    }

    /// Starts to fetch what [`seek`](Self::seek) will need after the byte at `position`, before
    /// which stand the `recent` ones.
    #[inline(always)]
    pub fn aim<S: Simd, R: Recipe, T: Store<R>>(
        simd: S,
        recent: u64,
        position: u64,
        store: &T,
    ) -> [T::Aim; MOST_SEARCHES] {
        let mut aims = [T::Aim::default(); MOST_SEARCHES];
        for (aim, search) in aims.iter_mut().zip(R::SEARCHES) {
            *aim = store.aim(simd, search.older(recent, position, store));
        }
        aims
    }

    /// Enters the newest byte in the index, and looks there for better matches.
    #[inline(always)]
    pub fn seek<S: Simd, R: Recipe, T: Store<R>>(
        &mut self,
        simd: S,
        aims: &[T::Aim; MOST_SEARCHES],
        store: &mut T,
    ) {
        for (&aim, search) in aims.iter().zip(R::SEARCHES) {
            for found in store.exchange(aim, search.newest(self.recent)) {
                match found {
                    Some(distance) if distance != self.lead.distance => {
                        self.consider(Match::at(simd, distance, store));
                    }
                    _ => {}
                }
            }
        }
        if self.second.score() > self.lead.score() + TO_OVERTAKE {
            (self.lead, self.second) = (self.second, self.lead);
        }
    }

    #[inline(always)]
    fn consider(&mut self, candidate: Match) {
        let against = |rival: &Match, bonus: u32| {
            candidate.score() + u32::from(candidate.distance < rival.distance) * bonus
        };
        if against(&self.lead, NEARER_THAN_LEAD) > self.lead.score() + TO_REPLACE {
            (self.lead, self.second) = (candidate, self.lead);
        } else if (against(&self.second, NEARER_THAN_SECOND) > self.second.score())
            | (self.second.distance == self.lead.distance)
        {
            self.second = candidate;
        }
    }

    /// The lead's guess, if the one before it was right.
    #[inline(always)]
    pub fn trusted_guess(&self) -> Option<u8> {
        (self.lead.misses(1) == 0).then_some(self.lead.guess)
    }

    /// What the mixer is asked for the high nibble.
    #[inline(always)]
    pub fn question<R: Recipe>(
        &self,
        note: Note,
        spots: Spots,
        past: &impl Past,
    ) -> NibbleQuestion {
        let Self { lead, second, refused, .. } = *self;
        let mut guesses = [
            ByteGuess { byte: lead.guess, strength: 8 * lead.grade() + note.class() as u8 },
            ByteGuess {
                byte: second.guess,
                strength: 8 * second.grade() + second.misses(7).count_ones() as u8,
            },
            if R::GUESSES > 2 { self.progression(note, past) } else { ByteGuess::default() },
        ];
        for guess in &mut guesses[1..] {
            let is_refused = refused & (guess.byte == lead.guess);
            guess.strength = select_unpredictable(is_refused, REFUSED, guess.strength);
        }
        let sort = |byte: u8| usize::from(SORTS[usize::from(byte)]);
        let long = u8::from(lead.length() >= 6) + u8::from(lead.length() >= 16);
        let kind = select_unpredictable(lead.misses(2) > 0, lead.misses(2) as u8, 4 + long);
        guesses[0].strength = select_unpredictable(refused, 7, guesses[0].strength);
        NibbleQuestion {
            half: Half::High,
            last: self.recent as u8,
            guesses,
            kind: select_unpredictable(refused, 0, kind),
            standing: select_unpredictable(refused, 1, 2 + long),
            selector: sort(self.recent as u8) * STANDINGS
                + select_unpredictable(refused, 4, sort(lead.guess)),
            spots,
        }
    }

    /// The byte if it moves on from the lead's guess as that did from the byte as far before it.
    /// Digits count modulo ten.
    #[inline(always)]
    fn progression(&self, note: Note, past: &impl Past) -> ByteGuess {
        let (guess, before) = (self.lead.guess, past.back(2 * self.lead.distance as usize));
        let step = guess.wrapping_sub(before);
        let are_digits = guess.is_ascii_digit() & before.is_ascii_digit();
        let next = guess.wrapping_add(step);
        let digit = b'0' + next.wrapping_sub(b'0' - 10) % 10;
        let strength = 8 * note.class() as u8
            + 4 * u8::from(step == 1)
            + 2 * u8::from(are_digits)
            + self.lead.misses(1) as u8;
        ByteGuess {
            byte: select_unpredictable(are_digits, digit, next),
            strength: select_unpredictable(step == 0, REFUSED - 1, strength),
        }
    }
}
