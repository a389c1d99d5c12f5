//! The steps: a run of steady bytes, a flagged byte, a mixed byte, and the end of a message.

use fearless_simd::{prelude::*, u8x32};

use super::cursor::Cursor;
use super::ends::Signs;
use super::note::{CLASSES, Note, Row, STEADY, WIDTH};
use super::recipe::Recipe;
use super::statistics::FlagContext;
use super::store::Store;
use crate::entropy::{Side, Starved};
use crate::models::text::mixing::{NibbleQuestion, hashes, locate};
use crate::models::text::nibble::Half;
use crate::models::text::slots::Spot;
use crate::models::text::trust::Trust;

/// A run needs a lead of this length, and as many steady bytes.
const SHORTEST_RUN: usize = 2;
/// What each class of note adds to the height of the gate.
const DOUBT: [i32; CLASSES] = [12_000, 12_000, 6000, 2000, 0, -3000, -8000, -8000];

/// How far the next byte has come, so that a step that starved can be read again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteStage {
    /// It may yet be flagged.
    Open,
    /// It is to be mixed, unless the message ends. This is its next nibble.
    High,
    Low(u8),
}

/// Why the steps stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RunEnd {
    /// They have reached the pause or the end.
    Position,
    /// A flag has ended the message.
    Flag,
    /// The wire goes on past the end.
    Overrun,
}

/// The coder of one span or packet.
pub(super) struct ByteSteps<'a, S, C, R, T> {
    pub simd: S,
    pub side: &'a mut C,
    pub store: T,
    pub recipe: &'a mut R,
    pub cursor: Cursor,
    pub stage: ByteStage,
    /// When encoding, the bytes that end at `end`.
    pub input: &'a [u8],
    /// Where the bytes end. If that `is_flagged`, the decoder knows only a bound.
    pub end: u64,
    pub is_flagged: bool,
    /// How many bytes were mixed.
    pub mixed: u64,
}

impl<S: Simd, C: Side, R: Recipe, T: Store<R>> ByteSteps<'_, S, C, R, T> {
    /// Takes steps until the bytes end, or have reached `pause`.
    #[inline(always)]
    pub fn code(&mut self, pause: u64) -> Result<RunEnd, Starved> {
        let pause = if self.is_flagged { pause } else { pause.min(self.end) };
        loop {
            while self.stage == ByteStage::Open {
                if self.store.end() >= pause {
                    return Ok(RunEnd::Position);
                }
                let note = self.store.note(self.cursor.lead.distance);
                let is_expected = note.starts_message() | (self.store.end() == self.cursor.due);
                if is_expected && self.ends_here(note)? {
                    return Ok(RunEnd::Flag);
                }
                let fits = match self.steady_bytes(note) {
                    Some((notes, len)) => self.run(notes, len)?,
                    None => self.flag_byte(note)?,
                };
                if !fits {
                    return Ok(RunEnd::Overrun);
                }
            }
            if self.store.end() >= pause {
                return Ok(RunEnd::Position);
            } else if self.ends_here(self.store.note(self.cursor.lead.distance))? {
                return Ok(RunEnd::Flag);
            } else if self.left() == 0 {
                return Ok(RunEnd::Overrun);
            }
            self.mix_byte()?;
        }
    }

    #[inline(always)]
    fn left(&self) -> usize {
        (self.end - self.store.end()) as usize
    }

    #[inline(always)]
    fn ahead(&self) -> &[u8] {
        if C::DECODES { &[] } else { &self.input[self.input.len() - self.left()..] }
    }

    #[inline(always)]
    fn given(&self) -> u8 {
        if C::DECODES { 0 } else { self.ahead()[0] }
    }

    /// Codes whether the message ends here, unless that is known. It is asked where an end is
    /// expected, and before a mixed byte. Elsewhere an end counts as a wrong guess.
    #[inline(always)]
    fn ends_here(&mut self, note: Note) -> Result<bool, Starved> {
        let (Cursor { recent, lead, start, refused, .. }, end) = (self.cursor, self.store.end());
        if !self.is_flagged || self.cursor.goes_on == end {
            return Ok(false);
        }
        let ends = &self.store.statistics().ends;
        let left = ends.left(start, &self.store);
        let (source_ends, length) = (note.starts_message(), lead.length());
        let context = ends.context(Signs { source_ends, refused, length, left, recent });
        let is_complete = self.left() == 0;
        let is_end = ends.flags[context].read(self.side, is_complete);
        if let Some(statistics) = self.store.learner() {
            self.side.commit()?;
            statistics.ends.flags[context].learn(is_end);
        }
        (self.cursor.goes_on, self.cursor.due) = (end, end + u64::from(left.unwrap_or(0)));
        if is_end {
            let head = self.store.array(start);
            if let Some(statistics) = self.store.learner() {
                statistics.ends.learn(head, end - start, recent);
            }
            self.cursor.start_message(end);
            self.stage = ByteStage::Open;
        }
        Ok(is_end)
    }

    /// The notes and the length of the run that is to be flagged here, if there is one.
    #[inline(always)]
    fn steady_bytes(&self, note: Note) -> Option<(Row<S>, usize)> {
        let (length, distance) =
            (usize::from(self.cursor.lead.length()), self.cursor.lead.distance);
        let least = if length == WIDTH { T::RUN.1 } else { T::RUN.0 };
        if !note.reaches(least) || length < SHORTEST_RUN || self.store.end() == self.cursor.start {
            return None;
        }
        let most = match self.cursor.due.saturating_sub(self.store.end()) {
            _ if !self.is_flagged => self.left(),
            0 => WIDTH,
            declared => declared as usize,
        };
        let notes = Row::new(self.simd, self.store.notes(distance));
        let len = notes.reaching(least).min(distance as usize).min(most);
        (len >= SHORTEST_RUN).then_some((notes, len))
    }

    #[inline(always)]
    fn guesses(&self) -> [u8; WIDTH] {
        self.store.array(self.store.end().wrapping_sub(self.cursor.lead.distance.into()))
    }

    /// Codes a run of `len` bytes, as far as it goes, and says whether that is within the end.
    #[inline(always)]
    fn run(&mut self, notes: Row<S>, len: usize) -> Result<bool, Starved> {
        let right = self.flag_run(notes, len)?;
        if right > self.left() {
            return Ok(false);
        }
        let (bytes, mut recent) = (self.guesses(), self.cursor.recent);
        for (end, &byte) in (self.store.end() + 1..).zip(&bytes[..right]) {
            recent = recent << 8 | u64::from(byte);
            self.recipe.push(recent, end);
        }
        if right > 0 {
            let notes = notes.after_hits(right);
            self.store.revise_row(self.cursor.lead.distance, notes);
            self.store.push_run(&bytes, notes, right);
            self.cursor.pass_hits(right, self.store.word_before(self.store.end()), &self.store);
        }
        if right < len {
            (self.cursor.refused, self.stage) = (true, ByteStage::High);
        }
        Ok(true)
    }

    /// Codes how many of the lead's next `len` guesses are right.
    #[inline(always)]
    fn flag_run(&mut self, notes: Row<S>, len: usize) -> Result<usize, Starved> {
        let given = if C::DECODES { 0 } else { self.agreeing().min(len) };
        let level = |value: usize, steps: [usize; 3]| steps.map(|step| usize::from(value >= step));
        let steadiness = [4, 12, 32].map(|hits| usize::from(notes.reaching(STEADY + hits) >= len));
        let length = level(self.cursor.lead.length().into(), [6, 16, WIDTH]);
        let context = [steadiness, level(len, [8, 16, WIDTH]), length]
            .iter()
            .fold(0, |context, level| 4 * context + level.iter().sum::<usize>());

        let flags = &self.store.statistics().flags;
        let right = if flags.runs[context].read(self.side, given == len) {
            len
        } else if flags.breaks_at_once.read(self.side, given == 0) {
            0
        } else {
            let places = len as u32 - 1;
            let place = if C::DECODES { self.side.peek(places) } else { given as u32 - 1 };
            self.side.take(places, place, place + 1);
            place as usize + 1
        };
        if let Some(statistics) = self.store.learner() {
            self.side.commit()?;
            statistics.flags.runs[context].learn(right == len);
            if right < len {
                statistics.flags.breaks_at_once.learn(right == 0);
            }
        }
        Ok(right)
    }

    /// How many of the bytes ahead are the lead's guesses, up to [`WIDTH`].
    #[inline(always)]
    fn agreeing(&self) -> usize {
        let ahead = self.ahead();
        // Near the end, the input's last bytes are compared with guesses that are as far back.
        let (bytes, early) = match (ahead.first_chunk(), self.input.last_chunk()) {
            (Some(bytes), _) => (bytes, 0),
            (None, Some(bytes)) => (bytes, WIDTH - ahead.len()),
            (None, None) => {
                return ahead.iter().zip(self.guesses()).take_while(|(a, b)| *a == b).count();
            }
        };
        let back = u64::from(self.cursor.lead.distance) + early as u64;
        let guesses: [u8; WIDTH] = self.store.array(self.store.end().wrapping_sub(back));
        let hits = u8x32::load_array_ref(self.simd, bytes).simd_eq(guesses).to_bitmask();
        (hits >> early).trailing_ones() as usize
    }

    #[inline(always)]
    fn trust_place(&self) -> usize {
        let Cursor { lead, recent, .. } = self.cursor;
        Trust::place(&self.store.statistics().trust, lead.length(), lead.guess, recent)
    }

    /// Flags the lead's guess if it passes the gate, and says whether that is within the end.
    #[inline(always)]
    fn flag_byte(&mut self, note: Note) -> Result<bool, Starved> {
        let (lead, place) = (self.cursor.lead, self.trust_place());
        let trust = self.store.statistics().trust[place];
        if !trust.admits(lead.length(), T::GATE.wrapping_add_signed(DOUBT[note.class()])) {
            self.stage = ByteStage::High;
            return Ok(true);
        }
        let context = FlagContext::new(trust, &lead, note);
        let given = self.ahead().first() == Some(&lead.guess);
        let right = self.store.statistics().flags.byte(context).read(self.side, given);
        if let Some(statistics) = self.store.learner() {
            self.side.commit()?;
            statistics.flags.learn_byte(context, right);
            if right {
                statistics.trust[place].learn(true);
            }
        }
        if !right {
            (self.cursor.refused, self.stage) = (true, ByteStage::High);
        } else if self.left() > 0 {
            let recent = self.push(lead.guess, note);
            self.cursor.pass_hits(1, recent, &self.store);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Pushes a byte that was guessed from a place with this `note`. Returns the last eight.
    #[inline(always)]
    fn push(&mut self, byte: u8, note: Note) -> u64 {
        let (Cursor { lead, recent, start, .. }, end) = (self.cursor, self.store.end());
        let next = note.after(byte == lead.guess);
        // A lead that was wrong before may be astray, and then says nothing of its place.
        if (byte == lead.guess) | (lead.length() > 0) {
            self.store.revise(lead.distance, next.starting_message(note.starts_message()));
        }
        self.store.push(byte, next.starting_message(end == start));
        let recent = recent << 8 | u64::from(byte);
        self.recipe.push(recent, end + 1);
        recent
    }

    #[inline(always)]
    fn mix_byte(&mut self) -> Result<(), Starved> {
        let (simd, end, recent) = (self.simd, self.store.end(), self.cursor.recent);
        self.cursor.catch_up(simd, &mut self.store);
        let hashes =
            hashes::<R>(self.recipe.keys(recent, self.cursor.trusted_guess(), &self.store));
        let half = if let ByteStage::Low(high) = self.stage { Half::Low(high) } else { Half::High };
        let spots = locate::<S, R>(simd, &self.store.statistics().mixer.hashed, &hashes, half);
        let aims = Cursor::aim(simd, recent, end, &self.store);
        self.foresee();

        let (note, given) = (self.store.note(self.cursor.lead.distance), self.given());
        let question = self.cursor.question::<R>(note, spots, &self.store);
        let (high, spots) = match (half, self.store.learner()) {
            (Half::Low(high), _) => (high, spots),
            (Half::High, Some(statistics)) => {
                let mut spots = spots;
                let high = statistics.mixer.code(
                    simd,
                    self.side,
                    &question,
                    given >> 4,
                    #[inline(always)]
                    |table, high| spots = locate::<S, R>(simd, table, &hashes, Half::Low(high)),
                )?;
                (high, spots)
            }
            (Half::High, None) => {
                let mixer = &self.store.statistics().mixer;
                let high = mixer.code_frozen(simd, self.side, &question, given >> 4);
                (high, locate::<S, R>(simd, &mixer.hashed, &hashes, Half::Low(high)))
            }
        };
        self.stage = ByteStage::Low(high);
        let (question, place) =
            (NibbleQuestion { half: Half::Low(high), spots, ..question }, self.trust_place());
        let byte = high << 4
            | match self.store.learner() {
                Some(statistics) => {
                    let low =
                        statistics.mixer.code(simd, self.side, &question, given & 15, |_, _| {})?;
                    statistics.trust[place].learn(high << 4 | low == self.cursor.lead.guess);
                    low
                }
                None => self.store.statistics().mixer.code_frozen(
                    simd,
                    self.side,
                    &question,
                    given & 15,
                ),
            };
        self.push(byte, note);
        self.cursor.pass_mixed(byte, &self.store);
        self.cursor.seek(simd, &aims, &mut self.store);
        (self.stage, self.mixed) = (ByteStage::Open, self.mixed + 1);
        Ok(())
    }

    /// The encoder knows the byte after the next, so it fetches the buckets of that byte's first
    /// context a byte ahead.
    #[inline(always)]
    fn foresee(&self) {
        if let [next, after, ..] = *self.ahead() {
            let keys =
                self.recipe.keys(self.cursor.recent << 8 | u64::from(next), None, &self.store);
            let (table, hash) = (&self.store.statistics().mixer.hashed, hashes::<R>(keys)[0]);
            for half in [Half::High, Half::Low(after >> 4)] {
                Spot::new(self.simd, table, hash, half);
            }
        }
    }
}
