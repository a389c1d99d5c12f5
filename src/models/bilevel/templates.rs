//! The templates and learning rates of each effort, and the hash of a template's pixels.

use fearless_simd::{prelude::*, u32x8};

use super::blank::Outlook;
use super::rows::{EACH_ROW, Patch, Surround};

/// The pixels of a byte, which are the lanes of every vector here.
pub(super) const PIXELS: usize = 8;

/// Odd multipliers for the nearer four rows, the farther four, and a template's number.
const NEAR_HASH: u32 = 0x9e37_79b1;
const FAR_HASH: u32 = 0x85eb_ca6b;
const TEMPLATE_HASH: u32 = 0x6659_fd93;
/// One for a pixel's place in a byte in which a flag has promised a change.
const PROMISE_HASH: u32 = 0x2c1b_3c6d;

/// The pixels that choose one weight for the pixel in column `x`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Template {
    /// A mask of the patch from column `x - 4` to `x + 3`. Read as a number, its digits run from
    /// the farthest row to the nearest, two to a row.
    pub above: Patch,
    /// Bit `i` is column `x - 1 - i` of the pixel's own row. Every template has bit 0, so that
    /// the weights for either colour of the last pixel lie side by side.
    pub left: u32,
}

/// One effort of `bilevel`, with `N` templates.
///
/// The templates come from a search over scanned text, line art, halftones, dithers and masks. A
/// small one learns a page quickly; the wide, sparse ones tell letters and screens apart.
pub(super) trait TemplateSet<const N: usize>: Send + Sync + 'static {
    const TEMPLATES: [Template; N];
    /// The table has at most 2 to this power of weights.
    const MOST_TABLE_BITS: u32;
    /// The learning rate of a new weight, and the one that it tends to, in 4096ths.
    const FIRST_RATE: i32;
    const LAST_RATE: i32;
}

pub(super) struct NormalTemplates;

impl TemplateSet<3> for NormalTemplates {
    const TEMPLATES: [Template; 3] = [
        Template { above: 0x0000_0000_0000_1c7e, left: 0x007 },
        Template { above: 0x0000_0000_0f0f_2b0d, left: 0x001 },
        Template { above: 0x0800_9200_a810_de30, left: 0x0dd },
    ];
    const MOST_TABLE_BITS: u32 = 16;
    const FIRST_RATE: i32 = 3200;
    const LAST_RATE: i32 = 400;
}

pub(super) struct BestTemplates;

impl TemplateSet<8> for BestTemplates {
    const TEMPLATES: [Template; 8] = [
        Template { above: 0x0000_0000_0000_181c, left: 0x007 },
        Template { above: 0x0000_0000_0003_073f, left: 0x003 },
        Template { above: 0x1500_8820_8500_dd00, left: 0x94b },
        Template { above: 0x8820_1481_6880_2a22, left: 0x03b },
        Template { above: 0x0000_0000_0000_a0d8, left: 0x09f },
        Template { above: 0x0000_0000_1c1c_1c1e, left: 0x001 },
        Template { above: 0x0800_0014_017c_f87d, left: 0x007 },
        Template { above: 0x0002_3549_124b_1a15, left: 0x2a5 },
    ];
    const MOST_TABLE_BITS: u32 = 19;
    const FIRST_RATE: i32 = 1536;
    const LAST_RATE: i32 = 192;
}

/// For each pixel of a byte, its patch from column `x - 4` to `x + 3`, in two halves.
#[derive(Clone, Copy)]
pub(super) struct Windows<S: Simd> {
    near: u32x8<S>,
    far: u32x8<S>,
}

impl<S: Simd> Windows<S> {
    #[inline(always)]
    pub fn new(simd: S, around: Surround) -> Self {
        let (first, next) =
            (straddle(around.upper_left, around.upper), straddle(around.upper, around.upper_right));
        Self {
            near: slide(simd, first as u32, next as u32),
            far: slide(simd, (first >> u32::BITS) as u32, (next >> u32::BITS) as u32),
        }
    }

    /// A hash, good in its high bits, of what template number `index` sees above each pixel.
    #[inline(always)]
    pub fn hash(self, index: usize, template: Template) -> u32x8<S> {
        let near = (self.near & template.above as u32) * NEAR_HASH;
        let far = (self.far & (template.above >> u32::BITS) as u32) * FAR_HASH;
        near + far + TEMPLATE_HASH.wrapping_mul(index as u32 + 1)
    }
}

/// What the first template adds to its hash. In a byte that must change, each pixel that does not
/// makes the next one likelier to, so each place has weights of its own.
#[inline(always)]
pub(super) fn promise<S: Simd>(simd: S, outlook: Outlook) -> u32x8<S> {
    let places = u32x8::from_fn(simd, |pixel| PROMISE_HASH.wrapping_mul(pixel as u32 + 1));
    places & u32::from(outlook == Outlook::Changes).wrapping_neg()
}

/// The right half of one patch with the left half of the next.
#[inline(always)]
fn straddle(left: Patch, right: Patch) -> Patch {
    left << 4 & (EACH_ROW * 0xf0) | right >> 4 & (EACH_ROW * 0x0f)
}

/// Four rows of `first`, moved left by 0 to 7 pixels and filled up from those of `next`.
#[inline(always)]
fn slide<S: Simd>(simd: S, first: u32, next: u32) -> u32x8<S> {
    let moved = u32x8::from_fn(simd, |pixel| pixel as u32);
    let kept = u32x8::from_fn(simd, |pixel| u32::from_ne_bytes([u8::MAX << pixel; 4]));
    u32x8::splat(simd, first) << moved & kept
        | u32x8::splat(simd, next) >> (u8::BITS - moved) & !kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::vectorized;

    fn windows(simd: impl Simd, around: Surround) -> [Patch; PIXELS] {
        let Windows { near, far } = Windows::new(simd, around);
        core::array::from_fn(|pixel| Patch::from(far[pixel]) << 32 | Patch::from(near[pixel]))
    }

    #[test]
    fn a_window_runs_from_four_pixels_before_to_three_after() {
        let patches: [Patch; 3] =
            [0x0123_4567_89ab_cdef, 0x9e37_79b9_7f4a_7c15, 0xd6e8_feb8_6659_fd93];
        let [upper_left, upper, upper_right] = patches;
        let around = Surround { upper_left, upper, upper_right, left: 0 };
        for (pixel, window) in vectorized!(simd => windows(simd, around)).into_iter().enumerate() {
            for (row, seen) in window.to_le_bytes().into_iter().enumerate() {
                let [left, middle, right] = patches.map(|patch| patch.to_le_bytes()[row]);
                assert_eq!(
                    seen,
                    (u32::from_be_bytes([0, left, middle, right]) >> (12 - pixel)) as u8
                );
            }
        }
    }
}
