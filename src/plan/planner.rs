//! Taking content a chunk at a time, and moving it through pricing and the search.

use alloc::boxed::Box;

use super::candidates::Menu;
use super::lanes::{self, Scale};
use super::orders::{Boundary, Order, Orders};
use super::prices::{Offer, Pricer};
use super::search::Searcher;
use crate::detect::{CHUNK, Recognizer, Verdict};
use crate::format::{Layout, Model};
use crate::model::{Alignment, Budget, Chunk, Held, History};
use crate::stream::Options;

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
    menu: Menu,
    start: u64,
    /// Where the body of a recognised file ends, and [`Layout::Auto`] takes over again.
    end: Option<u64>,
    /// While the region may still turn out to start with a file header.
    recognizer: Option<Box<Recognizer>>,
}

impl Region {
    fn new(options: &Options, layout: Layout, start: u64, len: Option<u64>) -> Self {
        let recognizer = (layout == Layout::Auto).then(|| Box::new(Recognizer::new()));
        Self {
            menu: Menu::new(options, layout, start),
            start,
            end: len.and_then(|len| start.checked_add(len)),
            recognizer,
        }
    }

    /// The first position after `position` at which the search must be cut.
    fn next_cut(&self, position: u64) -> u64 {
        let stripe_end =
            match self.menu.shaped.map(|target| (target.definition.alignment)(target.shape.layout))
            {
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

pub(crate) struct Planner {
    options: Options,
    scale: Scale,
    chunk: usize,
    held: Held,
    region: Region,
    /// The layout for the content that is not yet taken, if it was changed.
    next_layout: Option<Layout>,
    pricer: Pricer,
    /// The position up to which content is priced, and what the lanes stood for there.
    priced: u64,
    offer: Offer,
    /// How many of the pricer's cells are in the search, while some are not.
    feeding: Option<(usize, Sequel)>,
    searcher: Searcher,
    /// The position up to which the search has decided.
    decided: u64,
    orders: Orders,
}

impl Planner {
    pub fn new(options: &Options) -> Self {
        let window = options.window_bytes();
        let has_qcoder =
            options.models.as_ref().is_some_and(|models| models.contains(&Model::QCoder));
        let scale =
            if has_qcoder || window < LEAST_COARSE_WINDOW { Scale::Fine } else { Scale::Coarse };
        let chunk =
            ((window / CHUNKS_PER_WINDOW).min(CHUNK) / scale.cell()).min(MOST_CELLS) * scale.cell();
        Self {
            options: options.clone(),
            scale,
            chunk,
            held: Held::default(),
            region: Region::new(options, options.layout, 0, None),
            next_layout: None,
            pricer: Pricer::new(scale, options.memory),
            priced: 0,
            offer: Offer::default(),
            feeding: None,
            searcher: Searcher::new(
                options.search,
                scale.entries(),
                (window - 2 * chunk) / scale.cell(),
            ),
            decided: 0,
            orders: Orders::new(options.memory.unchecked(), chunk),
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
        if let Some((fed, sequel)) = self.feeding {
            self.feed(fed, sequel, budget);
        } else if self.taken() >= end || must_empty && self.taken() > self.priced {
            self.price(history, end.min(self.taken()), budget);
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

    /// Prices the content up to position `end`, or up to the end of a file header before that.
    fn price(&mut self, history: &History, end: u64, budget: &mut Budget) {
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
        let offer = self.pricer.price(chunk, &self.options, &self.region.menu, budget);
        if offer.repeat != self.offer.repeat {
            lanes::REPEAT.for_each(|lane| self.searcher.interrupt(lane));
        }
        if offer.shaped != self.offer.shaped {
            self.searcher.interrupt(lanes::SHAPED);
        }
        (self.priced, self.offer, self.feeding) =
            (self.priced + len as u64, offer, Some((0, sequel)));
        self.orders.offer(self.priced, offer);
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
        let fed = fed + self.searcher.extend(&self.pricer.cells[fed..], budget);
        self.feeding = (fed < self.pricer.cells.len()).then_some((fed, sequel));
        if self.feeding.is_none() {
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
            self.region = Region::new(&self.options, layout, self.priced, len);
        }
    }

    fn collect(&mut self, boundary: Boundary) {
        if boundary != Boundary::Open {
            self.searcher.finish();
        }
        while let Some(segment) = self.searcher.pop() {
            // Only the last cell before a boundary can be short.
            let len = (segment.cells.end - segment.cells.start) * self.scale.cell() as u64;
            self.decided = self.priced.min(self.decided + len);
            self.orders.decide(self.decided, segment.label, &self.region.menu);
        }
        self.orders.boundary = boundary;
    }
}
