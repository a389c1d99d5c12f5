//! Samples that are taken out of a channel's series: fill values, spikes, misfits and jumps.

use alloc::vec::Vec;

use super::bits::{LsbReader, LsbWriter, unzigzag, zigzag};
use super::map::MISFIT;
use super::transform::{Reduced, Transform, Trend};
use super::words::Storage;

/// No count is further from 0 than this.
pub(super) const MOST_COUNT: u32 = i32::MAX as u32 / 2;
/// A spike is this many times as far from the series as the sample at which the series goes on.
const SPIKE_RATIO: u64 = 16;
/// A count that is this many times the limit is a jump, since it would widen its whole group.
const JUMP_RATIO: u32 = 4;
/// The most different words in a row that can be spikes.
const MOST_SPIKES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SamplePatch {
    /// So many copies of a word. The series goes on as if they were not there.
    Stray { word: i64, len: usize },
    /// An integer of the series whose count is too large, by what is left after the differences.
    Jump(i64),
}

impl SamplePatch {
    pub fn len(self) -> usize {
        match self {
            Self::Stray { len, .. } => len,
            Self::Jump(_) => 1,
        }
    }

    /// `fill` is the newest stray word, which costs least to send again.
    pub fn write(self, storage: Storage, fill: &mut i64, out: &mut LsbWriter<'_>) {
        out.flag(matches!(self, Self::Stray { .. }));
        match self {
            Self::Stray { word, len } => {
                if out.flag(word != *fill) {
                    out.low(word as u64, storage.bits());
                }
                out.small(len - 1);
                *fill = word;
            }
            Self::Jump(value) => out.large(zigzag(value)),
        }
    }

    pub fn read(storage: Storage, fill: &mut i64, input: &mut LsbReader<'_>) -> Self {
        if !input.flag() {
            return Self::Jump(unzigzag(input.large()));
        }
        if input.flag() {
            *fill = input.low(storage.bits()) as i64;
        }
        Self::Stray { word: *fill, len: input.small() + 1 }
    }
}

/// The code of the number of samples between two patches, which suits their mean distance.
#[derive(Clone, Copy)]
pub(super) struct GapCode {
    low_bits: u32,
}

impl GapCode {
    /// For `patched` samples among `samples`, which is at least one.
    pub fn new(samples: usize, patched: usize) -> Self {
        Self { low_bits: (samples / patched.max(1)).ilog2().saturating_sub(1) }
    }

    pub fn write(self, gap: usize, out: &mut LsbWriter<'_>) {
        out.small(gap >> self.low_bits);
        out.low(gap as u64, self.low_bits);
    }

    pub fn read(self, input: &mut LsbReader<'_>) -> u64 {
        (input.small() as u64) << self.low_bits | input.get(self.low_bits)
    }
}

/// The encoder's test for samples that would disturb the series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Screen {
    /// A count beyond this gets a closer look. It doubles with each false alarm.
    pub limit: u32,
    /// The limit sinks back to this.
    pub least_limit: u32,
    /// A word that has been a spike. It is one again even if nothing follows to show that.
    pub fill: Option<i64>,
}

/// A channel's samples in one piece of a block.
#[derive(Clone, Copy)]
pub(super) struct MappedWords<'a> {
    pub transform: Transform,
    pub words: &'a [i64],
    pub integers: &'a [i64],
}

impl Screen {
    pub const OPEN: Self = Self { limit: MOST_COUNT, least_limit: MOST_COUNT, fill: None };

    /// Parts a series into counts, rests, and patches with their places. Returns how many counts.
    #[inline(always)]
    pub fn part(
        &mut self,
        series: MappedWords<'_>,
        trend: &mut Trend,
        parts: Reduced<'_>,
        patches: &mut Vec<(usize, SamplePatch)>,
    ) -> usize {
        let (mut at, mut counted) = (0, 0);
        patches.clear();
        self.limit = self.least_limit.max(self.limit - self.limit / 8);
        loop {
            let rests = parts.rests.get_mut(counted..).unwrap_or(&mut []);
            let left = Reduced { counts: &mut parts.counts[counted..], rests };
            let done = series.transform.reduce(trend, self.limit, &series.integers[at..], left);
            (at, counted) = (at + done, counted + done);
            if at == series.words.len() {
                return counted;
            }
            match self.judge(series, at, trend) {
                Ok(patch) => {
                    patches.push((at, patch));
                    at += patch.len();
                }
                Err((count, rest)) => {
                    parts.counts[counted] = count;
                    if let Some(place) = parts.rests.get_mut(counted) {
                        *place = rest;
                    }
                    (at, counted) = (at + 1, counted + 1);
                }
            }
        }
    }

    /// The patch for the sample at which reducing stopped, or its count and its rest after all.
    #[cold]
    fn judge(
        &mut self,
        series: MappedWords<'_>,
        at: usize,
        trend: &mut Trend,
    ) -> Result<SamplePatch, (i32, i64)> {
        let MappedWords { transform, words, integers } = series;
        let run =
            |from: usize| words[from..].iter().take_while(|&&word| word == words[from]).count();
        let stray = SamplePatch::Stray { word: words[at], len: run(at) };
        if integers[at] == MISFIT || self.fill == Some(words[at]) {
            return Ok(stray);
        }
        let before = *trend;
        let distance = |index: usize| {
            let value = { before }.difference(transform.differences.min(1), integers[index]);
            if transform.differences > 1 { value } else { value.wrapping_sub(transform.centre) }
                .unsigned_abs()
        };
        let (mut next, near) = (at + stray.len(), distance(at) / SPIKE_RATIO);
        for _ in 0..MOST_SPIKES {
            if next == words.len() {
                break;
            }
            if distance(next) < near {
                self.fill = Some(words[at]);
                return Ok(stray);
            }
            next += run(next);
        }
        let limit = self.limit.saturating_mul(JUMP_RATIO).min(MOST_COUNT);
        self.limit = self.limit.saturating_mul(2).min(MOST_COUNT);
        let (mut count, mut rest) = ([0], [0]);
        let parts = Reduced { counts: &mut count, rests: &mut rest };
        match transform.reduce(trend, limit, &integers[at..=at], parts) {
            0 => Ok(SamplePatch::Jump(trend.difference(transform.differences, integers[at]))),
            _ => Err((count[0], rest[0])),
        }
    }
}
