//! The time of each search as the input and the window grow: `cargo bench --bench searches`.

mod common;

use std::{num::NonZeroUsize, ops::Range};

use common::{content::Rng, quickest};
use switchback::segment::{Costs, Delay, Trellis, Window};

const STATES: usize = 64;
const ENTRY: u16 = 1000;
/// Runs of the recurrence that would price more segments than this are left out.
const MOST_SEGMENTS: usize = 20_000_000;

/// Noisy costs, whose best state changes every 200 cells or so.
fn cells(len: usize) -> Vec<[u16; STATES]> {
    let (mut rng, mut best) = (Rng(1), 0);
    let cell = |_| {
        best = if rng.below(200) == 0 { rng.below(STATES) } else { best };
        std::array::from_fn(|state| (4 * state.abs_diff(best) + rng.below(50)) as u16)
    };
    (0..len).map(cell).collect()
}

/// Each state's cost before each cell.
struct Sums(Vec<[u32; STATES]>);

impl Sums {
    fn new(cells: &[[u16; STATES]]) -> Self {
        let mut sums = vec![[0; STATES]];
        for (before, cell) in cells.iter().enumerate() {
            sums.push(std::array::from_fn(|state| sums[before][state] + u32::from(cell[state])));
        }
        Self(sums)
    }
}

impl Costs for &Sums {
    type Label = usize;

    fn cheapest(&mut self, cells: Range<u64>) -> (u64, usize) {
        let costs = (0..STATES).map(|state| (self.extension(cells.clone(), &state), state));
        let (cost, state) = costs.min().expect("there are states");
        (cost + u64::from(ENTRY), state)
    }

    fn extension(&mut self, cells: Range<u64>, &state: &usize) -> u64 {
        (self.0[cells.end as usize][state] - self.0[cells.start as usize][state]).into()
    }
}

fn main() {
    println!("nanoseconds for each of N cells, with {STATES} states and a delay of w cells");
    println!("{:>8} {:>10} {:>9} {:>9}", "N", "w", "trellis", "window");
    for len in [1 << 10, 1 << 12, 1 << 15, 1 << 18] {
        let cells = cells(len);
        let sums = Sums::new(&cells);
        for width in [Some(64), Some(256), Some(1024), None] {
            let delay = width.and_then(NonZeroUsize::new).map_or(Delay::Unlimited, Delay::Cells);
            let trellis = quickest(|| {
                let mut search = Trellis::new([ENTRY; STATES], delay);
                search.extend(&cells);
                search.finish();
                search
            });
            let window = (len * width.unwrap_or(len) <= MOST_SEGMENTS).then(|| {
                quickest(|| {
                    let mut search = Window::new(delay);
                    (0..len).for_each(|_| search.push(&mut &sums));
                    search.finish();
                    search
                })
            });
            let each = |time: std::time::Duration| (time.as_nanos() / len as u128).to_string();
            let width = width.map_or("unlimited".into(), |width| width.to_string());
            let window = window.map_or("-".into(), |run| each(run.0));
            println!("{len:>8} {width:>10} {:>9} {window:>9}", each(trellis.0));
        }
    }
}
