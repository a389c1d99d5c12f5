//! How the encoder writes one channel's samples in a piece of a block.

use alloc::vec::Vec;

use fearless_simd::Simd;

use super::bits::LsbWriter;
use super::channel::{ChannelState, FieldSettings, LONG, News};
use super::column::FieldPlace;
use super::dense::write_dense;
use super::filter::Filter;
use super::groups::{Groups, grow};
use super::map::Map;
use super::packed::RiceLevel;
use super::patches::{GapCode, MappedWords, SamplePatch, Screen};
use super::predictor::ORDER;
use super::segments::{Predictors, SEGMENTS, TILE};
use super::transform::{Cut, Reduced};
use crate::model::History;

/// A channel had news in a block that was begun as having none.
pub(super) struct HasNews;

/// How well a channel's transform suited a piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Suitability {
    Good,
    Poor,
}

/// The encoder's buffers, which grow to the longest column so far.
#[derive(Default)]
pub(super) struct ColumnWriter {
    words: Vec<i64>,
    integers: Vec<i64>,
    counts: Vec<i32>,
    rests: Vec<i64>,
    patches: Vec<(usize, SamplePatch)>,
    groups: Groups,
}

impl ColumnWriter {
    /// Writes the samples of `channel` under `settings`.
    #[inline(always)]
    pub fn write<S: Simd>(
        &mut self,
        simd: S,
        channel: &mut ChannelState,
        (history, column): (&History, FieldPlace),
        (news, settings, screen): (News, FieldSettings, &mut Screen),
        out: &mut LsbWriter<'_>,
    ) -> Result<Suitability, HasNews> {
        let old = channel.settings();
        if settings != old {
            channel.change(settings);
        }
        if channel.is_cold {
            channel.warm_up(history, column);
        }
        let len = simd.vectorize(
            #[inline(always)]
            || self.part(channel, history, column, screen),
        );
        let patched = column.len - len;
        let has_news = settings != old || patched > 0;
        match news {
            News::None if has_news => return Err(HasNews),
            News::Flagged if out.flag(has_news) => write_news(old, settings, patched, out),
            _ => {}
        }
        if len >= LONG {
            channel.filter.set_past(&self.counts[..len]);
            self.write_predictors(simd, len, out);
        } else if channel.filter.is_active() {
            channel.filter.remove(&mut self.counts[..len]);
        }
        self.write_series(simd, &mut channel.counts, len, out);

        let mut far_rests = 0;
        if let Cut::Steps(_) = channel.transform.cut {
            for (narrow, &rest) in self.counts.iter_mut().zip(&self.rests[..len]) {
                *narrow = rest as i32;
                far_rests += u32::from(narrow.unsigned_abs() > 2);
            }
            self.write_series(simd, &mut channel.rests, len, out);
        }
        if patched > 0 || matches!(channel.transform.cut, Cut::Noise(_)) {
            self.write_spans(channel, column.len, len, out);
        }
        let is_poor = far_rests as usize > len / 2 || self.patches.len() > column.len / 8;
        Ok(if is_poor { Suitability::Poor } else { Suitability::Good })
    }

    /// Fills the counts, the rests and the patches. Returns how many counts there are.
    #[inline(always)]
    fn part(
        &mut self,
        channel: &mut ChannelState,
        history: &History,
        column: FieldPlace,
        screen: &mut Screen,
    ) -> usize {
        let transform = channel.transform;
        let words = grow(&mut self.words, column.len);
        channel
            .storage
            .load(column.bytes(history), column.stride, words, |place, word| *place = word);
        if transform.map == Map::Beside {
            column.combine_beside(history, channel.storage, words, i64::wrapping_sub);
        }
        let integers = if transform.map.is_identity() {
            &*words
        } else {
            let integers = grow(&mut self.integers, column.len);
            transform.map.apply(channel.storage, words, integers);
            integers
        };
        let counts = grow(&mut self.counts, column.len.next_multiple_of(TILE));
        let rests = grow(&mut self.rests, if transform.cut == Cut::Whole { 0 } else { column.len });
        let series = MappedWords { transform, words, integers };
        screen.part(series, &mut channel.trend, Reduced { counts, rests }, &mut self.patches)
    }

    /// Fits the segments' predictors, and leaves residuals in place of the counts.
    #[inline(never)]
    fn write_predictors<S: Simd>(&mut self, simd: S, len: usize, out: &mut LsbWriter<'_>) {
        let tiles = &mut self.counts[..len.next_multiple_of(TILE)];
        tiles[len..].fill(0);
        let predictors = simd.vectorize(
            #[inline(always)]
            || Predictors::remove(simd, tiles),
        );
        if out.flag(predictors != Predictors::default()) {
            write_dense(simd, &mut predictors.to_changes(), ORDER * SEGMENTS, out);
        }
    }

    #[inline(never)]
    fn write_series<S: Simd>(
        &mut self,
        simd: S,
        level: &mut RiceLevel,
        len: usize,
        out: &mut LsbWriter<'_>,
    ) {
        if len >= LONG {
            self.groups.write(simd, &mut self.counts, len, out);
        } else {
            simd.vectorize(
                #[inline(always)]
                || level.write(&mut self.counts, len, out),
            );
        }
    }

    /// Writes each patch, after its distance from the last and the noise of the samples between.
    #[inline(never)]
    fn write_spans(
        &self,
        channel: &mut ChannelState,
        samples: usize,
        counts: usize,
        out: &mut LsbWriter<'_>,
    ) {
        let (cut, mut rests) = (channel.transform.cut, self.rests.iter());
        let mut write_noise = |len: usize, out: &mut LsbWriter<'_>| {
            if let Cut::Noise(bits) = cut {
                out.in_registers(|out| {
                    rests.by_ref().take(len).for_each(|&rest| out.put(rest as u64, bits.into()))
                });
            }
        };
        let (gaps, mut next) = (GapCode::new(samples, samples - counts), 0);
        for &(at, patch) in &self.patches {
            gaps.write(at - next, out);
            write_noise(at - next, out);
            patch.write(channel.storage, &mut channel.fill, out);
            next = at + patch.len();
        }
        write_noise(samples - next, out);
    }
}

#[inline(never)]
fn write_news(old: FieldSettings, new: FieldSettings, patched: usize, out: &mut LsbWriter<'_>) {
    if out.flag(new.transform != old.transform) {
        new.transform.write(out);
    }
    if out.flag(new.indices != old.indices) {
        Filter::write_indices(new.indices, out);
    }
    out.small(patched);
}
