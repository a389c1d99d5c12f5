//! Either search behind one face.

use alloc::{boxed::Box, collections::VecDeque};
use core::{num::NonZeroUsize, ops::Range};

use super::lanes::{Cell, LANES};
use crate::model::Budget;
use crate::segment::{BARRED, Costs, Delay, Segment, Trellis, Window};
use crate::simd::vectorized;
use crate::stream::Search;

/// The longest delays, in cells, at which a trace back and a step of the recurrence stay well
/// within one call's budget.
const LONGEST_TRELLIS: usize = 64 << 10;
const LONGEST_WINDOW: usize = 8 << 10;

/// The work of one cell of the trellis, and of one segment of the recurrence.
const CELL_WORK: usize = 25;
const SEGMENT_WORK: usize = 15;

/// Stands for [`BARRED`] in sums: dearer than any way round the cell, yet a whole window of them
/// fits in 32 bits.
const PROHIBITIVE: u32 = 1 << 18;
const LANE_BITS: u32 = LANES.ilog2();

#[derive(Debug)]
pub(crate) enum Searcher {
    Trellis(Box<Trellis<LANES>>),
    Window(Window<usize>, Box<Sums>),
}

impl Searcher {
    pub fn new(search: Search, entries: Cell, cells: usize) -> Self {
        let delay = |longest: usize| {
            NonZeroUsize::new(cells.min(longest)).map_or(Delay::Unlimited, Delay::Cells)
        };
        match search {
            Search::Trellis => {
                Self::Trellis(Box::new(Trellis::new(entries, delay(LONGEST_TRELLIS))))
            }
            Search::Window => {
                let entries = entries.map(u32::from);
                let sums =
                    Sums { entries, resumed: (0, entries), before: [[0; LANES]].into(), first: 0 };
                Self::Window(Window::new(delay(LONGEST_WINDOW)), Box::new(sums))
            }
        }
    }

    /// Adds as many of `cells` as the budget affords, at least one, and says how many.
    pub fn extend(&mut self, cells: &[Cell], budget: &mut Budget) -> usize {
        match self {
            Self::Trellis(trellis) => {
                trellis.extend(cells);
                budget.spend(cells.len() * CELL_WORK);
                cells.len()
            }
            Self::Window(window, sums) => {
                sums.push(&cells[0], window.undecided_from());
                vectorized!(_simd => window.push(&mut **sums));
                budget.spend(sums.before.len() * SEGMENT_WORK);
                1
            }
        }
    }

    /// Notes that a lane's parameter changes before the next cell. The recurrence does not charge
    /// for that.
    pub fn interrupt(&mut self, lane: usize) {
        if let Self::Trellis(trellis) = self {
            trellis.interrupt(lane);
        }
    }

    /// Decides every cell so far.
    pub fn finish(&mut self) {
        match self {
            Self::Trellis(trellis) => trellis.pause(),
            Self::Window(window, _) => window.finish(),
        }
    }

    pub fn pop(&mut self) -> Option<Segment<usize>> {
        match self {
            Self::Trellis(trellis) => trellis.pop(),
            Self::Window(window, sums) => window.pop().inspect(|segment| sums.credit(segment)),
        }
    }
}

/// Running sums of each lane's costs, which price any segment of the window at once.
#[derive(Debug)]
pub(crate) struct Sums {
    entries: [u32; LANES],
    /// The cell after the last flush, and what entering each lane costs there.
    resumed: (u64, [u32; LANES]),
    /// The sums, modulo 2^32, before each cell from `first` on, and after the last.
    before: VecDeque<[u32; LANES]>,
    first: u64,
}

impl Sums {
    fn push(&mut self, cell: &Cell, undecided_from: u64) {
        self.before.drain(..(undecided_from - self.first) as usize);
        self.first = undecided_from;
        let last = self.before[self.before.len() - 1];
        let cost = |lane: usize| if cell[lane] == BARRED { PROHIBITIVE } else { cell[lane].into() };
        self.before.push_back(core::array::from_fn(|lane| last[lane].wrapping_add(cost(lane))));
    }

    /// If `segment` ends at a flush, takes what each lane would have saved on it off that lane's
    /// entry. So a better lane wins in the end, even if no one message pays for entering it.
    fn credit(&mut self, segment: &Segment<usize>) {
        let Segment { cells, label, .. } = segment;
        if cells.start < self.first || cells.end + 1 != self.first + self.before.len() as u64 {
            return;
        }
        let (owed, taken) = (*self.entries_at(cells.start), self.extension(cells.clone(), label));
        let entries = core::array::from_fn(|lane| {
            let entry = u64::from(owed[lane]) + self.extension(cells.clone(), &lane);
            let entry = if lane == *label { u64::MAX } else { entry.saturating_sub(taken) };
            entry.min(self.entries[lane].into()) as u32
        });
        self.resumed = (cells.end, entries);
    }

    #[inline(always)]
    fn entries_at(&self, cell: u64) -> &[u32; LANES] {
        if cell == self.resumed.0 { &self.resumed.1 } else { &self.entries }
    }

    #[inline(always)]
    fn around(&self, cells: Range<u64>) -> (&[u32; LANES], &[u32; LANES]) {
        (
            &self.before[(cells.start - self.first) as usize],
            &self.before[(cells.end - self.first) as usize],
        )
    }
}

impl Costs for Sums {
    type Label = usize;

    /// A cost too large to stand beside its lane's number is reported as larger than any other.
    #[inline(always)]
    fn cheapest(&mut self, cells: Range<u64>) -> (u64, usize) {
        let entries = self.entries_at(cells.start);
        let ((start, end), most) = (self.around(cells), u32::MAX >> LANE_BITS);
        let mut least = u32::MAX;
        for lane in 0..LANES {
            let cost = end[lane].wrapping_sub(start[lane]) + entries[lane];
            least = least.min(cost.min(most) << LANE_BITS | lane as u32);
        }
        let cost = least >> LANE_BITS;
        (if cost == most { u64::MAX } else { cost.into() }, least as usize % LANES)
    }

    #[inline(always)]
    fn extension(&mut self, cells: Range<u64>, &lane: &usize) -> u64 {
        let (start, end) = self.around(cells);
        end[lane].wrapping_sub(start[lane]).into()
    }
}
