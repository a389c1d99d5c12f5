//! Turning the search's segments into spans.

use alloc::collections::VecDeque;

use super::candidates::{Candidates, Selection};
use super::prices::Offer;
use crate::model::{Alignment, Choice, Target};

/// What a step of planning led to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// A span, whose content the planner holds.
    Span(Order),
    /// A block, whose content is the newest of the history.
    Block(Order),
    /// Nothing yet, and there is more to do.
    Worked,
    /// Nothing, until more content is taken.
    Idle,
}

/// A span or a block for the encoder to code next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Order {
    pub target: Target,
    pub choice: Choice,
    pub len: usize,
    /// Whether a flush or the end follows it.
    pub ends_message: bool,
}

/// What comes after the content that is decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Boundary {
    /// More of the same search, so the last segment may go on.
    Open,
    /// Another layout, effort or stripe.
    Cut,
    /// A flush or the end.
    Message,
}

#[derive(Clone, Copy, Debug)]
struct Decision {
    end: u64,
    target: Target,
    choice: Choice,
}

#[derive(Debug)]
pub(super) struct Orders {
    /// The offers of the chunks that are not wholly decided, each with the position where it ends.
    offers: VecDeque<(u64, Offer)>,
    decisions: VecDeque<Decision>,
    /// The position up to which the search has decided.
    pub decided: u64,
    pub boundary: Boundary,
    /// The longest span, and the largest alignment that is worth waiting for.
    longest: usize,
    patience: usize,
}

impl Orders {
    pub fn new(longest: usize, patience: usize) -> Self {
        Self {
            offers: VecDeque::new(),
            decisions: VecDeque::new(),
            decided: 0,
            boundary: Boundary::Open,
            longest,
            patience,
        }
    }

    /// Moves on to `position`, past content that went by elsewhere. All else must be coded.
    pub fn skip_to(&mut self, position: u64) {
        self.decided = position;
        self.offers.iter_mut().for_each(|offer| offer.0 = position);
    }

    /// Forgets all that was decided from `position` on, which is where the next span starts.
    pub fn restart(&mut self, position: u64) {
        *self = Self { decided: position, ..Self::new(self.longest, self.patience) };
    }

    /// Notes what the states stand for up to position `end`.
    pub fn offer(&mut self, end: u64, offer: &Offer) {
        match self.offers.back_mut() {
            Some(last) if last.1 == *offer => last.0 = end,
            Some(last) if last.0 == self.decided => *last = (end, offer.clone()),
            _ => self.offers.push_back((end, offer.clone())),
        }
    }

    /// Gives the content from the last decision up to position `end` to `state`.
    pub fn decide(
        &mut self,
        end: u64,
        state: usize,
        candidates: &Candidates,
        selection: &Selection,
    ) {
        let owner = candidates.owner(state);
        self.decided = end;
        while let Some(&(offer_end, ref offer)) = self.offers.front() {
            let target = owner.map_or(offer.shaped, |owner| selection.targets[owner]);
            let target = target.expect("the search takes no barred state");
            let choice = owner.map_or(Choice::default(), |owner| Choice {
                state: (state - candidates.list[owner].states.start) as u32,
                parameter: offer.parameters[owner],
            });
            match self.decisions.back_mut() {
                Some(last) if (last.target, last.choice) == (target, choice) => {
                    last.end = end.min(offer_end)
                }
                _ => self.decisions.push_back(Decision { end: end.min(offer_end), target, choice }),
            }
            // The newest offer stays, since the next chunk's is mostly the same.
            if offer_end <= end && self.offers.len() > 1 {
                self.offers.pop_front();
            }
            if offer_end >= end {
                break;
            }
        }
    }

    /// The span that starts at position `start`, if enough is decided.
    pub fn next(&mut self, start: u64) -> Option<Order> {
        let Decision { end, target, choice } = *self.decisions.front()?;
        let is_last = self.decisions.len() == 1;
        let mut len = (end - start).min(self.longest as u64) as usize;
        if start + (len as u64) < end || is_last && self.boundary == Boundary::Open {
            let spare = match target.alignment() {
                Alignment::Prefers(alignment) if alignment > self.patience => 0,
                Alignment::Prefers(alignment) => target.shape.phase(start + len as u64) % alignment,
                // The search is cut after each stripe, and no stripe is longer than a span.
                Alignment::Needs(_) => len,
            };
            len = len.checked_sub(spare).filter(|&len| len > 0)?;
        }
        let is_whole = start + len as u64 == end;
        if is_whole {
            self.decisions.pop_front();
        }
        Some(Order {
            target,
            choice,
            len,
            ends_message: is_whole && is_last && self.boundary == Boundary::Message,
        })
    }
}
