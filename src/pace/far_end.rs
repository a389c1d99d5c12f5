//! Telling a slow decoder from a slow link.
//!
//! Both make writes wait. But a link carries as many wire bytes a second at any level, while a
//! decoder takes fewer as the level rises, and no more content. So a move is a probe: once its wire
//! has passed the buffers, the rates before and after it are compared.

use super::link::AGREEMENT;
use super::steps::scaled;
use super::tally::{Rates, TimeTally};
use crate::plan::Level;

/// The buffers between the encoder and the decoder, as a multiple of the sender's.
const BUFFERS: f64 = 2.0;
/// The seconds over which rates are compared, which is long enough to see what one step saves,
const EVIDENCE: f64 = 0.3;
/// and the least for a clear case: many of a scheduler's slices.
const LEAST_EVIDENCE: f64 = 0.1;
/// A wire rate has fallen, beyond the jitter of a link, at this much of what it was.
const FALLEN: f64 = 0.8;
/// A climb goes on before its verdict only while the rate stays above this much.
const UNCHANGED: f64 = 0.9;
/// At this much it has collapsed, and the verdict need not wait.
const COLLAPSED: f64 = 0.5;
/// At this much, with no climb to blame, it is another link, and what was learned is void.
const ANOTHER_LINK: f64 = 0.125;
/// An encoder that waits for less of its time than this is held back by nothing but itself.
const LEAST_WAITING: f64 = 0.25;
/// Rates that differ by less than this are the same. Twice the time saves more of the wire.
const SAME: f64 = 0.02;
/// Levels differ clearly in their rates if one takes this many times as long.
const CLEAR_STEP: f64 = 1.5;
/// After a climb that the decoder did not follow, the next is this many times smaller.
const RETREAT: f64 = 4.0;
/// The seconds until the next probe. They double each time that one gains nothing.
const FIRST_REST_UP: f64 = 0.25;
const FIRST_REST_DOWN: f64 = 4.0;
const LONGEST_REST: f64 = 32.0;

#[derive(Clone, Debug)]
pub(super) struct FarEnd {
    /// The highest level that the decoder is known to follow, and the wire rate at which it does.
    trusted: Level,
    trusted_rate: f64,
    /// The latest periods at the present level, and the last steady wire rate at any.
    recent: TimeTally,
    last_rate: f64,
    /// The most that a probe may multiply the time by.
    reach: f64,
    probe: Option<Probe>,
    up: Rest,
    down: Rest,
    /// The wire that must pass before the decoder meets the last probe's level, or its undoing.
    in_flight: f64,
}

#[derive(Clone, Copy, Debug)]
struct Probe {
    from: Level,
    to: Level,
    before: Rates,
    /// All of the probe, and the part of it that the decoder has felt.
    whole: TimeTally,
    felt: TimeTally,
}

/// Exponential backoff, in seconds of a full transport.
#[derive(Clone, Copy, Debug)]
struct Rest {
    left: f64,
    next: f64,
}

impl Rest {
    fn begin(&mut self) {
        (self.left, self.next) = (self.next, (2.0 * self.next).min(LONGEST_REST));
    }
}

impl FarEnd {
    pub fn new() -> Self {
        Self {
            trusted: Level::MIN,
            trusted_rate: 0.0,
            recent: TimeTally::default(),
            last_rate: 0.0,
            reach: f64::INFINITY,
            probe: None,
            up: Rest { left: 0.0, next: FIRST_REST_UP },
            down: Rest { left: FIRST_REST_DOWN, next: 2.0 * FIRST_REST_DOWN },
            in_flight: 0.0,
        }
    }

    /// Notes any period that has ended, and whether its rates continue those before it.
    pub fn note(&mut self, period: &TimeTally, continues: bool) {
        if !continues || self.in_flight > 0.0 {
            self.recent = TimeTally::default();
        } else if self.recent.elapsed() > 2.0 * EVIDENCE {
            self.recent = self.recent.halved();
        }
        self.recent += *period;
        self.in_flight -= period.wire;
    }

    /// Notes that the encoder went down for want of time, which leaves a probe downwards no use.
    pub fn note_descent(&mut self) {
        if self.probe.take_if(|probe| probe.to < probe.from).is_some() {
            self.down.begin();
        }
    }

    /// Takes a period that ended in a wait. If that undoes a probe, gives the level to go back to.
    pub fn judge(&mut self, now: Level, period: &TimeTally, buffer: f64) -> Option<Level> {
        self.up.left -= period.elapsed();
        self.down.left -= period.elapsed();
        let probe = self.probe.as_mut()?;
        probe.whole += *period;
        if self.in_flight + period.wire <= 0.0 {
            probe.felt += *period;
        }
        let evidence = probe.evidence(buffer)?;
        let after = evidence.rates();
        let has_waited = evidence.waiting > LEAST_WAITING * evidence.elapsed();
        let Probe { from, to, before, .. } = self.probe.take()?;
        let ratio = before.content / before.wire;
        let factor = to.work(ratio) / from.work(ratio);
        if to > from && has_waited && holds_back(after, before, factor) {
            self.reach = factor / RETREAT;
            self.up.begin();
            self.in_flight = BUFFERS * buffer;
            Some(from.min(now))
        } else if to > from {
            self.trusted = self.trusted.max(now);
            self.reach = self.reach.max(factor) * CLEAR_STEP;
            self.up.next = FIRST_REST_UP;
            None
        } else if holds_back(before, after, 1.0 / factor) {
            self.down = Rest { left: 0.0, next: FIRST_REST_DOWN };
            (self.trusted, self.reach) = (to, 1.0);
            self.up.next = self.up.next.max(FIRST_REST_DOWN);
            self.up.begin();
            None
        } else {
            self.trusted_rate = self.trusted_rate.min(before.wire.max(after.wire) / AGREEMENT);
            self.down.begin();
            Some(from)
        }
    }

    /// The level to run, where `wanted` is the highest that the encoder has the time for, and the
    /// transport has been steadily full.
    pub fn choose(&mut self, now: Level, wanted: Level, buffer: f64) -> Level {
        let (recent, rates) = (self.recent, self.recent.rates());
        let within_reach =
            |from: Level, reach| wanted.min(scaled(from, &recent, reach).max(from.up()));
        let clearly_lower = scaled(now, &recent, 1.0 / CLEAR_STEP).min(now.down());
        if let Some(probe) = &mut self.probe {
            if probe.to < probe.from || rates.wire < UNCHANGED * probe.before.wire {
                return now;
            }
            let level = within_reach(probe.from, self.reach).max(now);
            probe.to = probe.to.max(level);
            return level;
        }
        if self.in_flight > 0.0 {
            return now;
        }
        if rates.wire < ANOTHER_LINK * self.last_rate {
            *self = Self::new();
        }
        self.last_rate = rates.wire;
        if AGREEMENT * rates.wire > self.trusted_rate {
            (self.trusted, self.trusted_rate) = (now, rates.wire);
        }
        let to = if wanted > now && now < self.trusted {
            return wanted.min(self.trusted);
        } else if rates.wire < COLLAPSED * self.trusted_rate && now > Level::MIN {
            clearly_lower
        } else if wanted > now && self.up.left <= 0.0 {
            within_reach(now, self.reach)
        } else if self.down.left <= 0.0 {
            clearly_lower
        } else {
            now
        };
        if to != now {
            let (whole, felt) = Default::default();
            self.probe = Some(Probe { from: now, to, before: rates, whole, felt });
            self.in_flight = BUFFERS * buffer;
        }
        to
    }
}

impl Probe {
    /// What to judge it by, once there is enough.
    fn evidence(&self, buffer: f64) -> Option<TimeTally> {
        let Self { whole, felt, before, .. } = *self;
        if felt.elapsed() >= EVIDENCE && felt.wire >= buffer {
            return Some(felt);
        }
        let is_long = whole.elapsed() >= LEAST_EVIDENCE;
        (is_long && whole.rates().wire < COLLAPSED * before.wire).then_some(whole)
    }
}

/// Whether the far end holds back a level that ran at `higher`, beside one that ran at `lower` and
/// is `factor` times as quick: by decoding it more slowly, or by taking content at a fixed rate.
fn holds_back(higher: Rates, lower: Rates, factor: f64) -> bool {
    let (wire, content) = (higher.wire / lower.wire, higher.content / lower.content);
    let is_slower = content < 1.0 && wire < FALLEN;
    let is_fixed = (1.0 - SAME..1.0 + SAME).contains(&content);
    let doublings = (factor as u32).max(2).ilog2();
    is_slower || is_fixed && wire < 1.0 - SAME * f64::from(doublings)
}
