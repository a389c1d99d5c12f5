//! Planning by search: taking content a chunk at a time, and moving it through pricing and the search.

use super::candidates::{Candidates, Selection};
use super::orders::{Boundary, Order, Orders, Step};
use super::prices::{Offer, Pricer};
use super::reviewer::{Reviewer, Ruling, Situation};
use super::search::Searcher;
use super::settings::Settings;
use super::vetting::{Finding, Vetting};
use crate::detect::Region;
use crate::model::{Alignment, Budget, CHUNK, Chunk, Held, History, Resolution, Target, Tuning};

/// A chunk is at most this part of the window. Two chunks of the window go to the content that is
/// not yet priced and to a span that waits for its alignment; the search gets the rest.
const CHUNKS_PER_WINDOW: usize = 8;
/// A narrower window has too few coarse cells to search.
const LEAST_COARSE_WINDOW: usize = 1024;
/// The most cells in a chunk, which bounds the memory of their costs.
const MOST_CELLS: usize = CHUNK / 8;

/// How far the newest chunk has come.
#[derive(Clone, Copy)]
enum ChunkStage {
    /// It ends at this position, and its hints are not complete.
    Pricing { end: u64 },
    /// So many of its cells are in the search.
    Feeding { fed: usize },
}

pub(super) struct SearchPlanner {
    chunk: usize,
    held: Held,
    /// Where the region starts, and the models on offer in it.
    start: u64,
    selection: Selection,
    pricer: Pricer,
    /// The position up to which content is priced, and what the states stood for there.
    priced: u64,
    offer: Offer,
    open: Option<ChunkStage>,
    searcher: Searcher,
    orders: Orders,
    /// The next order, or what is left of it, until it has passed the reviewer.
    order: Option<Order>,
    reviewer: Reviewer,
    /// The part of it that has passed, until that is vetted.
    passed: Option<Order>,
    vetting: Vetting,
}

impl SearchPlanner {
    /// A planner that [`resume`](Self::resume) must start.
    pub fn new(settings: &Settings, tuning: &'static Tuning) -> Self {
        let (window, candidates) = (settings.window_bytes(), Candidates::new(settings));
        let resolution =
            if window < LEAST_COARSE_WINDOW { Resolution::Fine } else { candidates.resolution() };
        let cell = resolution.cell();
        let chunk = ((window / CHUNKS_PER_WINDOW).min(CHUNK) / cell).min(MOST_CELLS) * cell;
        let searcher = searcher(settings, &candidates, resolution, chunk);
        let pricer = Pricer::new(settings, tuning, candidates, resolution);
        Self {
            chunk,
            held: Held::default(),
            start: 0,
            selection: Selection::default(),
            priced: 0,
            offer: pricer.offer.clone(),
            pricer,
            open: None,
            searcher,
            orders: Orders::new(settings.memory.unchecked(), chunk),
            order: None,
            reviewer: Reviewer::new(tuning),
            passed: None,
            vetting: Vetting::default(),
        }
    }

    /// Goes on at `position`, which lies in `region`. All that was taken before must be coded.
    pub fn resume(
        &mut self,
        settings: &Settings,
        tuning: &'static Tuning,
        region: Region,
        position: u64,
    ) {
        self.reviewer.resume(tuning, region, position);
        self.selection =
            self.pricer.candidates.select(settings, tuning.effort, self.reviewer.reading);
        self.pricer.retune(tuning);
        self.held.skip_to(position);
        self.orders.skip_to(position);
        (self.start, self.priced) = (region.start, position);
    }

    /// How many bytes complete the next chunk.
    pub fn room(&self) -> usize {
        (self.chunk_end() - self.held.end()) as usize
    }

    pub fn take(&mut self, input: &[u8]) {
        self.held.extend(input);
    }

    /// The first `len` bytes that are not coded.
    pub fn content(&self, len: usize) -> &[u8] {
        &self.held.from(self.held.start())[..len]
    }

    /// Notes that `order` was coded at this `cost`, in units of [`BIT`](crate::entropy::BIT).
    pub fn coded(&mut self, order: Order, cost: u64) {
        self.held.release(order.len);
        self.vetting.charge(order, cost);
        self.reviewer.charge(order, cost);
    }

    /// Does the next piece of planning. Unless `boundary` is open, that goes on until all content
    /// is ordered. An order must be [`coded`](Self::coded) before the next step.
    pub fn step(
        &mut self,
        settings: &Settings,
        history: &History,
        boundary: Boundary,
        budget: &mut Budget,
    ) -> Step {
        let (end, must_empty) = (self.chunk_end(), boundary != Boundary::Open);
        if let Some(order) = self.passed.take() {
            return self.vet(settings, order, budget);
        } else if let Some(order) =
            self.order.take().or_else(|| self.orders.next(self.held.start()))
        {
            return self.review(settings, history, order, budget);
        } else if let Some(stage) = self.open {
            match stage {
                ChunkStage::Pricing { end } => self.price(settings, history, end, budget),
                ChunkStage::Feeding { fed } => self.feed(fed, budget),
            }
        } else if self.held.end() >= end || must_empty && self.held.end() > self.priced {
            let end = end.min(self.held.end());
            let chunk = Chunk::new(&self.held, history, self.priced, (end - self.priced) as usize);
            self.pricer.look(chunk, &self.selection, budget);
            self.open = Some(ChunkStage::Pricing { end });
        } else if must_empty && self.held.start() < self.priced {
            self.collect(boundary);
        } else {
            return Step::Idle;
        }
        Step::Worked
    }

    /// Passes `order`, or its first part, unless the reviewer finds a better reading.
    fn review(
        &mut self,
        settings: &Settings,
        history: &History,
        order: Order,
        budget: &mut Budget,
    ) -> Step {
        let now = Situation {
            settings,
            candidates: &self.pricer.candidates,
            order,
            start: self.held.start(),
            shaped: self.selection.shaped,
            end: Chunk::new(&self.held, history, self.held.end(), 0),
        };
        // Stripes cannot be cut.
        let ruling = match self.stripe() {
            Some(_) => Ruling::Passes(order.len),
            None => self.reviewer.rule(now, budget),
        };
        match ruling {
            Ruling::Passes(len) if len == order.len => return self.vet(settings, order, budget),
            Ruling::Passes(len) => {
                self.order = Some(Order { len: order.len - len, ..order });
                self.passed = Some(Order { len, ends_message: false, ..order });
            }
            Ruling::Pending => self.order = Some(order),
            Ruling::Changed => self.plan_again(settings),
        }
        Step::Worked
    }

    /// Drops the plan for all that is held, so that it is priced under the new reading.
    #[cold]
    fn plan_again(&mut self, settings: &Settings) {
        let (candidates, start) = (&self.pricer.candidates, self.held.start());
        self.selection = candidates.select(settings, self.pricer.effort(), self.reviewer.reading);
        self.searcher = searcher(settings, candidates, self.pricer.sheet.resolution, self.chunk);
        self.orders.restart(start);
        (self.start, self.priced) = (start, start);
    }

    /// The search takes a declared geometry on trust, so its model must first beat the fallback.
    fn vet(&mut self, settings: &Settings, order: Order, budget: &mut Budget) -> Step {
        let fallback =
            self.selection.fallback.filter(|_| self.selection.shaped == Some(order.target));
        let Some(fallback) = fallback else { return Step::Span(order) };
        let (position, content) =
            (self.held.start(), &self.held.from(self.held.start())[..order.len]);
        match self.vetting.vet(settings, order.target, position, content, budget) {
            Some(Finding::Shrinks) => Step::Span(order),
            Some(Finding::Expands) => Step::Span(Order { target: fallback, ..order }),
            None => {
                self.passed = Some(order);
                Step::Worked
            }
        }
    }

    /// The bytes of a stripe, if the search must be cut after each.
    fn stripe(&self) -> Option<u64> {
        match self.selection.shaped.map(Target::alignment) {
            Some(Alignment::Needs(stripe)) => Some(stripe as u64),
            _ => None,
        }
    }

    fn chunk_end(&self) -> u64 {
        let in_stripe = self.stripe().map(|stripe| stripe - (self.priced - self.start) % stripe);
        self.priced + in_stripe.unwrap_or(u64::MAX).min(self.chunk as u64)
    }

    fn price(&mut self, settings: &Settings, history: &History, end: u64, budget: &mut Budget) {
        let chunk = Chunk::new(&self.held, history, self.priced, (end - self.priced) as usize);
        if !self.pricer.price(chunk, settings, &self.selection, budget) {
            return;
        }
        let Pricer { offer, candidates, .. } = &self.pricer;
        let parameters = offer.parameters.iter().zip(&mut self.offer.parameters);
        for (candidate, (&new, old)) in candidates.list.iter().zip(parameters) {
            if core::mem::replace(old, new) != new {
                self.searcher.interrupt(candidate.states.clone());
            }
        }
        if core::mem::replace(&mut self.offer.shaped, offer.shaped) != offer.shaped {
            self.searcher.interrupt(candidates.shaped_state()..candidates.shaped_state() + 1);
        }
        self.orders.offer(end, offer);
        (self.priced, self.open) = (end, Some(ChunkStage::Feeding { fed: 0 }));
    }

    /// Segments are collected only after a whole chunk, since where the budget ends must not matter.
    fn feed(&mut self, fed: usize, budget: &mut Budget) {
        let fed = fed + self.searcher.extend(&self.pricer.sheet, fed, budget);
        self.open = (fed < self.pricer.sheet.cells()).then_some(ChunkStage::Feeding { fed });
        if self.open.is_none() {
            let ends_stripe = self
                .stripe()
                .is_some_and(|stripe| (self.priced - self.start).is_multiple_of(stripe));
            self.collect(if ends_stripe { Boundary::Cut } else { Boundary::Open });
        }
    }

    fn collect(&mut self, boundary: Boundary) {
        if boundary != Boundary::Open {
            self.searcher.finish();
        }
        while let Some(segment) = self.searcher.pop() {
            // Only the last cell before a boundary can be short.
            let cell = self.pricer.sheet.resolution.cell() as u64;
            let end = self.orders.decided + (segment.cells.end - segment.cells.start) * cell;
            let (candidates, selection) = (&self.pricer.candidates, &self.selection);
            self.orders.decide(end.min(self.priced), segment.label, candidates, selection);
        }
        self.orders.boundary = boundary;
    }
}

fn searcher(
    settings: &Settings,
    candidates: &Candidates,
    resolution: Resolution,
    chunk: usize,
) -> Searcher {
    let cells = (settings.window_bytes() - 2 * chunk) / resolution.cell();
    Searcher::new(settings.search, &candidates.entries(resolution), cells)
}
