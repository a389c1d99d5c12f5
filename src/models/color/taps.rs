//! The neighbours from which each plane is predicted.

use super::window::{MOST_PLANES, Tap};
use crate::model::image::raster::{HERE, NORTH, Offset};

const GREEN: usize = 0;
const RED: usize = 1;
const BLUE: usize = 2;
const ALPHA: usize = 3;

/// The lanes of the widest fit. A narrower one has the last of them, and the very last is the target.
pub(super) const MOST_LANES: usize = 32;
/// Only so many lanes before the target may lie in the current row.
pub(super) const LATE: usize = 8;

/// A lane is a neighbour less the pixel above the target, both in the neighbour's plane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lane {
    pub tap: Tap,
    pub base: Tap,
}

/// For each plane, its taps as a plane, columns to the right and rows up. The pixel to the left in
/// the plane itself comes last.
#[rustfmt::skip]
const TAPS: [[(usize, isize, usize); MOST_LANES - 1]; MOST_PLANES] = {
    use self::{ALPHA as A, BLUE as B, GREEN as G, RED as R};
    [
        [
            (G, 0, 3), (G, -1, 3), (G, 1, 3), (G, -3, 1), (G, 3, 1), (G, -2, 2), (G, 2, 2), (G, 2, 3),
            (R, -1, 1), (R, 0, 2), (R, 2, 1), (R, 1, 2), (B, -1, 1), (B, 0, 2), (B, 2, 1), (B, 1, 2),
            (G, -1, 2), (G, 0, 2), (G, 1, 2), (G, -2, 1), (G, -1, 1), (G, 1, 1), (G, 2, 1), (R, 1, 1),
            (B, 1, 1), (R, -2, 0), (G, -3, 0), (R, -1, 0), (B, -1, 0), (G, -2, 0), (G, -1, 0),
        ],
        [
            (R, -1, 2), (R, 1, 2), (R, -2, 1), (R, 2, 2), (R, 0, 3), (R, -2, 2), (B, -1, 1), (B, 1, 1),
            (G, -1, 2), (G, 1, 2), (G, -2, 1), (G, 2, 2), (G, 0, 3), (G, -2, 2), (B, 0, 2), (B, 2, 1),
            (R, -1, 1), (R, 1, 1), (R, 0, 2), (R, 2, 1), (G, -1, 1), (G, 1, 1), (G, 0, 2), (G, 2, 1),
            (R, -3, 0), (B, -1, 0), (G, -2, 0), (G, -1, 0), (G, 0, 0), (R, -2, 0), (R, -1, 0),
        ],
        [
            (B, -1, 2), (B, 1, 2), (B, -2, 1), (B, 2, 1), (G, -1, 2), (G, 1, 2), (G, -2, 1), (G, 2, 1),
            (R, -1, 2), (R, 1, 2), (R, -2, 1), (R, 2, 1), (B, 0, 3), (G, 0, 3), (B, 2, 2), (R, 0, 2),
            (B, -1, 1), (B, 1, 1), (B, 0, 2), (G, -1, 1), (G, 1, 1), (G, 0, 2), (R, -1, 1), (R, 1, 1),
            (G, -2, 0), (R, -1, 0), (R, 0, 0), (G, -1, 0), (G, 0, 0), (B, -2, 0), (B, -1, 0),
        ],
        [
            (A, 0, 3), (A, -1, 3), (A, 1, 3), (A, -3, 1), (A, 3, 1), (A, -2, 2), (A, 2, 2), (A, 2, 3),
            (G, -1, 1), (G, 1, 1), (G, 0, 2), (R, -1, 1), (R, 1, 1), (B, -1, 1), (B, 1, 1), (A, -2, 3),
            (A, -1, 2), (A, 0, 2), (A, 1, 2), (A, -2, 1), (A, -1, 1), (A, 1, 1), (A, 2, 1), (R, -1, 0),
            (R, 0, 0), (B, -1, 0), (B, 0, 0), (G, -1, 0), (G, 0, 0), (A, -2, 0), (A, -1, 0),
        ],
    ]
};

pub(super) static LANES_OF: [[Lane; MOST_LANES]; MOST_PLANES] = {
    const fn lane(plane: usize, offset: Offset) -> Lane {
        Lane { tap: Tap::new(plane, offset), base: Tap::new(plane, NORTH) }
    }
    let (mut lanes, mut plane) = ([[lane(0, HERE); MOST_LANES]; MOST_PLANES], 0);
    while plane < MOST_PLANES {
        let mut at = 0;
        while at < MOST_LANES - 1 {
            let (of, right, up) = TAPS[plane][at];
            let is_late = at >= MOST_LANES - 1 - LATE;
            assert!(up > 0 || is_late && (right < 0 || right == 0 && of < plane));
            lanes[plane][at] = lane(of, Offset(right, up));
            at += 1;
        }
        lanes[plane][at] = lane(plane, HERE);
        plane += 1;
    }
    lanes
};
