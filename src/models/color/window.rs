//! The pixels around one strip, read from the history.

use fearless_simd::Simd;

use crate::model::History;
use crate::model::image::raster::{HERE, MARGIN, Offset, Raster, STRIP, WIDE, extend_edges};
use crate::simd::apart;

/// The bytes of a pixel, the first of them lowest. Without alpha, the highest is zero.
pub(super) type Pixel = u32;

/// The planes in the order in which they are coded: green, red, blue and alpha.
pub(super) const MOST_PLANES: usize = 4;
const SHIFTS: [u32; MOST_PLANES] = [8, 0, 16, 24];

/// The current row and those above it.
const ROWS: usize = 4;
/// Room for every row of every plane. With a power of two, a mask stands in for a check of bounds.
const REALS: usize = (MOST_PLANES * ROWS * WIDE).next_power_of_two();

/// The value that `pixel` has in `plane`.
#[inline(always)]
pub(super) fn sample(pixel: Pixel, plane: usize) -> u16 {
    u16::from((pixel >> SHIFTS[plane % MOST_PLANES]) as u8)
}

/// A pixel that is zero except in `plane`.
#[inline(always)]
pub(super) fn placed(sample: u16, plane: usize) -> Pixel {
    Pixel::from(sample) << SHIFTS[plane % MOST_PLANES]
}

/// The pixel of `size` bytes that `bytes` start with.
#[inline(always)]
pub(super) fn pixel_of(bytes: &[u8], size: usize) -> Pixel {
    let bytes = bytes.first_chunk().copied().unwrap_or_else(|| [bytes[0], bytes[1], bytes[2], 0]);
    Pixel::from_le_bytes(bytes) & Pixel::MAX >> (8 * (4 - size))
}

/// A neighbour in one plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tap(usize);

impl Tap {
    pub const fn new(plane: usize, Offset(right, up): Offset) -> Self {
        Self((plane * ROWS + up) * WIDE + MARGIN.wrapping_add_signed(right))
    }
}

/// The same pixels two ways. Beyond the image's edges, the nearest pixel stands in.
#[derive(Clone, Debug)]
pub(super) struct ColorWindow {
    size: usize,
    pixels: [[Pixel; WIDE]; ROWS],
    /// Plane by plane. They are there only after [`split`](Self::split).
    reals: [f32; REALS],
}

impl ColorWindow {
    pub fn new(size: usize) -> Self {
        Self { size, pixels: [[0; WIDE]; ROWS], reals: [0.0; REALS] }
    }

    /// The bytes of a pixel, and so its planes.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.size
    }

    /// Reads the known part of the current row, and the rows above.
    #[inline(always)]
    pub fn load<S: Simd>(&mut self, simd: S, raster: &Raster, history: &History) {
        apart(
            simd,
            #[inline(always)]
            || {
                for (up, row) in self.pixels.iter_mut().enumerate() {
                    if up > 0 && raster.y == 0 {
                        *row = [0; WIDE];
                        continue;
                    }
                    read_row(row, raster, history, raster.y.min(up as u64) as usize);
                    if up > 0 {
                        extend_edges(raster, row);
                    }
                }
                if raster.strip() == 0 {
                    let first_above = self.pixels[1][MARGIN];
                    self.pixels[0][..MARGIN].fill(first_above);
                }
            },
        );
    }

    /// Splits the pixels into their planes.
    #[inline(always)]
    pub fn split(&mut self) {
        let reals = self.reals.as_chunks_mut::<{ ROWS * WIDE }>().0;
        for (reals, shift) in reals.iter_mut().zip(SHIFTS).take(self.size) {
            for (real, pixel) in reals.iter_mut().zip(self.pixels.as_flattened()) {
                *real = f32::from((pixel >> shift) as u8);
            }
        }
    }

    #[inline(always)]
    pub fn pixel(&self, column: usize, offset: Offset) -> Pixel {
        self.pixels[offset.1][offset.from(column)]
    }

    /// The pixels directly above the strip.
    #[inline(always)]
    pub fn row_above(&self) -> &[Pixel] {
        &self.pixels[1][MARGIN..][..STRIP]
    }

    #[inline(always)]
    pub fn real(&self, column: usize, tap: Tap) -> f32 {
        self.reals[(tap.0 + column) % REALS]
    }

    /// The neighbours at `tap` of every pixel of the strip.
    #[inline(always)]
    pub fn reals(&self, tap: Tap) -> &[f32; STRIP] {
        self.reals[tap.0..].first_chunk().expect("a tap lies within the margins")
    }

    #[inline(always)]
    pub fn set_pixel(&mut self, column: usize, pixel: Pixel) {
        self.pixels[0][HERE.from(column)] = pixel;
    }

    #[inline(always)]
    pub fn set_samples(&mut self, column: usize, pixel: Pixel) {
        for plane in 0..MOST_PLANES {
            self.set_sample(column, plane, sample(pixel, plane));
        }
    }

    #[inline(always)]
    pub fn set_sample(&mut self, column: usize, plane: usize, sample: u16) {
        self.reals[(Tap::new(plane, HERE).0 + column) % REALS] = sample.into();
    }
}

#[inline(always)]
fn read_row(row: &mut [Pixel; WIDE], raster: &Raster, history: &History, up: usize) {
    let start = raster.position(history, up).wrapping_sub((MARGIN * raster.size) as u64);
    let bytes: [u8; 4 * WIDE] = history.array(start);
    // With a constant size, the loop is vectorised.
    let mut read = |size: usize| {
        for (at, pixel) in row.iter_mut().enumerate() {
            *pixel = pixel_of(&bytes[size * at..], size);
        }
    };
    if raster.size == 4 { read(4) } else { read(3) }
}
