//! Coding a byte: as a flag where the gate admits the guess, else as two mixed nibbles.

use fearless_simd::Simd;

use super::cursor::Cursor;
use super::recipe::Recipe;
use super::state::{ByteStage, Text};
use crate::entropy::{Side, Starved};
use crate::model::{History, Span};
use crate::models::text::mixing::{Keys, hashes, locate};
use crate::models::text::nibble::Half;
use crate::models::text::slots::Spot;
use crate::models::text::trust::Trust;

/// Flagged bytes this far into a match stay out of the index, which has the bytes that they
/// repeat. That is faster, and keeps the index for what is new.
const INDEXED: u8 = 12;

/// Why a run of bytes ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RunEnd {
    Count,
    Delimiter,
}

/// The bytes that are still to be coded in one run.
struct Run<'a> {
    /// Empty when decoding.
    input: &'a [u8],
    left: usize,
    /// The span's delimiter, or a number that no byte equals.
    delimiter: u16,
    history: &'a mut History,
}

impl Run<'_> {
    #[inline(always)]
    fn ahead<C: Side>(&self) -> &[u8] {
        if C::DECODES { &[] } else { &self.input[self.input.len() - self.left..] }
    }

    #[inline(always)]
    fn given<C: Side>(&self) -> u8 {
        if C::DECODES { 0 } else { self.ahead::<C>()[0] }
    }

    #[inline(always)]
    fn pass(&mut self, byte: u8) -> Option<RunEnd> {
        self.left -= 1;
        if self.delimiter == u16::from(byte) {
            Some(RunEnd::Delimiter)
        } else {
            (self.left == 0).then_some(RunEnd::Count)
        }
    }
}

impl<R: Recipe> Text<R> {
    /// Codes `count` bytes of the span, or fewer if one is its delimiter.
    #[inline(always)]
    pub(super) fn run<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
        count: usize,
    ) -> Result<RunEnd, Starved> {
        let input = if C::DECODES { &[] } else { &span.ahead()[..count] };
        let delimiter = span.delimiter().map_or(u16::MAX, u16::from);
        let mut run = Run { input, left: count, delimiter, history: span.history };
        loop {
            if self.stage == ByteStage::START {
                let mut cursor = self.cursor.clone();
                let stop = self.flag_bytes(simd, side, &mut cursor, &mut run);
                self.cursor = cursor;
                if let Some(stop) = stop? {
                    return Ok(stop);
                }
            }
            if let Some(stop) = self.mix_bytes(simd, side, &mut run)? {
                return Ok(stop);
            }
        }
    }

    /// Where the trust in the leading match is kept.
    #[inline(always)]
    fn trust_place(&self, cursor: &Cursor<R>) -> usize {
        Trust::place(&self.trust, cursor.lead().length(), cursor.lead().guess, cursor.recent)
    }

    #[inline(always)]
    fn is_flagged(&self, cursor: &Cursor<R>, place: usize) -> bool {
        self.trust[place].admits(cursor.lead().length(), R::GATE) & cursor.is_unanimous()
    }

    /// Codes bytes as flags until the run stops or one has to be mixed.
    #[inline(always)]
    fn flag_bytes<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        cursor: &mut Cursor<R>,
        run: &mut Run<'_>,
    ) -> Result<Option<RunEnd>, Starved> {
        loop {
            let place = self.trust_place(cursor);
            if !self.is_flagged(cursor, place) {
                break;
            }
            let (lead, trust) = (cursor.lead(), &mut self.trust[place]);
            let guess = lead.guess;
            let odds = self.flags.odds(lead, *trust);
            let right = side.bit(odds.chance(), run.given::<C>() == guess);
            side.commit()?;
            odds.learn(right);
            if !right {
                self.stage.refused = true;
                break;
            }
            trust.learn(true);
            if lead.length() < INDEXED {
                let aims = cursor.aim(simd, &self.index);
                cursor.push(guess, &mut self.recipe, run.history);
                cursor.seek(&aims, &mut self.index, run.history);
            } else {
                cursor.push(guess, &mut self.recipe, run.history);
            }
            if let Some(stop) = run.pass(guess) {
                return Ok(Some(stop));
            }
        }
        Ok(None)
    }

    /// Codes bytes as nibbles until the run stops or one is to be flagged.
    #[inline(always)]
    fn mix_bytes<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        run: &mut Run<'_>,
    ) -> Result<Option<RunEnd>, Starved> {
        let (mut hashes, mut place) =
            (self.hashes(self.cursor.recent, run.history), self.trust_place(&self.cursor));
        let mut spots = locate::<S, R>(simd, &self.mixer.hashed, &hashes, self.stage.half);
        loop {
            let (given, aims) = (run.given::<C>(), self.cursor.aim(simd, &self.index));
            self.foresee(simd, run.ahead::<C>(), run.history);
            let (cursor, recipe, refused) = (&self.cursor, &self.recipe, self.stage.refused);
            let high = match self.stage.half {
                Half::Low(high) => high,
                Half::High => self.mixer.code(
                    simd,
                    side,
                    &cursor.question(Half::High, refused, recipe, spots),
                    given >> 4,
                    #[inline(always)]
                    |table, high| spots = locate::<S, R>(simd, table, &hashes, Half::Low(high)),
                )?,
            };
            self.stage.half = Half::Low(high);
            let question = &cursor.question(Half::Low(high), refused, recipe, spots);
            let byte = high << 4 | self.mixer.code(simd, side, question, given & 15, |_, _| {})?;
            self.trust[place].learn(byte == self.cursor.lead().guess);
            self.cursor.push(byte, &mut self.recipe, run.history);
            hashes = self.hashes(self.cursor.recent, run.history);
            spots = locate::<S, R>(simd, &self.mixer.hashed, &hashes, Half::High);
            self.cursor.seek(&aims, &mut self.index, run.history);
            (self.stage, self.mixed) = (ByteStage::START, self.mixed + 1);
            if let Some(stop) = run.pass(byte) {
                return Ok(Some(stop));
            }
            place = self.trust_place(&self.cursor);
            if self.is_flagged(&self.cursor, place) {
                return Ok(None);
            }
        }
    }

    /// The encoder knows the byte after the next, so it fetches the buckets of that byte's first
    /// context a byte ahead.
    #[inline(always)]
    fn foresee<S: Simd>(&self, simd: S, ahead: &[u8], history: &History) {
        if let [next, after, ..] = *ahead {
            let hash = self.hashes(self.cursor.recent << 8 | u64::from(next), history)[0];
            for half in [Half::High, Half::Low(after >> 4)] {
                Spot::new(simd, &self.mixer.hashed, hash, half);
            }
        }
    }

    #[inline(always)]
    fn hashes(&self, recent: u64, history: &History) -> Keys {
        hashes::<R>(self.recipe.keys(recent, history))
    }
}
