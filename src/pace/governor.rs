//! Choosing the level that delivers first.

use core::time::Duration;

use super::far_end::FarEnd;
use super::link::{Link, LinkOutlook};
use super::share::CoreShare;
use super::steps::{ALL_STEPS, lowered, scaled};
use super::tally::TimeTally;
use crate::format::Effort;
use crate::plan::Level;

/// A write that returns sooner than this did not wait: it was a system call and a copy.
const SHORTEST_WAIT: Duration = Duration::from_micros(50);
/// A period is what one decision rests on. One with waits spans several blocks, and lasts some of
/// a scheduler's slices, in seconds;
const FULL_CONTENT: f64 = (256 << 10) as f64;
const FULL_PERIOD: f64 = 0.01;
/// on a slow link it ends after this long, with fewer blocks.
const SLOW_PERIOD: f64 = 0.08;
/// One with no wait ends after this much coding,
const BUSY_PERIOD: f64 = 0.003;
/// or this much time.
const QUIET_PERIOD: f64 = 0.25;
/// The share of a core for a link that keeps up, unless the caller sets one. There, coding can only
/// delay the content, and this bounds the delay.
const QUIET_SHARE: f64 = 0.1;
/// A level is too slow if it takes more of the time allowed than this.
const MOST_LOAD: f64 = 0.97;
/// A climb must be expected to stay under this much. The difference is the hysteresis.
const MOST_LOAD_AHEAD: f64 = 0.9;

/// Names the [`Level`] that delivers content first, from where an encoder's time goes.
///
/// While writes wait, time is free, so it climbs as far as the encoder can still keep the link
/// full. While they do not, it descends. It undoes a climb that a slow decoder cannot follow, and
/// gives a connection that is mostly idle the strong models.
///
/// Under [`Effort::Adaptive`] every adapter runs one, and its `set_governor` takes one with limits.
/// It reads no clock, so another runtime can use it too. Report every stretch of the encoder's
/// time, as it ends, to one of [`coded`](Self::coded), [`waited`](Self::waited) and
/// [`idled`](Self::idled), and pass [`level`](Self::level) on to the encoder:
///
/// ```
/// use std::{io::Write, time::Instant};
/// use switchback::{Effort, Encoder, Flush, Governor, Options, Stop};
///
/// let (mut content, mut link) = (&b"a rose is a rose is a rose"[..], Vec::new());
/// let mut encoder = Encoder::with_options(&Options::new().effort(Effort::Adaptive));
/// let (mut governor, mut buffer) = (Governor::new().at_most(Effort::Normal), [0; 8192]);
/// loop {
///     encoder.set_level(governor.level())?;
///     let start = Instant::now();
///     let progress = encoder.encode(content, &mut buffer, Flush::Finish)?;
///     governor.coded(start.elapsed(), progress.consumed, progress.produced);
///     content = &content[progress.consumed..];
///
///     let start = Instant::now();
///     link.write_all(&buffer[..progress.produced])?;
///     governor.waited(start.elapsed());
///     if progress.stop == Stop::Finished {
///         break;
///     }
/// }
/// assert_eq!(switchback::decompress(&link)?, b"a rose is a rose is a rose");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Governor {
    least: Level,
    most: Level,
    share: Option<CoreShare>,
    level: Level,
    /// Whether the level was the same in the last period. If not, this one began with content that
    /// the encoder had taken at the old level.
    is_settled: bool,
    period: TimeTally,
    /// Whether a write has waited since the encoder last took content.
    has_waited: bool,
    /// The most steps of the next descent on a link of unknown rate. It doubles with each.
    stride: u32,
    /// Seconds of its share that it has left unused, so that a short burst need not bring it down.
    credit: f64,
    link: Link,
    far_end: FarEnd,
}

impl Governor {
    /// A governor that may name any level. It starts at [`Effort::Normal`].
    pub fn new() -> Self {
        Self {
            least: Level::MIN,
            most: Level::MAX,
            share: None,
            level: Effort::Normal.into(),
            is_settled: true,
            period: TimeTally::default(),
            has_waited: false,
            stride: ALL_STEPS,
            credit: 0.0,
            link: Link::default(),
            far_end: FarEnd::new(),
        }
    }

    /// Never goes below this level or effort. An upper bound below it is raised to it.
    pub fn at_least(self, least: impl Into<Level>) -> Self {
        let least = least.into();
        Self { least, most: self.most.max(least), level: self.level.max(least), ..self }
    }

    /// Never goes above this level or effort. A lower bound above it is lowered to it.
    pub fn at_most(self, most: impl Into<Level>) -> Self {
        let most = most.into();
        Self { most, least: self.least.min(most), level: self.level.min(most), ..self }
    }

    /// Keeps coding within this share of the time, as far as the lowest level allows.
    ///
    /// By default it may take all the time that it would spend waiting, and a tenth of the time on a
    /// link that keeps up.
    pub fn core_share(self, share: CoreShare) -> Self {
        Self { share: Some(share), ..self }
    }

    /// The level to run now.
    pub fn level(&self) -> Level {
        self.level
    }

    /// Reports time in which the encoder took `content` bytes and gave `wire` bytes. Time in which
    /// it had work and waited for the processor belongs here too.
    pub fn coded(&mut self, time: Duration, content: usize, wire: usize) {
        let (content, wire) = (content as f64, wire as f64);
        self.note(TimeTally { coding: time.as_secs_f64(), content, wire, ..TimeTally::default() });
    }

    /// Reports time that the transport needed to take wire.
    pub fn waited(&mut self, time: Duration) {
        if time < SHORTEST_WAIT {
            return self.idled(time);
        }
        self.note(TimeTally { waiting: time.as_secs_f64(), ..TimeTally::default() });
    }

    /// Reports time in which there was no content to code.
    pub fn idled(&mut self, time: Duration) {
        self.note(TimeTally { idle: time.as_secs_f64(), ..TimeTally::default() });
    }

    fn note(&mut self, event: TimeTally) {
        // The encoder takes a block, codes it, and only then gives wire and waits. A period that
        // ends anywhere but at the next block would misjudge how these compare.
        if event.content > 0.0 && core::mem::take(&mut self.has_waited) && self.spans_blocks() {
            self.end_period(Self::when_full);
        }
        self.has_waited |= event.waiting > 0.0;
        self.period += event;
        self.link.note(event);
        let is_long = match self.link.outlook(&self.period) {
            LinkOutlook::Busy => false,
            LinkOutlook::Overdue => true,
            LinkOutlook::Draining(_) => self.spans_blocks(),
            LinkOutlook::Unknown => {
                self.period.coding >= BUSY_PERIOD + self.credit
                    || self.period.elapsed() >= QUIET_PERIOD
            }
        };
        if is_long && !self.has_waited {
            self.end_period(Self::when_free);
        }
    }

    fn spans_blocks(&self) -> bool {
        let least = if self.period.content >= FULL_CONTENT { FULL_PERIOD } else { SLOW_PERIOD };
        self.period.elapsed() >= least
    }

    fn end_period(&mut self, decide: fn(&mut Self, &TimeTally) -> Level) {
        if self.period.wire > 0.0 {
            let period = core::mem::take(&mut self.period);
            let level = decide(self, &period).clamp(self.least, self.most);
            (self.is_settled, self.level) = (level == self.level, level);
        }
    }

    /// The level after a period that ended in a wait.
    fn when_full(&mut self, period: &TimeTally) -> Level {
        (self.stride, self.credit) = (1, 0.0);
        let (is_steady, buffer) = (self.link.measure(period), self.link.buffer());
        self.far_end.note(period, is_steady && self.is_settled);
        if let Some(level) = self.far_end.judge(self.level, period, buffer) {
            return level;
        }
        let allowed = (period.coding + period.waiting)
            .max(self.share_or(QUIET_SHARE) * period.elapsed())
            .min(self.share_or(1.0) * period.elapsed());
        let load = period.coding / allowed;
        if !self.is_settled {
            self.level
        } else if load > MOST_LOAD {
            scaled(self.level, period, MOST_LOAD_AHEAD / load).min(self.level.down())
        } else if is_steady {
            let wanted =
                scaled(self.level, period, MOST_LOAD_AHEAD / load).clamp(self.level, self.most);
            self.far_end.choose(self.level, wanted, buffer)
        } else {
            self.level
        }
    }

    /// The level after a period in which the transport took all that it was given.
    fn when_free(&mut self, period: &TimeTally) -> Level {
        self.far_end.note(period, false);
        let share = self.share_or(QUIET_SHARE);
        let allowed = share * period.elapsed();
        let within_share = scaled(self.level, period, MOST_LOAD_AHEAD * allowed / period.coding);
        let left = self.credit + allowed - period.coding;
        self.credit = left.clamp(0.0, share * QUIET_PERIOD);
        if left >= 0.0 {
            // Only a wait can pay for more than normal effort.
            let most = if self.is_settled { Effort::Normal.into() } else { self.level };
            return within_share.min(most).max(self.level);
        }
        let wire_rate = period.rates().wire;
        let filling = match self.link.outlook(period) {
            LinkOutlook::Draining(rate) if self.is_settled && rate > wire_rate => {
                scaled(self.level, period, wire_rate / rate)
            }
            LinkOutlook::Draining(_) | LinkOutlook::Busy => return self.level,
            LinkOutlook::Overdue => self.level.down(),
            LinkOutlook::Unknown => {
                let doubled = (2 * self.stride).min(ALL_STEPS);
                lowered(self.level, core::mem::replace(&mut self.stride, doubled))
            }
        };
        self.far_end.note_descent();
        filling.max(within_share).min(self.level.down())
    }

    fn share_or(&self, default: f64) -> f64 {
        self.share.map_or(default, CoreShare::fraction)
    }
}

impl Default for Governor {
    fn default() -> Self {
        Self::new()
    }
}
