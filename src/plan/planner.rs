//! Taking the content, and passing it to the planner that the effort and the layout call for.

use alloc::boxed::Box;

use super::direct::{self, DirectPlanner, LEAST_BODY};
use super::level::Level;
use super::mix::EffortMix;
use super::orders::{Boundary, Order, Step};
use super::searched::SearchPlanner;
use super::settings::Settings;
use super::tuning::{FAST, NORMAL};
use crate::detect::Regions;
use crate::entropy::BIT;
use crate::format::{Effort, Layout};
use crate::model::{Budget, Coding, History, Tuning};

/// Copying content goes at about this many bytes for each unit of work.
const COPIED_PER_WORK: usize = 8;

pub(crate) struct Planner {
    settings: Settings,
    regions: Regions,
    mix: EffortMix,
    taken: u64,
    /// The row under which the content that is held was taken.
    tuning: &'static Tuning,
    /// While there is one, it gets the content.
    direct: Option<DirectPlanner>,
    /// Built when it is first needed. It keeps what it has learnt while blocks go by.
    search: Option<Box<SearchPlanner>>,
    /// Whether the next byte has another region or effort, so that what is held must be coded first.
    is_changing: bool,
}

impl Planner {
    pub fn new(settings: Settings) -> Self {
        let mix = EffortMix::new(settings.effort.into());
        Self {
            regions: Regions::new(settings.layout, 0),
            tuning: mix.tuning(),
            mix,
            settings,
            taken: 0,
            direct: None,
            search: None,
            is_changing: true,
        }
    }

    /// How much content was taken.
    pub fn taken(&self) -> u64 {
        self.taken
    }

    /// The row for the order that was given last.
    pub fn tuning(&self) -> &'static Tuning {
        self.tuning
    }

    pub fn set_layout(&mut self, layout: Layout) {
        (self.regions, self.is_changing) = (Regions::new(layout, self.taken), true);
    }

    pub fn set_level(&mut self, level: Level) {
        if self.mix.level != level {
            self.mix.level = level;
            self.is_changing = true;
        }
    }

    /// Takes what completes the next chunk or block, and says how much that was. It is called only
    /// when [`step`](Self::step) is idle.
    #[inline]
    pub fn take(&mut self, input: &[u8], history: &mut History, budget: &mut Budget) -> usize {
        let room = match &mut self.direct {
            Some(direct) => direct.room(history),
            None => self.searching().room(),
        };
        let (stint, region_start) = (self.mix.room(self.taken), self.regions.current.start);
        let input = &input[..input.len().min(room).min(stint.unwrap_or(room))];
        let input = &input[..self.regions.pass(input, self.taken, self.tuning, budget)];
        match &mut self.direct {
            Some(direct) => direct.take(input, history),
            None => self.searching().take(input),
        }
        budget.spend(input.len() / COPIED_PER_WORK);
        self.taken += input.len() as u64;
        let region = self.regions.current;
        self.is_changing = region.start != region_start
            && self.direct.as_ref().is_none_or(|direct| !direct.covers(region))
            || stint == Some(input.len()) && self.mix.tuning().effort != self.tuning.effort;
        input.len()
    }

    /// Does the next piece of planning. Under `is_closing`, that goes on until all content is
    /// ordered. An order must be [`coded`](Self::coded) before the next step.
    #[inline]
    pub fn step(&mut self, history: &History, is_closing: bool, budget: &mut Budget) -> Step {
        let boundary = match (is_closing, self.is_changing) {
            (true, _) => Boundary::Message,
            (false, true) => Boundary::Cut,
            (false, false) => Boundary::Open,
        };
        let step = match (&mut self.direct, &mut self.search) {
            (Some(direct), _) => {
                direct.step(&self.settings, (history, self.tuning), boundary, budget)
            }
            (None, Some(search)) => search.step(&self.settings, history, boundary, budget),
            (None, None) => Step::Idle,
        };
        if self.is_changing && matches!(step, Step::Idle) {
            self.change();
            return Step::Worked;
        }
        step
    }

    /// The content of the span that was ordered last, which has `len` bytes.
    pub fn content(&self, len: usize) -> &[u8] {
        self.search.as_ref().map_or(&[], |search| search.content(len))
    }

    /// Notes that `order` was coded at this `cost`, in units of [`BIT`].
    #[inline]
    pub fn coded(&mut self, order: Order, cost: u64) {
        self.mix.charge(self.tuning, order.len, cost / u64::from(u8::BITS * BIT));
        match &mut self.direct {
            Some(direct) => direct.coded(order.len, cost / u64::from(BIT)),
            None => self.searching().coded(order, cost),
        }
    }

    /// The most blocks that `len` bytes are cut into, if nothing is flushed or changed.
    pub fn most_blocks(settings: &Settings, len: u64) -> u64 {
        let (full, laps) = (direct::longest_block(settings, &FAST), settings.memory.history());
        let headers = if settings.layout == Layout::Auto { 2 * (len / LEAST_BODY + 1) } else { 1 };
        len / full as u64 + len / laps as u64 + headers + 2
    }

    fn searching(&mut self) -> &mut SearchPlanner {
        self.search.as_mut().expect("one of the planners was started")
    }

    /// Starts the planner for the next byte. If the caller named only models of one kind, they run
    /// at any effort.
    #[cold]
    fn change(&mut self) {
        let (settings, region, wanted) = (&self.settings, self.regions.current, self.mix.tuning());
        let has_symbol_models = settings.catalog.all().any(|definition| {
            definition.coding == Coding::Symbols && settings.allows(definition.model, true)
        });
        let is_quick = wanted.effort.rank() < Effort::Normal.rank();
        self.direct = (is_quick || !has_symbol_models)
            .then(|| DirectPlanner::new(settings, wanted, (region, self.taken), self.direct.take()))
            .flatten();
        (self.tuning, self.is_changing) = (wanted, false);
        if self.direct.is_none() {
            let tuning = if is_quick { &NORMAL } else { wanted };
            let search =
                self.search.get_or_insert_with(|| Box::new(SearchPlanner::new(settings, tuning)));
            search.resume(settings, tuning, region, self.taken);
        }
    }
}
