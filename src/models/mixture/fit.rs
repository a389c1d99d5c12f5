//! The encoder's choice of a recipe for a block.

use super::recipe::{BlockRecipe, Start, TENTHS};
use super::tile::{Domain, Histogram, NearHistograms, SYMBOLS, Tile};
use crate::entropy::{BIT, log2};

/// Rounds of EM. On photographs, ten come within 0.002 bits a pixel of convergence.
const ROUNDS: usize = 10;

/// The recipe for the block of `tile`: in the `fixed` domain, or else in the cheaper one.
pub(super) fn choose(tile: &Tile, fixed: Option<Domain>) -> BlockRecipe {
    if let Some(domain) = fixed {
        return BlockFit::new(tile, domain).recipe;
    }
    let (pixels, errors) = (BlockFit::new(tile, Domain::Pixel), BlockFit::new(tile, Domain::Error));
    if pixels.cost() < errors.cost() { pixels.recipe } else { errors.recipe }
}

/// A block's recipe in one domain.
struct BlockFit {
    recipe: BlockRecipe,
    histogram: Histogram,
    counts: [u32; SYMBOLS],
}

impl BlockFit {
    fn new(tile: &Tile, domain: Domain) -> Self {
        let (histogram, neighbors) = (tile.histogram(domain), tile.neighbors(domain));
        let occurs = |&symbol: &u8| histogram[usize::from(symbol)] > 0;
        let most = (0..=u8::MAX).rfind(occurs).unwrap_or(0);
        let least = match domain {
            Domain::Pixel => (0..most).find(occurs).unwrap_or(most),
            Domain::Error => 0,
        };
        let [left, corner, _] =
            weights(&histogram, &neighbors).map(|weight| (weight * f32::from(TENTHS)) as u8);
        let [mixed, uniform] = [Start::Mixed { left, corner }, Start::Uniform].map(|start| {
            let recipe = BlockRecipe { domain, start, least, most };
            Self { recipe, histogram, counts: recipe.counts(&neighbors) }
        });
        if uniform.cross_entropy() < mixed.cross_entropy() { uniform } else { mixed }
    }

    /// Each symbol of the block: how often it occurs, and its starting count.
    fn occurring(&self) -> impl Iterator<Item = (u32, u32)> {
        let times = self.histogram.iter().map(|&times| u32::from(times));
        times.zip(self.counts.iter().copied()).filter(|&(times, _)| times > 0)
    }

    fn total(&self) -> u32 {
        self.recipe.alphabet(&self.counts).iter().sum()
    }

    /// The block's cost if the counts never changed. It orders the starts as their Kullback-Leibler
    /// distances from the block's histogram do.
    fn cross_entropy(&self) -> u32 {
        let total = log2(self.total().into());
        self.occurring().map(|(times, count)| times * (total - log2(count.into()))).sum()
    }

    /// The block's real cost with its recipe, which does not depend on the order of its symbols.
    fn cost(&self) -> u32 {
        let area = self.occurring().map(|(times, _)| times).sum();
        let shares: u32 = self.occurring().map(|(times, count)| log_rising(count, times)).sum();
        self.recipe.bits() * BIT + log_rising(self.total(), area) - shares
    }
}

/// The logarithm of the product of `len` numbers from `first` up.
fn log_rising(first: u32, len: u32) -> u32 {
    (first..first + len).map(|factor| log2(factor.into())).sum()
}

/// The weights, fitted by EM, under which a mixture of the `neighbors` best explains `histogram`.
///
/// A block has a pixel, and every density is from 2^-9 to 1, so no sum below is zero or overflows.
fn weights(histogram: &Histogram, neighbors: &NearHistograms) -> [f32; 3] {
    let size = |histogram: &Histogram| f32::from(histogram.iter().sum::<u16>());
    let smoothed_sizes = neighbors.each_ref().map(|neighbor| size(neighbor) + SYMBOLS as f32);
    let area = size(histogram);

    // For each symbol that occurs: its share of the block, and its density under each neighbour.
    let (mut terms, mut len) = ([(0.0, [0.0; 3]); SYMBOLS], 0);
    for (symbol, &times) in histogram.iter().enumerate().filter(|(_, times)| **times > 0) {
        let density = |j: usize| f32::from(neighbors[j][symbol] + 1) / smoothed_sizes[j];
        terms[len] = (f32::from(times) / area, core::array::from_fn(density));
        len += 1;
    }

    let mut weights = [1.0 / 3.0; 3];
    for _ in 0..ROUNDS {
        let mut next = [0.0; 3];
        for (share, densities) in &terms[..len] {
            let parts: [f32; 3] = core::array::from_fn(|j| weights[j] * densities[j]);
            let scale = share / (parts[0] + parts[1] + parts[2]);
            next = core::array::from_fn(|j| next[j] + parts[j] * scale);
        }
        weights = next;
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn em_recovers_the_weights_of_a_known_mixture() {
        // Each neighbour has four symbols of its own, and the block takes them in the ratio 4:1:3.
        let neighbors =
            [0, 1, 2].map(|j| core::array::from_fn(|k| if k / 4 == j { 64 } else { 0 }));
        let histogram = core::array::from_fn(|k| *[32, 8, 24].get(k / 4).unwrap_or(&0));
        for (fitted, truth) in weights(&histogram, &neighbors).into_iter().zip([0.5, 0.125, 0.375])
        {
            assert!((fitted - truth).abs() < 0.015, "{fitted} for {truth}");
        }
    }
}
