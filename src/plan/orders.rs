//! Turning the search's segments into spans.

use alloc::collections::VecDeque;

use super::candidates::Menu;
use super::lanes;
use super::prices::Offer;
use crate::model::{Alignment, Choice, Target};

/// A span for the encoder to code next.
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
pub(crate) enum Boundary {
    /// More of the same search, so the last segment may go on.
    Open,
    /// Another layout, or another stripe.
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
pub(crate) struct Orders {
    /// The offers of the chunks that are not wholly decided, each with the position where it ends.
    offers: VecDeque<(u64, Offer)>,
    decisions: VecDeque<Decision>,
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
            boundary: Boundary::Open,
            longest,
            patience,
        }
    }

    /// Notes what the lanes stand for up to position `end`.
    pub fn offer(&mut self, end: u64, offer: Offer) {
        match self.offers.back_mut() {
            Some(last) if last.1 == offer => last.0 = end,
            _ => self.offers.push_back((end, offer)),
        }
    }

    /// Gives the content from the last decision up to position `end` to `lane`.
    pub fn decide(&mut self, end: u64, lane: usize, menu: &Menu) {
        while let Some(&(offer_end, offer)) = self.offers.front() {
            let target = if lane == lanes::SHAPED { offer.shaped } else { menu.target(lane) };
            let target = target.expect("the search takes no barred lane");
            let mut choice = Choice { level: lanes::level(lane).unwrap_or_default(), distance: 0 };
            if let Some(found) = offer.repeat.filter(|_| lanes::REPEAT.contains(&lane)) {
                choice.distance = found.distance;
                choice.level =
                    if found.is_complement { choice.level.mirrored() } else { choice.level };
            }
            match self.decisions.back_mut() {
                Some(last) if (last.target, last.choice) == (target, choice) => {
                    last.end = end.min(offer_end)
                }
                _ => self.decisions.push_back(Decision { end: end.min(offer_end), target, choice }),
            }
            if offer_end <= end {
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
            let spare = match (target.definition.alignment)(target.shape.layout) {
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
