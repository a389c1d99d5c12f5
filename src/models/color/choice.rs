//! The encoder's choice between guessing the pixels of a run and predicting them.
//!
//! In a photograph, a pixel is within one of its neighbour at least as often as equal to it, however
//! smooth the picture is. Drawings, palettes and enlargements have many equal neighbours and few
//! that nearly are. So each pixel scores for or against guessing.

use alloc::{vec, vec::Vec};
use core::hint::select_unpredictable as select;

use super::mode::{PlaneExtent, RunMode};
use super::window::{ColorWindow, Pixel, pixel_of};
use crate::model::image::raster::{Raster, STRIP, WEST};
use crate::model::mixer::SPREAD;

/// The score of a pixel that equals the one to its left or above, of one that is within one of the
/// left in every plane, and of any other that has a recent colour or a new one.
const EQUAL: i32 = 8;
const NEARLY_EQUAL: i32 = -24;
const RECENT: i32 = 1;
const NEW: i32 = -2;

/// The recent colours are a hashed table of 2 to this power.
const RECENT_BITS: u32 = 12;

pub(super) struct Chooser {
    recent: Vec<Pixel>,
    /// A fading score for each strip, so that neighbours choose alike and one set of contexts learns.
    scores: Vec<i32>,
    last_score: i32,
}

impl Chooser {
    pub fn new(strips: usize) -> Self {
        Self { recent: vec![0; 1 << RECENT_BITS], scores: vec![0; strips], last_score: 0 }
    }

    /// For the run of `bytes` at `raster`, whose window is loaded.
    pub fn choose(
        &mut self,
        window: &ColorWindow,
        raster: &Raster,
        bytes: &[u8],
    ) -> (RunMode, PlaneExtent) {
        // The pixel to the left, and then the run.
        let mut row = [window.pixel(raster.column(), WEST); STRIP + 1];
        let mut scores = [0; STRIP];
        let pixels = bytes.chunks_exact(raster.size).map(|bytes| pixel_of(bytes, raster.size));
        let len = pixels.len();
        for ((pixel, place), score) in pixels.zip(&mut row[1..]).zip(&mut scores) {
            let slot = (pixel.wrapping_mul(SPREAD) >> (u32::BITS - RECENT_BITS)) as usize;
            let is_recent = core::mem::replace(&mut self.recent[slot], pixel) == pixel;
            (*place, *score) = (pixel, select(is_recent, RECENT, NEW));
        }
        let (mut score, mut unlike_gray, mut unlike_colors) = (0, 0, 0);
        let norths = &window.row_above()[raster.column()..][..len];
        for (((&pixel, &west), &north), &other) in
            row[1..].iter().zip(&row).zip(norths).zip(&scores)
        {
            let unequal = select(is_nearly(pixel, west), NEARLY_EQUAL, other);
            score += select((pixel == west) | (pixel == north), EQUAL, unequal);
            unlike_gray |= PlaneExtent::Green.complete(pixel, west) ^ pixel;
            unlike_colors |= PlaneExtent::Colors.complete(pixel, west) ^ pixel;
        }
        let above = &mut self.scores[raster.strip()];
        self.last_score = (16 * score + 2 * *above + self.last_score) / 4;
        *above = self.last_score;
        match (unlike_gray, unlike_colors) {
            _ if self.last_score > 0 => (RunMode::Guessed, PlaneExtent::whole(raster.size)),
            (0, _) => (RunMode::Predicted, PlaneExtent::Green),
            (_, 0) => (RunMode::Predicted, PlaneExtent::Colors),
            _ => (RunMode::Predicted, PlaneExtent::WithAlpha),
        }
    }
}

/// Whether no plane differs by more than one. Adding one to each then leaves a difference of 0 to 2,
/// except that a borrow between planes lets a few more through.
#[inline(always)]
fn is_nearly(a: Pixel, b: Pixel) -> bool {
    const ONES: Pixel = 0x0101_0101;
    let difference = a.wrapping_sub(b).wrapping_add(ONES);
    (difference | difference.wrapping_add(ONES)) & !(3 * ONES) == 0
}
