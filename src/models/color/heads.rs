//! The head of a run, which says how its pixels are coded, and the far match that it may copy.

use alloc::{vec, vec::Vec};

use super::copies::{PixelMatch, Positions, bytes_back};
use super::dimensions::ColorDimensions;
use super::mode::{PlaneExtent, RunMode};
use super::window::MOST_PLANES;
use crate::entropy::{AdaptiveBit, BitTree, Side};
use crate::model::image::raster::{Raster, STRIP};
use crate::model::mixer::join;
use crate::model::{Halt, History};

/// Room for the bytes of a run.
pub(super) type Bytes = [u8; MOST_PLANES * STRIP];

/// What the history says of a run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prospect {
    /// The bytes of the run, and those of the row above it.
    len: usize,
    above: Bytes,
    /// A hash of those.
    anchor: u32,
    /// Whether the two rows above are alike.
    is_doubled: bool,
    pub far: PixelMatch,
    /// Whether the row above is like the one above the far match.
    is_confirmed: bool,
}

impl Prospect {
    /// The mode that copies `run`, if one does. In a frame that repeats, even a run that equals the
    /// one above is taken from the far match, so that the mode never changes.
    pub fn copy_of(&self, run: &[u8], last: RunMode, history: &History) -> Option<RunMode> {
        let is_copy =
            || self.source(RunMode::Copied, history).is_some_and(|bytes| bytes[..self.len] == *run);
        if last == RunMode::Copied && is_copy() {
            Some(RunMode::Copied)
        } else if self.above[..self.len] == *run {
            Some(RunMode::Above)
        } else {
            (self.is_confirmed && is_copy()).then_some(RunMode::Copied)
        }
    }

    /// What the run is copied from, if `mode` copies and the history has all of that.
    pub fn source(&self, mode: RunMode, history: &History) -> Option<Bytes> {
        match mode {
            RunMode::Above => Some(self.above),
            RunMode::Copied if self.far.distance >= self.len => {
                Some(bytes_back(history, self.far.distance))
            }
            _ => None,
        }
    }
}

pub(super) struct Heads {
    /// Where each run had the same pixels above it.
    anchors: Positions,
    /// The last mode of each strip, and of any.
    above: Vec<RunMode>,
    pub last: RunMode,
    /// By the last mode, the one above, and the two facts of the prospect.
    modes: [BitTree<4>; 64],
    /// Whether alpha is spelt out, and if not whether only green is, by the last extent.
    has_alpha: [AdaptiveBit; 3],
    is_gray: [AdaptiveBit; 3],
    last_extent: PlaneExtent,
}

impl Heads {
    pub fn new(dimensions: &ColorDimensions) -> Self {
        Self {
            anchors: Positions::new(dimensions.anchors()),
            above: vec![RunMode::Predicted; dimensions.raster.strips()],
            last: RunMode::Predicted,
            modes: [BitTree::EVEN; 64],
            has_alpha: [AdaptiveBit::EVEN; 3],
            is_gray: [AdaptiveBit::EVEN; 3],
            last_extent: PlaneExtent::Colors,
        }
    }

    /// For a run of `len` bytes. The far match is kept unless it is not confirmed and another is.
    pub fn prospect(
        &self,
        raster: &Raster,
        len: usize,
        far: PixelMatch,
        history: &History,
    ) -> Prospect {
        let row = raster.width * raster.size;
        let above: Bytes = bytes_back(history, row);
        let is_like_above = |distance| {
            let other: Bytes = bytes_back(history, row + distance);
            other[..len] == above[..len]
        };
        let confirms = |distance| distance >= len && is_like_above(distance);
        let words = above[..len].as_chunks().0.iter();
        let anchor = words.fold(len as u32, |hash, &word| join(hash, u32::from_le_bytes(word)));
        let confirmed = match confirms(far.distance) {
            true => Some(far),
            false => self
                .anchors
                .find(anchor, history)
                .filter(|&found| confirms(found))
                .map(PixelMatch::new),
        };
        let (far, is_confirmed) = (confirmed.unwrap_or(far), confirmed.is_some());
        Prospect { len, above, anchor, is_doubled: is_like_above(row), far, is_confirmed }
    }

    /// Codes the head of the run at `raster` as one step.
    #[inline(always)]
    pub fn code(
        &mut self,
        side: &mut impl Side,
        raster: &Raster,
        prospect: &Prospect,
        history: &History,
        (mode, extent): (RunMode, PlaneExtent),
    ) -> Result<(RunMode, PlaneExtent), Halt> {
        let context = self.last as usize
            | (self.above[raster.strip()] as usize) << 2
            | usize::from(prospect.is_confirmed) << 4
            | usize::from(prospect.is_doubled) << 5;
        let mode = RunMode::ALL[self.modes[context].read(side, mode as usize)];
        let last = self.last_extent as usize;
        let has_alpha = (mode == RunMode::Predicted && raster.size == MOST_PLANES)
            .then(|| self.has_alpha[last].read(side, extent == PlaneExtent::WithAlpha));
        let is_gray = (mode == RunMode::Predicted && has_alpha != Some(true))
            .then(|| self.is_gray[last].read(side, extent == PlaneExtent::Green));
        side.commit()?;

        if mode == RunMode::Copied && prospect.far.distance < prospect.len {
            return Err(Halt::Invalid("a run of pixels copies what has not come yet"));
        }
        self.modes[context].learn(mode as usize);
        has_alpha.inspect(|&flag| self.has_alpha[last].learn(flag));
        is_gray.inspect(|&flag| self.is_gray[last].learn(flag));
        let extent = match is_gray {
            Some(true) => PlaneExtent::Green,
            Some(false) => PlaneExtent::Colors,
            None => PlaneExtent::whole(raster.size),
        };
        if mode == RunMode::Predicted {
            self.last_extent = extent;
        }
        (self.last, self.above[raster.strip()]) = (mode, mode);
        self.anchors.note(prospect.anchor, history);
        Ok((mode, extent))
    }
}
