//! Coding one nibble under the mix of all slots and guesses, and learning from it.

use core::hint::select_unpredictable;

use fearless_simd::{i16x16, prelude::*};

use super::nibble::{self, Half, NibbleLanes, NibbleOutcome, path, squash};
use super::sizes::{STRIDE, Sizes};
use super::slots::{Bucket, DIRECT, Direct, Places, Spot, Way, visits_in};
use super::table::{Room, Table, hash};
use super::weights::{FAMILIARITIES, Inputs, Mix, NibbleWeights, STANDINGS};
use super::weights::{MOST_CONTEXTS, MOST_GUESSES, MOST_INPUTS};
use crate::entropy::{Side, Starved};
use crate::simd::apart_in_debug;

/// The logit that a guess puts on its path.
const GUESS_LOGIT: i16 = 9000;

/// A key or its hash for each context, and where they lead for one nibble.
pub(super) type Keys = [u64; MOST_CONTEXTS];
pub(super) type Spots = [Spot; MOST_CONTEXTS];

/// The contexts share one table, so each is marked with its number.
#[inline(always)]
pub(super) fn hashes<R: Mix>(mut keys: Keys) -> Keys {
    for (number, key) in (1..).zip(&mut keys[..R::CONTEXTS]) {
        *key = hash(key.wrapping_add(number << 56));
    }
    keys
}

/// Finds the buckets of a nibble, and starts to fetch them.
#[inline(always)]
pub(super) fn locate<S: Simd, R: Mix>(
    simd: S,
    table: &Table<Bucket>,
    hashes: &Keys,
    half: Half,
) -> Spots {
    let mut spots = Spots::default();
    for (spot, &hash) in spots.iter_mut().zip(&hashes[..R::CONTEXTS]) {
        *spot = Spot::new(simd, table, hash, half);
    }
    spots
}

/// How many of `thresholds` a length has reached.
pub(super) const fn steps(length: u8, thresholds: &[u8]) -> u8 {
    match thresholds {
        [first, rest @ ..] if length >= *first => 1 + steps(length, rest),
        _ => 0,
    }
}

/// A byte that may come next.
#[derive(Clone, Copy, Default)]
pub(super) struct ByteGuess {
    pub byte: u8,
    /// Which of its 64 own weights it takes.
    pub strength: u8,
}

/// What is known before a nibble.
pub(super) struct NibbleQuestion {
    pub half: Half,
    /// The byte before this one.
    pub last: u8,
    /// The first leads.
    pub guesses: [ByteGuess; MOST_GUESSES],
    /// How the lead has fared, from 0 to 6 for its slot, and from 1 to 4 for the first shared set.
    pub kind: u8,
    pub standing: u8,
    /// The row of the second shared set, if there is one.
    pub selector: usize,
    pub spots: Spots,
}

/// The chances for a nibble, and what they were mixed from.
struct Prediction<S: Simd> {
    chances: i16x16<S>,
    inputs: Inputs<S>,
    places: Places,
    ways: [Way; MOST_CONTEXTS],
}

/// All that learns from nibbles.
#[derive(Debug)]
pub(super) struct NibbleMixer<R> {
    pub direct: Direct,
    pub hashed: Table<Bucket>,
    pub weights: NibbleWeights<R>,
}

impl<R: Mix> NibbleMixer<R> {
    pub fn new(first: &Sizes<usize>, rooms: &Sizes<Room>) -> Self {
        Self {
            direct: Direct {
                high: Table::new(NibbleLanes::ZERO, first.high, rooms.high),
                low: Table::new(NibbleLanes::ZERO, first.low, rooms.low),
                guess: Table::new(NibbleLanes::ZERO, first.guess, rooms.guess),
            },
            hashed: Table::new(Bucket::EMPTY, first.hashed, rooms.hashed),
            weights: NibbleWeights::new(),
        }
    }

    /// A copy in other rooms, which are no smaller.
    pub fn copy(&self, rooms: &Sizes<Room>) -> Self {
        Self {
            direct: Direct {
                high: self.direct.high.copy(rooms.high),
                low: self.direct.low.copy(rooms.low),
                guess: self.direct.guess.copy(rooms.guess),
            },
            hashed: self.hashed.copy(rooms.hashed),
            weights: self.weights.clone(),
        }
    }

    /// Lowers the rate of learning and grows the tables. Returns how many bytes that added.
    pub fn grow(&mut self, mixed: u64, goals: &Sizes<usize>) -> usize {
        self.weights.settle(mixed);
        self.hashed.grow(goals.hashed, STRIDE)
            + self.direct.low.double(goals.low)
            + self.direct.guess.double(goals.guess)
    }

    /// Codes a nibble, and learns nothing. The step is not committed.
    #[inline(always)]
    pub fn code_frozen<S: Simd>(
        &self,
        simd: S,
        side: &mut impl Side,
        question: &NibbleQuestion,
        given: u8,
    ) -> u8 {
        apart_in_debug(
            simd,
            #[inline(always)]
            || nibble::code(side, &self.predict(simd, question).chances.to_array(), given),
        )
    }

    /// Codes a nibble as one step, and learns from it. `then` is told the nibble between the two,
    /// so that what it fetches is on its way from memory during the learning.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        simd: S,
        side: &mut impl Side,
        question: &NibbleQuestion,
        given: u8,
        then: impl FnOnce(&Table<Bucket>, u8),
    ) -> Result<u8, Starved> {
        apart_in_debug(
            simd,
            #[inline(always)]
            || {
                let prediction = self.predict(simd, question);
                let nibble = nibble::code(side, &prediction.chances.to_array(), given);
                side.commit()?;
                then(&self.hashed, nibble);
                self.learn(simd, &prediction, &question.spots, nibble);
                Ok(nibble)
            },
        )
    }

    #[inline(always)]
    fn predict<S: Simd>(&self, simd: S, question: &NibbleQuestion) -> Prediction<S> {
        let (half, lead) = (question.half, question.guesses[0].byte);
        let (mut logits, mut own) = ([i16x16::splat(simd, 0); MOST_INPUTS], [0; MOST_INPUTS]);

        let places = self.direct.places(half, question.last, lead, question.kind);
        for (input, slot) in self.direct.slots(places).into_iter().enumerate() {
            logits[input] = slot.load(simd);
        }
        let mut ways = [Way::default(); MOST_CONTEXTS];
        for (which, &spot) in question.spots[..R::CONTEXTS].iter().enumerate() {
            (logits[DIRECT + which], ways[which]) = self.hashed[spot.place].find(simd, spot);
        }
        for input in 0..R::SLOTS {
            own[input] = visits_in(logits[input]);
        }
        for (which, guess) in question.guesses[..R::GUESSES].iter().enumerate() {
            let logit = select_unpredictable(half.allows(guess.byte), GUESS_LOGIT, 0);
            logits[R::SLOTS + which] = path(half.of(guess.byte)).load(simd) * logit;
            own[R::SLOTS + which] = guess.strength.into();
        }

        let standing = select_unpredictable(half.allows(lead), question.standing, 0);
        let row = own[DIRECT].min(FAMILIARITIES - 1) * STANDINGS + usize::from(standing);
        let inputs = Inputs { half, logits, own, rows: [row, question.selector] };
        Prediction { chances: squash(simd, self.weights.mix(simd, &inputs)), inputs, places, ways }
    }

    #[inline(always)]
    fn learn<S: Simd>(&mut self, simd: S, prediction: &Prediction<S>, spots: &Spots, nibble: u8) {
        let (outcome, inputs) = (NibbleOutcome::new(simd, nibble), &prediction.inputs);
        self.weights.learn(simd, inputs, outcome, prediction.chances);
        let direct = self.direct.slots_mut(prediction.places);
        for (slot, &found) in direct.into_iter().zip(&inputs.logits) {
            slot.store(outcome.teach(simd, found));
        }
        for (which, &spot) in spots[..R::CONTEXTS].iter().enumerate() {
            let taught = outcome.teach(simd, inputs.logits[DIRECT + which]);
            self.hashed[spot.place].store(spot, prediction.ways[which], taught);
        }
    }
}
