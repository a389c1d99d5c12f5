//! The Viterbi search over a finite set of states, a vector lane for each.

use alloc::{collections::VecDeque, vec::Vec};

use fearless_simd::{mask16x16, prelude::*, u16x16};

use super::{Delay, Segment, append_reversed};
use crate::simd::{least, vectorized};

/// The cost of a cell that a state cannot take.
pub const BARRED: u16 = u16::MAX;

const MOST_STATES: usize = 64;
const LANES: usize = 16;
const VECTORS: usize = MOST_STATES / LANES;

/// The linear search. A path pays for each cell in its state, and for each entry into a state.
///
/// Because what an entry costs does not depend on the state before it, every entry comes from the
/// best path so far, and one survivor for each state is enough to find the optimum.
///
/// Costs are 16 bits wide, in any unit. A state whose entry cost and cell cost add up to
/// [`BARRED`] may be barred from that cell, so each cell needs a state for which they do not.
///
/// ```
/// use switchback::segment::{Delay, Trellis};
///
/// let mut search = Trellis::new([5, 5], Delay::Unlimited);
/// search.extend(&[[1, 9], [1, 9], [3, 1], [1, 9], [9, 1], [9, 1]]);
/// search.finish();
/// let found: Vec<_> = std::iter::from_fn(|| search.pop()).map(|s| (s.cells, s.label)).collect();
/// assert_eq!(found, [(0..4, 0), (4..6, 1)]);
/// ```
#[derive(Clone, Debug)]
pub struct Trellis<const STATES: usize> {
    entry: [u16; MOST_STATES],
    /// How far each state's survivor is behind the best one.
    behind: [u16; MOST_STATES],
    /// A step for each undecided cell.
    trail: Vec<Step>,
    fixed: u64,
    /// The state of the newest fixed cell.
    open: Option<usize>,
    delay: Delay,
    ready: VecDeque<Segment<usize>>,
}

#[derive(Clone, Copy, Debug)]
struct Step {
    /// The states whose survivors entered at this cell.
    entered: u64,
    /// The states whose survivors were best after it. The lowest one is the best path's.
    best: u64,
}

impl Step {
    fn leader(self) -> usize {
        self.best.trailing_zeros() as usize
    }
}

impl<const STATES: usize> Trellis<STATES> {
    /// A search in which entering each state costs `entry`. There can be 1 to 64 states.
    pub fn new(entry: [u16; STATES], delay: Delay) -> Self {
        const { assert!(STATES >= 1 && STATES <= MOST_STATES) };
        let entry = padded(&entry.map(|cost| cost.min(BARRED - 1)));
        Self {
            entry,
            behind: entry,
            trail: Vec::new(),
            fixed: 0,
            open: None,
            delay,
            ready: VecDeque::new(),
        }
    }

    /// Adds cells, each as its cost in every state.
    pub fn extend(&mut self, mut cells: &[[u16; STATES]]) {
        while !cells.is_empty() {
            let now;
            (now, cells) = cells.split_at(cells.len().min(self.delay.room(self.trail.len())));
            vectorized!(simd => self.advance(simd, now));
            if self.delay.room(self.trail.len()) == 0 {
                let count = self.trail.len().div_ceil(2);
                self.hand_out(count);
                self.drop_disagreeing(count);
                self.trail.drain(..count);
            }
        }
    }

    /// Makes `state` pay its entry again before the next cell, as when its parameter has changed.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn interrupt(&mut self, state: usize) {
        self.behind[..STATES][state] = BARRED;
    }

    /// Fixes every cell so far. More may follow.
    ///
    /// While the best path stays in its state, the other states keep what they have gained on it.
    /// So a better state wins in the end, even if it gains less than its entry between two calls.
    pub fn finish(&mut self) {
        let (count, before) = (self.trail.len(), self.open);
        self.hand_out(count);
        if self.open != before {
            self.drop_disagreeing(count);
        }
        self.trail.clear();
    }

    /// Fixes every cell so far, where more like them are expected.
    ///
    /// The best path may leave the state of the last fixed cell for a gain that is less than coming
    /// back will cost. This then takes the path that stayed, and the others keep their gains.
    pub(crate) fn pause(&mut self) {
        if let Some(open) = self.open
            && self.behind[open] < self.entry[open]
            && self.trail.iter().all(|step| step.entered >> open & 1 == 0)
            && let Some(newest) = self.trail.last_mut()
        {
            newest.best = 1 << open;
        }
        self.finish();
    }

    /// Takes the oldest segment that is final.
    pub fn pop(&mut self) -> Option<Segment<usize>> {
        self.ready.pop_front()
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, cells: &[[u16; STATES]]) {
        let (entry, mut behind) = (vectors(simd, &self.entry), vectors(simd, &self.behind));
        self.trail.reserve(cells.len());
        for cell in cells {
            let cell = vectors(simd, &padded(cell));
            let mut masks = [mask16x16::splat(simd, false); VECTORS];
            for v in 0..VECTORS {
                masks[v] = behind[v].simd_gt(entry[v]);
                behind[v] = behind[v].min(entry[v]).saturating_add(cell[v]);
            }
            let entered = bitmask(masks);
            let least = u16x16::splat(
                simd,
                least(simd, behind[0].min(behind[1]).min(behind[2].min(behind[3]))),
            );
            for v in 0..VECTORS {
                masks[v] = behind[v].simd_eq(least);
                behind[v] = (behind[v] - least)
                    | behind[v].simd_eq(BARRED).to_vector().bitcast::<u16x16<S>>();
            }
            self.trail.push(Step { entered, best: bitmask(masks) });
        }
        for (lanes, vector) in self.behind.chunks_exact_mut(LANES).zip(behind) {
            vector.store_slice(lanes);
        }
    }

    /// Hands out the oldest `count` cells as the best path has them.
    fn hand_out(&mut self, count: usize) {
        let Some(newest) = self.trail.last() else { return };
        let (trail, fixed) = (&self.trail, self.fixed);
        let (mut state, mut end, mut last_fixed) = (newest.leader(), trail.len(), None);
        let path = core::iter::from_fn(|| {
            let start =
                trail[..end].iter().rposition(|step| step.entered >> state & 1 == 1).unwrap_or(0);
            let found = (end > 0).then_some((start, end.min(count), state));
            (state, end) = (trail[start.saturating_sub(1)].leader(), start);
            found
        });
        let segments = path.filter(|(start, end, _)| start < end).map(|(start, end, label)| {
            last_fixed.get_or_insert(label);
            Segment { cells: fixed + start as u64..fixed + end as u64, label }
        });
        append_reversed(&mut self.ready, segments);
        (self.open, self.fixed) = (last_fixed, fixed + count as u64);
    }

    /// A survivor agrees with the oldest `count` cells, which were handed out, if it stayed in a
    /// state whose survivor does, or entered from one.
    fn drop_disagreeing(&mut self, count: usize) {
        let mut agreeing = self.open.map_or(0, |state| 1u64 << state);
        for pair in self.trail[count - 1..].windows(2) {
            let from_leader =
                if agreeing >> pair[0].leader() & 1 == 1 { pair[1].entered } else { 0 };
            agreeing = agreeing & !pair[1].entered | from_leader;
        }
        for (state, behind) in self.behind.iter_mut().enumerate() {
            *behind |= if agreeing >> state & 1 == 1 { 0 } else { BARRED };
        }
    }
}

#[inline(always)]
fn padded<const STATES: usize>(costs: &[u16; STATES]) -> [u16; MOST_STATES] {
    let mut lanes = [BARRED; MOST_STATES];
    lanes[..STATES].copy_from_slice(costs);
    lanes
}

#[inline(always)]
fn vectors<S: Simd>(simd: S, lanes: &[u16; MOST_STATES]) -> [u16x16<S>; VECTORS] {
    let mut vectors = [u16x16::splat(simd, 0); VECTORS];
    for (vector, lanes) in vectors.iter_mut().zip(lanes.chunks_exact(LANES)) {
        *vector = u16x16::from_slice(simd, lanes);
    }
    vectors
}

#[inline(always)]
fn bitmask<S: Simd>([a, b, c, d]: [mask16x16<S>; VECTORS]) -> u64 {
    a.narrow(b).to_bitmask() | c.narrow(d).to_bitmask() << (2 * LANES)
}
