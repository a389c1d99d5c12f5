//! Blocks of pixels, each predicted from its neighbours to the left and above.
//!
//! Rows have no edges: the pixel to the left of a row's first is the last of the row above. So the
//! coder needs only the distance to the row above, and where a pixel starts.

use alloc::vec::Vec;
use core::cell::Cell;

use fearless_simd::Simd;

use super::bits::{LsbReader, LsbWriter};
use super::dense::GROUP;
use super::groups::{Groups, grow};
use crate::format::ByteOrder;
use crate::model::{Budget, History, Invalid};

/// Nominal nanoseconds for each value.
const WRITE_WORK: usize = 3;
const READ_WORK: usize = 3;
/// The encoder compares the predictors on one stretch in this many.
const TRIAL_SHARE: usize = 4;

/// How a pixel is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PixelKind {
    Gray8,
    Gray16(ByteOrder),
    Rgb8,
    Rgba8,
}

impl PixelKind {
    pub fn planes(self) -> usize {
        match self {
            Self::Gray8 | Self::Gray16(_) => 1,
            Self::Rgb8 => 3,
            Self::Rgba8 => 4,
        }
    }

    pub fn bytes(self) -> usize {
        if let Self::Gray16(_) = self { 2 } else { self.planes() }
    }

    /// How many of 16 bits a value does not use.
    fn spare_bits(self) -> u32 {
        if let Self::Gray16(_) = self { 0 } else { 8 }
    }

    #[inline(always)]
    fn load(self, bytes: &[u8], values: &mut [u16]) {
        let pairs = bytes.as_chunks().0.iter();
        match self {
            Self::Gray16(ByteOrder::Little) => values
                .iter_mut()
                .zip(pairs)
                .for_each(|(value, &pair)| *value = u16::from_le_bytes(pair)),
            Self::Gray16(ByteOrder::Big) => values
                .iter_mut()
                .zip(pairs)
                .for_each(|(value, &pair)| *value = u16::from_be_bytes(pair)),
            _ => values.iter_mut().zip(bytes).for_each(|(value, &byte)| *value = byte.into()),
        }
    }

    #[inline(always)]
    fn store(self, values: &[u16], bytes: &mut [u8]) {
        match self {
            Self::Gray16(ByteOrder::Little) => bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(values)
                .for_each(|(pair, value)| *pair = value.to_le_bytes()),
            Self::Gray16(ByteOrder::Big) => bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(values)
                .for_each(|(pair, value)| *pair = value.to_be_bytes()),
            _ => bytes.iter_mut().zip(values).for_each(|(byte, &value)| *byte = value as u8),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PixelPredictor {
    /// The median of left, above, and their sum less the corner, as in JPEG-LS. It follows edges.
    Median,
    /// The mean of left and above, which is better in noise.
    Mean,
}

impl PixelPredictor {
    #[inline(always)]
    fn of(self, left: i32, above: i32, corner: i32) -> i32 {
        match self {
            Self::Median => (left + (above - corner)).min(left.max(above)).max(left.min(above)),
            Self::Mean => (left + above + 1) >> 1,
        }
    }
}

/// The coder of rows of pixels.
pub(super) struct ImageCoder {
    pixel: PixelKind,
    /// The pixels of a row, and the most of a piece.
    width: usize,
    most: usize,
    /// How far into a pixel the next block starts.
    phase: usize,
    /// The values above a piece, from its first pixel's corner on; those of the pixel to its left;
    /// and its own. In a narrow image these overlap.
    values: Vec<u16>,
    /// The residuals of a piece, a plane after the other.
    residuals: Vec<i32>,
    groups: Groups,
}

impl ImageCoder {
    /// The most bytes that a decoder holds for each pixel of a piece: two rows, and the residuals.
    pub fn bytes_a_pixel(pixel: PixelKind) -> usize {
        pixel.planes() * (2 * 2 + 4) + Groups::BYTES_A_VALUE
    }

    /// A piece has at most `most_pixels`, a whole number of groups.
    pub fn new(pixel: PixelKind, width: usize, most_pixels: usize) -> Self {
        let (values, residuals, groups) = Default::default();
        Self { pixel, width, most: most_pixels, phase: 0, values, residuals, groups }
    }

    pub fn enter(&mut self, phase: usize) {
        self.phase = phase % self.pixel.bytes();
    }

    /// The bytes of a block before its first whole pixel, and the number of whole pixels.
    fn extent(&mut self, len: usize) -> (usize, usize) {
        let size = self.pixel.bytes();
        let head = ((size - self.phase) % size).min(len);
        self.phase = (self.phase + len) % size;
        (head, (len - head) / size)
    }

    /// Loads the neighbours of a piece at `position`, and returns how many values come before its own.
    #[inline(always)]
    fn load_neighbours(&mut self, history: &History, position: u64, pixels: usize) -> usize {
        let (planes, size) = (self.pixel.planes(), self.pixel.bytes());
        let above = self.width.min(pixels + 1);
        let values = grow(&mut self.values, (above + 1 + pixels) * planes);
        let mut places = &mut values[..(above + 1) * planes];
        for (back, count) in [(self.width + 1, above), (1, 1)] {
            // What lies before the content's start counts as 0.
            let missing =
                ((back * size) as u64).saturating_sub(position).div_ceil(size as u64) as usize;
            let (these, later) = places.split_at_mut(count * planes);
            let (zeros, known) = these.split_at_mut(missing.min(count) * planes);
            zeros.fill(0);
            let mut from = position - ((back - missing) * size) as u64;
            for known in known.chunks_mut(256 * planes) {
                let bytes = &mut [0; 1024][..known.len() / planes * size];
                history.copy(from, bytes);
                self.pixel.load(bytes, known);
                from += bytes.len() as u64;
            }
            places = later;
        }
        (above + 1) * planes
    }

    /// Codes `len` bytes from `start`.
    #[inline(always)]
    pub fn write<S: Simd>(
        &mut self,
        simd: S,
        (history, start, len): (&History, u64, usize),
        out: &mut LsbWriter<'_>,
        budget: &mut Budget,
    ) {
        let ((head, pixels), size, planes) =
            (self.extent(len), self.pixel.bytes(), self.pixel.planes());
        let (head, rest) = history.piece(start, len).split_at(head);
        let (body, tail) = rest.split_at(pixels * size);
        head.iter().chain(tail).for_each(|&byte| out.put(byte.into(), 8));
        budget.spend(pixels * planes * WRITE_WORK);
        for (position, piece) in (start + head.len() as u64..)
            .step_by(self.most * size)
            .zip(body.chunks(self.most * size))
        {
            let pixels = piece.len() / size;
            let (before, room) =
                (self.load_neighbours(history, position, pixels), pixels.next_multiple_of(GROUP));
            let values = &mut self.values[..before + pixels * planes];
            self.pixel.load(piece, &mut values[before..]);
            let near = Neighbours { values, before, planes, spare: self.pixel.spare_bits() };
            let residuals = grow(&mut self.residuals, 2 * planes * room);
            let (mixed, plane) = residuals.split_at_mut(planes * room);
            let guess = near.best_guess(mixed);
            out.flag(guess == PixelPredictor::Mean);
            near.residuals(guess, 0, &mut mixed[..pixels * planes]);
            match planes {
                1 => {}
                3 => separate::<3>(&mixed[..pixels * 3], plane),
                _ => separate::<4>(&mixed[..pixels * 4], plane),
            }
            for plane in if planes == 1 { mixed } else { plane }.chunks_mut(room) {
                self.groups.write(simd, plane, pixels, out);
            }
        }
    }

    /// Decodes `len` bytes into the history.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        (history, len): (&mut History, usize),
        input: &mut LsbReader<'_>,
        budget: &mut Budget,
    ) -> Result<(), Invalid> {
        let ((head, pixels), size, planes) =
            (self.extent(len), self.pixel.bytes(), self.pixel.planes());
        let (start, at) = (history.end(), history.index(history.end()));
        let (first, rest) = history.ring_mut(at + len)[at..at + len].split_at_mut(head);
        first
            .iter_mut()
            .chain(&mut rest[pixels * size..])
            .for_each(|byte| *byte = input.get(8) as u8);
        budget.spend(pixels * planes * READ_WORK);
        for done in (0..pixels).step_by(self.most) {
            let (skipped, pixels) = (head + done * size, self.most.min(pixels - done));
            let before = self.load_neighbours(history, start + skipped as u64, pixels);
            let guess = if input.flag() { PixelPredictor::Mean } else { PixelPredictor::Median };
            let room = pixels.next_multiple_of(GROUP);
            let residuals = grow(&mut self.residuals, planes * room);
            for plane in residuals.chunks_mut(room) {
                self.groups.read(simd, input, plane, pixels)?;
            }
            let values = &mut self.values[..before + pixels * planes];
            let mask = i32::from(u16::MAX >> self.pixel.spare_bits());
            match (planes, guess) {
                (1, PixelPredictor::Median) => {
                    restore::<1>(PixelPredictor::Median, mask, residuals, values, before)
                }
                (1, PixelPredictor::Mean) => {
                    restore::<1>(PixelPredictor::Mean, mask, residuals, values, before)
                }
                (3, _) => restore::<3>(guess, mask, residuals, values, before),
                _ => restore::<4>(guess, mask, residuals, values, before),
            }
            self.pixel.store(
                &values[before..],
                &mut history.ring_mut(0)[at + skipped..][..pixels * size],
            );
        }
        Ok(())
    }
}

/// The values of a piece, after so many of its neighbours.
#[derive(Clone, Copy)]
struct Neighbours<'a> {
    values: &'a [u16],
    before: usize,
    planes: usize,
    spare: u32,
}

impl Neighbours<'_> {
    /// Fills `out` with the residuals from value `first` of the piece on.
    #[inline(always)]
    fn residuals(self, guess: PixelPredictor, first: usize, out: &mut [i32]) {
        let len = out.len();
        let from = |start: usize| &self.values[first + start..][..len];
        let (corner, above, left, own) =
            (from(0), from(self.planes), from(self.before - self.planes), from(self.before));
        for at in 0..len {
            let guessed = guess.of(left[at].into(), above[at].into(), corner[at].into());
            out[at] = (i32::from(own[at]) - guessed) << (16 + self.spare) >> (16 + self.spare);
        }
    }

    #[inline(always)]
    fn best_guess(self, scratch: &mut [i32]) -> PixelPredictor {
        const STRETCH: usize = 64;
        let (len, mut prices) = (self.values.len() - self.before, [0; 2]);
        for first in (0..len).step_by(TRIAL_SHARE * STRETCH) {
            let residuals = &mut scratch[..STRETCH.min(len - first)];
            for (guess, price) in
                [PixelPredictor::Median, PixelPredictor::Mean].into_iter().zip(&mut prices)
            {
                self.residuals(guess, first, residuals);
                let sum: i32 = residuals.iter().map(|residual| residual.abs()).sum();
                // The bits of a float are near its logarithm.
                *price += ((sum + STRETCH as i32 / 8) as f32).to_bits() >> 16;
            }
        }
        if prices[1] < prices[0] { PixelPredictor::Mean } else { PixelPredictor::Median }
    }
}

/// Green is the second of a colour's values. Red and blue are sent less its residual.
const GREEN: usize = 1;

#[inline(always)]
fn follows_green(planes: usize, plane: usize) -> bool {
    planes > 1 && plane.abs_diff(GREEN) == 1
}

/// Parts interleaved residuals of 8 bits into planes.
#[inline(always)]
fn separate<const PLANES: usize>(mixed: &[i32], planes: &mut [i32]) {
    for (plane, out) in planes.chunks_mut(planes.len() / PLANES).enumerate() {
        let share = -i32::from(follows_green(PLANES, plane));
        for (out, pixel) in out.iter_mut().zip(mixed.as_chunks::<PLANES>().0) {
            *out = i32::from((pixel[plane % PLANES] - (pixel[GREEN] & share)) as i8);
        }
    }
}

/// Fills `values` from `before` on, from the planes of `residuals`.
#[inline(always)]
fn restore<const PLANES: usize>(
    guess: PixelPredictor,
    mask: i32,
    residuals: &[i32],
    values: &mut [u16],
    before: usize,
) {
    let (room, pixels) = (residuals.len() / PLANES, (values.len() - before) / PLANES);
    let planes: [&[i32]; PLANES] =
        core::array::from_fn(|plane| &residuals[plane * room..][..pixels]);
    let all = Cell::from_mut(values).as_slice_of_cells().as_chunks::<PLANES>().0;
    let get = |pixel: &[Cell<u16>; PLANES]| pixel.each_ref().map(|value| i32::from(value.get()));
    let (mut corner, mut left) = (get(&all[0]), get(&all[before / PLANES - 1]));
    for (at, (above, own)) in all[1..][..pixels].iter().zip(&all[before / PLANES..]).enumerate() {
        for plane in 0..PLANES {
            let shared = if follows_green(PLANES, plane) { planes[GREEN % PLANES][at] } else { 0 };
            let above = i32::from(above[plane].get());
            let guessed = guess.of(left[plane], above, corner[plane]);
            left[plane] = guessed.wrapping_add(planes[plane][at].wrapping_add(shared)) & mask;
            corner[plane] = above;
            own[plane].set(left[plane] as u16);
        }
    }
}
