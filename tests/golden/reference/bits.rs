//! `bits.md`: the models 0 to 4.

use super::coder::{Adaptive, Coder, NEW};
use super::history::History;
use super::{Result, require};

pub fn stored(coder: &mut Coder, history: &mut History, n: usize) {
    for _ in 0..n / 4 {
        history.push_number(coder.word() as u64, 4, true);
    }
    for _ in 0..n % 4 {
        history.push(coder.bits(8) as u8);
    }
}

const QE: [u32; 30] = [
    0xAC1, 0xA81, 0xA01, 0x901, 0x701, 0x681, 0x601, 0x501, 0x481, 0x441, 0x381, 0x301, 0x2C1,
    0x281, 0x241, 0x181, 0x121, 0xE1, 0xA1, 0x71, 0x59, 0x53, 0x27, 0x17, 0x13, 0xB, 7, 5, 3, 1,
];
const BACK: [usize; 30] =
    [0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 3, 2, 3, 2];

pub struct Qcoder {
    k: usize,
    likelier: bool,
    a: u32,
}

impl Qcoder {
    pub fn new() -> Self {
        Qcoder { k: 0, likelier: false, a: 0x1000 }
    }

    pub fn span(&mut self, coder: &mut Coder, history: &mut History, n: usize) {
        for _ in 0..n {
            let mut byte = 0;
            for _ in 0..8 {
                let qe = QE[self.k];
                let b = coder.bit(if self.likelier { (1 << 24) - 3072 * qe } else { 3072 * qe });
                if b == self.likelier {
                    self.a -= qe;
                    if self.a < 0x1000 {
                        self.k = (self.k + 1).min(29);
                    }
                } else {
                    self.a = qe;
                    self.likelier ^= self.k == 0;
                    self.k -= BACK[self.k];
                }
                while self.a < 0x1000 {
                    self.a *= 2;
                }
                byte = byte << 1 | b as u8;
            }
            history.push(byte);
        }
    }
}

const RARE: [u64; 24] = [
    2147483648, 1827755473, 1521894576, 1232654915, 971441826, 739663770, 544389596, 387827578,
    267945191, 179901607, 117616867, 75006967, 47188559, 28745576, 17481108, 10103118, 5550600,
    2899458, 1440318, 647296, 263194, 87613, 21606, 2166,
];

/// `bernoulli` or `repeat`.
pub struct Bernoulli {
    repeats: bool,
    level: usize,
    distance: usize,
    same_level: [Adaptive; 2],
    levels: [Adaptive; 64],
    same_distance: Adaptive,
}

impl Bernoulli {
    pub fn new(repeats: bool) -> Self {
        let (same_level, levels) = ([NEW; 2], [NEW; 64]);
        Bernoulli { repeats, level: 0, distance: 0, same_level, levels, same_distance: NEW }
    }

    pub fn span(
        &mut self,
        coder: &mut Coder,
        history: &mut History,
        n: usize,
        continues: bool,
    ) -> Result<()> {
        if !coder.read(&mut self.same_level[continues as usize]) {
            self.level = coder.tree(&mut self.levels);
        }
        require(self.level <= 46, "bits: the level")?;
        if self.repeats {
            if !coder.read(&mut self.same_distance) {
                let s = coder.bits(5);
                self.distance = (1 << s) + coder.bits(s);
            }
            let farthest = history.reach.min(history.end());
            require((1..=farthest).contains(&self.distance), "bits: the distance")?;
        }
        let flip = if self.level % 2 == 1 { 0xFF } else { 0 };
        for byte in mapped(coder, self.level.div_ceil(2), n)? {
            let before = if self.repeats { history.back(self.distance) } else { 0 };
            history.push(byte ^ flip ^ before);
        }
        Ok(())
    }
}

fn mapped(coder: &mut Coder, skew: usize, n: usize) -> Result<Vec<u8>> {
    let (one, zero) = (RARE[skew], (1 << 32) - RARE[skew]);
    let raw = 26usize.saturating_sub(one.ilog2() as usize);
    let mut pass = zero;
    for _ in 0..raw {
        pass = (pass * pass) >> 32;
    }
    let mut below = [1 << 24; 257];
    let mut rest: u64 = 1 << 32;
    for x in 0..256 {
        below[x] = ((((1 << 32) - rest) * ((1 << 24) - 256)) >> 32) as u32 + x as u32;
        if skew >= 7 {
            rest = (rest * pass) >> 32;
        } else {
            let mut p = 1 << 32;
            for i in 0..8 {
                p = (p * if i < x.count_ones() { one } else { zero }) >> 32;
            }
            rest -= p;
        }
    }

    if skew < 7 {
        return Ok((0..n).map(|_| coder.symbol(&below) as u8).collect());
    }
    let mut bytes = vec![0; n];
    let mut at = 0;
    while at < 8 * n {
        let horizon = (((8 * n - at - 1) >> raw) + 1).min(255);
        // The horizon never grows within a span.
        below[horizon + 1] = 1 << 24;
        let x = coder.symbol(&below[..horizon + 2]);
        at += x << raw;
        if x < horizon {
            at += coder.bits(raw);
            require(at < 8 * n, "bits: a gap passes the span")?;
            bytes[at / 8] |= 0x80 >> (at % 8);
            at += 1;
        }
    }
    Ok(bytes)
}

#[derive(Clone, Copy)]
struct Colour {
    weight: [u64; 32],
    period: usize,
    countdown: usize,
    single: u32,
    /// From class 1 on.
    below: [u32; 32],
}

impl Colour {
    fn follow(&mut self) {
        let sum: u64 = self.weight.iter().sum();
        self.single = ((self.weight[0] << 24) / sum) as u32;
        let unit = (1 << 31) / (sum - self.weight[0]);
        for c in 1..32 {
            self.below[c - 1] = ((self.weight[1..c].iter().sum::<u64>() * unit) >> 7) as u32;
        }
        if sum > 49152 {
            self.weight = self.weight.map(|weight| weight - weight / 8);
        }
        self.period = (self.period + 1).min(48);
        self.countdown = self.period;
    }
}

pub struct Runs([Colour; 2]);

impl Runs {
    pub fn new() -> Self {
        let mut colour =
            Colour { weight: [16; 32], period: 0, countdown: 0, single: 0, below: [1 << 24; 32] };
        colour.follow();
        Runs([colour; 2])
    }

    pub fn span(&mut self, coder: &mut Coder, history: &mut History, n: usize) -> Result<()> {
        let mut bit = history.back(1) & 1;
        let mut bits = Vec::new();
        while bits.len() < 8 * n {
            let colour = &mut self.0[bit as usize];
            let class = if coder.bit(colour.single) { 0 } else { 1 + coder.symbol(&colour.below) };
            if class == 31 {
                bits.resize(8 * n, bit);
            } else {
                let length = match class {
                    0..=6 => class + 1,
                    7..=20 => {
                        let raw = 2 + (class - 7) / 2;
                        ((2 + (class - 7) % 2) << raw) + coder.bits(raw)
                    }
                    21..=29 => (1 << (class - 11)) + coder.bits(class - 11),
                    _ => (1 << 19) + coder.bits(23),
                };
                require(bits.len() + length <= 8 * n, "bits: a run passes the span")?;
                bits.resize(bits.len() + length - 1, bit);
                bit ^= 1;
                bits.push(bit);
            }
            colour.weight[class] += 64;
            colour.countdown -= 1;
            if colour.countdown == 0 {
                colour.follow();
            }
        }
        for byte in bits.chunks(8) {
            history.push(byte.iter().fold(0, |byte, bit| byte << 1 | bit));
        }
        Ok(())
    }
}
