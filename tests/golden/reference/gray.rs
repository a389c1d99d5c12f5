//! `gray.md`, as far as `color.md` builds on it: error maps and the spelling of a rank.

use super::mixer::{Distribution, flat, level, token_bell};
use super::{Result, require};

/// An error map with LEAST = 0.125.
#[derive(Clone)]
pub struct ErrorMap {
    /// Each is padded to whole strips.
    row: [Vec<f32>; 4],
    width: usize,
    current: [f32; 32],
    west: f32,
}

impl ErrorMap {
    pub fn new(width: usize) -> ErrorMap {
        let row = std::array::from_fn(|_| vec![0.0; width.next_multiple_of(32)]);
        ErrorMap { row, width, current: [0.0; 32], west: 0.0 }
    }

    /// `begin()` of `color.md`.
    pub fn begin(&mut self, x: usize, y: usize) {
        let row = &self.row[if x.is_multiple_of(32) { y + 3 } else { y } % 4];
        self.current.copy_from_slice(&row[x / 32 * 32..][..32]);
    }

    pub fn open(&mut self, x: usize, y: usize) {
        if x == 0 {
            self.west = self.row[(y + 3) % 4][0] / 4.0;
        }
    }

    pub fn note(&mut self, x: usize, error: f32) {
        self.current[x % 32] = error;
        self.west = self.west * 0.65 + (error * 0.15 + 1e-9);
    }

    pub fn close(&mut self, x: usize, y: usize) {
        self.row[y % 4][x / 32 * 32..][..32].copy_from_slice(&self.current);
    }

    pub fn expected(&self, x: usize, y: usize) -> f32 {
        let e = |dx: isize, up: usize| {
            self.row[(y + 4 - up) % 4][x.saturating_add_signed(dx).min(self.width - 1)]
        };
        0.125
            + e(0, 1) * (1.75 / 15.0)
            + (e(-1, 1) + e(1, 1) + e(0, 2)) * (1.0 / 15.0)
            + (e(-2, 1) + e(2, 1) + e(3, 1) + e(-2, 2) + e(-1, 2) + e(1, 2) + e(2, 2))
                * (0.5 / 15.0)
            + (e(-3, 1) + e(-3, 2) + e(3, 2) + e(-1, 3) + e(0, 3) + e(1, 3)) * (0.25 / 15.0)
            + self.west
    }
}

/// The arguments of `mix`, and the variables that its contexts use.
pub struct Symbol {
    pub direct: usize,
    pub start: Distribution,
    pub anchor: i32,
    pub kind: usize,
    pub shift: usize,
    pub origin: i32,
}

pub type Mix<'a> = &'a mut dyn FnMut(Symbol) -> usize;

/// `spell()` with `top` = 255.
pub fn spell_rank(prediction: f32, scale: f32, finest: usize, mix: Mix) -> Result<u32> {
    let quarters = ((prediction + 131072.5).to_bits() - 131072f32.to_bits()) as i32 >> 4;
    let mut shift = level(scale).saturating_sub(finest) / 4;
    let (mut kind, mut shape) = (0, level(scale) - 4 * shift);
    let (mut s, mut origin, mut context) = loop {
        let (quarter, origin) = ((quarters >> shift) as usize % 4, (quarters >> shift) / 4 - 7);
        let (direct, start) = (4 * shape + quarter, token_bell(shape, quarter));
        let s = mix(Symbol { direct, start, anchor: (origin + 7) << shift, kind, shift, origin });
        if s != 15 {
            break (s, origin, 4 * s + quarter);
        }
        require(shift < 14, "color: too many escapes")?;
        (kind, shape, shift) = (1, 31, shift + 3);
    };
    loop {
        let bin = origin + s as i32;
        require((0..=255 >> shift).contains(&bin), "color: a bin")?;
        if shift == 0 {
            return Ok(bin as u32);
        }
        let n = shift.min(4);
        (kind, shift, origin) = (1 + n, shift - n, bin << n);
        let (direct, start) = (64 + 64 * n + context, flat(1 << n));
        s = mix(Symbol { direct, start, anchor: origin << shift, kind, shift, origin });
        context = 63;
    }
}
