//! Where in an image the next pixel is, and where its neighbours are.

use crate::model::history::History;

/// The columns of a strip. The last strip of a row may have fewer.
pub(crate) const STRIP: usize = 32;
/// The columns that a window has on either side of its strip.
pub(crate) const MARGIN: usize = 4;
pub(crate) const WIDE: usize = STRIP + 2 * MARGIN;

/// A neighbour of a pixel: columns to the right, and rows up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Offset(pub isize, pub usize);

pub(crate) const HERE: Offset = Offset(0, 0);
pub(crate) const WEST: Offset = Offset(-1, 0);
pub(crate) const NORTH: Offset = Offset(0, 1);
pub(crate) const NORTH_WEST: Offset = Offset(-1, 1);
pub(crate) const NORTH_EAST: Offset = Offset(1, 1);

impl Offset {
    /// The index in a row with margins. The remainder only shows the compiler that it is in bounds.
    #[inline(always)]
    pub fn from(self, column: usize) -> usize {
        column % STRIP + MARGIN.wrapping_add_signed(self.0)
    }
}

/// The geometry of an image, and the place of its next pixel.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raster {
    /// The bytes of a pixel.
    pub size: usize,
    pub width: usize,
    pub x: usize,
    /// How many rows this model has ended.
    pub y: u64,
    /// How many bytes of the pixel the history already has.
    pub cut: usize,
}

impl Raster {
    pub fn new(size: usize, width: usize) -> Self {
        Self { size, width, x: 0, y: 0, cut: 0 }
    }

    /// Goes to `phase` bytes into a row.
    pub fn enter(&mut self, phase: usize) {
        (self.x, self.cut) = (phase / self.size, phase % self.size);
    }

    pub fn strips(&self) -> usize {
        self.width.div_ceil(STRIP)
    }

    /// The number of the pixel's strip.
    #[inline(always)]
    pub fn strip(&self) -> usize {
        self.x / STRIP
    }

    /// The pixel's column within its strip.
    #[inline(always)]
    pub fn column(&self) -> usize {
        self.x % STRIP
    }

    /// How many columns lie between the start of the strip and the end of the row.
    #[inline(always)]
    pub fn room(&self) -> usize {
        self.width - self.strip() * STRIP
    }

    #[inline(always)]
    pub fn strip_len(&self) -> usize {
        self.room().min(STRIP)
    }

    /// Where the history has the start of the strip, `up` rows above.
    #[inline(always)]
    pub fn position(&self, history: &History, up: usize) -> u64 {
        let back = (up * self.width + self.column()) * self.size + self.cut;
        history.end().wrapping_sub(back as u64)
    }

    /// Moves on by `pixels`, at most to the end of the row.
    #[inline(always)]
    pub fn advance(&mut self, pixels: usize) {
        self.x += pixels;
        if self.x == self.width {
            (self.x, self.y) = (0, self.y + 1);
        }
    }
}

/// Repeats the first and the last column of the image into what lies beyond them.
#[inline(always)]
pub(crate) fn extend_edges<T: Copy>(raster: &Raster, row: &mut [T; WIDE]) {
    if raster.strip() == 0 {
        let first = row[MARGIN];
        row[..MARGIN].fill(first);
    }
    let end = MARGIN + raster.room();
    if end < WIDE {
        let last = row[end - 1];
        row[end..].fill(last);
    }
}
