//! `numbers.md`. A block's content is laid out at the end of the history and filled in there.
//! Nothing reads far enough back for the ring to matter.

use super::history::History;
use super::layout::{Layout, Type};
use super::models::most_content;
use super::{Result, bit_length, require, unzigzag};

struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    fn get(&mut self, n: usize) -> Result<u64> {
        require(self.at + n <= 8 * self.bytes.len(), "numbers: a read beyond the end")?;
        let mut x = 0;
        for i in 0..n {
            x |= ((self.bytes[self.at / 8] >> (self.at % 8)) as u64 & 1) << i;
            self.at += 1;
        }
        Ok(x)
    }

    fn flag(&mut self) -> Result<bool> {
        Ok(self.get(1)? == 1)
    }

    /// The bit after `most` zeros is taken for a one.
    fn unary(&mut self, most: usize) -> Result<usize> {
        let mut n = 0;
        while !self.flag()? && n < most {
            n += 1;
        }
        Ok(n)
    }

    fn small(&mut self) -> Result<usize> {
        let n = self.unary(24)?;
        Ok((1 << n) + self.get(n)? as usize - 1)
    }

    fn large(&mut self) -> Result<u64> {
        if !self.flag()? {
            return Ok(0);
        }
        let n = self.get(6)? as usize;
        Ok((1 << n) + self.get(n)?)
    }

    fn align(&mut self) {
        self.at = self.at.next_multiple_of(8);
    }

    fn short(&mut self, m: usize, level: &mut i64) -> Result<Vec<i32>> {
        let mut values = vec![0; m];
        for group in values.chunks_mut(16) {
            let mut c = 0;
            while c < 6 && !self.flag()? {
                c += 1;
            }
            *level = if c == 6 { self.get(6)? as i64 - 1 } else { *level + unzigzag(c) };
            require(*level <= 32, "numbers: a level")?;
            if *level < 0 {
                *level = 0;
                for _ in 0..self.get(1)? + 1 {
                    let place = self.get(bit_length(group.len() as u64 - 1) as usize)? as usize;
                    let value = signed(self.unary(31)? as u64 + 1);
                    if place < group.len() {
                        group[place] = value;
                    }
                }
            } else if *level > 0 {
                let k = *level as usize - 1;
                for half in group.chunks_mut(8) {
                    let ones = self.at + 56;
                    for quotient in half.iter_mut() {
                        *quotient = self.unary(ones.saturating_sub(self.at))? as i32;
                    }
                    for value in half {
                        *value = signed(((*value as u64) << k) + self.get(k)?);
                    }
                }
            }
        }
        Ok(values)
    }

    fn dense(&mut self, m: usize) -> Result<Vec<i32>> {
        self.align();
        let (mut levels, mut level) = (Vec::new(), 0);
        for _ in 0..m.div_ceil(16) {
            level += unzigzag(self.unary(usize::MAX)? as u64 % 64);
            require((0..=27).contains(&level), "numbers: a level")?;
            levels.push(level as usize);
        }
        self.align();
        let mut values = vec![0; m];
        for i in 0..m {
            if levels[i / 16] > 0 {
                values[i] = (self.unary(usize::MAX)? % 64) as i32;
            }
        }
        self.align();
        for (group, level) in values.chunks_mut(16).zip(levels) {
            if level == 0 {
                continue;
            }
            let (k, mut low) = (level - 1, [0; 16]);
            for i in 0..group.len() {
                low[i] = self.get(k)?;
            }
            self.align();
            for i in 0..group.len() {
                let mut quotient = group[i] as u64;
                if quotient >= 14 {
                    for j in 0..5 {
                        quotient += self.get(7)? << (7 * j);
                        if !self.flag()? {
                            break;
                        }
                    }
                }
                group[i] = signed((quotient << k) + low[i]);
            }
        }
        Ok(values)
    }

    fn long(&mut self, m: usize) -> Result<Vec<i32>> {
        if !self.flag()? {
            return self.dense(m);
        }
        let mut values = vec![0; m];
        let c = self.small()?;
        require(c <= m / 2, "numbers: too many values that are not zero")?;
        if c > 0 {
            let (runs, others) = (self.dense(c)?, self.dense(c)?);
            let mut at = 0;
            for i in 0..c {
                at += zigzag(runs[i]);
                require(at < m as u64, "numbers: a run passes the series")?;
                values[at as usize] = signed(zigzag(others[i]) + 1);
                at += 1;
            }
        }
        Ok(values)
    }

    fn segments(&mut self, m: usize) -> Result<Vec<i32>> {
        if !self.flag()? {
            return self.long(m);
        }
        let changes = self.dense(64)?;
        let mut coefficients = [[0.0; 8]; 8];
        for s in 0..8 {
            let mut q = 0i32;
            for g in 0..8 {
                q = q.wrapping_add(changes[8 * s + g]);
                require(q.unsigned_abs() <= if s < 2 { 32 } else { 16 }, "numbers: an index")?;
                coefficients[g][s] = coefficient(s, q);
            }
        }
        let mut values = self.long(m)?;
        for (g, segment) in values.chunks_mut(m.div_ceil(64) * 8).enumerate() {
            let (mut taps, mut past) = ([0f32; 8], [0f32; 8]);
            for (i, value) in segment.iter_mut().enumerate() {
                let mut z = taps[7] * past[7];
                for j in (0..7).rev() {
                    z += taps[j] * past[j];
                }
                const MAGIC: f32 = 1.5 * (1 << 23) as f32;
                let guess = (z + MAGIC).to_bits().wrapping_sub(MAGIC.to_bits());
                *value = value.wrapping_add(guess as i32);
                past.copy_within(..7, 1);
                past[0] = *value as f32;
                if i < 8 {
                    step_up(&mut taps, i, coefficients[g][i]);
                }
            }
        }
        Ok(values)
    }
}

/// `unzigzag` of the low 32 bits.
fn signed(u: u64) -> i32 {
    unzigzag(u & 0xFFFF_FFFF) as i32
}

fn zigzag(x: i32) -> u64 {
    ((x << 1) ^ (x >> 31)) as u32 as u64
}

fn coefficient(stage: usize, q: i32) -> f32 {
    let u = q as f32 / if stage < 2 { 32.0 } else { 16.0 };
    u * (2.0 - u.abs())
}

fn step_up(taps: &mut [f32; 8], s: usize, c: f32) {
    let old = *taps;
    for j in 0..s {
        taps[j] = old[j] - c * old[s - 1 - j];
    }
    taps[s] = c;
}

fn y(x: i64) -> f64 {
    (x << 12 >> 12) as f64
}

fn nearest(z: f64) -> i64 {
    ((z + 1.5 * (1u64 << 52) as f64).to_bits() % (1 << 52)) as i64 - (1 << 51)
}

#[derive(Clone, Copy, PartialEq)]
enum Cut {
    Whole,
    Steps { whole: u64, part: u64 },
    Noise(usize),
}

#[derive(Clone, Copy, PartialEq)]
struct Transform {
    map: u64,
    d: u64,
    differences: usize,
    centre: i64,
    cut: Cut,
}

const BESIDE: u64 = 1;

impl Transform {
    /// For a channel that starts `offset` bytes into its frame.
    fn read(bits: &mut Bits, ty: Type, offset: usize) -> Result<Transform> {
        let map = bits.get(3)?;
        let d = if map >= 2 { bits.get(6)? } else { 0 };
        require(map != BESIDE || offset >= ty.size, "numbers: nothing is beside")?;
        require(map < 4 || (ty.is_f32_or_f64() && (map == 7 || d <= 22)), "numbers: a map")?;
        let (differences, centre) = (bits.get(2)? as usize, unzigzag(bits.large()?));
        let cut = if !bits.flag()? {
            Cut::Whole
        } else if bits.flag()? {
            let whole = bits.large()?;
            require((1..1 << 48).contains(&whole), "numbers: a step")?;
            Cut::Steps { whole, part: if bits.flag()? { bits.get(16)? } else { 0 } }
        } else {
            let noise = bits.get(6)? as usize;
            require(noise <= 56, "numbers: the bits of noise")?;
            Cut::Noise(noise)
        };
        Ok(Transform { map, d, differences, centre, cut })
    }

    /// 10^d, or 2^d under `binary`. Both are exact.
    fn power(self) -> f64 {
        (if self.map == 7 { 2u128 } else { 10 }).pow(self.d as u32) as f64
    }

    /// The sample of an integer, without the word beside it.
    fn word(self, ty: Type, x: i64) -> u64 {
        let sign = 1u64 << (ty.bits() - 1);
        match self.map {
            0 | 1 => ty.wrap(x),
            2 if x < 0 => sign | ((-1 - x) << self.d) as u64 & (sign - 1),
            2 => (x << self.d) as u64 & (sign - 1),
            3 => (sign * (x & 1) as u64) | (x >> 1 << self.d) as u64 & (sign - 1),
            5 => ty.round((y(x) / self.power()) as f32 as f64),
            6 => ty.round(y(x) * ty.value(ty.round(1.0 / self.power()))),
            _ => ty.round(y(x) / self.power()),
        }
    }

    fn integer(self, ty: Type, word: i64) -> Option<i64> {
        let sample = ty.wrap(word);
        let sign = 1u64 << (ty.bits() - 1);
        let (negative, magnitude) = (word < 0, (sample % sign) as i64);
        let x = match self.map {
            0 | 1 => word,
            2 | 3 if magnitude >> self.d << self.d != magnitude => return None,
            2 if negative => -1 - (magnitude >> self.d),
            2 => magnitude >> self.d,
            3 => magnitude >> self.d << 1 | negative as i64,
            _ => nearest(ty.value(sample) * self.power()),
        };
        (x != i64::MIN && (self.map < 4 || self.word(ty, x) == sample)).then_some(x)
    }
}

/// Where a channel's samples lie.
struct Column<'a> {
    history: &'a mut History,
    ty: Type,
    big_endian: bool,
    frame: usize,
    /// The number of the first byte of the next sample.
    at: usize,
}

impl Column<'_> {
    fn word(&self, at: usize) -> i64 {
        self.ty.extend(self.history.number(self.history.end() - at, self.ty.size, self.big_endian))
    }

    /// What the transform adds to the word at `at`.
    fn beside(&self, transform: Transform, at: usize) -> i64 {
        if transform.map == BESIDE && at >= self.ty.size { self.word(at - self.ty.size) } else { 0 }
    }

    fn put(&mut self, transform: Transform, word: u64) {
        let word = word.wrapping_add(self.beside(transform, self.at) as u64);
        store(&mut self.history.bytes[self.at..][..self.ty.size], word, self.big_endian);
        self.at += self.frame;
    }
}

fn store(bytes: &mut [u8], word: u64, big_endian: bool) {
    bytes.copy_from_slice(&word.to_le_bytes()[..bytes.len()]);
    if big_endian {
        bytes.reverse();
    }
}

#[derive(Clone)]
struct Channel {
    transform: Transform,
    indices: [i32; 4],
    trend: [i64; 3],
    past: [i32; 4],
    fill: u64,
    count_level: i64,
    rest_level: i64,
    cold: bool,
}

impl Channel {
    /// Reads a column's changes, and gives `patched`.
    fn changes(&mut self, bits: &mut Bits, ty: Type, offset: usize) -> Result<usize> {
        if bits.flag()? {
            let transform = Transform::read(bits, ty, offset)?;
            self.cold |= transform != self.transform;
            self.transform = transform;
        }
        if bits.flag()? {
            let old = self.indices;
            for (s, n) in [6, 6, 5, 5].into_iter().enumerate() {
                self.indices[s] = bits.get(n)? as i32 - (1 << (n - 1));
            }
            self.cold |= old == [0; 4] && self.indices != old;
        }
        bits.small()
    }

    fn column(
        &mut self,
        bits: &mut Bits,
        out: &mut Column,
        n: usize,
        patched: usize,
    ) -> Result<()> {
        require(patched <= n, "numbers: too many patches")?;
        if self.cold {
            self.warm_up(out);
        }
        let m = n - patched;
        let mut counts;
        if m >= 2000 {
            counts = bits.segments(m)?;
            self.set_past(&counts);
        } else {
            counts = bits.short(m, &mut self.count_level)?;
            self.filter(&mut counts);
        }
        let rests = match self.transform.cut {
            Cut::Steps { .. } if m >= 2000 => bits.long(m)?,
            Cut::Steps { .. } => bits.short(m, &mut self.rest_level)?,
            _ => vec![0; m],
        };

        let (mut next, mut done) = (0, 0);
        while done < patched {
            let k = bit_length((n / patched) as u64).saturating_sub(2) as usize;
            let gap = ((bits.small()? as u64) << k) + bits.get(k)?;
            require(gap <= (m - next) as u64, "numbers: a gap passes the counts")?;
            for _ in 0..gap {
                self.restore(bits, out, counts[next], rests[next])?;
                next += 1;
            }
            if !bits.flag()? {
                let x = self.sum(unzigzag(bits.large()?));
                out.put(self.transform, self.transform.word(out.ty, x));
                done += 1;
            } else {
                if bits.flag()? {
                    self.fill = bits.get(out.ty.bits())?;
                }
                let strays = bits.small()? + 1;
                done += strays;
                require(done <= patched, "numbers: too many strays")?;
                for _ in 0..strays {
                    out.put(self.transform, self.fill);
                }
            }
        }
        for i in next..m {
            self.restore(bits, out, counts[i], rests[i])?;
        }
        Ok(())
    }

    fn restore(&mut self, bits: &mut Bits, out: &mut Column, count: i32, rest: i32) -> Result<()> {
        let count = count as i64;
        let value = match self.transform.cut {
            Cut::Whole => count,
            Cut::Noise(n) => (count << n) + bits.get(n)? as i64,
            Cut::Steps { whole, part } => count
                .wrapping_mul(whole as i64)
                .wrapping_add(((count * part as i64 + (1 << 15)) >> 16) + rest as i64),
        };
        let x = self.sum(value.wrapping_add(self.transform.centre));
        out.put(self.transform, self.transform.word(out.ty, x));
        Ok(())
    }

    fn sum(&mut self, mut v: i64) -> i64 {
        for i in (0..self.transform.differences).rev() {
            v = v.wrapping_add(self.trend[i]);
            self.trend[i] = v;
        }
        v
    }

    fn set_past(&mut self, counts: &[i32]) {
        for j in 0..4 {
            self.past[j] = if j < counts.len() { counts[counts.len() - 1 - j] } else { 0 };
        }
    }

    fn warm_up(&mut self, out: &Column) {
        let transform = self.transform;
        let w = (out.at.min(out.history.reach / 4) / out.frame).min(8);
        let mut counts = Vec::new();
        self.trend = [0; 3];
        for back in (1..=w).rev() {
            let at = out.at - back * out.frame;
            let word = out.word(at).wrapping_sub(out.beside(transform, at));
            let Some(mut v) = transform.integer(out.ty, word) else { continue };
            for i in 0..transform.differences {
                (v, self.trend[i]) = (v.wrapping_sub(self.trend[i]), v);
            }
            v = v.wrapping_sub(transform.centre);
            counts.push(match transform.cut {
                Cut::Whole => v,
                Cut::Noise(n) => v >> n,
                Cut::Steps { whole, part } => {
                    nearest(y(v) * (65536.0 / (whole * 65536 + part) as f64))
                }
            } as i32);
        }
        let counts = &counts[transform.differences.min(counts.len())..];
        self.set_past(counts);
        let sum: u64 = counts.iter().map(|&count| zigzag(count)).sum();
        self.count_level = bit_length(sum.div_ceil(counts.len().max(1) as u64)) as i64;
        self.cold = false;
    }

    fn filter(&mut self, values: &mut [i32]) {
        if self.indices == [0; 4] {
            return;
        }
        let mut taps = [0.0; 8];
        for s in 0..4 {
            step_up(&mut taps, s, coefficient(s, self.indices[s]));
        }
        for value in values {
            let mut sum = 1 << 13;
            for j in 0..4 {
                sum += (taps[j] * 16384.0) as i64 * self.past[j] as i64;
            }
            *value = value.wrapping_add((sum >> 14) as i32);
            self.past = [*value, self.past[0], self.past[1], self.past[2]];
        }
    }
}

pub struct Numbers {
    layout: Layout,
    /// P, the most frames or pixels of a piece.
    piece: usize,
    len: usize,
    channels: Vec<Channel>,
}

/// V, the values of a pixel.
fn planes(layout: &Layout) -> usize {
    if layout.kind < 4 { 1 } else { layout.pixel() }
}

impl Numbers {
    pub fn new(class: usize, layout: &Layout) -> Result<(Numbers, usize)> {
        require(layout.kind != 1, "numbers: the layout")?;
        let (piece, period, c) = ((class / 128).min(4096), layout.period(), layout.types.len());
        let footprint = if c > 0 {
            let frames = most_content(class).div_ceil(period).next_multiple_of(64);
            1024 + period + 128 * c + 20 * piece.min(frames)
        } else {
            require(period + layout.pixel() <= class / 8, "numbers: too wide a row")?;
            1024 + (8 * planes(layout) + 4) * piece
        };
        let channel = Channel {
            transform: Transform { map: 0, d: 0, differences: 1, centre: 0, cut: Cut::Whole },
            indices: [0; 4],
            trend: [0; 3],
            past: [0; 4],
            fill: 0,
            count_level: 0,
            rest_level: 0,
            cold: true,
        };
        let channels = vec![channel; c];
        Ok((Numbers { layout: layout.clone(), piece, len: 0, channels }, footprint))
    }

    pub fn enter(&mut self) {
        for channel in &mut self.channels {
            channel.cold = true;
        }
    }

    /// The bytes of its sample or pixel that lie before the byte of this phase, and all its bytes.
    fn unit(&self, phase: usize) -> (usize, usize) {
        if self.channels.is_empty() {
            return (phase % self.layout.pixel(), self.layout.pixel());
        }
        let (c, cut) = self.layout.locate(phase % self.layout.period());
        (cut, self.layout.types[c].size)
    }

    pub fn block(
        &mut self,
        payload: &[u8],
        history: &mut History,
        most: usize,
        phase: usize,
    ) -> Result<()> {
        let bits = &mut Bits { bytes: payload, at: 0 };
        let mut flags = bits.flag()?;
        if flags && bits.flag()? {
            self.len = bits.small()? + 1;
            flags = bits.flag()?;
        }
        let len = self.len;
        require((1..=most).contains(&len), "numbers: the length of a block")?;
        let (cut, size) = self.unit(phase);
        let head = ((size - cut) % size).min(len);
        let tail = self.unit(phase + len).0.min(len - head);

        let start = history.end();
        history.bytes.resize(start + len, 0);
        let (from, to) = (start + head, start + len - tail);
        for at in (start..from).chain(to..start + len) {
            history.bytes[at] = bits.get(8)? as u8;
        }
        if self.channels.is_empty() {
            self.image(bits, history, from, to)?;
        } else {
            self.frames(bits, history, (from, to), phase + head, flags)?;
        }
        require(bits.at.div_ceil(8) == payload.len(), "numbers: unused bytes")
    }

    fn frames(
        &mut self,
        bits: &mut Bits,
        history: &mut History,
        (from, to): (usize, usize),
        phase: usize,
        flags: bool,
    ) -> Result<()> {
        let (frame, big_endian) = (self.layout.period(), self.layout.big_endian);
        let total = (to - from).div_ceil(frame);
        let mut each = self.piece;
        if total > self.piece {
            each = total.div_ceil(total.div_ceil(self.piece)).next_multiple_of(64);
        }
        for start in (from..to).step_by(each * frame) {
            let end = to.min(start + each * frame);
            for (c, channel) in self.channels.iter_mut().enumerate() {
                let (ty, offset) = (self.layout.types[c], self.layout.offset(c));
                let at = start + (offset + frame - phase % frame) % frame;
                if at >= end {
                    continue;
                }
                let mut patched = 0;
                if flags && bits.flag()? {
                    patched = channel.changes(bits, ty, offset)?;
                }
                let out = &mut Column { history, ty, big_endian, frame, at };
                channel.column(bits, out, (end - at).div_ceil(frame), patched)?;
            }
        }
        Ok(())
    }

    fn image(&self, bits: &mut Bits, history: &mut History, from: usize, to: usize) -> Result<()> {
        let (pixel, row, planes) =
            (self.layout.pixel(), self.layout.period(), planes(&self.layout));
        let (size, big_endian) = (pixel / planes, self.layout.big_endian);
        for start in (from..to).step_by(self.piece * pixel) {
            let n = self.piece.min((to - start) / pixel);
            let mean = bits.flag()?;
            let mut residuals = Vec::new();
            for _ in 0..planes {
                residuals.push(bits.long(n)?);
            }
            for i in 0..n {
                let first = start + i * pixel;
                for v in 0..planes {
                    let at = first + v * size;
                    let [left, above, corner] =
                        [pixel, row, row + pixel].map(|d| match d > first {
                            true => 0,
                            false => {
                                history.number(history.end() - at + d, size, big_endian) as i64
                            }
                        });
                    let median = (left + above - corner).clamp(left.min(above), left.max(above));
                    let mut value = if mean { (left + above + 1) >> 1 } else { median };
                    value += residuals[v][i] as i64;
                    if planes > 1 && (v == 0 || v == 2) {
                        value += residuals[1][i] as i64;
                    }
                    store(&mut history.bytes[at..at + size], value as u64, big_endian);
                }
            }
        }
        Ok(())
    }
}
