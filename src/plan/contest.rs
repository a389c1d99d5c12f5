//! Choosing among readings by running their real models on scratch state.
//!
//! All entrants code the same pieces, each piece as long as those before it together. The first
//! only teaches them. After each of the others, those who are too far behind to catch up leave.

use alloc::vec::Vec;
use core::ops::Range;

use super::settings::Settings;
use crate::detect::{Passage, is_image};
use crate::format::Memory;
use crate::model::{Budget, CHUNK, DryRun, Entry, Setup, Target, Tuning};

/// Ratios of costs are in these parts.
pub(super) const WHOLE: u64 = 256;
/// The class of each scratch model, unless the stream's is smaller or the model needs more.
const MEMORY: u64 = 512 << 10;
/// What a model must have seen before it is measured: so many rows of an image, or so many frames.
const LEARNING_ROWS: usize = 1;
const LEARNING_FRAMES: usize = 32;
/// After `n` bytes, an entrant stays if it is behind by less than this over `n`.
const CATCHING_UP: u64 = 768;

#[derive(Debug)]
pub(super) struct Entrant {
    pub target: Target,
    /// What its costs are multiplied by, in parts of [`WHOLE`].
    handicap: u64,
    /// Built when it is first run.
    run: Option<DryRun>,
    is_open: bool,
    /// What it spent on the first piece, on all before the last, and on all.
    costs: [u64; 3],
}

impl Entrant {
    pub fn new(target: Target, handicap: u64) -> Self {
        Self { target, handicap, run: None, is_open: false, costs: [0; 3] }
    }

    /// The last piece counts twice, since it is the most like what follows.
    fn score(&self) -> u64 {
        let [first, before_last, all] = self.costs;
        ((all - first) + (all - before_last)) * self.handicap / WHOLE
    }
}

/// How a contest ended.
#[derive(Clone, Copy, Debug)]
pub(super) struct Standing {
    pub winner: Target,
    /// What it saves on a byte against the best of the others, beyond its handicap, in units of
    /// [`BIT`](crate::entropy::BIT).
    pub lead: u64,
}

#[derive(Debug)]
pub(super) struct Contest {
    entrants: Vec<Entrant>,
    /// The part of the passage that may be coded, and the piece of it that is being coded.
    course: Range<usize>,
    piece: Range<usize>,
    /// Who is coding it.
    turn: usize,
    /// The length of the first piece.
    learning: usize,
}

impl Contest {
    /// A contest in which the first piece to be measured starts `near` that place, if there is room.
    /// Of entrants that are level, the first wins.
    pub fn new(entrants: Vec<Entrant>, passage: &Passage, near: usize, tuning: &Tuning) -> Self {
        let needs = entrants.iter().map(|Entrant { target, .. }| {
            let periods = if is_image(target.shape) { LEARNING_ROWS } else { LEARNING_FRAMES };
            periods * target.shape.layout.period()
        });
        let all = passage.bytes.len();
        let learning = needs.fold(CHUNK, usize::max).min(all / 3);
        let len = tuning.longest_contest.max(4 * learning).min(all);
        let start = near.saturating_sub(learning).min(all - len);
        Self {
            entrants,
            course: start..start + len,
            piece: start..start + learning,
            turn: 0,
            learning,
        }
    }

    /// Codes as much as the budget affords, and says how the contest ended once it has.
    pub fn advance(
        &mut self,
        settings: &Settings,
        passage: &Passage,
        budget: &mut Budget,
    ) -> Option<Standing> {
        let Some(entrant) = self.entrants.get_mut(self.turn) else { return self.end_piece() };
        let is_first = self.piece.start == self.course.start;
        let Some(run) = &mut entrant.run else {
            budget.spend(Budget::SHARE / 2);
            entrant.run = Some(scratch(settings, entrant.target));
            return None;
        };
        if !core::mem::replace(&mut entrant.is_open, true) {
            let phase = entrant.target.shape.phase(passage.position + self.piece.start as u64);
            run.begin(
                if is_first { Entry::Enters { phase } } else { Entry::Continues },
                self.piece.len(),
            );
        }
        if run.advance(&passage.bytes[self.piece.clone()], budget) {
            let ([first, _, before], all) = (entrant.costs, run.cost());
            entrant.costs = [if is_first { all } else { first }, before, all.max(before)];
            (entrant.is_open, self.turn) = (false, self.turn + 1);
        }
        None
    }

    fn end_piece(&mut self) -> Option<Standing> {
        let coded = self.piece.end - self.course.start;
        if coded > self.learning {
            let mut scores: Vec<_> = self.entrants.iter().map(Entrant::score).zip(0..).collect();
            scores.sort_unstable();
            let ((best, place), second) = (scores[0], scores.get(1).unwrap_or(&scores[0]).0);
            let bound = best + best * CATCHING_UP / coded as u64;
            if second > bound || self.piece.end == self.course.end {
                let counted = (coded - self.learning + self.piece.len()) as u64;
                let winner: &Entrant = &self.entrants[place];
                return Some(Standing { winner: winner.target, lead: (second - best) / counted });
            }
            self.entrants.retain(|entrant| entrant.score() <= bound);
        }
        (self.piece, self.turn) = (self.piece.end..self.course.end.min(self.piece.end + coded), 0);
        None
    }
}

fn scratch(settings: &Settings, target: Target) -> DryRun {
    let setup = |memory| Setup { layout: target.shape.layout, memory, priors: None };
    let small = Memory::new(MEMORY).ok().map(|small| setup(small.min(settings.memory)));
    let small = small.filter(|small| target.definition.footprint(small).is_some());
    target.definition.dry_run(&small.unwrap_or(setup(settings.memory)))
}
