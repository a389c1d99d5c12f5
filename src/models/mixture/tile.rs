//! A block with the pixels around it, and the symbols that they stand for in each domain.

use core::ops::Range;

use crate::model::History;

/// The side of a whole block.
pub(super) const BLOCK: usize = 16;
/// The rows above a block, and the columns to its left, that bear on it: a neighbouring block, and
/// one more line from which that block's edge is predicted.
pub(super) const MARGIN: usize = BLOCK + 1;
/// The symbols of either domain.
pub(super) const SYMBOLS: usize = 256;

const SIDE: usize = MARGIN + BLOCK;

/// How often each symbol occurs in a block.
pub(super) type Histogram = [u16; SYMBOLS];
/// The histograms of the left, upper-left and upper blocks.
pub(super) type NearHistograms = [Histogram; 3];

/// What a block's symbols are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Domain {
    /// The pixels themselves.
    Pixel,
    /// The errors of the median predictor, modulo 256, in the order 0, -1, 1, -2, …
    Error,
}

/// Where a block lies in its image.
#[derive(Clone, Copy, Debug)]
pub(super) struct BlockSite {
    /// The width of the image.
    pub stride: usize,
    /// The block's first column.
    pub column: usize,
    /// The rows of its stripe.
    pub height: usize,
    /// The rows of the image above its stripe, counted up to [`MARGIN`].
    pub rows_above: usize,
}

impl BlockSite {
    pub fn width(self) -> usize {
        BLOCK.min(self.stride - self.column)
    }

    pub fn area(self) -> usize {
        self.width() * self.height
    }
}

/// A copy of a block and its margins. What lies outside the image is zero, so the median predictor
/// takes the left pixel in the first row and the upper one in the first column.
pub(super) struct Tile {
    site: BlockSite,
    pixels: [[u8; SIDE]; SIDE],
}

/// A pixel of a [`Tile`], outside its first row and column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    x: usize,
    y: usize,
}

impl Tile {
    /// Copies the block at `site` from `stripe`, whose rows follow the end of `history`.
    pub fn gather(site: BlockSite, history: &History, stripe: &[u8]) -> Self {
        let mut pixels = [[0; SIDE]; SIDE];
        let before = site.column.min(MARGIN);
        let (first, columns) = (site.column - before, MARGIN - before..MARGIN + site.width());
        let (above, level) = pixels.split_at_mut(MARGIN);
        for (up, row) in (1..=site.rows_above).zip(above.iter_mut().rev()) {
            let start = history.end().wrapping_sub((up * site.stride - first) as u64);
            history.copy(start, &mut row[columns.clone()]);
        }
        for (row, source) in level.iter_mut().zip(stripe.chunks(site.stride).take(site.height)) {
            row[columns.clone()].copy_from_slice(&source[first..][..columns.len()]);
        }
        Self { site, pixels }
    }

    /// Copies the block to its place in `stripe`.
    pub fn scatter(&self, stripe: &mut [u8]) {
        let BlockSite { stride, column, height, .. } = self.site;
        let width = self.site.width();
        for (row, target) in self.pixels[MARGIN..][..height].iter().zip(stripe.chunks_mut(stride)) {
            target[column..][..width].copy_from_slice(&row[MARGIN..][..width]);
        }
    }

    /// The block's pixel number `index`, in raster order.
    #[inline(always)]
    pub fn point(&self, index: usize) -> Point {
        Point { x: MARGIN + index % self.site.width(), y: MARGIN + index / self.site.width() }
    }

    #[inline(always)]
    pub fn symbol(&self, domain: Domain, at: Point) -> u8 {
        let pixel = self.pixels[at.y][at.x];
        match domain {
            Domain::Pixel => pixel,
            Domain::Error => {
                let error = pixel.wrapping_sub(self.predict(at)).cast_signed();
                (error << 1 ^ error >> 7).cast_unsigned()
            }
        }
    }

    /// Sets a pixel from its symbol. The pixels before it must be in place.
    #[inline(always)]
    pub fn set(&mut self, domain: Domain, at: Point, symbol: u8) {
        self.pixels[at.y][at.x] = match domain {
            Domain::Pixel => symbol,
            Domain::Error => {
                self.predict(at).wrapping_add(symbol >> 1 ^ (symbol & 1).wrapping_neg())
            }
        };
    }

    /// The histogram of the block itself, which only the encoder knows in advance.
    pub fn histogram(&self, domain: Domain) -> Histogram {
        self.count(domain, self.columns(), self.rows())
    }

    /// On the image's top or left edge, the only neighbour stands in for the two that are missing.
    /// The first block's histograms are empty.
    pub fn neighbors(&self, domain: Domain) -> NearHistograms {
        let before = MARGIN - self.site.column.min(BLOCK)..MARGIN;
        let above = MARGIN - self.site.rows_above.min(BLOCK)..MARGIN;
        let left = self.count(domain, before.clone(), self.rows());
        let upper = self.count(domain, self.columns(), above.clone());
        if above.is_empty() {
            [left; 3]
        } else if before.is_empty() {
            [upper; 3]
        } else {
            [left, self.count(domain, before, above), upper]
        }
    }

    fn columns(&self) -> Range<usize> {
        MARGIN..MARGIN + self.site.width()
    }

    fn rows(&self) -> Range<usize> {
        MARGIN..MARGIN + self.site.height
    }

    fn count(&self, domain: Domain, columns: Range<usize>, rows: Range<usize>) -> Histogram {
        let mut histogram = [0; SYMBOLS];
        for y in rows {
            for x in columns.clone() {
                histogram[usize::from(self.symbol(domain, Point { x, y }))] += 1;
            }
        }
        histogram
    }

    /// The median of the left pixel, the upper one, and the plane through them and the upper-left.
    #[inline(always)]
    fn predict(&self, Point { x, y }: Point) -> u8 {
        let [left, upper, corner] =
            [self.pixels[y][x - 1], self.pixels[y - 1][x], self.pixels[y - 1][x - 1]]
                .map(i16::from);
        (left + upper - corner).clamp(left.min(upper), left.max(upper)) as u8
    }
}
