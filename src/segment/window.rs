//! The recurrence of Prandoni and Vetterli, "A Mixed-Framework Arithmetic Coder".

use alloc::{collections::VecDeque, vec::Vec};
use core::ops::Range;

use super::delay::{Delay, Segment, append_reversed};

/// What segments cost, in any unit. [`Window`] asks only about cells that are not yet fixed.
pub trait Costs {
    /// What a segment is given to: a model and its parameters.
    type Label: Clone;

    /// The cheapest way to code `cells` as one new segment, with all its side information.
    fn cheapest(&mut self, cells: Range<u64>) -> (u64, Self::Label);

    /// What `cells` add to a segment with `label` that ends where they start.
    fn extension(&mut self, cells: Range<u64>, label: &Self::Label) -> u64;
}

/// The search for any cost of a segment: `C(q) = min over q-w <= j < q of C(j) + cost(j..q)`.
///
/// That is the paper's equation (9), and with [`Delay::Unlimited`] its quadratic equation (7).
/// Unlike there, the newest fixed segment may also be extended, so it can outgrow the window.
#[derive(Clone, Debug)]
pub struct Window<L> {
    /// The best path to the end of each undecided cell.
    paths: Vec<Path<L>>,
    fixed: u64,
    /// The label of the newest fixed cell.
    open: Option<L>,
    delay: Delay,
    ready: VecDeque<Segment<L>>,
}

#[derive(Clone, Debug)]
struct Path<L> {
    /// Its cost since the last fixed cell.
    total: u64,
    /// Its newest segment: how many cells it has, what it costs, and its label.
    len: usize,
    cost: u64,
    label: L,
}

impl<L: Clone> Window<L> {
    /// A search that has seen no cell.
    pub fn new(delay: Delay) -> Self {
        Self { paths: Vec::new(), fixed: 0, open: None, delay, ready: VecDeque::new() }
    }

    /// The first cell that is not fixed. `costs` is never again asked about one before it.
    pub fn undecided_from(&self) -> u64 {
        self.fixed
    }

    /// Adds the next cell.
    #[inline(always)] // So that vectorised costs are compiled with the caller's features.
    pub fn push(&mut self, costs: &mut impl Costs<Label = L>) {
        let end = self.paths.len() + 1;
        let mut best = self.extended(costs, end);
        for start in 0..end {
            let (cost, label) = costs.cheapest(self.fixed + start as u64..self.fixed + end as u64);
            let total = self.total(start).saturating_add(cost);
            if best.as_ref().is_none_or(|best| total < best.total) {
                best = Some(Path { total, len: end - start, cost, label });
            }
        }
        self.paths.extend(best);
        if self.delay.room(end) == 0 {
            self.fix(end.div_ceil(2));
            self.reroot(costs);
        }
    }

    /// Fixes every cell so far. More may follow.
    pub fn finish(&mut self) {
        self.fix(self.paths.len());
    }

    /// Takes the oldest segment that is final.
    pub fn pop(&mut self) -> Option<Segment<L>> {
        self.ready.pop_front()
    }

    fn total(&self, cells: usize) -> u64 {
        cells.checked_sub(1).map_or(0, |last| self.paths[last].total)
    }

    /// The path that extends the newest fixed segment by `len` cells.
    fn extended(&self, costs: &mut impl Costs<Label = L>, len: usize) -> Option<Path<L>> {
        let label = self.open.clone()?;
        let cost = costs.extension(self.fixed..self.fixed + len as u64, &label);
        Some(Path { total: cost, len, cost, label })
    }

    /// Hands out the oldest `count` cells as the best path has them.
    fn fix(&mut self, count: usize) {
        let (paths, fixed, mut end) = (&self.paths, self.fixed, self.paths.len());
        let path = core::iter::from_fn(|| {
            let newest = paths[..end].last()?;
            let cells = fixed + (end - newest.len) as u64..fixed + end.min(count) as u64;
            end -= newest.len;
            Some(Segment { cells, label: newest.label.clone() })
        });
        append_reversed(&mut self.ready, path.filter(|segment| !segment.cells.is_empty()));
        if let Some(newest) = self.ready.back() {
            self.open = Some(newest.label.clone());
        }
        self.paths.drain(..count);
        self.fixed += count as u64;
    }

    /// Prices the undecided paths from the newest fixed cell. One whose newest segment reaches back
    /// over that cell must now extend the segment that was fixed there.
    fn reroot(&mut self, costs: &mut impl Costs<Label = L>) {
        for end in 1..=self.paths.len() {
            let Path { len, cost, .. } = self.paths[end - 1];
            let kept = end.checked_sub(len).map(|start| self.total(start).saturating_add(cost));
            match (kept, self.extended(costs, end)) {
                (Some(total), Some(extended)) if total < extended.total => {
                    self.paths[end - 1].total = total
                }
                (_, Some(extended)) => self.paths[end - 1] = extended,
                (_, None) => unreachable!("a cell was fixed"),
            }
        }
    }
}
