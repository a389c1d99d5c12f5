//! How the decoder reads one channel's samples in a piece of a block.

use alloc::vec::Vec;

use fearless_simd::Simd;

use super::bits::LsbReader;
use super::channel::{ChannelState, LONG, News};
use super::column::FieldPlace;
use super::dense::read_dense;
use super::filter::Filter;
use super::groups::{Groups, grow};
use super::map::Map;
use super::patches::{GapCode, SamplePatch};
use super::predictor::ORDER;
use super::segments::{Predictors, SEGMENTS, TILE};
use super::transform::{Cut, Transform};
use crate::model::{History, Invalid};

const TOO_MANY_PATCHES: Invalid = Invalid("patches beyond their channel's samples");

/// The decoder's buffers, which grow to the longest column so far.
#[derive(Default)]
pub(super) struct ColumnReader {
    words: Vec<i64>,
    counts: Vec<i32>,
    rests: Vec<i32>,
    groups: Groups,
}

impl ColumnReader {
    /// The most bytes that it holds for each sample of that column.
    pub const BYTES_A_SAMPLE: usize = 8 + 4 + 4 + Groups::BYTES_A_VALUE;

    /// Makes room for columns of up to `len` samples.
    #[inline(always)]
    pub fn prepare(&mut self, len: usize) {
        if len > self.words.len() {
            grow(&mut self.words, len.next_multiple_of(TILE));
            grow(&mut self.counts, len.next_multiple_of(TILE));
        }
    }

    /// Decodes a column of `channel` into the history's ring, beyond its end.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        channel: &mut ChannelState,
        (history, column, news): (&mut History, FieldPlace, News),
        input: &mut LsbReader<'_>,
    ) -> Result<(), Invalid> {
        let mut len = column.len;
        if news == News::Flagged && input.flag() {
            len = read_news(channel, column, input)?;
        }
        if channel.is_cold {
            channel.warm_up(history, column);
        }
        if len >= LONG {
            self.read_long(simd, channel, input, len)?;
        } else {
            channel.counts.read(simd, input, &mut self.counts, len);
            if channel.filter.is_active() {
                channel.filter.restore(&mut self.counts[..len]);
            }
            if let Cut::Steps(_) = channel.transform.cut {
                channel.rests.read(simd, input, grow(&mut self.rests, self.counts.len()), len);
            }
        }
        let (counts, start) = (&self.counts[..len], history.index(column.position));
        if len == column.len && channel.transform.is_first() {
            store_sums(channel, counts, &mut history.ring_mut(0)[start..], column.stride);
            return Ok(());
        }
        let words = &mut self.words[..column.len];
        if len == column.len {
            restore(channel, input, counts, &self.rests, words);
        } else {
            read_patched(simd, channel, input, (counts, &self.rests), words)?;
        }
        if channel.transform.map == Map::Beside {
            column.combine_beside(history, channel.storage, words, i64::wrapping_add);
        }
        channel.storage.store(words, &mut history.ring_mut(0)[start..], column.stride, |word| word);
        Ok(())
    }

    #[inline(never)]
    fn read_long<S: Simd>(
        &mut self,
        simd: S,
        channel: &mut ChannelState,
        input: &mut LsbReader<'_>,
        len: usize,
    ) -> Result<(), Invalid> {
        let mut predictors = None;
        if input.flag() {
            let mut changes = [0; ORDER * SEGMENTS];
            read_dense(simd, input, &mut changes, ORDER * SEGMENTS)?;
            let read = Predictors::from_changes(&changes);
            predictors = Some(read.ok_or(Invalid("a coefficient that is out of range"))?);
        }
        self.groups.read(simd, input, &mut self.counts, len)?;
        if let Some(predictors) = predictors {
            let tiles = &mut self.counts[..len.next_multiple_of(TILE)];
            simd.vectorize(
                #[inline(always)]
                || predictors.restore(simd, tiles),
            );
        }
        channel.filter.set_past(&self.counts[..len]);
        if let Cut::Steps(_) = channel.transform.cut {
            self.groups.read(simd, input, grow(&mut self.rests, self.counts.len()), len)?;
        }
        Ok(())
    }
}

/// Returns how many of the column's samples are not patched.
#[inline(never)]
fn read_news(
    channel: &mut ChannelState,
    column: FieldPlace,
    input: &mut LsbReader<'_>,
) -> Result<usize, Invalid> {
    let mut settings = channel.settings();
    if input.flag() {
        settings.transform = Transform::read(input, channel.storage)?;
        if settings.transform.map == Map::Beside
            && usize::from(channel.offset) < channel.storage.size()
        {
            return Err(Invalid("a channel refers to one before its frame"));
        }
    }
    if input.flag() {
        settings.indices = Filter::read_indices(input);
    }
    if settings != channel.settings() {
        channel.change(settings);
    }
    column.len.checked_sub(input.small()).ok_or(TOO_MANY_PATCHES)
}

/// Restores and stores in one loop, for the transform that most channels have.
#[inline(never)]
fn store_sums(channel: &mut ChannelState, counts: &[i32], bytes: &mut [u8], stride: usize) {
    let mut last = *channel.trend.last();
    channel.storage.store(
        counts,
        bytes,
        stride,
        #[inline(always)]
        |count| {
            last = last.wrapping_add(count.into());
            last
        },
    );
    *channel.trend.last() = last;
}

/// Fills `words` from as many counts, and from the first of `rests` or from noise.
#[inline(always)]
fn restore(
    channel: &mut ChannelState,
    input: &mut LsbReader<'_>,
    counts: &[i32],
    rests: &[i32],
    words: &mut [i64],
) {
    if let Cut::Noise(bits) = channel.transform.cut {
        input.get_each(bits.into(), words);
    }
    channel.transform.restore(&mut channel.trend, counts, rests, words);
    if !channel.transform.map.is_identity() {
        channel.transform.map.undo(channel.storage, words);
    }
}

/// Fills `words` from fewer counts, and from patches between them.
#[inline(never)]
fn read_patched<S: Simd>(
    simd: S,
    channel: &mut ChannelState,
    input: &mut LsbReader<'_>,
    (mut counts, mut rests): (&[i32], &[i32]),
    mut words: &mut [i64],
) -> Result<(), Invalid> {
    let gaps = GapCode::new(words.len(), words.len() - counts.len());
    simd.vectorize(
        #[inline(always)]
        move || loop {
            let patched = words.len() - counts.len();
            let gap = if patched == 0 { counts.len() as u64 } else { gaps.read(input) };
            if gap > counts.len() as u64 {
                return Err(TOO_MANY_PATCHES);
            }
            let (span, between);
            (span, words) = words.split_at_mut(gap as usize);
            (between, counts) = counts.split_at(span.len());
            restore(channel, input, between, rests, span);
            if patched == 0 {
                return Ok(());
            }
            rests = rests.get(span.len()..).unwrap_or(&[]);
            let len = read_patch(channel, input, &mut words[..patched])?;
            words = &mut words[len..];
        },
    )
}

/// Puts a patch at the start of `words`, and returns its length.
#[inline(never)]
fn read_patch(
    channel: &mut ChannelState,
    input: &mut LsbReader<'_>,
    words: &mut [i64],
) -> Result<usize, Invalid> {
    let patch = SamplePatch::read(channel.storage, &mut channel.fill, input);
    let words = words.get_mut(..patch.len()).ok_or(TOO_MANY_PATCHES)?;
    match patch {
        SamplePatch::Stray { word, .. } => words.fill(word),
        SamplePatch::Jump(value) => {
            words[0] = channel.trend.sum(channel.transform.differences, value);
            channel.transform.map.undo(channel.storage, words);
        }
    }
    Ok(words.len())
}
