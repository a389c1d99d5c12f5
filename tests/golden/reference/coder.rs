//! `format.md`: the range coder, adaptive bits and bit trees.

pub struct Coder<'a> {
    wire: &'a [u8],
    /// Where the first of the eight bytes of `value` lies.
    pub at: usize,
    value: u64,
    range: u64,
}

impl<'a> Coder<'a> {
    pub fn new(wire: &'a [u8], at: usize, range: u64) -> Self {
        let mut coder = Coder { wire, at, value: 0, range };
        coder.value = (coder.four(at) << 32 | coder.four(at + 4)).min(range - 1);
        coder
    }

    /// Zeros stand in past the end of the input.
    fn four(&self, at: usize) -> u64 {
        let mut number = 0;
        for i in at..at + 4 {
            number = number << 8 | *self.wire.get(i).unwrap_or(&0) as u64;
        }
        number
    }

    /// Whether more than eight bytes beyond the end of the input have been taken.
    pub fn overrun(&self) -> bool {
        self.at > self.wire.len()
    }

    /// Where the code ends if it is pinned now.
    pub fn pin(&self) -> usize {
        self.at + (self.range.leading_zeros() as usize + 9) / 8
    }

    fn narrow(&mut self, start: u64, size: u64) {
        self.value -= start;
        self.range = size;
        if self.range < 1 << 32 {
            self.range <<= 32;
            self.value = self.value << 32 | self.four(self.at + 8);
            self.at += 4;
        }
    }

    fn narrow_to(&mut self, u: u64, from: u64, to: u64, total: u64) {
        self.narrow(u * from, if to == total { self.range - u * from } else { u * (to - from) });
    }

    pub fn bit(&mut self, p: u32) -> bool {
        let s = (self.range >> 24) * p as u64;
        let one = self.value < s;
        if one {
            self.narrow(0, s);
        } else {
            self.narrow(s, self.range - s);
        }
        one
    }

    /// The symbol `s` owns `below[s]..below[s + 1]`, and the last entry is the total.
    pub fn symbol(&mut self, below: &[u32]) -> usize {
        let total = below[below.len() - 1] as u64;
        let u = self.range / total;
        let x = (self.value / u).min(total - 1);
        let mut s = 0;
        while below[s + 1] as u64 <= x {
            s += 1;
        }
        self.narrow_to(u, below[s] as u64, below[s + 1] as u64, total);
        s
    }

    fn number(&mut self, u: u64, total: u64) -> usize {
        let x = (self.value / u).min(total - 1);
        self.narrow_to(u, x, x + 1, total);
        x as usize
    }

    /// `symbol(total)`, where each number `x` owns `x..x + 1`.
    pub fn uniform(&mut self, total: u64) -> usize {
        self.number(self.range / total, total)
    }

    pub fn bits(&mut self, n: usize) -> usize {
        self.uniform(1 << n)
    }

    /// `bits(1)`, as a truth value.
    pub fn flag(&mut self) -> bool {
        self.bits(1) == 1
    }

    pub fn word(&mut self) -> u32 {
        self.number(1 << (self.range.ilog2() - 32), 1 << 32) as u32
    }

    pub fn read(&mut self, adaptive: &mut Adaptive) -> bool {
        let one = self.bit(adaptive.p);
        adaptive.learn(one);
        one
    }

    /// A tree of `k` bits has 2^k nodes, of which the first is unused.
    pub fn tree(&mut self, nodes: &mut [Adaptive]) -> usize {
        let mut node = 1;
        while node < nodes.len() {
            node = 2 * node + self.read(&mut nodes[node]) as usize;
        }
        node - nodes.len()
    }
}

#[derive(Clone, Copy)]
pub struct Adaptive {
    pub p: u32,
    pub n: u32,
}

pub const NEW: Adaptive = Adaptive { p: 1 << 23, n: 0 };

impl Adaptive {
    pub fn learn(&mut self, one: bool) {
        let s = (self.n + 2).ilog2();
        self.p = if one { self.p + (((1 << 24) - self.p) >> s) } else { self.p - (self.p >> s) };
        self.n = (self.n + 1).min(255);
    }
}
