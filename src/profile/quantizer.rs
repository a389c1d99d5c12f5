//! The iterative context quantiser of Vaisey and Jin: Lloyd's algorithm under relative entropy.
//!
//! The distance from a context's histogram T to a class's R is the sum of T log(T / R). Weighted
//! by the context's frequency, that is the length of its symbols under R, less a term that no
//! class changes. So the nearest class is the one that codes the context in the fewest bits.

use alloc::{vec, vec::Vec};

use super::histograms::{ContextMap, Histograms, MOST_CLASSES, bits_of, ideal_bits};
use crate::format::SettingError;

/// Iteration ends when a round takes less than this part off the distortion.
const EPSILON: f64 = 1e-4;
/// Smoothing keeps the rounds from being a strict descent, so their number needs a bound.
const MOST_ROUNDS: usize = 64;
/// The paper is silent on zeros in R, which put a class infinitely far from most contexts. Each
/// count of R is raised by one over the *sharpness*, at first by a half. That blurs a small class
/// until even its own members leave it, so the sharpness grows when classes cannot be filled.
const FIRST_SHARPNESS: u64 = 2;
const MOST_SHARPNESS: u64 = 1 << 11;
/// How many maps in a row may fail to be the cheapest before the search for it ends.
const PATIENCE: usize = 2;

impl Histograms {
    /// Merges the contexts into `classes` classes with little [distortion](Self::distortion), or
    /// into fewer if no further class would find a member.
    ///
    /// # Errors
    /// If `classes` is 0 or over 2<sup>16</sup>.
    pub fn quantize(&self, classes: usize) -> Result<ContextMap, SettingError> {
        SettingError::check("number of classes", classes as u64, 1, MOST_CLASSES)?;
        Ok(quantize(self, classes))
    }

    /// Quantises to 1, 2, 4 and so on up to `most` classes, and returns the map of least `cost`.
    /// It gives up once two maps in a row have been no better.
    ///
    /// The usual cost is an [`adaptive_rate`](Self::adaptive_rate): of these histograms, or of
    /// held-out ones if the map is meant for other data.
    ///
    /// # Errors
    /// If `most` is 0 or over 2<sup>16</sup>.
    pub fn quantize_by<Cost: PartialOrd>(
        &self,
        most: usize,
        cost: impl FnMut(&ContextMap) -> Cost,
    ) -> Result<ContextMap, SettingError> {
        SettingError::check("number of classes", most as u64, 1, MOST_CLASSES)?;
        Ok(cheapest(self, most, cost))
    }
}

/// A map with `classes` classes, or as many as could be found.
pub(super) fn quantize(histograms: &Histograms, classes: usize) -> ContextMap {
    let mut partition = Partition::new(histograms);
    while partition.double(classes) {}
    partition.map()
}

/// The map of least `cost` among those on the way to `most` classes.
pub(super) fn cheapest<Cost: PartialOrd>(
    histograms: &Histograms,
    most: usize,
    mut cost: impl FnMut(&ContextMap) -> Cost,
) -> ContextMap {
    let mut partition = Partition::new(histograms);
    let mut best = partition.map();
    let (mut least, mut failures) = (cost(&best), 0);
    while failures < PATIENCE && partition.double(most) {
        let map = partition.map();
        match cost(&map) {
            cost if cost < least => (best, least, failures) = (map, cost, 0),
            _ => failures += 1,
        }
    }
    best
}

/// A context and its place in the partition.
struct Member {
    context: u32,
    /// The symbols that followed it, with their counts.
    counts: Vec<(usize, u64)>,
    total: f64,
    /// The length of those symbols under their own frequencies.
    ideal: f64,
    class: usize,
    /// How much longer they are under the class: the member's part of the distortion.
    excess: f64,
}

/// Which member of a class becomes the start of a new one.
#[derive(Clone, Copy)]
enum Seed {
    /// The paper's rule.
    Nearest,
    /// The one that adds most to the distortion, for where the nearest draws no members away.
    Dearest,
}

/// Contexts in classes, none of which is empty unless there are no contexts.
struct Partition {
    symbols: usize,
    members: Vec<Member>,
    classes: usize,
    sharpness: u64,
}

impl Partition {
    /// One class for all contexts.
    fn new(histograms: &Histograms) -> Self {
        let member = |(context, histogram): (u32, &[u64])| Member {
            context,
            counts: histogram.iter().copied().enumerate().filter(|&(_, count)| count > 0).collect(),
            total: histogram.iter().sum::<u64>() as f64,
            ideal: ideal_bits(histogram),
            class: 0,
            excess: 0.0,
        };
        let members = histograms.iter().map(member).collect();
        let mut partition =
            Self { symbols: histograms.symbols(), members, classes: 1, sharpness: FIRST_SHARPNESS };
        partition.assign(&partition.centroids());
        partition
    }

    /// Doubles the number of classes, but not past `most`. Says whether there are now more.
    fn double(&mut self, most: usize) -> bool {
        let (before, target) = (self.classes, most.min(2 * self.classes));
        self.split(target, Seed::Nearest);
        while self.classes < target {
            let grew = self.split(target, Seed::Dearest);
            if self.classes < target && self.sharpness < MOST_SHARPNESS {
                self.sharpness *= 4;
            } else if !grew {
                break;
            }
        }
        self.classes > before
    }

    /// Splits the classes with the most distortion, to reach `target` if none of the new ones ends
    /// up empty, and iterates. Says whether there are now more.
    fn split(&mut self, target: usize, seed: Seed) -> bool {
        let (before, mut centroids) = (self.classes, self.centroids());
        for member in self.seeds(seed).into_iter().take(target.saturating_sub(before)) {
            centroids.push(self.histogram([member]));
        }
        if centroids.len() > before {
            self.iterate(&centroids);
        }
        self.classes > before
    }

    /// A seed from each class that has several members, the most distorted class first.
    fn seeds(&self, seed: Seed) -> Vec<&Member> {
        let rank = |member: &Member| match seed {
            Seed::Nearest => member.excess / member.total,
            Seed::Dearest => -member.excess,
        };
        let mut seeds = Vec::new();
        for class in self.by_class().into_iter().filter(|class| class.len() > 1) {
            let distortion: f64 = class.iter().map(|member| member.excess).sum();
            let first = class.into_iter().min_by(|a, b| rank(a).total_cmp(&rank(b)));
            seeds.extend(first.map(|member| (distortion, member)));
        }
        seeds.sort_by(|a, b| b.0.total_cmp(&a.0));
        seeds.into_iter().map(|(_, member)| member).collect()
    }

    fn iterate(&mut self, centroids: &[Vec<u64>]) {
        let mut distortion = self.assign(centroids);
        for _ in 0..MOST_ROUNDS {
            let before = core::mem::replace(&mut distortion, self.assign(&self.centroids()));
            if before - distortion <= EPSILON * distortion {
                break;
            }
        }
    }

    /// Moves each member to the nearest of `centroids`, and numbers those that got any in order of
    /// their first member. Returns the distortion, in bits in all.
    fn assign(&mut self, centroids: &[Vec<u64>]) -> f64 {
        let mut codes = Codes::new(self.symbols, self.sharpness, centroids);
        let (mut numbers, mut used) = (vec![None; centroids.len()], 0);
        for member in &mut self.members {
            let (nearest, bits) = codes.shortest(member.counts.iter().copied());
            member.excess = bits - member.ideal;
            member.class = *numbers[nearest].get_or_insert(used);
            used = used.max(member.class + 1);
        }
        self.classes = used.max(1);
        self.members.iter().map(|member| member.excess).sum()
    }

    fn by_class(&self) -> Vec<Vec<&Member>> {
        let mut classes = vec![Vec::new(); self.classes];
        self.members.iter().for_each(|member| classes[member.class].push(member));
        classes
    }

    fn centroids(&self) -> Vec<Vec<u64>> {
        self.by_class().into_iter().map(|class| self.histogram(class)).collect()
    }

    /// The summed counts of `members`.
    fn histogram<'a>(&self, members: impl IntoIterator<Item = &'a Member>) -> Vec<u64> {
        let mut histogram = vec![0; self.symbols];
        for &(symbol, count) in members.into_iter().flat_map(|member| &member.counts) {
            histogram[symbol] += count;
        }
        histogram
    }

    fn map(&self) -> ContextMap {
        let all = self.histogram(&self.members).into_iter().enumerate();
        ContextMap {
            classes: self.classes,
            seen: self.members.iter().map(|member| (member.context, member.class)).collect(),
            unseen: Codes::new(self.symbols, self.sharpness, &self.centroids()).shortest(all).0,
        }
    }
}

/// The length of each symbol under each centroid.
struct Codes {
    /// A row for each symbol and a column for each centroid, so that sums over rows vectorise.
    lengths: Vec<f64>,
    /// Room for a sum of rows.
    sums: Vec<f64>,
}

impl Codes {
    fn new(symbols: usize, sharpness: u64, centroids: &[Vec<u64>]) -> Self {
        let mut lengths = vec![0.0; symbols * centroids.len()];
        for (column, centroid) in centroids.iter().enumerate() {
            let smoothed = || centroid.iter().map(|count| sharpness * count + 1);
            let total_bits = bits_of(smoothed().sum());
            for (row, count) in lengths.chunks_exact_mut(centroids.len()).zip(smoothed()) {
                row[column] = total_bits - bits_of(count);
            }
        }
        Self { lengths, sums: vec![0.0; centroids.len()] }
    }

    /// The first centroid that codes symbols with these counts in the fewest bits, and those bits.
    fn shortest(&mut self, counts: impl Iterator<Item = (usize, u64)>) -> (usize, f64) {
        self.sums.fill(0.0);
        for (symbol, count) in counts {
            let row = &self.lengths[symbol * self.sums.len()..];
            self.sums.iter_mut().zip(row).for_each(|(sum, length)| *sum += count as f64 * length);
        }
        let sums = self.sums.iter().copied().enumerate();
        sums.fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
    }
}
