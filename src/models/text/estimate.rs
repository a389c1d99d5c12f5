//! What `text` would spend, by a model some thirty times cheaper.
//!
//! Each byte is guessed from the three before it. It is priced as a hit or a miss, given the last
//! few hits and misses, and a miss then by its own frequency. That overprices nearly everything, so
//! doubtful data goes to the faster models.

use alloc::{boxed::Box, vec, vec::Vec};

use crate::entropy::{BIT, log2};
use crate::format::{GOLDEN, Layout};
use crate::model::{
    Budget, CELL, CHUNK, CellCosts, Character, Chunk, Claim, Estimator, Gauge, LEAST_JUDGED,
    LiveEstimator, Quote, Resolution, Role, Sheet, Terms, flat, total,
};

/// The table of guesses starts small, since most connections are short, and grows once.
const FIRST_GUESSES: usize = 1 << 13;
const MOST_GUESSES: usize = 1 << 16;
/// The patterns of the last five hits and misses, the newest in the lowest bit.
const PATTERNS: usize = 32;
/// Stands for a hit among the bytes that were missed.
const HIT: usize = 256;
/// For so many bytes, `text` is given whatever would be stored: a message looks like noise until
/// the model has seen it once.
const OPENING: u64 = 4096;
/// What a byte costs at most while `text` is run to let it learn.
const LEARNING_RATE: u32 = 7 * BIT;
/// The most that `text` spends on a byte of noise. Capping its estimate there keeps short stretches
/// of noise with it, so that it knows them when they recur.
const MOST_RATE: u32 = 8 * BIT + BIT / 8;
/// What `text` spends on a byte in a long match. The estimate knows nothing of its match model,
/// which follows a copy about as well as `repeat` does, and learns from it too.
const MATCHED_RATE: u32 = BIT / 16;

#[derive(Debug)]
pub(crate) struct TextEstimator {
    seen: u64,
    /// The last eight bytes.
    window: u64,
    pattern: usize,
    /// For each hashed context, the byte that last followed it.
    guesses: Vec<u8>,
    patterns: EventCosts<PATTERNS>,
    misses: EventCosts<{ HIT + 1 }>,
    /// The bytes since the costs were last made from the counts.
    stale: usize,
    echoes: Echoes,
}

/// Fading counts of `N` events, and their costs.
#[derive(Debug)]
struct EventCosts<const N: usize> {
    counts: [u16; N],
    costs: [u32; N],
}

impl TextEstimator {
    pub const TERMS: Terms = Terms {
        role: Role::General,
        states: 1,
        entry_bits: |_| 200,
        resolution: Resolution::Coarse,
        suits: |layout| matches!(layout, Layout::Auto | Layout::Bytes),
    };

    pub fn build() -> LiveEstimator {
        LiveEstimator::Gauging(Box::new(Self {
            seen: 0,
            window: 0,
            pattern: 0,
            guesses: Vec::new(),
            patterns: EventCosts { counts: [0; PATTERNS], costs: [BIT / 2; PATTERNS] },
            misses: EventCosts {
                counts: [0; HIT + 1],
                costs: core::array::from_fn(|miss| if miss == HIT { 0 } else { 7 * BIT }),
            },
            stale: 0,
            echoes: Echoes::default(),
        }))
    }
}

impl Gauge for TextEstimator {
    fn gauge(&mut self, chunk: &[u8], budget: &mut Budget) -> CellCosts {
        budget.spend(200 + 4 * chunk.len());
        let wanted =
            if self.seen < 4 * FIRST_GUESSES as u64 { FIRST_GUESSES } else { MOST_GUESSES };
        if self.guesses.len() < wanted {
            // The index is the low bits of a hash, so copies of the table keep every guess.
            self.guesses = match self.guesses.len() {
                0 => vec![0; wanted],
                len => self.guesses.repeat(wanted / len),
            };
            budget.spend(wanted);
        }
        let mut events = [(0, 0); CHUNK];
        self.guess(chunk, &mut events);
        self.seen += chunk.len() as u64;
        self.stale += chunk.len();
        if self.stale >= LEAST_JUDGED {
            self.stale = 0;
            self.reprice();
            budget.spend(1500);
        }
        let cost = |&(pattern, miss): &(u8, u16)| {
            self.patterns.costs[usize::from(pattern) % PATTERNS]
                + self.misses.costs[usize::from(miss)]
        };
        let mut costs = [0; CHUNK / CELL];
        for (sum, cell) in costs.iter_mut().zip(events[..chunk.len()].chunks(CELL)) {
            *sum = cell.iter().map(cost).sum();
        }
        costs
    }
}

impl Estimator for TextEstimator {
    fn price(&mut self, chunk: Chunk<'_>, sheet: &mut Sheet, _: &mut Budget) {
        let mut costs = sheet.hints.gauged;
        if sheet.hints.character == Character::Other {
            for (cost, most) in costs.iter_mut().zip(flat(chunk.bytes.len(), MOST_RATE)) {
                *cost = most.min(*cost);
            }
            if sheet.hints.guess.is_none() {
                self.subsidize(chunk.bytes, &mut costs);
            }
        }
        sheet.set_costs(&costs);
        let claim = match sheet.hints.character {
            Character::Plain => Claim::BeatsSpecial,
            _ => Claim::FollowsCopies { rate: MATCHED_RATE },
        };
        sheet.quote = Quote { parameter: 0, claim };
    }
}

impl TextEstimator {
    /// Lowers the `costs` of the chunk just priced if `text` should run even at a loss.
    fn subsidize(&self, chunk: &[u8], costs: &mut CellCosts) {
        let opening = self.seen - chunk.len() as u64 <= OPENING;
        if opening && chunk.len() < LEAST_JUDGED {
            *costs = flat(chunk.len(), 0);
        } else if opening || self.echoes.are_common() {
            let ceiling = flat(chunk.len(), LEARNING_RATE);
            if total(costs) > total(&ceiling) {
                *costs = ceiling;
            }
        }
    }

    /// Counts the events of `chunk`, and writes down each byte's pattern and miss.
    fn guess(&mut self, chunk: &[u8], events: &mut [(u8, u16); CHUNK]) {
        let (mut window, mut pattern) = (self.window, self.pattern);
        let guesses = &mut self.guesses[..];
        let mask = guesses.len() - 1;
        for (&byte, event) in chunk.iter().zip(events) {
            let context = ((window & 0xff_ffff).wrapping_mul(GOLDEN) >> 48) as usize & mask;
            let hit = core::mem::replace(&mut guesses[context], byte) == byte;
            let miss = core::hint::select_unpredictable(hit, HIT, usize::from(byte));
            pattern = (2 * pattern + usize::from(hit)) % PATTERNS;
            self.patterns.counts[pattern] += 1;
            self.misses.counts[miss] += 1;
            *event = (pattern as u8, miss as u16);
            window = window << 8 | u64::from(byte);
            self.echoes.listen(window);
        }
        (self.window, self.pattern) = (window, pattern);
    }

    fn reprice(&mut self) {
        let EventCosts { counts, costs } = &mut self.patterns;
        for (counts, costs) in counts.chunks_exact_mut(2).zip(costs.chunks_exact_mut(2)) {
            price_and_fade(counts, costs);
        }
        price_and_fade(&mut self.misses.counts[..HIT], &mut self.misses.costs[..HIT]);
        self.misses.counts[HIT] = 0;
    }
}

/// Prices each event by its share of the counts. An event is left out of its own count, or noise
/// would seem to shrink.
fn price_and_fade(counts: &mut [u16], costs: &mut [u32]) {
    let weight = |count: u16| 2 * u64::from(count.max(1)) - 1;
    let all =
        log2(2 * counts.iter().map(|&count| u64::from(count)).sum::<u64>() + counts.len() as u64);
    for (count, cost) in counts.iter_mut().zip(costs) {
        *cost = all - log2(weight(*count));
        *count /= 2;
    }
}

/// Notices strings that recur too far apart for the table of guesses, by remembering one in 256 of
/// them. Its slots then cover about the megabyte that `text` can reach.
#[derive(Debug, Default)]
struct Echoes {
    checks: Vec<u16>,
    /// Which of the last 64 sampled strings had been seen before.
    heard: u64,
}

impl Echoes {
    const SLOTS: usize = 1 << 12;

    #[inline(always)]
    fn listen(&mut self, window: u64) {
        let hash = (!window).wrapping_mul(GOLDEN);
        if hash >> 56 == 0 {
            self.sample(hash);
        }
    }

    #[cold]
    fn sample(&mut self, hash: u64) {
        self.checks.resize(Self::SLOTS, 0);
        let check = (hash >> 28) as u16;
        let before = core::mem::replace(&mut self.checks[(hash >> 44) as usize], check);
        self.heard = self.heard << 1 | u64::from(before == check);
    }

    fn are_common(&self) -> bool {
        self.heard.count_ones() >= 3
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The bits a byte at which the last of some chunks is gauged.
    fn rate(byte: impl Fn(u64) -> u8) -> u64 {
        let mut estimator = TextEstimator::build();
        let content: Vec<u8> = (0..8 * CHUNK as u64).map(byte).collect();
        let costs = content.chunks(CHUNK).map(|chunk| estimator.gauge(chunk, &mut Budget::new()));
        total(&costs.collect::<Vec<_>>()[7]) / (CHUNK as u64 * u64::from(BIT))
    }

    #[test]
    fn noise_is_dear_and_what_recurs_is_cheap() {
        let mix = |x: u64| (x ^ x >> 32).wrapping_mul(GOLDEN);
        let noise = |at: u64| (mix(mix(mix(at + 1))) >> 56) as u8;
        assert_eq!(rate(noise), 8);
        assert_eq!(rate(|at| noise(at) % 16), 4);
        assert_eq!(rate(|at| noise(at % 300)), 0);
    }
}
