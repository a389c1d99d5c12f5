//! A pixel that is spelt out: plane by plane, each predicted from those before it too.

use alloc::vec::Vec;

use fearless_simd::Simd;

use super::dimensions::ColorDimensions;
use super::mode::{ColorEffort, PlaneExtent};
use super::plane::Plane;
use super::symbols::{SampleSite, Spelling};
use super::window::{ColorWindow, Pixel, placed, sample};
use crate::entropy::Side;
use crate::model::image::raster::{Raster, STRIP};
use crate::model::image::residual::{Answer, Question};
use crate::model::{Budget, Halt};
use crate::simd::{apart, apart_in_debug};

/// The even columns of a strip.
const EVEN: u32 = 0x5555_5555;

/// The work of opening a plane and learning from it, at each effort.
const NARROW_WORK: usize = 900;
const WIDE_WORK: usize = 4500;

/// How far a pixel has got.
#[derive(Clone, Copy, Debug)]
struct PartialPixel {
    plane: usize,
    known: Pixel,
    /// The error of the plane before, and the same over its usual one.
    last_error: f32,
    surprise: f32,
}

impl PartialPixel {
    const START: Self = Self { plane: 0, known: 0, last_error: 0.0, surprise: 1.0 };
}

pub(super) struct Planes {
    strength: ColorEffort,
    planes: Vec<Plane>,
    /// A bit for each column of the run that was spelt out, and the planes that are open for that.
    spelt: u32,
    open: usize,
    /// Where the decoder starved.
    pending: Option<(PartialPixel, Question)>,
}

impl Planes {
    pub fn new(&ColorDimensions { strength, raster, .. }: &ColorDimensions) -> Self {
        let planes = (0..raster.size).map(|index| Plane::new(index, raster.strips(), strength));
        Self { strength, planes: planes.collect(), spelt: 0, open: 0, pending: None }
    }

    /// How many strips have their state.
    pub fn strips(&self) -> usize {
        self.planes[0].strips()
    }

    pub fn grow(&mut self) {
        self.planes.iter_mut().for_each(Plane::grow);
    }

    /// Starts the run at `raster`.
    pub fn begin(&mut self, raster: &Raster) {
        self.planes.iter_mut().for_each(|plane| plane.begin(raster));
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.open > 0
    }

    /// Prepares for the first pixel that is spelt out in the run at `raster`.
    #[inline(always)]
    pub fn open<S: Simd>(
        &mut self,
        simd: S,
        raster: &Raster,
        window: &mut ColorWindow,
        extent: PlaneExtent,
        budget: &mut Budget,
    ) {
        self.open = extent.planes();
        budget.spend(
            self.open * if self.strength == ColorEffort::Best { WIDE_WORK } else { NARROW_WORK },
        );
        apart(
            simd,
            #[inline(always)]
            || {
                window.split();
                for plane in &mut self.planes[..self.open] {
                    plane.open(simd, raster, window);
                }
            },
        );
    }

    /// Codes the open planes of the pixel in `column`, and returns them.
    #[inline(always)]
    pub fn spell<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        spelling: &mut impl Spelling,
        window: &mut ColorWindow,
        column: usize,
        given: Pixel,
    ) -> Result<Pixel, Halt> {
        let mut progress = match self.pending {
            Some((progress, _)) if C::DECODES => progress,
            _ => PartialPixel::START,
        };
        for plane in &mut self.planes[progress.plane..self.open] {
            let PartialPixel { plane: index, known, last_error, surprise } = progress;
            let forecast = plane.forecast(window, column, spelling.mode(), surprise);
            let given = sample(given, index);
            let site =
                SampleSite { window, column, plane: index, known, last_error, forecast, given };
            let mut question = spelling.begin(&site);
            if C::DECODES
                && let Some((_, pending)) = self.pending
            {
                (question, self.pending) = (pending, None);
            }
            let value = loop {
                let symbol = apart_in_debug(
                    simd,
                    #[inline(always)]
                    || spelling.code(simd, side, &site, question),
                );
                let symbol = symbol.inspect_err(|_| self.pending = Some((progress, question)))?;
                match question.answer(symbol, u8::MAX.into())? {
                    // The encoder's next sample need not wait for this one's symbols.
                    Answer::Rank(value) => break if C::DECODES { value } else { given },
                    Answer::Ask(next) => question = next,
                }
            };
            spelling.learn(value);
            window.set_sample(column, index, value);
            let last_error = plane.record(column, forecast, value);
            let (known, surprise) =
                (known | placed(value, index), last_error.abs() / forecast.usual);
            progress = PartialPixel { plane: index + 1, known, last_error, surprise };
        }
        self.spelt |= 1 << (column % STRIP);
        Ok(progress.known)
    }

    /// Ends the run at `raster`. Of more than half a strip, normal effort learns every other pixel.
    #[inline(never)]
    pub fn end<S: Simd>(&mut self, simd: S, raster: &Raster, window: &ColorWindow) {
        if self.strength == ColorEffort::Normal && self.spelt.count_ones() as usize > STRIP / 2 {
            self.spelt &= EVEN << (raster.y % 2);
        }
        for (index, plane) in self.planes.iter_mut().enumerate() {
            plane.end(simd, raster, window, if index < self.open { self.spelt } else { 0 });
        }
        (self.spelt, self.open) = (0, 0);
    }
}
