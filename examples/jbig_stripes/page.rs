//! A bilevel page, read or drawn, and JBIG's template.

use std::ops::Range;

/// JBIG's three-line template, as columns to the right of a pixel and rows above it.
const TEMPLATE: [(isize, usize); 10] =
    [(-1, 2), (0, 2), (1, 2), (-2, 1), (-1, 1), (0, 1), (1, 1), (2, 1), (-2, 0), (-1, 0)];
pub const CONTEXTS: usize = 1 << TEMPLATE.len();
pub const ALL_WHITE: usize = 0;

#[derive(Clone, Copy)]
pub struct Point {
    x: usize,
    y: usize,
}

/// Pixels in rows; black is true.
#[derive(Clone, PartialEq, Eq)]
pub struct Page {
    width: usize,
    pixels: Vec<bool>,
}

impl Page {
    pub fn blank(width: usize, height: usize) -> Self {
        Self { width, pixels: vec![false; width * height] }
    }

    /// Reads a binary PBM image.
    pub fn from_pbm(file: &[u8]) -> Option<Self> {
        let mut rest = file.strip_prefix(b"P4")?;
        let width = header_number(&mut rest).filter(|&width| width > 0)?;
        let (height, row_bytes) = (header_number(&mut rest)?, width.div_ceil(8));
        let rows = rest.get(1..)?.get(..row_bytes.checked_mul(height)?)?.chunks(row_bytes);
        let pixels = rows.flat_map(|row| (0..width).map(|x| row[x / 8] << (x % 8) >= 0x80));
        Some(Self { width, pixels: pixels.collect() })
    }

    /// Lines of letters made of random strokes, around a picture with bands of dust. The dust is
    /// what the mixed coder is good at: stretches that each have a steady probability.
    pub fn drawn() -> Self {
        const PICTURE: Range<usize> = 384..640;
        let mut state = 1u32;
        let mut below = |bound: usize| {
            state = state.wrapping_mul(0x2C1B_3C6D).wrapping_add(1);
            (state >> 8) as usize % bound
        };
        let mut page = Self::blank(864, 1024);
        for top in (64..PICTURE.start - 24).chain(PICTURE.end + 8..960).filter(|y| y % 24 == 0) {
            for left in (64..800).step_by(12) {
                for _ in 0..below(4) {
                    let (x, y) = (left + 4 * below(3), top + 6 * below(3));
                    page.ink(x..x + 2, top..top + 14);
                    page.ink(left..left + 10, y..y + 2);
                }
            }
        }
        for at in page.points(PICTURE) {
            page.set(at, below([12, 100, 30, 300][at.y / 32 % 4]) == 0);
        }
        page
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// The pixels of `rows` in raster order.
    pub fn points(&self, rows: Range<usize>) -> impl Iterator<Item = Point> + use<> {
        let width = self.width;
        rows.flat_map(move |y| (0..width).map(move |x| Point { x, y }))
    }

    pub fn pixel(&self, at: Point) -> bool {
        self.pixels[at.y * self.width + at.x]
    }

    pub fn set(&mut self, at: Point, black: bool) {
        self.pixels[at.y * self.width + at.x] = black;
    }

    /// The template's pixels as a number. Those outside the page are white.
    pub fn context(&self, at: Point) -> usize {
        TEMPLATE.into_iter().fold(0, |context, (right, up)| {
            let x = at.x.checked_add_signed(right).filter(|&x| x < self.width);
            let black =
                x.zip(at.y.checked_sub(up)).is_some_and(|(x, y)| self.pixel(Point { x, y }));
            context << 1 | usize::from(black)
        })
    }

    fn ink(&mut self, columns: Range<usize>, rows: Range<usize>) {
        for y in rows {
            self.pixels[y * self.width..][columns.clone()].fill(true);
        }
    }
}

/// Takes the next number of a Netpbm header, after white space and comments.
fn header_number(rest: &mut &[u8]) -> Option<usize> {
    *rest = rest.trim_ascii_start();
    while rest.starts_with(b"#") {
        *rest = rest[rest.iter().position(|&byte| byte == b'\n')?..].trim_ascii_start();
    }
    let digits;
    (digits, *rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    str::from_utf8(digits).ok()?.parse().ok()
}
