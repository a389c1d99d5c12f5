//! `text.md`, as far as `text-2.md` builds on it: tables, the nibble and `track`.

use super::G;
use super::history::History;

pub fn hash(k: u64) -> u64 {
    let product = k as u128 * G as u128;
    product as u64 ^ (product >> 64) as u64
}

pub fn order(history: &History, n: usize) -> u64 {
    history.number(n, n, true)
}

fn mul(a: i32, b: i32) -> i32 {
    (a * b + (1 << 14)) >> 15
}

fn sat(x: i32) -> i32 {
    x.clamp(-32768, 32767)
}

/// Every item is a run of `lanes` numbers, whatever their width on the page.
pub struct Table {
    numbers: Vec<i32>,
    lanes: usize,
    item_bytes: usize,
    pub size: usize,
    pub limit: usize,
}

impl Table {
    pub fn new(first: i32, lanes: usize, item_bytes: usize, size: usize, limit: usize) -> Table {
        let size = size.min(limit);
        Table { numbers: vec![first; size / item_bytes * lanes], lanes, item_bytes, size, limit }
    }

    pub fn item(&mut self, h: u64) -> &mut [i32] {
        let items = self.size / self.item_bytes;
        let p = items.next_power_of_two();
        let i = h as usize % p;
        let i = if i < items { i } else { i % (p / 2) };
        &mut self.numbers[i * self.lanes..][..self.lanes]
    }

    pub fn grow(&mut self, size: usize) {
        let old = self.size / self.item_bytes;
        self.size = self.size.max(size.min(self.limit));
        for i in old..self.size / self.item_bytes {
            let from = (i - (1 << i.ilog2())) * self.lanes;
            self.numbers.extend_from_within(from..from + self.lanes);
        }
    }

    pub fn double_towards(&mut self, goal: usize) {
        if self.size < goal {
            self.grow(2 * self.size);
        }
    }

    pub fn grow_towards(&mut self, goal: usize) {
        self.grow(goal.min(self.size + 32_768));
    }
}

pub type Slot = [i32; 16];

pub fn slot(lanes: &[i32]) -> Slot {
    lanes[..16].try_into().expect("sixteen lanes")
}

pub fn visits(slot: &[i32]) -> usize {
    slot[1] as usize & 15
}

/// 9000 times `path(v)`.
pub fn path(v: usize) -> Slot {
    let mut x = [0; 16];
    for i in 0..4 {
        x[(16 + v) >> (i + 1)] = if (v >> i) & 1 == 1 { 9000 } else { -9000 };
    }
    x
}

/// The way of a bucket that the context with hash `h` takes, and whether it is `new`.
pub fn find_way(bucket: &[i32], h: u64) -> (usize, bool) {
    let worth = |slot: &[i32]| if slot[0] == (h >> 48) as i32 { 0 } else { visits(slot) + 1 };
    let way = (worth(&bucket[16..]) < worth(bucket)) as usize;
    (way, worth(&bucket[16 * way..]) > 0)
}

pub fn write_way(bucket: &mut [i32], h: u64, (way, new): (usize, bool), x: &Slot) {
    let other = &mut bucket[16 * (1 - way)..];
    if new && visits(other) > 1 {
        other[1] -= 1;
    }
    bucket[16 * way..][..16].copy_from_slice(x);
    bucket[16 * way] = (h >> 48) as i32;
}

pub struct Input {
    pub x: Slot,
    pub confidence: usize,
}

/// The weights of one input.
#[derive(Clone)]
pub struct Weights {
    /// By confidence and half.
    own: [[Slot; 2]; 64],
    /// By set, row and half.
    shared: [[[Slot; 2]; 20]; 2],
}

impl Weights {
    pub fn new(shared: i32) -> Weights {
        Weights { own: [[[0; 16]; 2]; 64], shared: [[[[shared; 16]; 2]; 20]; 2] }
    }
}

/// What a nibble is coded and learnt under.
pub struct Nibble {
    pub inputs: Vec<Input>,
    /// How many of the first inputs are slots.
    pub slots: usize,
    pub rows: [usize; 2],
    pub half: usize,
}

const RATES: [i32; 16] = [80, 50, 36, 28, 23, 20, 17, 15, 13, 12, 12, 12, 12, 12, 12, 12];

impl Nibble {
    /// `p[n]`.
    pub fn p(&self, weights: &[Weights], n: usize) -> i32 {
        let mut sum = 0;
        for (input, weights) in self.inputs.iter().zip(weights) {
            let mut w = weights.own[input.confidence][self.half][n];
            for set in 0..2 {
                w = sat(w + weights.shared[set][self.rows[set]][self.half][n]);
            }
            sum = sat(sum + mul(input.x[n], w));
        }
        let mut r = 30048 - 2 * (if sum >= 0 { sum } else { -1 - sum }).min(10500);
        for _ in 0..3 {
            r = mul(r, r);
        }
        if sum >= 0 { 32767 - r } else { r }
    }

    /// Learns the bit `b` in lane `n`. No other lane depends on that one.
    pub fn learn(&mut self, weights: &mut [Weights], n: usize, p: i32, b: bool, rate: i32) {
        let error = if b { mul(32767 - p, rate) } else { mul(p, -rate) };
        for (input, weights) in self.inputs.iter().zip(weights) {
            let change = mul(error, input.x[n]);
            let w = &mut weights.own[input.confidence][self.half][n];
            *w = sat(*w + change);
            for set in 0..2 {
                let w = &mut weights.shared[set][self.rows[set]][self.half][n];
                *w = sat(*w + change);
            }
        }
        for input in &mut self.inputs[..self.slots] {
            let x = &mut input.x[n];
            let d = sat(24000 - if b { *x } else { -1 - *x });
            let count = *x as usize & 15;
            let step = mul(mul(mul(d, d), mul(d, d)), 256 * RATES[count]) / 16 * 16;
            *x += if b { step } else { -step } + (count < 15) as i32;
        }
    }
}

/// All that `track` keeps.
pub struct Track {
    word: u64,
    punctuation: u32,
    followers: [u16; 256],
    above: usize,
    field: usize,
    starts: [usize; 20],
    ends: [usize; 256],
    gaps: [usize; 256],
    stride: usize,
    rival: usize,
    votes: usize,
    column: usize,
}

impl Track {
    pub fn new() -> Track {
        Track {
            word: 0,
            punctuation: 0,
            followers: [0; 256],
            above: 0,
            field: 0,
            starts: [0; 20],
            ends: [0; 256],
            gaps: [0; 256],
            stride: 1,
            rival: 0,
            votes: 0,
            column: 0,
        }
    }

    /// The first eight keys of best effort.
    pub fn keys(&self, history: &History) -> Vec<u64> {
        let (last, stride) = (order(history, 1), self.stride);
        let above = history.back(stride) as u64;
        vec![
            order(history, 4),
            order(history, 2),
            self.word,
            self.punctuation as u64,
            256 * self.followers[last as usize] as u64 + last,
            256 * self.field as u64 + history.at(self.above) as u64,
            ((stride as u64) << 24) + 256 * self.column as u64 + above,
            65536 * history.back(2 * stride) as u64 + 256 * above + last,
        ]
    }

    /// Tracks the history's newest byte.
    pub fn track(&mut self, history: &History) {
        let (byte, end) = (history.back(1), history.end());
        let in_word = byte.is_ascii_alphabetic() || byte >= 128;
        self.word = if in_word { self.word.wrapping_add(byte as u64).wrapping_mul(G) } else { 0 };
        if !byte.is_ascii_alphanumeric() {
            self.punctuation = self.punctuation << 8 | byte as u32;
        }
        let followers = &mut self.followers[history.back(2) as usize];
        *followers = *followers << 8 | byte as u16;

        self.above += 1;
        if b"\n\t,;|".contains(&byte) {
            self.field = if byte == b'\n' { 0 } else { (self.field + 1).min(19) };
            self.above = self.starts[self.field];
            self.starts[self.field] = end;
        }

        let byte = byte as usize;
        let gap = end.wrapping_sub(self.ends[byte]) % 65536;
        if gap == self.gaps[byte] && gap > 2 {
            if gap == self.stride {
                self.votes = 0;
            } else if gap == self.rival {
                self.votes += 1;
                if self.votes == 8 {
                    (self.stride, self.column, self.votes) = (gap, 0, 0);
                }
            } else if self.votes > 0 {
                self.votes -= 1;
            } else {
                self.rival = gap;
            }
        }
        (self.ends[byte], self.gaps[byte]) = (end, gap);
        self.column = if self.column + 1 < self.stride { self.column + 1 } else { 0 };
    }
}
