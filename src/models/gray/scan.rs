//! The walk through a span: its list of values, its strips, and the pixels that its ends cut.

use fearless_simd::Simd;

use super::depth::Depth;
use super::histogram::ValueCounts;
use super::pixels::GrayPixels;
use super::strength::GrayEffort;
use super::values::{ValueList, Values};
use super::window::Image;
use crate::entropy::{AdaptiveBit, Side};
use crate::model::image::raster::{Raster, STRIP};
use crate::model::{Coder, Entry, Halt, History, Setup, Span, SymbolModel};

/// The footprint of the model's own fields.
const OWN_BYTES: usize = 5120;
/// With fewer hashed distributions than this the model is not worth running.
const LEAST_SLOTS: usize = 128;

/// The work of counting a byte, of an entry in a list, and of a repeated strip or a raw byte.
const COUNT_WORK: usize = 2;
const ENTRY_WORK: usize = 80;
const COPY_WORK: usize = 50;

/// What comes next in a span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum GrayStage {
    /// The encoder counts the span's values, of which it has passed so many bytes.
    Counting(usize),
    /// Whether there is a list.
    Flag,
    Listing(ValueList),
    Pixels,
}

/// How far the strip of the next pixel has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum StripState {
    /// It may yet turn out to repeat the one above.
    Untouched,
    /// Its pixels are coded one by one, and the window has to be loaded first.
    Closed,
    Open,
}

pub(super) struct Gray<E> {
    depth: Depth,
    raster: Raster,
    values: Values,
    pixels: GrayPixels<E>,
    histogram: Option<ValueCounts>,
    stage: GrayStage,
    strip: StripState,
    has_list: AdaptiveBit,
    /// Whether a strip repeats, by whether the last one did.
    repeats: [AdaptiveBit; 2],
    repeated: bool,
}

impl<E: GrayEffort> Gray<E> {
    /// The footprint without the hashed tables, and their slots, which take up to three quarters
    /// of what is left. A strip takes over 32 bytes a column, so the rows of any width that fits
    /// are within the history's reach.
    fn sizes(depth: Depth, raster: &Raster, setup: &Setup<'_>) -> (usize, usize) {
        let base = OWN_BYTES
            + Values::footprint(depth, setup.memory)
            + GrayPixels::<E>::FIXED_BYTES
            + GrayPixels::<E>::STRIP_BYTES * raster.strips();
        let spare = setup.memory.for_models().saturating_sub(base) / 4 * 3;
        (base, (spare / GrayPixels::<E>::SLOT_BYTES).clamp(LEAST_SLOTS, E::MOST_SLOTS))
    }

    /// Counts more of the span's whole pixels.
    fn count(&mut self, span: &mut Span<'_>, counted: usize) -> GrayStage {
        let depth = self.depth;
        let histogram = self.histogram.get_or_insert_with(|| ValueCounts::new(depth));
        if counted == 0 {
            histogram.begin_span(depth, &self.values);
        }
        let rest = &span.input[self.raster.cut + counted..];
        let len = rest.len().min(span.budget.affords(COUNT_WORK).next_multiple_of(depth.bytes()));
        histogram.count(depth, &rest[..len]);
        span.budget.spend(len * COUNT_WORK);
        if len == rest.len() { GrayStage::Flag } else { GrayStage::Counting(counted + len) }
    }

    #[inline(always)]
    fn code_flag(&mut self, side: &mut impl Side) -> Result<GrayStage, Halt> {
        let wanted =
            self.histogram.as_mut().is_some_and(|histogram| histogram.wants_list(&self.values));
        let has_list = self.has_list.read(side, wanted);
        side.commit()?;
        self.has_list.learn(has_list);
        Ok(if has_list { GrayStage::Listing(ValueList::default()) } else { GrayStage::Pixels })
    }

    #[inline(always)]
    fn code_entry(
        &mut self,
        side: &mut impl Side,
        span: &mut Span<'_>,
        list: ValueList,
    ) -> Result<GrayStage, Halt> {
        let given = self
            .histogram
            .as_ref()
            .and_then(|histogram| histogram.next_new(&self.values, list.from));
        let next = self.values.code_entry(side, list, given)?;
        // The encoder has looked at each value in between.
        let passed = next.map_or(self.depth.values(), |next| next.from) - list.from;
        span.budget.spend(ENTRY_WORK + passed);
        if let Some(next) = next {
            return Ok(GrayStage::Listing(next));
        }
        span.budget.spend(self.values.settle(list));
        if self.strip == StripState::Open {
            self.strip = StripState::Closed;
        }
        Ok(GrayStage::Pixels)
    }

    /// Takes the next step in the strip.
    #[inline(always)]
    fn code_strip<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        // State comes strip by strip, one ahead, so that a wide image is paged in by degrees.
        if self.pixels.strips() < self.raster.strips().min(self.raster.strip() + 2) {
            self.pixels.grow();
            span.budget.spend(GrayPixels::<E>::STRIP_BYTES);
            return Ok(());
        }
        match self.strip {
            StripState::Untouched => self.code_repeat(side, span)?,
            StripState::Closed => {
                let image = Image { depth: self.depth, raster: &self.raster, values: &self.values };
                self.pixels.open(simd, image, span.history);
                span.budget.spend(E::STRIP_WORK);
                self.strip = StripState::Open;
            }
            StripState::Open if self.raster.cut > 0 || span.left() < self.raster.size => {
                self.code_cut(simd, side, span)?;
            }
            StripState::Open => self.code_pixels(simd, side, span)?,
        }
        Ok(())
    }

    /// Where the two strips above are alike and the span holds this one, codes whether it is too.
    #[inline(always)]
    fn code_repeat<C: Side>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (raster, history) = (&self.raster, &*span.history);
        let len = raster.strip_len() * raster.size;
        let above: [u8; 2 * STRIP] = history.array(raster.position(history, 1));
        let higher: [u8; 2 * STRIP] = history.array(raster.position(history, 2));
        let mut repeats = raster.y >= 2 && len <= span.left() && above[..len] == higher[..len];
        if repeats {
            let estimate = &mut self.repeats[usize::from(self.repeated)];
            repeats = estimate.read(side, !C::DECODES && span.ahead().starts_with(&above[..len]));
            side.commit()?;
            estimate.learn(repeats);
        }
        self.repeated = repeats;
        if repeats {
            span.history.extend(&above[..len]);
            self.pixels.skip(&self.raster);
            self.raster.advance(self.raster.strip_len());
        } else {
            self.strip = StripState::Closed;
        }
        span.budget.spend(COPY_WORK);
        Ok(())
    }

    /// Codes the whole pixels that the strip and the span have left.
    #[inline(always)]
    fn code_pixels<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let whole = span.left() / self.raster.size;
        let len = whole.min(self.raster.strip_len() - self.raster.column());
        let image = Image { depth: self.depth, raster: &self.raster, values: &self.values };
        let (done, outcome) = self.pixels.code_run(simd, side, span, image, len);
        span.budget.spend(done * E::PIXEL_WORK);
        self.advance(simd, done);
        outcome
    }

    /// Codes one byte of a pixel that lies in two spans.
    #[inline(always)]
    fn code_cut<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        span: &mut Span<'_>,
    ) -> Result<(), Halt> {
        let byte = side.bits(u8::BITS, span.ahead().first().map_or(0, |&byte| byte.into())) as u8;
        side.commit()?;
        span.history.push(byte);
        span.budget.spend(E::PIXEL_WORK);
        self.raster.cut ^= 1;
        if self.raster.cut == 0 {
            let value = self.depth.read(&[span.history.back(2), byte]);
            let image = Image { depth: self.depth, raster: &self.raster, values: &self.values };
            self.pixels.observe(simd, image, value);
            self.advance(simd, 1);
        }
        Ok(())
    }

    /// Moves past `pixels` of the open strip.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, pixels: usize) {
        if self.raster.column() + pixels == self.raster.strip_len() {
            self.pixels.close(simd, &self.raster);
            self.strip = StripState::Untouched;
        }
        self.raster.advance(pixels);
    }
}

impl<E: GrayEffort> SymbolModel for Gray<E> {
    fn footprint(setup: &Setup<'_>) -> Option<usize> {
        let (depth, raster) = Depth::of(setup.layout)?;
        let (base, slots) = Self::sizes(depth, &raster, setup);
        Some(base + slots * GrayPixels::<E>::SLOT_BYTES)
    }

    fn new(setup: &Setup<'_>) -> Self {
        const { assert!(size_of::<Self>() <= OWN_BYTES) };
        let (depth, raster) = Depth::of(setup.layout).expect("only a gray layout has a footprint");
        Self {
            depth,
            raster,
            values: Values::new(depth, setup.memory),
            pixels: GrayPixels::new(raster.strips(), Self::sizes(depth, &raster, setup).1),
            histogram: None,
            stage: GrayStage::Flag,
            strip: StripState::Untouched,
            has_list: AdaptiveBit::EVEN,
            repeats: [AdaptiveBit::EVEN; 2],
            repeated: false,
        }
    }

    fn begin(&mut self, entry: Entry, _: &History) {
        self.stage = GrayStage::Counting(0);
        if let Entry::Enters { phase } = entry {
            self.raster.enter(phase);
            let starts_strip = phase.is_multiple_of(STRIP * self.raster.size);
            self.strip = if starts_strip { StripState::Untouched } else { StripState::Closed };
            self.pixels.abandon();
        }
    }

    #[inline(always)]
    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let (simd, side) = C::split(side);
        loop {
            match self.stage {
                GrayStage::Counting(_) if C::DECODES => self.stage = GrayStage::Flag,
                GrayStage::Counting(counted) => self.stage = self.count(span, counted),
                GrayStage::Flag => self.stage = self.code_flag(side)?,
                GrayStage::Listing(list) => self.stage = self.code_entry(side, span, list)?,
                GrayStage::Pixels => self.code_strip(simd, side, span)?,
            }
            if span.is_paused() {
                return Ok(());
            }
        }
    }
}
