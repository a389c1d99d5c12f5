//! Taking content a chunk at a time, and moving it through pricing and the search.

use alloc::boxed::Box;

use super::candidates::{Candidates, Selection};
use super::orders::{Boundary, Order, Orders};
use super::prices::{Offer, Pricer};
use super::search::Searcher;
use super::settings::Settings;
use super::tuning;
use crate::detect::{Recognizer, Verdict};
use crate::format::{Layout, Shape};
use crate::model::{Alignment, Budget, CHUNK, Chunk, Held, History, Resolution, Target};

/// A chunk is at most this part of the window. Two chunks of the window go to the content that is
/// not yet priced and to a span that waits for its alignment; the search gets the rest.
const CHUNKS_PER_WINDOW: usize = 8;
/// A narrower window has too few coarse cells to search.
const LEAST_COARSE_WINDOW: usize = 1024;
/// The most cells in a chunk, which bounds the memory of their costs.
const MOST_CELLS: usize = CHUNK / 8;
/// The work of reading one byte of a file header.
const HEADER_WORK: usize = 10;

/// A stretch of content under one layout.
struct Region {
    selection: Selection,
    start: u64,
    /// Where the body of a recognised file ends, and [`Layout::Auto`] takes over again.
    end: Option<u64>,
    /// While the region may still turn out to start with a file header.
    recognizer: Option<Box<Recognizer>>,
}

impl Region {
    fn new(
        settings: &Settings,
        candidates: &Candidates,
        layout: Layout,
        start: u64,
        len: Option<u64>,
    ) -> Self {
        let recognizer = (layout == Layout::Auto).then(|| Box::new(Recognizer::new()));
        Self {
            selection: candidates.select(
                settings,
                settings.effort,
                Shape::starting_at(layout, start),
            ),
            start,
            end: len.and_then(|len| start.checked_add(len)),
            recognizer,
        }
    }

    /// The first position after `position` at which the search must be cut.
    fn next_cut(&self, position: u64) -> u64 {
        let stripe_end = match self.selection.shaped.map(Target::alignment) {
            Some(Alignment::Needs(stripe)) => {
                position + stripe as u64 - (position - self.start) % stripe as u64
            }
            _ => u64::MAX,
        };
        stripe_end.min(self.end.unwrap_or(u64::MAX))
    }
}

/// What has to happen once the cells of a chunk are in the search.
#[derive(Clone, Copy)]
enum Sequel {
    Nothing,
    Cut,
    Region { layout: Layout, len: Option<u64> },
}

/// How far the newest chunk has come.
#[derive(Clone, Copy)]
enum ChunkStage {
    /// It ends at this position, and its hints are not complete.
    Pricing { end: u64 },
    /// So many of its cells are in the search.
    Feeding { fed: usize },
}

pub(crate) struct Planner {
    settings: Settings,
    chunk: usize,
    held: Held,
    region: Region,
    /// The layout for the content that is not yet taken, if it was changed.
    next_layout: Option<Layout>,
    pricer: Pricer,
    /// The position up to which content is priced, and what the states stood for there.
    priced: u64,
    offer: Offer,
    open: Option<(ChunkStage, Sequel)>,
    searcher: Searcher,
    orders: Orders,
}

impl Planner {
    pub fn new(settings: Settings) -> Self {
        let (window, candidates) = (settings.window_bytes(), Candidates::new(&settings));
        let resolution =
            if window < LEAST_COARSE_WINDOW { Resolution::Fine } else { candidates.resolution() };
        let cell = resolution.cell();
        let chunk = ((window / CHUNKS_PER_WINDOW).min(CHUNK) / cell).min(MOST_CELLS) * cell;
        let entries = candidates.entries(resolution);
        let region = Region::new(&settings, &candidates, settings.layout, 0, None);
        let pricer = Pricer::new(&settings, tuning::of(settings.effort), candidates, resolution);
        Self {
            chunk,
            held: Held::default(),
            region,
            next_layout: None,
            priced: 0,
            offer: pricer.offer.clone(),
            pricer,
            open: None,
            searcher: Searcher::new(settings.search, &entries, (window - 2 * chunk) / cell),
            orders: Orders::new(settings.memory.unchecked(), chunk),
            settings,
        }
    }

    /// How much content was taken.
    pub fn taken(&self) -> u64 {
        self.held.end()
    }

    /// Takes what completes the next chunk, and says how much that was. It is called only when
    /// [`advance`](Self::advance) has nothing to do.
    pub fn take(&mut self, input: &[u8]) -> usize {
        let len = input.len().min((self.chunk_end() - self.taken()) as usize);
        self.held.extend(&input[..len]);
        len
    }

    pub fn set_layout(&mut self, layout: Layout) {
        self.next_layout = Some(layout);
    }

    /// The next span, if it is decided. The one before must have been [`coded`](Self::coded).
    pub fn next_order(&mut self) -> Option<Order> {
        self.orders.next(self.held.start())
    }

    /// The first `len` bytes that are not coded.
    pub fn content(&self, len: usize) -> &[u8] {
        &self.held.from(self.held.start())[..len]
    }

    /// Notes that `order` was coded.
    pub fn coded(&mut self, order: Order) {
        self.held.release(order.len);
    }

    /// Does the next piece of planning, and says whether there was one. Under `is_closing`, that
    /// goes on until all content is decided.
    pub fn advance(&mut self, history: &History, is_closing: bool, budget: &mut Budget) -> bool {
        let (end, must_empty) = (self.chunk_end(), is_closing || self.next_layout.is_some());
        if let Some((stage, sequel)) = self.open {
            match stage {
                ChunkStage::Pricing { end } => self.price(history, end, sequel, budget),
                ChunkStage::Feeding { fed } => self.feed(fed, sequel, budget),
            }
        } else if self.taken() >= end || must_empty && self.taken() > self.priced {
            self.look(history, end.min(self.taken()), budget);
        } else if let Some(layout) = self.next_layout.take() {
            self.follow(Sequel::Region { layout, len: None });
        } else if is_closing && self.held.start() < self.priced {
            self.collect(Boundary::Message);
        } else {
            return false;
        }
        true
    }

    fn chunk_end(&self) -> u64 {
        (self.priced + self.chunk as u64).min(self.region.next_cut(self.priced))
    }

    /// Opens a chunk up to position `end`, or up to the end of a file header before that.
    fn look(&mut self, history: &History, end: u64, budget: &mut Budget) {
        let len = (end - self.priced) as usize;
        let (len, sequel) = match self.recognize(len, budget) {
            Some(header) => header,
            None if Some(end) == self.region.end => {
                (len, Sequel::Region { layout: Layout::Auto, len: None })
            }
            None if end == self.region.next_cut(self.priced) => (len, Sequel::Cut),
            None => (len, Sequel::Nothing),
        };
        let chunk = Chunk::new(&self.held, history, self.priced, len);
        self.pricer.look(chunk, &self.region.selection, budget);
        self.open = Some((ChunkStage::Pricing { end: self.priced + len as u64 }, sequel));
    }

    fn price(&mut self, history: &History, end: u64, sequel: Sequel, budget: &mut Budget) {
        let chunk = Chunk::new(&self.held, history, self.priced, (end - self.priced) as usize);
        if !self.pricer.price(chunk, &self.settings, &self.region.selection, budget) {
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
        (self.priced, self.open) = (end, Some((ChunkStage::Feeding { fed: 0 }, sequel)));
    }

    /// If a file header ends within the next `len` bytes, how many of them it takes, and its body.
    fn recognize(&mut self, len: usize, budget: &mut Budget) -> Option<(usize, Sequel)> {
        let recognizer = self.region.recognizer.as_mut()?;
        for (at, &byte) in self.held.from(self.priced)[..len].iter().enumerate() {
            budget.spend(HEADER_WORK);
            match recognizer.push(byte) {
                Verdict::More => {}
                Verdict::No => {
                    self.region.recognizer = None;
                    break;
                }
                Verdict::Body { layout, len } => {
                    return Some((at + 1, Sequel::Region { layout, len }));
                }
            }
        }
        None
    }

    /// Segments are collected only after a whole chunk, since where the budget ends must not matter.
    fn feed(&mut self, fed: usize, sequel: Sequel, budget: &mut Budget) {
        let fed = fed + self.searcher.extend(&self.pricer.sheet, fed, budget);
        self.open =
            (fed < self.pricer.sheet.cells()).then_some((ChunkStage::Feeding { fed }, sequel));
        if self.open.is_none() {
            self.follow(sequel);
        }
    }

    fn follow(&mut self, sequel: Sequel) {
        self.collect(if matches!(sequel, Sequel::Nothing) {
            Boundary::Open
        } else {
            Boundary::Cut
        });
        if let Sequel::Region { layout, len } = sequel {
            self.region =
                Region::new(&self.settings, &self.pricer.candidates, layout, self.priced, len);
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
            let (candidates, selection) = (&self.pricer.candidates, &self.region.selection);
            self.orders.decide(end.min(self.priced), segment.label, candidates, selection);
        }
        self.orders.boundary = boundary;
    }
}
