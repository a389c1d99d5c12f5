//! Choosing between two block models: a general one, and one for a shape.
//!
//! Each block gets a look that costs next to nothing. Prices cost as much as coding some kibibytes,
//! and a probe for a shape more, so they are asked for when that look shows a change, and else ever
//! more seldom.

use super::copies::Copies;
use super::settings::Settings;
use crate::detect::{Glance, LEAST_GLANCED};
use crate::format::{Effort, Layout, SHAPELESS, Shape};
use crate::model::{Block, Budget, Coding, Definition, Geometry, History, Pricing, Rate, Target};

const KIB: u64 = 1 << 10;
/// Among short messages, looks come at doubling distances up to this.
const LOOK_DISTANCE: u64 = 16 * KIB;
/// The first pause after a close result, after a clear one, and after a probe; and the longest.
const CLOSE_PAUSE: u64 = 120 * KIB;
const CLEAR_PAUSE: u64 = 1000 * KIB;
const PROBE_PAUSE: u64 = 60 * KIB;
const LONGEST_PAUSE: u64 = 4000 * KIB;
/// No pause is longer than this many times the content so far, which may be a poor sample.
const PAUSE_PER_AGE: u64 = 16;
/// A rate is clearly below another at this percentage of it.
const CLEARLY: u32 = 70;
/// A guessed shape must be at least so far below what it replaces.
const GUESS_MARGIN: u32 = 97;
/// Samples that shrink less than this are left to the general model, which passes noise sooner.
const NOISE: Rate = Rate::of(8 * 98, 100);
/// No shape is sought for content that the general model brings below this, as it does tables and
/// protocols but hardly ever samples. Short messages have the second limit, for their framing.
const SMALL: [Rate; 2] = [Rate::of(8, 7), Rate::of(8, 4)];

/// When something dear is next due. The pauses grow while it changes nothing.
#[derive(Clone, Copy, Debug, Default)]
struct PriceSchedule {
    due: u64,
    pause: u64,
}

impl PriceSchedule {
    fn put_off(&mut self, age: u64, least: u64, has_paid: bool) {
        self.pause = if has_paid { least } else { (3 * self.pause).clamp(least, LONGEST_PAUSE) };
        self.due = age + self.pause.min(PAUSE_PER_AGE * age);
    }
}

/// A model, and what it is thought to spend.
#[derive(Clone, Copy, Debug)]
pub(super) struct Priced {
    pub target: Target,
    pub rate: Rate,
}

impl Priced {
    fn or_better(self, guess: Self) -> Self {
        if guess.rate < self.rate.percent(GUESS_MARGIN) { guess } else { self }
    }
}

/// What a look showed.
#[derive(Clone, Copy)]
struct BlockTraits<'a> {
    /// The content since the last look, or the newest of it.
    block: Block<'a>,
    /// What the chosen model spent on the content before that, if this is of the same kind.
    spent: Option<Rate>,
    /// The percentage of the block that is no long copy.
    fresh: u32,
    /// What to look for a new shape with, if that is due.
    probed: Option<Glance>,
}

#[derive(Debug)]
pub(super) struct BlockChooser {
    pub chosen: Target,
    general: Option<Target>,
    /// The declared shape's model, or that of the guess that won last.
    shaped: Option<Target>,
    /// Whether the shape is for it to find.
    guesses: bool,
    /// Positions in the history: where it began, of the last look, and of the next.
    start: u64,
    looked: u64,
    next_look: u64,
    /// For prices, for probes of content that the shape does not explain, and for those of content
    /// on which it does worse than it did. They count from `start`.
    prices: PriceSchedule,
    foreign_probes: PriceSchedule,
    worse_probes: PriceSchedule,
    /// The bytes of content and the bits of wire since the last look.
    tally: (u64, u64),
    /// The chosen model's rate at the last prices, unless content of another kind has come since.
    expected: Option<Rate>,
    copies: Copies,
    /// Whether the last look found much that is a long copy.
    was_copy: bool,
}

/// The strongest block model on offer for `shape`, or for any bytes. It is an application's only if
/// no built-in one is on offer.
fn target(settings: &Settings, effort: Effort, shape: Option<Shape>) -> Option<Target> {
    let geometry = if shape.is_some() { Geometry::Carried } else { Geometry::None };
    let is_offered = |it: &Definition| {
        (it.coding, it.geometry) == (Coding::Blocks, geometry) && settings.allows(it.model, true)
    };
    let shape = shape.unwrap_or(SHAPELESS);
    let (catalog, setup) = (&settings.catalog, settings.setup(shape.layout));
    let built_in = catalog.strongest(effort, &setup, |it| it.number.is_some() && is_offered(it));
    let definition = built_in.or_else(|| catalog.strongest(effort, &setup, is_offered))?;
    Some(Target { definition, shape })
}

pub(super) fn price(
    settings: &Settings,
    target: Target,
    block: Block<'_>,
    budget: &mut Budget,
) -> Priced {
    let Pricing::Direct(price) = target.definition.encoding().pricing else {
        unreachable!("only block models are chosen")
    };
    let phase = target.shape.phase(block.start() - settings.content_start());
    Priced { target, rate: price(&settings.setup(target.shape.layout), block, phase, budget) }
}

fn is_clearly_below(rate: Rate, other: Rate) -> bool {
    rate < other.percent(CLEARLY)
}

impl BlockChooser {
    /// A chooser for content of `shape` from `position` in the history on, if a model takes that.
    pub fn new(settings: &Settings, effort: Effort, shape: Shape, position: u64) -> Option<Self> {
        let general = target(settings, effort, None);
        let shaped = target(settings, effort, Some(shape))
            .or_else(|| target(settings, effort, Some(shape.as_samples()?)));
        let guesses = shape.layout == Layout::Auto;
        let has_choice = general.is_some() && (guesses || shaped.is_some());
        let (prices, foreign_probes, worse_probes, tally, copies) = Default::default();
        Some(Self {
            chosen: shaped.or(general)?,
            general,
            shaped,
            guesses,
            start: position,
            looked: position,
            next_look: if has_choice { position + LEAST_GLANCED as u64 } else { u64::MAX },
            prices,
            foreign_probes,
            worse_probes,
            tally,
            expected: None,
            copies,
            was_copy: false,
        })
    }

    /// Notes that `len` bytes took so many `bits`.
    #[inline]
    pub fn coded(&mut self, len: usize, bits: u64) {
        self.tally = (self.tally.0 + len as u64, self.tally.1 + bits);
    }

    #[inline]
    pub fn is_due(&self, history: &History) -> bool {
        history.end() >= self.next_look
    }

    /// Chooses the model for `block`, which is about to be coded, and for those up to the next look.
    #[inline(never)]
    pub fn look(&mut self, settings: &Settings, block: Block<'_>, budget: &mut Budget) {
        let is_message = block.len < LEAST_GLANCED;
        let Some(block) = self.since_last_look(block) else { return };
        let age = block.history.end() - self.start;
        let (content, bits) = core::mem::take(&mut self.tally);
        let spent = (content >= KIB).then(|| Rate::of(bits, content));
        if is_message && self.shaped.is_none() && spent.is_some_and(|spent| spent < SMALL[1]) {
            return;
        }
        let glance = self.guesses.then(|| Glance::at(block, budget)).flatten();
        let period = self.shaped.map(|shaped| shaped.shape.layout.period());
        let is_foreign = self.guesses
            && !glance.zip(period).is_some_and(|(glance, period)| glance.suits(period));
        let is_shaped = Some(self.chosen) == self.shaped;
        if is_foreign {
            self.expected = None;
            if !is_shaped && (glance.is_none() || age < self.foreign_probes.due) {
                return;
            }
        }

        let fresh = self.copies.fresh_percent(block, period.unwrap_or(8), budget);
        let is_copy = fresh < CLEARLY;
        let has_turned = core::mem::replace(&mut self.was_copy, is_copy) != is_copy;
        let rates = spent.zip(self.expected).filter(|_| !has_turned);
        // Content that follows some of another kind is suspect too, even if the shape explains it.
        let is_worse = self.expected.is_none()
            || rates.is_some_and(|(spent, expected)| is_clearly_below(expected, spent));
        let is_better = rates.is_some_and(|(spent, expected)| is_clearly_below(spent, expected));
        let is_due = age >= self.prices.due;
        if !(is_due || is_worse || is_better && !is_shaped || has_turned) {
            return;
        }

        let backoff = if is_foreign { &self.foreign_probes } else { &self.worse_probes };
        let probed = glance.filter(|_| is_due && !is_foreign || is_worse && age >= backoff.due);
        let known = self.shaped;
        self.compare(
            settings,
            BlockTraits { block, spent: rates.map(|rates| rates.0), fresh, probed },
            budget,
        );
        if probed.is_some() && is_worse {
            let backoff =
                if is_foreign { &mut self.foreign_probes } else { &mut self.worse_probes };
            backoff.put_off(age, PROBE_PAUSE, self.shaped != known);
        }
    }

    /// `block` with the short ones before it, if they are enough to look at. It sets the next look.
    fn since_last_look<'a>(&mut self, block: Block<'a>) -> Option<Block<'a>> {
        let end = block.history.end();
        let in_one_piece = block.history.index(end - 1) + 1;
        let len =
            ((end - self.looked).min(LOOK_DISTANCE) as usize).max(block.len).min(in_one_piece);
        if len < LEAST_GLANCED {
            self.next_look = end + (LEAST_GLANCED - len) as u64;
            return None;
        }
        (self.looked, self.next_look) = (end, end + LOOK_DISTANCE.min(end - self.start));
        Some(Block { len, ..block })
    }

    /// A new shape for `block`, if there is one that might come below the `rate` to beat.
    fn probe(
        &self,
        settings: &Settings,
        block: Block<'_>,
        glance: Glance,
        rate: Rate,
        budget: &mut Budget,
    ) -> Option<Priced> {
        let priced = |shape, budget: &mut Budget| {
            let target = target(settings, block.tuning.effort, Some(shape))?;
            (Some(target) != self.shaped).then(|| price(settings, target, block, budget))
        };
        let outlines =
            glance.outlines(block, settings.content_start(), budget).into_iter().flatten();
        let hopeful = outlines.filter(|outline| outline.hope < rate);
        let narrow = hopeful
            .filter_map(|outline| priced(outline.shape, budget))
            .reduce(Priced::or_better)?;
        if is_clearly_below(rate, narrow.rate) {
            return None;
        }
        let wide = glance
            .widened(block, narrow.target.shape, budget)
            .and_then(|shape| priced(shape, budget));
        Some(wide.map_or(narrow, |wide| narrow.or_better(wide)))
    }

    /// Prices the models, and chooses.
    fn compare(&mut self, settings: &Settings, signs: BlockTraits<'_>, budget: &mut Budget) {
        let (BlockTraits { block, spent, fresh, probed }, Some(general)) = (signs, self.general)
        else {
            return;
        };
        let mut general = price(settings, general, block, budget);
        general.rate = general.rate.percent(fresh);
        if let Some(spent) = spent.filter(|_| self.chosen == general.target) {
            // A price sees few of the matches that the model finds.
            general.rate = general.rate.min(spent);
        }
        let probed = probed.filter(|_| general.rate >= SMALL[0]);
        let found =
            probed.and_then(|glance| self.probe(settings, block, glance, general.rate, budget));
        let mut shaped = self.shaped.map(|target| match spent {
            Some(rate)
                if target == self.chosen
                    && found.is_none()
                    && is_clearly_below(rate, general.rate) =>
            {
                Priced { target, rate }
            }
            _ => price(settings, target, block, budget),
        });
        if let Some(found) = found {
            shaped = Some(shaped.map_or(found, |known| known.or_better(found)));
        }

        let limit = if self.guesses { general.rate.percent(GUESS_MARGIN) } else { general.rate };
        let winner = shaped.filter(|shaped| shaped.rate < limit.min(NOISE));
        let chosen = winner.unwrap_or(general);
        let is_close = shaped.is_some_and(|shaped| {
            !is_clearly_below(shaped.rate.min(general.rate), shaped.rate.max(general.rate))
        });
        let least = if is_close { CLOSE_PAUSE } else { CLEAR_PAUSE };
        self.prices.put_off(block.history.end() - self.start, least, chosen.target != self.chosen);
        self.shaped = winner.map(|winner| winner.target).or(self.shaped);
        (self.chosen, self.expected) = (chosen.target, Some(chosen.rate));
    }
}
