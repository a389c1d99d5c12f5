//! Training of the `classes` model: the quantiser, applied to the two bytes before each byte.

use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

use super::histograms::{ContextMap, Histograms};
use crate::models::classes::{ClassMap, Context, Occurrences, Trained};

/// A context that occurs less often says too little about what follows it to be placed alone.
const LEAST_OCCURRENCES: u32 = 8;
/// The most contexts that are placed alone. It bounds the quantiser's time and memory.
const MOST_ALONE: usize = 4096;

/// The contexts of some content, as the quantiser sees them.
///
/// The rare contexts that share their newer byte are pooled. Their pool also speaks for the
/// contexts with that byte that the samples never had.
pub(super) struct Contexts {
    /// For each [`Context`], its own number or that of its pool.
    keys: Vec<u32>,
    pub histograms: Histograms,
}

impl Contexts {
    pub fn new(content: &[u8]) -> Self {
        let events = || content.windows(3).map(|at| (Context::after([at[0], at[1]]), at[2]));
        let mut seen = vec![0u32; Context::COUNT];
        events().for_each(|(context, _)| seen[context.index()] += 1);

        let all = || (0..=u16::MAX).map(Context);
        let mut alone: Vec<_> = all().filter(|c| seen[c.index()] >= LEAST_OCCURRENCES).collect();
        alone.sort_by_key(|context| Reverse(seen[context.index()]));
        let pool = |context: Context| Context::COUNT as u32 + u32::from(context.newer());
        let mut keys: Vec<_> = all().map(pool).collect();
        for context in alone.into_iter().take(MOST_ALONE) {
            keys[context.index()] = context.0.into();
        }

        let mut histograms = Histograms::of_bytes();
        events().for_each(|(context, byte)| histograms.add(keys[context.index()], byte.into(), 1));
        Self { keys, histograms }
    }

    /// The model's tables for a `map` of these contexts, which has at most 256 classes.
    pub fn trained(&self, map: &ContextMap) -> Trained {
        let classes: Vec<_> = self.keys.iter().map(|&key| map.class(key) as u8).collect();
        let classes = ClassMap::try_from(classes).expect("every context has a key");
        Trained::new(classes, self.histograms.merged(map).iter().map(|c| scaled(c)).collect())
    }
}

/// Counts of bytes, divided by the least number that makes them fit, and rounded up.
fn scaled(counts: &[u64]) -> Occurrences {
    let divisor = counts.iter().fold(1, |most, &count| count.max(most)).div_ceil(u16::MAX.into());
    core::array::from_fn(|byte| counts[byte].div_ceil(divisor) as u16)
}
