//! The Viterbi search over any number of states, a vector lane for each.

use alloc::{collections::VecDeque, vec, vec::Vec};

use fearless_simd::{mask16x16, prelude::*, u16x16};

use super::delay::{Delay, Segment, append_reversed};
use crate::simd::{least, vectorized};

/// The cost of a cell that a state cannot take.
pub const BARRED: u16 = u16::MAX;

/// The states that share one word of flags. A single bank stays in registers.
pub(crate) const BANK: usize = u64::BITS as usize;
const LANES: usize = 16;
const VECTORS: usize = BANK / LANES;

/// A cost for each state of a bank. The last bank is padded with [`BARRED`].
pub(crate) type Bank = [u16; BANK];
type Vectors<S> = [u16x16<S>; VECTORS];

/// The search behind [`Trellis`](super::Trellis), which says what it finds.
#[derive(Clone, Debug)]
pub(crate) struct Viterbi {
    entry: Vec<Bank>,
    /// How far each state's survivor is behind the best one.
    behind: Vec<Bank>,
    /// For each undecided cell, the flags of each bank.
    trail: Vec<Survivors>,
    fixed: u64,
    /// The state of the newest fixed cell.
    open: Option<usize>,
    delay: Delay,
    ready: VecDeque<Segment<usize>>,
}

/// What became of the survivors of one bank at one cell, a bit for each state.
#[derive(Clone, Copy, Debug, Default)]
struct Survivors {
    /// Those that entered at this cell.
    entered: u64,
    /// Those that were best after it.
    best: u64,
}

/// The best path's state after a cell: the lowest of those that tie.
#[inline(always)]
fn leader(cell: &[Survivors]) -> usize {
    let bank = cell.iter().position(|bank| bank.best != 0).unwrap_or(0);
    bank * BANK + cell[bank].best.trailing_zeros() as usize
}

#[inline(always)]
fn has_entered(cell: &[Survivors], state: usize) -> bool {
    cell[state / BANK].entered >> (state % BANK) & 1 == 1
}

impl Viterbi {
    pub fn new(entries: &[u16], delay: Delay) -> Self {
        let mut entry = vec![[BARRED; BANK]; entries.len().div_ceil(BANK)];
        for (to, &cost) in entry.as_flattened_mut().iter_mut().zip(entries) {
            *to = cost.min(BARRED - 1);
        }
        let (behind, ready) = (entry.clone(), VecDeque::new());
        Self { entry, behind, trail: Vec::new(), fixed: 0, open: None, delay, ready }
    }

    fn banks(&self) -> usize {
        self.entry.len()
    }

    fn undecided(&self) -> usize {
        self.trail.len() / self.banks()
    }

    /// Adds cells, each as all its banks in a row.
    pub fn extend(&mut self, mut cells: &[Bank]) {
        while !cells.is_empty() {
            let room = self.delay.room(self.undecided()).saturating_mul(self.banks());
            let now;
            (now, cells) = cells.split_at(cells.len().min(room));
            vectorized!(simd => self.advance(simd, now));
            if self.delay.room(self.undecided()) == 0 {
                let count = self.undecided().div_ceil(2);
                self.hand_out(count);
                self.drop_disagreeing(count);
                self.trail.drain(..count * self.entry.len());
            }
        }
    }

    /// Makes `state` pay its entry again before the next cell.
    pub fn interrupt(&mut self, state: usize) {
        self.behind.as_flattened_mut()[state] = BARRED;
    }

    /// Fixes every cell so far.
    pub fn finish(&mut self) {
        let (count, before) = (self.undecided(), self.open);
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
    pub fn pause(&mut self) {
        let banks = self.banks();
        if let Some(open) = self.open
            && self.behind.as_flattened()[open] < self.entry.as_flattened()[open]
            && self.trail.chunks_exact(banks).all(|cell| !has_entered(cell, open))
            && let Some(newest) = self.trail.rchunks_exact_mut(banks).next()
        {
            newest.iter_mut().for_each(|bank| bank.best = 0);
            newest[open / BANK].best = 1 << (open % BANK);
        }
        self.finish();
    }

    /// Takes the oldest segment that is final.
    pub fn pop(&mut self) -> Option<Segment<usize>> {
        self.ready.pop_front()
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, cells: &[Bank]) {
        let start = self.trail.len();
        self.trail.resize(start + cells.len(), Survivors::default());
        let trail = &mut self.trail[start..];
        if let ([entry], [behind]) = (&self.entry[..], &mut self.behind[..]) {
            let mut registers = [load(simd, behind)];
            relax(simd, &[load(simd, entry)], &mut registers, cells, trail);
            store(registers[0], behind);
        } else {
            let all =
                |banks: &[Bank]| banks.iter().map(|bank| load(simd, bank)).collect::<Vec<_>>();
            let mut behind = all(&self.behind);
            relax(simd, &all(&self.entry), &mut behind, cells, trail);
            behind.into_iter().zip(&mut self.behind).for_each(|(from, to)| store(from, to));
        }
    }

    /// Hands out the oldest `count` cells as the best path has them.
    fn hand_out(&mut self, count: usize) {
        let (banks, trail, fixed) = (self.banks(), &self.trail, self.fixed);
        let cell = |index: usize| &trail[index * banks..][..banks];
        let mut end = self.undecided();
        let Some(newest) = end.checked_sub(1) else { return };
        let (mut state, mut last_fixed) = (leader(cell(newest)), None);
        let path = core::iter::from_fn(|| {
            let (bank, bit) = (state / BANK, 1 << (state % BANK));
            let mut flags = trail[..end * banks].iter().enumerate();
            let entry = flags.rfind(|(at, flags)| flags.entered & bit != 0 && at % banks == bank);
            let start = entry.map_or(0, |(at, _)| at / banks);
            let found = (end > 0).then_some((start, end.min(count), state));
            (state, end) = (leader(cell(start.saturating_sub(1))), start);
            found
        });
        let segments = path.filter(|(start, end, _)| start < end).map(|(start, end, label)| {
            last_fixed.get_or_insert(label);
            Segment { cells: fixed + start as u64..fixed + end as u64, label }
        });
        append_reversed(&mut self.ready, segments);
        (self.open, self.fixed) = (last_fixed, fixed + count as u64);
    }

    /// Bars the survivors that disagree with the oldest `count` cells, which were handed out.
    fn drop_disagreeing(&mut self, count: usize) {
        let trail = &self.trail[(count - 1) * self.entry.len()..];
        match self.entry.len() {
            1 => keep_agreeing(self.open, trail, &mut [0], &mut self.behind),
            banks => keep_agreeing(self.open, trail, &mut vec![0; banks], &mut self.behind),
        }
    }
}

/// Moves the survivors past `cells`, and writes what became of them to `trail`.
#[inline(always)]
fn relax<S: Simd>(
    simd: S,
    entry: &[Vectors<S>],
    behind: &mut [Vectors<S>],
    cells: &[Bank],
    trail: &mut [Survivors],
) {
    let banks = behind.len();
    for (cell, flags) in cells.chunks_exact(banks).zip(trail.chunks_exact_mut(banks)) {
        let mut masks = [mask16x16::splat(simd, false); VECTORS];
        let mut lowest = u16x16::splat(simd, BARRED);
        for bank in 0..banks {
            let (entry, behind, cell) = (&entry[bank], &mut behind[bank], load(simd, &cell[bank]));
            for v in 0..VECTORS {
                masks[v] = behind[v].simd_gt(entry[v]);
                behind[v] = behind[v].min(entry[v]).saturating_add(cell[v]);
            }
            flags[bank].entered = bitmask(masks);
            lowest = lowest.min(behind[0].min(behind[1]).min(behind[2].min(behind[3])));
        }
        let lowest = u16x16::splat(simd, least(simd, lowest));
        for (behind, flags) in behind.iter_mut().zip(flags) {
            for v in 0..VECTORS {
                masks[v] = behind[v].simd_eq(lowest);
                behind[v] = (behind[v] - lowest)
                    | behind[v].simd_eq(BARRED).to_vector().bitcast::<u16x16<S>>();
            }
            flags.best = bitmask(masks);
        }
    }
}

/// `trail` starts with a cell that was fixed in the state `open`. A survivor agrees with that if it
/// stayed in a state whose survivor does, or entered from one. `agreeing` is a zero for each bank.
#[inline(always)]
fn keep_agreeing(
    open: Option<usize>,
    trail: &[Survivors],
    agreeing: &mut [u64],
    behind: &mut [Bank],
) {
    let banks = agreeing.len();
    // Comparing, where indexing would do, lets a single word stay in a register.
    let only = |state: usize, bank: usize| u64::from(state / BANK == bank) << (state % BANK);
    for (bank, word) in agreeing.iter_mut().enumerate() {
        *word = open.map_or(0, |state| only(state, bank));
    }
    for (before, cell) in trail.chunks_exact(banks).zip(trail[banks..].chunks_exact(banks)) {
        let leader = leader(before);
        let leader_agrees = (0..banks).any(|bank| agreeing[bank] & only(leader, bank) != 0);
        for (word, Survivors { entered, .. }) in agreeing.iter_mut().zip(cell) {
            *word = *word & !entered | if leader_agrees { *entered } else { 0 };
        }
    }
    for (bank, word) in behind.iter_mut().zip(agreeing) {
        for (state, behind) in bank.iter_mut().enumerate() {
            *behind |= if *word >> state & 1 == 1 { 0 } else { BARRED };
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, bank: &Bank) -> Vectors<S> {
    let mut vectors = [u16x16::splat(simd, 0); VECTORS];
    for (vector, lanes) in vectors.iter_mut().zip(bank.chunks_exact(LANES)) {
        *vector = u16x16::from_slice(simd, lanes);
    }
    vectors
}

#[inline(always)]
fn store<S: Simd>(vectors: Vectors<S>, bank: &mut Bank) {
    for (lanes, vector) in bank.chunks_exact_mut(LANES).zip(vectors) {
        vector.store_slice(lanes);
    }
}

#[inline(always)]
fn bitmask<S: Simd>([a, b, c, d]: [mask16x16<S>; VECTORS]) -> u64 {
    a.narrow(b).to_bitmask() | c.narrow(d).to_bitmask() << (2 * LANES)
}
