//! The model: what it makes of a layout, and a payload's header.

use alloc::{vec, vec::Vec};

use super::bits::{LsbReader, LsbWriter, WRITER_SLACK};
use super::channel::{ChannelState, News};
use super::frames::FrameCoder;
use super::image::{ImageCoder, PixelKind};
use super::reading::ColumnReader;
use super::segments::{MOST_VALUES, TILE};
use super::words::Storage;
use crate::format::{Layout, Memory};
use crate::model::{
    Arithmetic, Block, BlockModel, Budget, Entry, FloatMode, History, Invalid, Outcome, Rate, Setup,
};
use crate::simd::vectorized;

/// What the format counts for the model itself, and for buffers' ends.
const FIXED_BYTES: usize = 1024;
/// A stretch of a trial has this many bytes or this many frames, whichever is more, up to a limit.
const TRIED_BYTES: usize = 1024;
const TRIED_FRAMES: usize = 32;
const MOST_TRIED_BYTES: usize = 16 << 10;

pub(super) struct Numbers {
    content: Content,
    /// The length of the model's last block.
    last_len: usize,
}

enum Content {
    Frames(FrameCoder),
    Image(ImageCoder),
}

/// The type of each sample of a frame; none if the layout has no frames.
fn fields(layout: Layout) -> Vec<Storage> {
    match layout {
        Layout::Samples(sample, order, channels) => vec![Storage { sample, order }; channels.get()],
        Layout::Records(order, fields) => {
            fields.iter().map(|sample| Storage { sample, order }).collect()
        }
        _ => Vec::new(),
    }
}

/// The pixel and the width of an image.
fn image(layout: Layout) -> Option<(PixelKind, usize)> {
    match layout {
        Layout::Gray8(width) => Some((PixelKind::Gray8, width.get())),
        Layout::Gray16(order, width) => Some((PixelKind::Gray16(order), width.get())),
        Layout::Rgb8(width) => Some((PixelKind::Rgb8, width.get())),
        Layout::Rgba8(width) => Some((PixelKind::Rgba8, width.get())),
        _ => None,
    }
}

/// The most frames or pixels of a piece, which bounds the buffers.
fn piece_len(memory: Memory) -> usize {
    MOST_VALUES.min(memory.bytes() / 128)
}

/// The common header of a short block, that of the last one with no news, is one bit.
#[inline(always)]
fn write_header(len: usize, last_len: usize, news: News, out: &mut LsbWriter<'_>) {
    if out.flag(len != last_len || news == News::Flagged) && out.flag(len != last_len) {
        out.small(len - 1);
        out.flag(news == News::Flagged);
    }
}

#[inline(always)]
fn read_header(last_len: usize, input: &mut LsbReader<'_>) -> (usize, News) {
    if !input.flag() {
        (last_len, News::None)
    } else if !input.flag() {
        (last_len, News::Flagged)
    } else {
        (input.small() + 1, if input.flag() { News::Flagged } else { News::None })
    }
}

impl Numbers {
    /// Appends the payload of `content`: the history, a position in it, and a length.
    fn write(
        &mut self,
        content: (&History, u64, usize),
        payload: &mut Vec<u8>,
        budget: &mut Budget,
    ) -> Outcome {
        // Under another rounding, the decoder would predict otherwise.
        if Arithmetic::NormalFloats.mode() != FloatMode::Standard {
            return Outcome::Declined;
        }
        let (start, len, last_len) = (payload.len(), content.2, self.last_len);
        let most = len + 1;
        payload.resize(start + most + WRITER_SLACK, 0);
        let room = &mut payload[start..];
        let written = match &mut self.content {
            Content::Frames(coder) => {
                let header = |news, out: &mut LsbWriter<'_>| write_header(len, last_len, news, out);
                vectorized!(simd => coder.write(simd, content, (room, most), header, budget))
            }
            Content::Image(coder) => {
                let mut out = LsbWriter::new(room);
                write_header(len, last_len, News::None, &mut out);
                vectorized!(simd => coder.write(simd, content, &mut out, budget));
                Some(out.len()).filter(|&written| written <= most)
            }
        };
        payload.truncate(start + written.unwrap_or(0));
        if written.is_none() {
            return Outcome::Declined;
        }
        self.last_len = len;
        Outcome::Coded
    }

    /// A trial on a few stretches, by a model that is then dropped.
    pub fn price(setup: &Setup<'_>, block: Block<'_>, phase: usize, budget: &mut Budget) -> Rate {
        let (mut model, mut payload, period) =
            (Self::new(setup), Vec::new(), setup.layout.period());
        let least = if image(setup.layout).is_some() { 0 } else { TRIED_FRAMES * period };
        let (mut content, mut wire) = (0, 0);
        for (start, bytes) in block.stretches(least.clamp(TRIED_BYTES, MOST_TRIED_BYTES)) {
            model.begin(Entry::Enters {
                phase: (phase + (start - block.start()) as usize) % period,
            });
            if model.write((block.history, start, bytes.len()), &mut payload, budget)
                == Outcome::Declined
            {
                wire += bytes.len();
            }
            content += bytes.len();
            if content > MOST_TRIED_BYTES / 2 {
                break;
            }
        }
        Rate::of(8 * (wire + payload.len()) as u64, content as u64)
    }
}

impl BlockModel for Numbers {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        let (period, most) = (setup.layout.period(), piece_len(setup.memory));
        if let Some((pixel, _)) = image(setup.layout) {
            let is_in_reach = period + pixel.bytes() <= setup.memory.history() / 2;
            return is_in_reach.then(|| FIXED_BYTES + ImageCoder::bytes_a_pixel(pixel) * most);
        }
        let channels = fields(setup.layout).len();
        let samples =
            most.min(setup.memory.longest_block().div_ceil(period).next_multiple_of(TILE));
        (channels > 0).then(|| {
            FIXED_BYTES
                + period
                + ChannelState::BYTES * channels
                + ColumnReader::BYTES_A_SAMPLE * samples
        })
    }

    fn new(setup: &Setup<'_>) -> Self {
        let most = piece_len(setup.memory);
        let content = match image(setup.layout) {
            Some((pixel, width)) => Content::Image(ImageCoder::new(pixel, width, most)),
            None => Content::Frames(FrameCoder::new(&fields(setup.layout), most)),
        };
        Self { content, last_len: 0 }
    }

    fn begin(&mut self, entry: Entry) {
        match (entry, &mut self.content) {
            (Entry::Continues, _) => {}
            (Entry::Enters { phase }, Content::Frames(coder)) => coder.enter(phase),
            (Entry::Enters { phase }, Content::Image(coder)) => coder.enter(phase),
        }
    }

    fn encode(&mut self, block: Block<'_>, payload: &mut Vec<u8>, budget: &mut Budget) -> Outcome {
        self.write((block.history, block.start(), block.len), payload, budget)
    }

    fn decode(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        budget: &mut Budget,
    ) -> Result<(), Invalid> {
        let mut spare = [0; _];
        let input = &mut LsbReader::new(payload, &mut spare);
        let (len, news) = read_header(self.last_len, input);
        if !(1..=most).contains(&len) {
            return Err(Invalid("a block of numbers whose length is out of range"));
        }
        match &mut self.content {
            Content::Frames(coder) => {
                vectorized!(simd => coder.read(simd, (history, len), news, input, budget))?
            }
            Content::Image(coder) => {
                vectorized!(simd => coder.read(simd, (history, len), input, budget))?
            }
        }
        if input.len() != payload.len() {
            return Err(Invalid("a block of numbers that does not end with its payload"));
        }
        history.advance(len);
        self.last_len = len;
        Ok(())
    }
}
