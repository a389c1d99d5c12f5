//! `samples.md` with the additions of `records.md`: model 22.

use super::coder::{Adaptive, Coder, NEW};
use super::history::{History, share};
use super::layout::{Layout, Type};
use super::least_squares::{Vector, ZEROS, accumulate, dot, solve};
use super::mixer::{Distribution, Mixer, Weights, bell, flat, join, level, token_bell, weights};
use super::{Error, G, Result, bit_length, require, unzigzag};

fn raw(coder: &mut Coder, mut n: usize) -> u64 {
    let mut x = 0;
    while n > 24 {
        x = x << 24 | coder.bits(24) as u64;
        n -= 24;
    }
    x << n | coder.bits(n) as u64
}

fn number(coder: &mut Coder) -> u64 {
    let n = coder.bits(6) + 1;
    raw(coder, n)
}

fn digest(i: i64) -> u32 {
    ((i as u64).wrapping_mul(G) >> 32) as u32
}

fn nearest(x: f64) -> i64 {
    x.round_ties_even() as i64
}

fn mirror(ty: Type, i: i64, shift: usize) -> i64 {
    if i >= 0 || ty.mantissa == 0 { i } else { i ^ ((1u64 << (ty.bits() - 1 - shift)) - 1) as i64 }
}

fn order(ty: Type, word: u64, shift: usize) -> i64 {
    mirror(ty, ty.extend(word) >> shift, shift)
}

fn spell(ty: Type, i: i64, shift: usize) -> u64 {
    ty.wrap(mirror(ty, i, shift) << shift)
}

#[derive(Clone, Copy, PartialEq)]
enum Grid {
    Ordinal(usize),
    Quotient(f64),
    Block(f64, usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Spacing {
    Dense,
    Stepped(i64, i64),
    Ranked,
}

struct Site {
    word: u64,
    open: usize,
    shift: usize,
}

impl Site {
    fn fill(&self, coder: &mut Coder) -> u64 {
        self.word | raw(coder, self.open) << self.shift
    }
}

#[derive(Default)]
struct Fit {
    w: Vector,
    gradient: Vector,
    sums: [Vector; 24],
    energy: f32,
    peak: f32,
    batch: Vec<Vector>,
    seen: usize,
    resting: usize,
}

impl Fit {
    fn fit(&mut self, taps: &Vector, error: f32, expected: f32) {
        self.peak = self.peak * 0.875 + (error.abs() * 0.01 + 1e-9);
        if self.resting > 0 {
            self.resting -= 1;
            return;
        }
        let emphasis = 1.0 / (expected + error.abs() * 0.25 + self.peak + 0.25);
        let miss = error * emphasis;
        self.energy += miss * miss;
        for i in 0..24 {
            self.gradient[i] += taps[i] * (miss * emphasis);
        }
        self.seen += 1;
        if self.seen.is_multiple_of(5) {
            self.batch.push(taps.map(|tap| tap * emphasis));
        }
        if self.seen == 65 || self.seen == 130 {
            accumulate(&mut self.sums, if self.seen == 65 { 0.6 } else { 1.0 }, &self.batch);
            self.batch.clear();
        }
        if self.seen == 130 {
            self.correct();
        }
    }

    fn correct(&mut self) {
        for t in 0..23 {
            self.sums[t][23] = self.gradient[t];
        }
        let step = solve(&self.sums, 1.0 + 2e-6, 1.0, &ZEROS);
        let (claim, most) = (dot(24, &step, &self.gradient), self.energy * 5.0);
        let share = if claim > most { most / claim } else { 1.0 };
        for i in 0..24 {
            self.w[i] = self.w[i] + step[i] * (share / 5.0) + 0.015625 - 0.015625;
        }
        let sane = dot(24, &self.w, &self.w) < 1e6;
        if !sane {
            (self.w, self.sums) = (ZEROS, [ZEROS; 24]);
        }
        if claim < most * 0.125 {
            self.resting = 260;
        }
        (self.gradient, self.energy, self.seen) = (ZEROS, 0.0, 0);
    }
}

struct Channel {
    ty: Type,
    held: bool,
    patched: bool,
    grid: Grid,
    spacing: Spacing,
    drift: i64,
    predictor: usize,
    constant: i64,
    key: Option<usize>,
    lag: usize,
    change: i64,
    fill: Option<u64>,

    word: u64,
    last: i64,
    table: Vec<i64>,
    diff: [f32; 16],
    previous: i64,
    whole: u64,
    was_whole: bool,
    fast: f32,
    slow: f32,
    brief: f32,
    fit: Fit,
    plain: [Weights; 5],
    prior: [Weights; 5],
    context: [[Weights; 4]; 5],
    strays: Weights,
    patches: Weights,
    flags: usize,
    missing: [Adaptive; 8],
    keyed: Vec<u64>,
}

impl Channel {
    fn new(ty: Type, slots: usize) -> Channel {
        Channel {
            ty,
            held: false,
            patched: false,
            grid: Grid::Ordinal(0),
            spacing: Spacing::Dense,
            drift: 0,
            predictor: 0,
            constant: 0,
            key: None,
            lag: 1,
            change: 0,
            fill: None,
            word: 0,
            last: 0,
            table: Vec::new(),
            diff: [0.0; 16],
            previous: 0,
            whole: 0,
            was_whole: false,
            fast: 8.0,
            slow: 8.0,
            brief: 0.0,
            fit: Fit::default(),
            plain: [weights(1); 5],
            prior: [weights(2); 5],
            context: [[weights(3); 4]; 5],
            strays: weights(2),
            patches: weights(2),
            flags: 0,
            missing: [NEW; 8],
            keyed: vec![0; slots],
        }
    }

    fn real(&self, coder: &mut Coder) -> Result<f64> {
        let real = f64::from_bits(number(coder).reverse_bits());
        require(self.ty.is_f32_or_f64() && real > 0.0 && real.is_normal(), "samples: a real")?;
        Ok(real)
    }

    fn shift(&self, coder: &mut Coder) -> Result<usize> {
        let shift = coder.bits(6);
        require(shift <= self.ty.mantissa, "samples: a shift")?;
        Ok(shift)
    }

    fn settings(&mut self, coder: &mut Coder, channels: usize, capacity: usize) -> Result<()> {
        let (before, old_key) = ((self.grid, self.spacing), self.key);
        (self.held, self.patched) = (coder.flag(), coder.flag());
        if coder.flag() {
            self.grid = if coder.flag() {
                Grid::Quotient(self.real(coder)?)
            } else if coder.flag() {
                Grid::Block(self.real(coder)?, self.shift(coder)?)
            } else {
                Grid::Ordinal(self.shift(coder)?)
            };
        }
        if coder.flag() {
            self.spacing = if coder.flag() {
                let (step, rest) = (number(coder), number(coder));
                require((2..1 << 63).contains(&step) && rest < step, "samples: a step")?;
                Spacing::Stepped(step as i64, rest as i64)
            } else if coder.flag() {
                require(capacity > 0, "samples: no room for a table")?;
                Spacing::Ranked
            } else {
                Spacing::Dense
            };
        }
        if coder.flag() {
            self.drift = unzigzag(number(coder));
        }
        if coder.flag() {
            (self.predictor, self.key) = (coder.bits(2), None);
            if self.predictor == 2 {
                self.constant = unzigzag(number(coder));
            } else if self.predictor == 3 {
                if coder.flag() {
                    let key = coder.bits(8);
                    let valid = (1..channels).contains(&key) && !self.keyed.is_empty();
                    require(valid, "samples: a key")?;
                    self.key = Some(key);
                } else {
                    self.lag = coder.bits(12) + 1;
                }
                self.change = unzigzag(number(coder));
            }
        }
        if coder.flag() {
            self.fill = if coder.flag() { Some(number(coder)) } else { None };
            let fill = self.fill.unwrap_or(0);
            require(self.ty.wrap(fill as i64) == fill, "samples: a fill value")?;
        }
        if self.key.is_some() && self.key != old_key {
            self.keyed.fill(0);
        }
        if (self.grid, self.spacing) != before {
            self.table.clear();
            if self.spacing == Spacing::Ranked {
                self.table.push(self.point(self.word).unwrap_or(0));
            }
        }
        self.reindex();
        Ok(())
    }

    fn reindex(&mut self) {
        self.last = self.index_of(self.point(self.word).unwrap_or(0));
    }

    fn point(&self, word: u64) -> Option<i64> {
        match self.grid {
            Grid::Ordinal(shift) => Some(order(self.ty, word, shift)),
            Grid::Quotient(divisor) => {
                let x = self.ty.value(word) * divisor;
                (x.abs() < (1u64 << 51) as f64).then_some(nearest(x))
            }
            Grid::Block(scale, _) => {
                let x = self.ty.value(word) * scale;
                let n = x.abs() as i64;
                (x.abs() < (1u64 << 62) as f64).then_some(if x.is_sign_negative() { !n } else { n })
            }
        }
    }

    fn site(&self, p: i64) -> Site {
        let ty = self.ty;
        match self.grid {
            Grid::Ordinal(shift) => Site { word: spell(ty, p, shift), open: 0, shift },
            Grid::Quotient(divisor) => {
                Site { word: ty.round(p as f64 / divisor), open: 0, shift: 0 }
            }
            Grid::Block(scale, shift) => {
                let n = if p < 0 { -1 - p } else { p };
                let x = n as f64 / scale;
                let open = match n {
                    0 => 0,
                    _ => (ty.mantissa - shift).saturating_sub(n.ilog2() as usize),
                };
                Site { word: ty.round(if p < 0 { -x } else { x }), open, shift }
            }
        }
    }

    /// `index(word)`, or `last` if it has none.
    fn index_or_last(&self, word: u64) -> i64 {
        match self.point(word) {
            Some(p) if Some(word) != self.fill => self.index_of(p),
            _ => self.last,
        }
    }

    fn index_of(&self, p: i64) -> i64 {
        match self.spacing {
            Spacing::Dense => p,
            Spacing::Stepped(step, _) => p.div_euclid(step),
            Spacing::Ranked => {
                let table = &self.table;
                let i = table.partition_point(|&point| point < p).min(table.len() - 1);
                (i - (i > 0 && table[i - 1].abs_diff(p) < table[i].abs_diff(p)) as usize) as i64
            }
        }
    }

    fn point_of(&self, i: i64) -> Result<i64> {
        match self.spacing {
            Spacing::Dense => Ok(i),
            Spacing::Stepped(step, rest) => Ok(i.wrapping_mul(step).wrapping_add(rest)),
            Spacing::Ranked if (0..self.table.len() as i64).contains(&i) => {
                Ok(self.table[i as usize])
            }
            Spacing::Ranked => Err(Error::Invalid("samples: an index beyond the table")),
        }
    }

    fn insert(&mut self, p: i64, capacity: usize) {
        let Err(below) = self.table.binary_search(&p) else { return };
        self.table.insert(below, p);
        if self.table.len() > capacity {
            // `p` is neither the lowest in the one case, nor the highest in the other.
            self.table.remove(if 2 * below > capacity { 0 } else { capacity });
        }
    }

    fn expected(&self) -> f32 {
        self.fast + self.slow + 0.125
    }

    fn note(&mut self, error: f32) {
        let e = error.abs().min(self.expected() * 8.0 + 2.0) + 1e-9;
        self.slow = self.slow.min(self.fast * 4.0 + 0.25) * (63.0 / 64.0) + e * (0.5 / 64.0);
        self.fast = self.fast * 0.8 + e * 0.1;
        self.brief = self.brief * 0.5 + e * 0.5;
    }
}

pub struct Samples {
    layout: Layout,
    banks: usize,
    capacity: usize,
    mixer: Mixer,
    channels: Vec<Channel>,
    c: usize,
    cut: usize,
    frame: usize,
    started: usize,
    shared: [f32; 8],
    any_change: Adaptive,
    changes: Adaptive,
    missed: bool,
}

impl Samples {
    pub fn new(class: usize, layout: &Layout) -> Result<(Samples, usize)> {
        let c = layout.types.len();
        require(c > 0, "samples: the layout")?;
        let room = share(class).saturating_sub(1024 + 4096 * c);
        let banks = if room >= 1 << 18 { 4 } else { 1 };
        let d = 537 * banks + 18;
        let room = room.saturating_sub(32 * d);
        let h = ((room / 2).min(class / 4) / 32).min(1 << 15);
        require(h >= 64, "samples: too small a class")?;
        let mut points = (room - 32 * h) / c / 8;
        if c > 1 {
            points -= points.div_ceil(5);
        }
        let capacity = if points < 16 { 0 } else { points.min(4096) };
        let slots = if c > 1 { capacity / 4 } else { 0 };
        let model = Samples {
            layout: layout.clone(),
            banks,
            capacity,
            mixer: Mixer::new(d, h),
            channels: layout.types.iter().map(|&ty| Channel::new(ty, slots)).collect(),
            c: 0,
            cut: 0,
            frame: 0,
            started: 0,
            shared: [0.0; 8],
            any_change: NEW,
            changes: NEW,
            missed: false,
        };
        Ok((model, 1024 + 32 * (d + h) + c * (4096 + 8 * (capacity + slots))))
    }

    pub fn enter(&mut self, phase: usize) {
        (self.c, self.cut) = self.layout.locate(phase);
    }

    fn channel(&mut self) -> &mut Channel {
        &mut self.channels[self.c]
    }

    fn size(&self) -> usize {
        self.layout.types[self.c].size
    }

    pub fn span(&mut self, coder: &mut Coder, history: &mut History, n: usize) -> Result<()> {
        let (end, channels) = (history.end() + n, self.channels.len());
        while history.end() < end {
            if self.cut > 0 || self.started < channels || end - history.end() < self.size() {
                history.push(coder.bits(8) as u8);
                self.cut += 1;
                if self.cut == self.size() {
                    self.cut = 0;
                    self.raw_word(history.number(self.size(), self.size(), self.layout.big_endian));
                }
                continue;
            }
            if coder.read(&mut self.any_change) {
                for channel in &mut self.channels {
                    if coder.read(&mut self.changes) {
                        channel.settings(coder, channels, self.capacity)?;
                    }
                }
            }
            for _ in 0..4096 * channels {
                if end - history.end() < self.size() {
                    break;
                }
                let word = self.sample(coder, history)?;
                history.push_number(word, self.size(), self.layout.big_endian);
                self.next();
            }
        }
        Ok(())
    }

    fn raw_word(&mut self, new: u64) {
        if self.c < self.started {
            self.advance(self.channels[self.c].index_or_last(new));
            if Some(new) != self.channel().fill {
                self.channel().word = new;
            }
        } else if self.c == self.started {
            self.channel().word = new;
            self.channel().reindex();
            self.started += 1;
        }
        self.next();
    }

    fn next(&mut self) {
        self.c += 1;
        if self.c == self.channels.len() {
            (self.c, self.frame) = (0, self.frame + 1);
        }
    }

    fn advance(&mut self, i: i64) {
        let channel = self.channel();
        let oldest = channel.diff[15];
        channel.diff.copy_within(..15, 1);
        channel.diff[0] = i.wrapping_sub(channel.last).wrapping_sub(channel.drift) as f32;
        channel.last = i;
        let diff = channel.diff;
        self.shared.copy_within(..7, 1);
        match self.channels.len() {
            1 => self.shared[0] = oldest,
            2 => self.shared.copy_from_slice(&diff[..8]),
            _ => self.shared[0] = diff[0],
        }
    }

    fn taps(&self) -> Vector {
        let mut taps = ZEROS;
        taps[..16].copy_from_slice(&self.channels[self.c].diff);
        taps[16..24].copy_from_slice(&self.shared);
        taps
    }

    /// The word to output.
    fn sample(&mut self, coder: &mut Coder, history: &History) -> Result<u64> {
        let channel = &mut self.channels[self.c];
        if channel.held {
            return Ok(channel.word);
        }
        if let Some(fill) = channel.fill {
            let m =
                coder.read(&mut channel.missing[2 * (channel.flags % 4) + self.missed as usize]);
            if m {
                self.guess();
            }
            self.channel().flags = self.channel().flags << 1 | m as usize;
            self.missed = m;
            if m {
                return Ok(fill);
            }
        }
        let slot = self.slot(history);
        self.predict(coder, history, slot);
        let channel = self.channel();
        let listed = channel.point_of(channel.last)?;
        let ranked = channel.spacing == Spacing::Ranked;
        let p = if ranked { listed.wrapping_add(self.stray(coder)) } else { listed };
        let word = match self.channel().patched {
            true => self.patch(coder, p),
            false => self.channel().site(p).fill(coder),
        };
        let channel = &mut self.channels[self.c];
        channel.word = word;
        if p != listed {
            channel.insert(p, self.capacity);
            channel.reindex();
        }
        if let Some(slot) = slot {
            channel.keyed[slot] = word;
        }
        Ok(word)
    }

    fn guess(&mut self) {
        let channel = &self.channels[self.c];
        let mut i = channel.last.wrapping_add(channel.drift);
        if channel.predictor < 2 && channel.flags % 16 != 15 {
            i = i.wrapping_add(nearest(dot(24, &self.taps(), &channel.fit.w) as f64));
        }
        self.advance(i);
    }

    /// The place in `keyed`, if the predictor has a key.
    fn slot(&self, history: &History) -> Option<usize> {
        let (channel, layout, channels) =
            (&self.channels[self.c], &self.layout, self.channels.len());
        let other = (self.c + channels - channel.key?) % channels;
        let d = (layout.offset(self.c) + layout.period() - layout.offset(other)) % layout.period();
        let k = history.number(d, layout.types[other].size, layout.big_endian);
        Some(((digest(k as i64) as u64 * channel.keyed.len() as u64) >> 32) as usize)
    }

    fn stray(&mut self, coder: &mut Coder) -> i64 {
        let channel = &mut self.channels[self.c];
        let (table, i) = (&channel.table, channel.last as usize);
        let mut gap = 0;
        if i > 0 && i + 1 < table.len() {
            gap = bit_length(table[i].abs_diff(table[i - 1]).max(table[i].abs_diff(table[i + 1])));
        }
        let (side, context) = (537 * self.banks as u32, join(self.c as u32, gap));
        let weighs = self.frame.is_multiple_of(4);
        self.mixer.consult(&[side + 16, context], bell(0.0, 1.0, 16));
        let h = self.mixer.symbol(coder, &mut channel.strays, weighs);
        if h == 0 {
            return 0;
        }
        self.mixer.consult(&[side + 17, join(context, h as u32)], flat(8));
        let n = (8 * (h - 1) + self.mixer.symbol(coder, &mut channel.strays, weighs)) % 64;
        unzigzag((1 << n) + raw(coder, n))
    }

    fn patch(&mut self, coder: &mut Coder, p: i64) -> u64 {
        let channel = &mut self.channels[self.c];
        let k = 8 * channel.was_whole as u32
            + 4 * (channel.diff[0] == 0.0) as u32
            + 2 * (p == 0) as u32
            + (p == -1) as u32;
        let contexts = [537 * self.banks as u32 + k, join((self.c as u32) << 4 | k, digest(p))];
        self.mixer.consult(&contexts, bell(6.0, 0.5, 16));
        let s = self.mixer.symbol(coder, &mut channel.patches, self.frame.is_multiple_of(4));
        channel.was_whole = s >= 13;
        if s < 13 {
            let (ty, site) = (channel.ty, channel.site(p));
            let word = spell(ty, order(ty, site.word, 0).wrapping_add(s as i64 - 6), 0);
            return Site { word, ..site }.fill(coder);
        }
        if s > 13 {
            channel.whole = raw(coder, channel.ty.bits());
        }
        channel.whole
    }

    fn predict(&mut self, coder: &mut Coder, history: &History, slot: Option<usize>) {
        let channel = &self.channels[self.c];
        if channel.predictor < 2 {
            let taps = self.taps();
            let (offset, before) = (dot(24, &taps, &channel.fit.w), channel.expected());
            let base = channel.last.wrapping_add(channel.drift);
            let i = self.integer(coder, base, offset);
            let error = i.wrapping_sub(base) as f32 - offset;
            self.advance(i);
            self.channel().note(error);
            self.channel().fit.fit(&taps, error, before);
            return;
        }
        let (origin, middle) = match slot {
            _ if channel.predictor == 2 => (0, channel.index_of(channel.constant)),
            Some(slot) if channel.keyed[slot] == 0 => (channel.last, channel.change),
            Some(slot) => (channel.index_or_last(channel.keyed[slot]), channel.change),
            None if channel.lag == 1 => (channel.last, channel.change),
            None => {
                let d = channel.lag * self.layout.period();
                let word = history.number(d, self.size(), self.layout.big_endian);
                (channel.index_or_last(word), channel.change)
            }
        };
        let previous = self.integer(coder, middle, 0.0);
        self.channel().previous = previous;
        self.channel().note(previous.wrapping_sub(middle) as f32);
        self.advance(previous.wrapping_add(origin));
    }

    fn integer(&mut self, coder: &mut Coder, base: i64, offset: f32) -> i64 {
        let channel = self.channel();
        let (alone, expected) = (channel.predictor == 0, channel.expected());
        let quarters = nearest((offset * 4.0 + 1.5) as f64);
        let center = base.wrapping_add(quarters >> 2);
        let fine = center << 2 | quarters & 3;
        let finest = if alone { 13 } else { 12 };
        let size = level(expected).min(finest + 244);
        let mut b = size.saturating_sub(finest) / 4;
        let shape = size - 4 * b;
        let trend = (channel.brief.to_bits() as i64 - expected.to_bits() as i64 + (7 << 21)) >> 23;
        let trend = trend.clamp(0, 3) as usize;

        let bins = |b: usize| ((center >> b).wrapping_sub(7), (fine >> b) as usize & 3);
        let (mut first, mut quarter) = bins(b);
        let slot = (17 * trend + shape) * 4 + quarter;
        let mut s = self.symbol(coder, 0, slot, token_bell(shape, quarter), first, b);
        if s == 15 {
            b = (b + 3 + 4 * self.symbol(coder, 1, 272, bell(0.0, 0.5, 16), first, b)).min(61);
            (first, quarter) = bins(b);
            s = self.symbol(coder, 2, 273 + quarter, token_bell(31, quarter), first, b);
        }

        let (mut high, mut left) = (first.wrapping_add(s as i64), b);
        let (mut kind, mut k) = (3, 4 * s + quarter);
        while !alone && left > 0 {
            let n = left.min(4);
            left -= n;
            s = self.symbol(coder, kind, 277 + 65 * (n - 1) + k, flat(1 << n), high << n, left);
            (high, kind, k) = (high << n | s as i64, 4, 64);
            if b - left >= 12 && self.mixer.probability(1, s) < 32768 {
                break;
            }
        }
        high << left | raw(coder, left) as i64
    }

    fn symbol(
        &mut self,
        coder: &mut Coder,
        kind: usize,
        slot: usize,
        start: Distribution,
        first: i64,
        b: usize,
    ) -> usize {
        let channel = &mut self.channels[self.c];
        let predictor = channel.predictor;
        let place = digest(first) ^ ((4 * self.c + predictor) << 9 | b << 3 | kind) as u32;
        let direct = (537 * (predictor % self.banks) + slot) as u32;
        let contexts = [direct, place, join(place, digest(channel.previous))];
        self.mixer.consult(&contexts[..predictor.min(2) + 1], start);
        let weights = match predictor {
            0 => &mut channel.plain[kind],
            1 => &mut channel.prior[kind],
            _ => &mut channel.context[kind][self.mixer.age()],
        };
        self.mixer.symbol(coder, weights, self.frame.is_multiple_of(4))
    }
}
