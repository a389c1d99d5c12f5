//! Both searches against an exhaustive one.

use std::{num::NonZeroUsize, ops::Range};

use proptest::prelude::*;
use switchback::segment::{BARRED, Costs, Delay, Segment, Trellis, Window};

const STATES: usize = 3;
type Cell = [u16; STATES];

struct Table {
    entry: Cell,
    cells: Vec<Cell>,
    /// The search must not ask about cells before this one.
    oldest: u64,
}

impl Costs for Table {
    type Label = usize;

    fn cheapest(&mut self, cells: Range<u64>) -> (u64, usize) {
        (0..STATES)
            .map(|s| (u64::from(self.entry[s]) + self.extension(cells.clone(), &s), s))
            .min()
            .unwrap()
    }

    fn extension(&mut self, cells: Range<u64>, &state: &usize) -> u64 {
        assert!(cells.start >= self.oldest);
        cells.map(|cell| u64::from(self.cells[cell as usize][state])).sum()
    }
}

impl Table {
    fn cost(&self, states: &[usize]) -> u64 {
        assert_eq!(states.len(), self.cells.len());
        let entry =
            |i: usize| if i > 0 && states[i - 1] == states[i] { 0 } else { self.entry[states[i]] };
        (0..states.len()).map(|i| u64::from(entry(i)) + u64::from(self.cells[i][states[i]])).sum()
    }

    fn exhaustive(&self) -> u64 {
        let len = self.cells.len() as u32;
        let path = |n: usize| (0..len).map(|i| n / STATES.pow(i) % STATES).collect::<Vec<_>>();
        (0..STATES.pow(len)).map(|n| self.cost(&path(n))).min().unwrap()
    }

    /// The state of each cell by either search, which must keep to `delay` all along.
    fn search(&mut self, delay: Delay) -> [Vec<usize>; 2] {
        let (mut trellis, mut window) = (Trellis::new(self.entry, delay), Window::new(delay));
        let mut paths = [Vec::new(), Vec::new()];
        let append = |path: &mut Vec<usize>, segment: Segment<usize>| {
            assert_eq!(segment.cells.start, path.len() as u64);
            path.extend(segment.cells.map(|_| segment.label));
        };
        for seen in 1..=self.cells.len() {
            trellis.extend(&self.cells[seen - 1..seen]);
            self.oldest = window.undecided_from();
            window.push(self);
            if seen == self.cells.len() {
                trellis.finish();
                window.finish();
            }
            std::iter::from_fn(|| trellis.pop()).for_each(|segment| append(&mut paths[0], segment));
            std::iter::from_fn(|| window.pop()).for_each(|segment| append(&mut paths[1], segment));
            if let Delay::Cells(most) = delay {
                assert!(paths.iter().all(|path| seen - path.len() < most.get()));
            }
        }
        paths
    }
}

fn delay(cells: usize) -> Delay {
    Delay::Cells(NonZeroUsize::new(cells).unwrap())
}

fn cell() -> impl Strategy<Value = Cell> {
    [0..20u16, 0..20u16, 0..20u16]
}

proptest! {
    #![proptest_config(crate::common::seeded(300))]

    #[test]
    fn unlimited_searches_are_optimal(entry in cell(), cells in prop::collection::vec(cell(), 0..8)) {
        let mut table = Table { entry, cells, oldest: 0 };
        for path in table.search(Delay::Unlimited) {
            prop_assert_eq!(table.cost(&path), table.exhaustive());
        }
    }

    #[test]
    fn each_fix_loses_at_most_two_entries(entry in cell(), cells in prop::collection::vec(cell(), 0..200), w in 1..40usize) {
        let mut table = Table { entry, cells, oldest: 0 };
        let [optimal, _] = table.search(Delay::Unlimited);
        let fixes = (table.cells.len() / w.div_ceil(2)) as u64;
        let slack = 2 * fixes * u64::from(entry.into_iter().max().unwrap());
        for path in table.search(delay(w)) {
            prop_assert!(table.cost(&path) <= table.cost(&optimal) + slack);
        }
    }

    #[test]
    fn the_trellis_never_takes_a_barred_cell(open in prop::collection::vec(0..STATES, 1..60), w in 1..9usize) {
        let mut trellis = Trellis::new([40_000; STATES], delay(w));
        let cells: Vec<Cell> = open.iter().map(|&open| std::array::from_fn(|s| if s == open { 20_000 } else { BARRED })).collect();
        trellis.extend(&cells);
        trellis.finish();
        let path: Vec<_> = std::iter::from_fn(|| trellis.pop()).flat_map(|s| s.cells.map(move |_| s.label)).collect();
        prop_assert_eq!(path, open);
    }
}

#[test]
fn a_segment_outgrows_the_window() {
    let cells = (0..600).map(|i| if i < 300 { [1, 9, 9] } else { [9, 9, 1] }).collect();
    let mut table = Table { entry: [30; STATES], cells, oldest: 0 };
    for path in table.search(delay(16)) {
        assert_eq!(table.cost(&path), 660);
    }
}
