//! Planning without a search: the content goes straight to the history, and from there to a block
//! model, a block at a time.

use super::choice::BlockChooser;
use super::orders::{Boundary, Order, Step};
use super::rivals::Rivals;
use super::settings::Settings;
use crate::detect::Region;
use crate::format::{Layout, Shape};
use crate::model::{Block, Budget, Choice, History, Tuning};

/// The body of a file must be so long to be worth two switches and the ends of two blocks.
pub(super) const LEAST_BODY: u64 = 16 << 10;

#[derive(Debug)]
pub(super) struct DirectPlanner {
    /// The shape of the content, as far as that is known in advance.
    shape: Shape,
    chooser: BlockChooser,
    rivals: Rivals,
    /// The most content in a block.
    longest: usize,
    /// The newest bytes of the history that are not coded, and how many they may become.
    held: usize,
    limit: usize,
}

impl DirectPlanner {
    /// A planner for `region` from `position` in the content on, unless no block model on offer
    /// takes it. What the `last` planner has learnt stays, if that had the same shape.
    pub fn new(
        settings: &Settings,
        tuning: &Tuning,
        (region, position): (Region, u64),
        last: Option<Self>,
    ) -> Option<Self> {
        let (shape, start) = (shape_of(region), settings.content_start() + position);
        let (chooser, rivals) = match last.filter(|last| last.covers(region)) {
            Some(last) => (last.chooser, last.rivals),
            None => (
                BlockChooser::new(settings, tuning.effort, shape, start)?,
                Rivals::new(settings, start),
            ),
        };
        Some(Self {
            shape,
            chooser,
            rivals,
            longest: longest_block(settings, tuning),
            held: 0,
            limit: 0,
        })
    }

    /// Whether it would plan `region` as it does the present one.
    pub fn covers(&self, region: Region) -> bool {
        shape_of(region) == self.shape
    }

    /// How many bytes complete the next block.
    #[inline]
    pub fn room(&mut self, history: &History) -> usize {
        if self.held == 0 {
            self.limit = self.longest.min(history.room_after(history.end()));
        }
        self.limit - self.held
    }

    #[inline]
    pub fn take(&mut self, input: &[u8], history: &mut History) {
        history.extend(input);
        self.held += input.len();
    }

    /// Orders a block if one is complete, or if `boundary` ends it.
    #[inline]
    pub fn step(
        &mut self,
        settings: &Settings,
        (history, tuning): (&History, &'static Tuning),
        boundary: Boundary,
        budget: &mut Budget,
    ) -> Step {
        let is_complete = self.held == self.limit;
        if self.held == 0 || !is_complete && boundary == Boundary::Open {
            return Step::Idle;
        }
        let block = Block { history, len: self.held, tuning };
        if self.chooser.is_due(history) {
            self.chooser.look(settings, block, budget);
            return Step::Worked;
        } else if self.rivals.is_due(history) {
            self.rivals.compare(settings, self.chooser.chosen, block, budget);
            return Step::Worked;
        }
        let (len, ends_message) = (core::mem::take(&mut self.held), boundary == Boundary::Message);
        Step::Block(Order {
            target: self.rivals.winner.unwrap_or(self.chooser.chosen),
            choice: Choice::default(),
            len,
            ends_message,
        })
    }

    /// Notes that the block of `len` bytes took so many `bits`.
    #[inline]
    pub fn coded(&mut self, len: usize, bits: u64) {
        if self.rivals.winner.is_none() {
            self.chooser.coded(len, bits);
        }
    }
}

pub(super) fn longest_block(settings: &Settings, tuning: &Tuning) -> usize {
    let window = settings.window.map_or(usize::MAX, |window| window.bytes());
    tuning.block.min(settings.memory.longest_block()).min(window)
}

fn shape_of(region: Region) -> Shape {
    let is_short = region.end.is_some_and(|end| end - region.start < LEAST_BODY);
    if is_short { Shape::starting_at(Layout::Auto, 0) } else { region.shape() }
}
