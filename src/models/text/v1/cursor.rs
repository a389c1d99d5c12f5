//! What changes with every byte, however it is coded: the last eight bytes and the matches.

use core::hint::select_unpredictable;
use core::marker::PhantomData;

use fearless_simd::Simd;

use super::matcher::Match;
use super::recipe::{MOST_MATCHES, Recipe};
use super::streak::Streak;
use crate::model::History;
use crate::models::text::index::{Aim, Line};
use crate::models::text::mixing::{ByteGuess, NibbleQuestion, Spots};
use crate::models::text::nibble::Half;
use crate::models::text::table::Table;
use crate::models::text::weights::MOST_GUESSES;

/// How much longer the second match must be for the first to move to its place.
const OVERTAKES: u8 = 4;

pub(super) type Aims = [Aim; MOST_MATCHES];

/// It is small, so that a loop can work on a copy in registers.
#[derive(Clone, Debug)]
pub(super) struct Cursor<R> {
    /// The last eight bytes, the newest lowest.
    pub recent: u64,
    matches: [Match; MOST_MATCHES],
    recipe: PhantomData<R>,
}

impl<R: Recipe> Cursor<R> {
    pub const START: Self =
        Self { recent: 0, matches: [Match::FIRST; MOST_MATCHES], recipe: PhantomData };
    const MATCHES: usize = R::SEARCHES.len();

    #[inline(always)]
    pub fn matches(&self) -> &[Match] {
        &self.matches[..Self::MATCHES]
    }

    /// The match whose guess is flagged.
    #[inline(always)]
    pub fn lead(&self) -> &Match {
        &self.matches[0]
    }

    #[inline(always)]
    pub fn is_unanimous(&self) -> bool {
        self.lead().guess == self.matches[Self::MATCHES - 1].guess
    }

    /// What the mixer is asked for a nibble, after a flag has `refused` the lead's guess or not.
    #[inline(always)]
    pub fn question(&self, half: Half, refused: bool, recipe: &R, spots: Spots) -> NibbleQuestion {
        let traits = |of: &Match| {
            let is_refused = refused & (of.guess == self.lead().guess);
            select_unpredictable(is_refused, Streak::REFUSED, of.streak).traits()
        };
        let mut guesses = [ByteGuess::default(); MOST_GUESSES];
        for (guess, each) in guesses.iter_mut().zip(self.matches()) {
            *guess = ByteGuess { byte: each.guess, strength: traits(each).strength };
        }
        let (kind, standing) = (traits(self.lead()).kind, traits(self.lead()).standing);
        let (last, selector) = (self.recent as u8, recipe.selector());
        NibbleQuestion { half, last, guesses, kind, standing, selector, spots }
    }

    /// Catches up with bytes that other models coded.
    pub fn rejoin(&mut self, history: &History) {
        self.recent = u64::from_be_bytes(history.array(history.end().wrapping_sub(8)));
        for each in &mut self.matches[..Self::MATCHES] {
            each.rejoin(self.recent, history);
        }
    }

    /// Adds `byte` to the history, and moves past it.
    #[inline(always)]
    pub fn push(&mut self, byte: u8, recipe: &mut R, history: &mut History) {
        history.push(byte);
        self.recent = self.recent << 8 | u64::from(byte);
        recipe.push(self.recent, history.end());
        for each in &mut self.matches[..Self::MATCHES] {
            each.follow(byte, history);
        }
    }

    /// Starts to fetch what [`seek`](Self::seek) will need after the next byte.
    #[inline(always)]
    pub fn aim<S: Simd>(&self, simd: S, index: &Table<Line>) -> Aims {
        let mut aims = Aims::default();
        for (aim, search) in aims.iter_mut().zip(R::SEARCHES) {
            *aim = search.aim(simd, index, self.recent);
        }
        aims
    }

    /// Enters the newest byte in the index, and looks there for better matches.
    #[inline(always)]
    pub fn seek(&mut self, aims: &Aims, index: &mut Table<Line>, history: &History) {
        for (which, &search) in R::SEARCHES.iter().enumerate() {
            self.matches[which].seek(search, aims[which], index, self.recent, history);
        }
        let last = self.matches[Self::MATCHES - 1];
        if last.length() > self.lead().length() + OVERTAKES {
            self.matches[0] = last;
        }
    }
}
