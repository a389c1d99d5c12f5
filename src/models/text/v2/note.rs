//! Notes: how often the guess was wrong at a byte's place in the messages before.

use core::hint::select_unpredictable;

use fearless_simd::{i8x32, prelude::*, u8x32};

use crate::models::text::table::{Room, Table};

/// The most bytes in a run, and the bytes over which a match is compared: one vector.
pub(super) const WIDTH: usize = 32;

/// What a byte hands on to the bytes that are guessed from it.
///
/// The top bit is set on the first byte of a message. Of the rest, zero is a place that nothing is
/// known of. Below [`STEADY`] there is a bit for each of the last six guesses, set if it was wrong,
/// the newest lowest. From there up none of them was wrong, and the excess counts further hits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Note(pub u8);

const STARTS: u8 = 128;
pub(super) const STEADY: u8 = 64;
/// How many values [`Note::class`] has.
pub(super) const CLASSES: usize = 8;

#[derive(Clone, Copy)]
#[repr(align(4))]
struct Traits {
    class: u8,
    /// The note after a wrong guess, and after a right one.
    next: [u8; 2],
}

impl Traits {
    const fn of(record: u8) -> Self {
        let older = record << 1 & (STEADY - 1);
        let (class, next) = match record {
            0 => (4, [3, STEADY]),
            STEADY.. => {
                let class = 5 + (record >= STEADY + 4) as u8 + (record >= STEADY + 16) as u8;
                (class, [1, record + (record < STARTS - 1) as u8])
            }
            _ => {
                let class = match record.trailing_zeros() {
                    0 => (record & 7 != 7) as u8,
                    1 => 2,
                    2 => 3,
                    _ => 4,
                };
                (class, [older | 1, if older == 0 { STEADY } else { older }])
            }
        };
        Self { class, next }
    }
}

impl Note {
    pub const UNKNOWN: Self = Self(0);

    #[inline(always)]
    pub fn starts_message(self) -> bool {
        self.0 >= STARTS
    }

    #[inline(always)]
    pub fn starting_message(self, starts: bool) -> Self {
        Self(self.0 | (u8::from(starts) * STARTS))
    }

    /// Whether a run may hold this place, if it must have a note of at `least` so much.
    #[inline(always)]
    pub fn reaches(self, least: u8) -> bool {
        self.0 as i8 >= least as i8
    }

    /// From 0, where the guess keeps failing, to 7, where it has long been right.
    #[inline(always)]
    pub fn class(self) -> usize {
        usize::from(self.traits().class) % CLASSES
    }

    /// The note of a byte that was guessed from this one.
    #[inline(always)]
    pub fn after(self, right: bool) -> Self {
        Self(self.traits().next[usize::from(right)])
    }

    #[inline(always)]
    fn traits(self) -> &'static Traits {
        static TRAITS: [Traits; 256] = {
            let (mut all, mut note) = ([Traits::of(0); 256], 0);
            while note < 256 {
                all[note] = Traits::of(note as u8 % STARTS);
                note += 1;
            }
            all
        };
        &TRAITS[usize::from(self.0)]
    }
}

/// The notes of [`WIDTH`] bytes in a row.
#[derive(Clone, Copy)]
pub(super) struct Row<S: Simd>(i8x32<S>);

impl<S: Simd> Row<S> {
    #[inline(always)]
    pub fn new(simd: S, notes: [u8; WIDTH]) -> Self {
        Self(u8x32::simd_from(simd, notes).bitcast())
    }

    /// How many of the first notes [reach](Note::reaches) `least`.
    #[inline(always)]
    pub fn reaching(self, least: u8) -> usize {
        (self.0.simd_ge(least as i8).to_bitmask() as u32).trailing_ones() as usize
    }

    /// The notes after right guesses from the first `len`, which are steady.
    #[inline(always)]
    pub fn after_hits(self, len: usize) -> [u8; WIDTH] {
        let places = i8x32::from_fn(self.0.simd, |at| at as i8);
        *places.simd_lt(len as i8).select(self.0.saturating_add(1), self.0).bitcast::<u8x32<S>>()
    }
}

/// The notes of the newest bytes: a ring by position, whose size is a power of two.
#[derive(Debug)]
pub(super) struct Notes(pub Table<u8>);

impl Notes {
    pub fn new(bytes: usize, room: Room) -> Self {
        Self(Table::new(Note::UNKNOWN.0, bytes, room))
    }

    /// Whether the note `distance` back is beyond the reach of a row that is set at the end.
    #[inline(always)]
    pub fn keeps(&self, distance: u32) -> bool {
        distance as usize + WIDTH <= self.0.bytes()
    }

    /// The note of the byte `distance` before `end`.
    #[inline(always)]
    pub fn back(&self, end: u64, distance: u32) -> Note {
        let note = Note(self.0[self.0.wrap(end.wrapping_sub(distance.into()))]);
        select_unpredictable(self.keeps(distance), note, Note::UNKNOWN)
    }

    #[inline(always)]
    pub fn set(&mut self, position: u64, note: Note) {
        let place = self.0.wrap(position);
        self.0[place] = note.0;
    }

    #[inline(always)]
    pub fn row(&self, position: u64) -> [u8; WIDTH] {
        match self.0.items()[self.0.wrap(position)..].first_chunk() {
            Some(row) => *row,
            None => self.row_across_the_wrap(position),
        }
    }

    #[inline(always)]
    pub fn set_row(&mut self, position: u64, notes: [u8; WIDTH]) {
        let place = self.0.wrap(position);
        match self.0.items_mut()[place..].first_chunk_mut() {
            Some(row) => *row = notes,
            None => self.set_row_across_the_wrap(position, notes),
        }
    }

    #[cold]
    fn row_across_the_wrap(&self, position: u64) -> [u8; WIDTH] {
        core::array::from_fn(|at| self.0[self.0.wrap(position.wrapping_add(at as u64))])
    }

    #[cold]
    fn set_row_across_the_wrap(&mut self, position: u64, notes: [u8; WIDTH]) {
        for (at, note) in (0..).zip(notes) {
            self.set(position.wrapping_add(at), Note(note));
        }
    }
}
