//! What training gives the `classes` model: a class for every context, and counts to start from.

use alloc::{boxed::Box, vec::Vec};

use super::counts::{ByteCounts, Occurrences};
use crate::model::Priors;

/// A class is named by one byte.
pub(crate) const MAX_CLASSES: usize = 1 << u8::BITS;
/// Prices are kept in 2048ths of a bit, so that the dearest byte, under 29 bits, fits 16 bits.
const PRICE_SHIFT: u32 = 5;

/// The two bytes before the next one. The newer is the high half, so that the contexts which
/// share it, and often share a class, are neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Context(pub u16);

impl Context {
    pub const COUNT: usize = 1 << u16::BITS;

    /// The context after two bytes, the older first.
    #[inline(always)]
    pub fn after(bytes: [u8; 2]) -> Self {
        Self(u16::from_le_bytes(bytes))
    }

    #[inline(always)]
    pub fn newer(self) -> u8 {
        self.0.to_le_bytes()[1]
    }

    #[inline(always)]
    pub fn then(self, byte: u8) -> Self {
        Self::after([self.newer(), byte])
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// The class of each [`Context`].
pub(crate) type ClassMap = Box<[u8; Context::COUNT]>;

/// The model that coded held-out samples in fewer bits when the profile was trained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Favorite {
    Text,
    Classes,
}

/// A class map and the starting statistics of its classes.
#[derive(Clone, Debug)]
pub(crate) struct Trained {
    pub favorite: Favorite,
    map: ClassMap,
    occurrences: Vec<Occurrences>,
    counts: Vec<ByteCounts>,
    prices: Vec<[u16; 256]>,
}

impl Trained {
    /// `occurrences` must have an entry for each class that `map` names.
    pub fn new(map: ClassMap, occurrences: Vec<Occurrences>) -> Self {
        debug_assert!(map.iter().all(|&class| usize::from(class) < occurrences.len()));
        let counts: Vec<_> = occurrences.iter().map(ByteCounts::trained).collect();
        let prices = counts
            .iter()
            .map(|class| {
                core::array::from_fn(|byte| (class.cost(byte as u8) >> PRICE_SHIFT) as u16)
            })
            .collect();
        Self { favorite: Favorite::Text, map, occurrences, counts, prices }
    }

    pub fn of(priors: &Priors) -> &Self {
        priors.get().expect("every profile has classes")
    }

    pub fn map(&self) -> &ClassMap {
        &self.map
    }

    pub fn occurrences(&self) -> &[Occurrences] {
        &self.occurrences
    }

    pub(super) fn counts(&self) -> &[ByteCounts] {
        &self.counts
    }

    #[inline(always)]
    pub(super) fn class(&self, context: Context) -> usize {
        self.map[context.index()].into()
    }

    /// What `bytes` cost if nothing is learnt from them, in 65536ths of a bit.
    pub fn cost(&self, mut context: Context, bytes: &[u8]) -> u64 {
        let mut sum = 0;
        for &byte in bytes {
            sum += u64::from(self.prices[self.class(context)][usize::from(byte)]);
            context = context.then(byte);
        }
        sum << PRICE_SHIFT
    }
}
