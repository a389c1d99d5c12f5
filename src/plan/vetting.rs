//! Keeping the model of a declared geometry from costing more than storing would.
//!
//! A live model is never undone, so it first runs on scratch state, until it has beaten storing.
//! On content that fits, that takes a few hundred bytes. From then on it is trusted for as long as
//! its real spans keep ahead.

use alloc::vec::Vec;

use super::orders::Order;
use super::settings::Settings;
use crate::entropy::BIT;
use crate::model::{Budget, DryRun, Entry, Target};

const BYTE: i64 = (u8::BITS * BIT) as i64;
/// The first piece of a dry run, and the longest. Each is twice as long as the last.
const FIRST_PIECE: usize = 256;
const LONGEST_PIECE: usize = 8 << 10;
/// What a trusted model may lose beyond what its dry run lost on learning: some controls' worth.
const ALLOWANCE: i64 = 32 * BYTE;
/// The most of earlier gains or losses that is remembered. Learning 256 channels loses half of it.
const MEMORY: i64 = 4096 * BYTE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Finding {
    Shrinks,
    Expands,
}

/// An account for each model that was vetted, under its last layout.
#[derive(Debug, Default)]
pub(super) struct Vetting(Vec<Account>);

#[derive(Debug)]
struct Account {
    target: Target,
    /// What the model has gained on storing, in units of [`BIT`].
    balance: i64,
    /// `None` once the model is trusted.
    probation: Option<Probation>,
}

#[derive(Debug)]
struct Probation {
    run: DryRun,
    /// The lowest balance so far.
    lowest: i64,
    /// The open piece, or if `is_open` is false the last: its position and length.
    start: u64,
    len: usize,
    is_open: bool,
    next_len: usize,
}

impl Vetting {
    /// Whether `content`, which starts at `position`, should go to `target`. `None` if the budget
    /// ran out first; the next call must then bring the same content.
    pub fn vet(
        &mut self,
        settings: &Settings,
        target: Target,
        position: u64,
        content: &[u8],
        budget: &mut Budget,
    ) -> Option<Finding> {
        let layout = target.shape.layout;
        self.0.retain(|it| {
            it.target.definition != target.definition
                || it.target.shape.layout == layout && (it.probation.is_some() || it.balance >= 0)
        });
        let index = self.0.iter().position(|it| it.target.definition == target.definition);
        let Some(Account { balance, probation, .. }) = index.map(|index| &mut self.0[index]) else {
            budget.spend(Budget::SHARE / 4);
            let run = target.definition.dry_run(&settings.setup(layout));
            let probation = Probation {
                run,
                lowest: 0,
                start: 0,
                len: 0,
                is_open: false,
                next_len: FIRST_PIECE,
            };
            self.0.push(Account { target, balance: 0, probation: Some(probation) });
            return None;
        };
        let Some(trial) = probation else { return Some(Finding::Shrinks) };
        let end = position + content.len() as u64;
        loop {
            if !trial.is_open {
                trial.open(target, position, end);
            }
            let before = trial.run.cost();
            let is_done = trial
                .run
                .advance(&content[(trial.start - position) as usize..][..trial.len], budget);
            *balance -= (trial.run.cost() - before) as i64;
            if !is_done {
                return None;
            }
            *balance += trial.len as i64 * BYTE;
            (trial.is_open, trial.lowest) = (false, trial.lowest.min(*balance));
            if *balance > 0 {
                (*balance, *probation) = (MEMORY.min(ALLOWANCE - trial.lowest), None);
                return Some(Finding::Shrinks);
            } else if trial.start + trial.len as u64 == end {
                *balance = (*balance).max(-MEMORY);
                return Some(Finding::Expands);
            }
        }
    }

    /// Notes what `order` really cost.
    pub fn charge(&mut self, order: Order, cost: u64) {
        let is_its = |it: &&mut Account| {
            it.target.definition == order.target.definition
                && it.target.shape.layout == order.target.shape.layout
        };
        if let Some(account) = self.0.iter_mut().find(is_its).filter(|it| it.probation.is_none()) {
            account.balance = MEMORY.min(account.balance + order.len as i64 * BYTE - cost as i64);
        }
    }
}

impl Probation {
    /// Opens the next piece of the content from `position` to `end`.
    fn open(&mut self, target: Target, position: u64, end: u64) {
        let last_end = self.start + self.len as u64;
        let start = last_end.max(position);
        let entry = if self.len > 0 && start == last_end {
            Entry::Continues
        } else {
            Entry::Enters { phase: target.shape.phase(start) }
        };
        (self.start, self.len, self.is_open) =
            (start, self.next_len.min((end - start) as usize), true);
        self.next_len = LONGEST_PIECE.min(2 * self.next_len);
        self.run.begin(entry, self.len);
    }
}
