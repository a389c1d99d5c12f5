//! `mixer.md`.

use super::coder::Coder;
use super::count;

pub type Distribution = [u16; 16];

pub fn bell(center: f32, width: f32, n: usize) -> Distribution {
    let (mut below, mut sum) = ([0f32; 16], 0f32);
    for s in 0..16 {
        below[s] = sum;
        if s < n {
            let d = (s as f32 - center) / width;
            let b = 1.0 + d * d / 6.0;
            sum += 1.0 / (b * b * b);
        }
    }
    if n == 15 {
        sum *= 1.004;
    }
    let mut lanes = [24; 16];
    for s in 1..16 {
        lanes[s] = (below[s] / sum * 65535.0) as u16;
    }
    lanes
}

pub fn flat(n: usize) -> Distribution {
    bell(0.0, 1000.0, n)
}

/// For `x` of at least 1/8.
pub fn level(x: f32) -> usize {
    (x.to_bits() >> 21) as usize - 496
}

pub fn token_bell(shape: usize, quarter: usize) -> Distribution {
    let width = if shape == 31 { 1.5 } else { f32::from_bits((shape as u32 + 496) << 21) };
    bell(6.625 + quarter as f32 / 4.0, width, 15)
}

pub fn join(a: u32, b: u32) -> u32 {
    (a.rotate_left(13) ^ b).wrapping_mul(0x2C1B_3C6D)
}

/// The hash of context number `i`.
pub fn spread(context: u32, i: usize) -> u32 {
    context.wrapping_add((i as u32).wrapping_mul(0x3C6E_F372)).wrapping_mul(0x9E37_79B1)
}

const WHOLE: u64 = 32752 << 16;

/// A set of weights, of which the first N are used.
pub type Weights = [u64; 8];

pub fn weights(n: u64) -> Weights {
    if n == 1 {
        return [WHOLE; 8];
    }
    let mut weights = [WHOLE / 2 / (n - 1); 8];
    weights[0] = WHOLE / 2;
    weights
}

pub struct Mixer {
    direct: Vec<Distribution>,
    hashed: Vec<Distribution>,
    /// The slots and experts of the last `consult`. Learning leaves these copies as they are.
    slots: Vec<usize>,
    experts: Vec<Distribution>,
}

impl Mixer {
    pub fn new(direct: usize, hashed: usize) -> Mixer {
        let (direct, hashed) = (vec![[0; 16]; direct], vec![[0; 16]; hashed]);
        Mixer { direct, hashed, slots: Vec::new(), experts: Vec::new() }
    }

    pub fn consult(&mut self, context: &[u32], start: Distribution) {
        let mut first = self.direct[context[0] as usize];
        if first[0] == 0 {
            first = start;
        }
        (self.slots, self.experts) = (vec![context[0] as usize], vec![first]);
        for i in 1..context.len() {
            let place = spread(context[i], i) as u64 * self.hashed.len() as u64;
            let slot = (place >> 32) as usize;
            let check = ((place >> 16) as u16 & 0xFE00).max(0x200);
            let mut expert = self.hashed[slot];
            if expert[0] & 0xFE00 != check {
                expert = first;
                expert[0] = check;
            }
            self.slots.push(slot);
            self.experts.push(expert);
        }
    }

    pub fn age(&self) -> usize {
        count(self.experts[self.experts.len() - 1][0] as usize % 512, &[3, 12, 64])
    }

    /// `read`, then `weigh` if that is asked for, and `learn`.
    pub fn symbol(&mut self, coder: &mut Coder, weight: &mut Weights, weighs: bool) -> usize {
        let mut below = [0; 17];
        for s in 1..16 {
            below[s] = s as u32;
            for (expert, weight) in self.experts.iter().zip(weight.iter()) {
                below[s] += ((expert[s] as u64 * (weight >> 16)) >> 16) as u32;
            }
        }
        below[16] = 32768;
        let s = coder.symbol(&below);
        if weighs && self.experts.len() > 1 {
            self.weigh(weight, s);
        }
        self.learn(s);
        s
    }

    fn learn(&mut self, s: usize) {
        for i in 0..self.experts.len() {
            let mut expert = self.experts[i];
            let count = expert[0] as u32 % 512;
            let keep = ((count + 1) << 16) / (count + 2);
            for j in 1..16 {
                let lane = expert[j] as u32;
                expert[j] = match j <= s {
                    true => (lane * keep) >> 16,
                    false => 65535 - (((65535 - lane) * keep) >> 16),
                } as u16;
            }
            expert[0] += (count < if i == 0 { 511 } else { 126 }) as u16;
            let table = if i == 0 { &mut self.direct } else { &mut self.hashed };
            table[self.slots[i]] = expert;
        }
    }

    pub fn probability(&self, i: usize, s: usize) -> u64 {
        let expert = &self.experts[i];
        (if s == 15 { 65535 } else { expert[s + 1] } - if s == 0 { 0 } else { expert[s] }) as u64
    }

    fn weigh(&self, weight: &mut Weights, s: usize) {
        let mut credit = [0; 8];
        for i in 0..self.experts.len() {
            credit[i] = (self.probability(i, s) + 1) * ((weight[i] >> 16) + 7);
        }
        let each = ((WHOLE / 32) << 32) / credit.iter().sum::<u64>();
        for i in 0..self.experts.len() {
            weight[i] = weight[i] - weight[i].div_ceil(32) + ((credit[i] * each) >> 32);
        }
    }
}
