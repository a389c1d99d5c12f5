//! `lz.md`.

use super::history::{ENDLESS, History};
use super::{Error, G, Profile, Result, little_endian, packet, require};

#[derive(Clone)]
struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
    end: usize,
}

impl Bits<'_> {
    fn bits(&mut self, n: usize) -> Result<usize> {
        require(self.at + n <= self.end, "lz: a read beyond the end")?;
        let mut x = 0;
        for at in self.at..self.at + n {
            x = x << 1 | (self.bytes[at / 8] >> (7 - at % 8)) as usize & 1;
        }
        self.at += n;
        Ok(x)
    }

    fn number(&mut self) -> Result<usize> {
        let w = self.bits(5)?;
        require(w <= 28, "lz: the width of a number")?;
        self.bits(w)
    }

    fn gamma(&mut self) -> Result<usize> {
        let mut z = 0;
        while self.bits(1)? == 0 {
            z += 1;
            require(z <= 8, "lz: a gamma that nothing has a use for")?;
        }
        Ok((1 << z) + self.bits(z)? - 1)
    }

    fn pad(&mut self) {
        self.at = self.at.next_multiple_of(8);
    }

    /// The value of the symbol `s` on a scale, with its extra bits.
    fn value(&mut self, s: usize, (e, m): Scale) -> Result<usize> {
        if s < 1 << e {
            return Ok(s);
        }
        let octave = e + ((s - (1 << e)) >> m);
        require(octave < 26, "lz: an octave")?;
        let w = octave - m;
        Ok((((1 << m) + (s - (1 << e)) % (1 << m)) << w) + self.bits(w)?)
    }
}

type Scale = (usize, usize);
const RUN: Scale = (5, 0);
const LENGTH: Scale = (7, 2);
const DISTANCE: Scale = (2, 2);

/// The symbol of a value on a scale.
fn symbol_of(value: usize, (e, m): Scale) -> usize {
    if value < 1 << e {
        return value;
    }
    let octave = value.ilog2() as usize;
    (1 << e) + ((octave - e) << m) + (value >> (octave - m)) % (1 << m)
}

struct Code {
    /// The symbols that have a word of each length, in rising order.
    words: [Vec<usize>; 12],
    escape: Option<usize>,
    counts: [usize; 256],
    interval: isize,
    left: isize,
}

impl Code {
    fn new(ranges: &[(usize, usize, usize)]) -> Code {
        let mut counts = [0; 256];
        for &(first, last, count) in ranges {
            counts[first..=last].fill(count);
        }
        Code { words: Default::default(), escape: None, counts, interval: 0, left: 0 }
    }

    fn set_lengths(&mut self, lengths: &[usize; 256]) {
        for length in 1..12 {
            self.words[length] = (0..256).filter(|&s| lengths[s] == length).collect();
        }
    }

    fn word(&self, bits: &mut Bits) -> Result<usize> {
        // How far the bits so far lie above the first word of their length.
        let mut rank = 0;
        for symbols in &self.words[1..] {
            rank = 2 * rank + bits.bits(1)?;
            if rank < symbols.len() {
                return Ok(symbols[rank]);
            }
            rank -= symbols.len();
        }
        unreachable!("every code is complete")
    }

    /// A symbol of the short form. Its count has no effect before the next refit.
    fn symbol(&mut self, bits: &mut Bits) -> Result<usize> {
        let mut s = self.word(bits)?;
        if Some(s) == self.escape {
            s = bits.bits(8)?;
        }
        self.counts[s] += 4;
        self.left -= 1;
        Ok(s)
    }

    fn refit_if_due(&mut self) {
        if self.left <= 0 {
            self.fit(4);
            if self.interval > 0 {
                self.counts = self.counts.map(|count| count.div_ceil(2));
            }
            self.interval = (4 * self.interval).clamp(64, 8192);
            self.left = self.interval;
        }
    }

    fn fit(&mut self, unit: usize) {
        let mut leaves: Vec<_> = (0..256).map(|s| (self.counts[s], s)).collect();
        leaves.retain(|leaf| leaf.0 > 0);
        self.escape = self.counts.iter().position(|&count| count == 0);
        if let Some(s) = self.escape {
            leaves.push((1 + self.counts.iter().filter(|&&c| c <= unit).sum::<usize>(), s));
        }
        if leaves.len() == 256 {
            self.escape = None;
        }
        leaves.sort();

        // The nodes are the leaves, and then the inner ones as they are made.
        let total = leaves.len();
        let mut weight: Vec<_> = leaves.iter().map(|leaf| leaf.0).collect();
        let mut parent = vec![0; 2 * total - 1];
        let (mut leaf, mut inner) = (0, total);
        for node in total..2 * total - 1 {
            let mut sum = 0;
            for _ in 0..2 {
                let is_leaf = leaf < total && (inner == node || weight[leaf] <= weight[inner]);
                let lightest = if is_leaf { &mut leaf } else { &mut inner };
                sum += weight[*lightest];
                parent[*lightest] = node;
                *lightest += 1;
            }
            weight.push(sum);
        }

        let mut n = [0usize; 12];
        for mut node in 0..total {
            let mut depth = 0;
            while parent[node] != 0 {
                (node, depth) = (parent[node], depth + 1);
            }
            n[depth.min(11)] += 1;
        }
        while (1..12).map(|d| n[d] << (11 - d)).sum::<usize>() > 2048 {
            let d = n[..11].iter().rposition(|&n| n > 0).expect("256 leaves fit at depth 11");
            n[d] -= 1;
            n[d + 1] += 2;
            n[11] -= 1;
        }
        let (mut lengths, mut d) = ([0; 256], 11);
        for (_, s) in leaves {
            while n[d] == 0 {
                d -= 1;
            }
            n[d] -= 1;
            lengths[s] = d;
        }
        self.set_lengths(&lengths);
    }

    fn sent(&mut self, bits: &mut Bits) -> Result<()> {
        let (mut lengths, mut symbol, mut length, mut filled) = ([0; 256], 0, 6usize, 0);
        while filled < 2048 {
            symbol += bits.gamma()?;
            for _ in 0..bits.gamma()? + 1 {
                let c = bits.gamma()?;
                length = length.wrapping_add_signed(super::unzigzag(c as u64) as isize);
                require(symbol < 256 && (1..=11).contains(&length), "lz: a sent word")?;
                lengths[symbol] = length;
                filled += 1 << (11 - length);
                symbol += 1;
            }
        }
        require(filled == 2048, "lz: the words overfill the code")?;
        self.set_lengths(&lengths);
        self.counts = lengths.map(|length| if length == 0 { 0 } else { 1 << (11 - length) });
        self.escape = None;
        if lengths.contains(&0) {
            let escape = bits.bits(8)?;
            require(lengths[escape] > 0, "lz: the escape has no word")?;
            (self.escape, self.counts[escape]) = (Some(escape), 0);
        }
        (self.left, self.interval) = (192, 192);
        Ok(())
    }

    fn array(&mut self, bits: &mut Bits, n: usize) -> Result<Vec<usize>> {
        let mut symbols = Vec::new();
        if n == 0 {
            return Ok(symbols);
        }
        match bits.bits(2)? {
            0 => self.refit_if_due(),
            1 => self.sent(bits)?,
            2 => {
                bits.pad();
                for _ in 0..n {
                    symbols.push(bits.bits(8)?);
                }
                return Ok(symbols);
            }
            _ => return Err(Error::Invalid("lz: the form of an array")),
        }
        if n >= 512 {
            let p = n / 30 * 5;
            let mut sizes = [0; 5];
            for size in &mut sizes {
                *size = bits.bits((11 * p).ilog2() as usize + 1)?;
            }
            for size in sizes {
                let start = bits.at;
                for _ in 0..p {
                    symbols.push(self.word(bits)?);
                }
                require(bits.at - start == size, "lz: the size of a part")?;
            }
        }
        while symbols.len() < n {
            symbols.push(self.word(bits)?);
        }
        let mut k = bits.number()?;
        for symbol in &mut symbols {
            if k > 0 && Some(*symbol) == self.escape {
                *symbol = bits.bits(8)?;
                k -= 1;
            }
        }
        require(k == 0, "lz: too few escapes")?;
        Ok(symbols)
    }
}

const LITERALS: usize = 0;
const HEADS: usize = 1;
const LENGTHS: usize = 2;
const DISTANCES: usize = 3;

pub struct Lz {
    recent: [usize; 3],
    codes: [Code; 4],
    /// For a packet, the length of the primer. Else 0.
    primer: usize,
}

impl Lz {
    pub fn new() -> Lz {
        let codes = [
            Code::new(&[(1, 126, 1), (97, 122, 4), (0, 0, 6), (32, 32, 6), (48, 57, 6)]),
            Code::new(&[(0, 8, 2), (192, 207, 1), (192, 196, 4)]),
            Code::new(&[(0, 47, 1), (1, 24, 2), (1, 8, 4)]),
            Code::new(&[(8, 63, 1), (16, 39, 2)]),
        ];
        Lz { recent: [1, 2, 4], codes, primer: 0 }
    }

    pub fn block(&mut self, payload: &[u8], history: &mut History, most: usize) -> Result<()> {
        let start = history.end();
        if let [bytes @ .., 0] = payload {
            return self.long(&mut Bits { bytes, at: 0, end: 8 * bytes.len() }, history, most);
        }
        for code in &mut self.codes {
            code.refit_if_due();
        }
        self.short(payload, history, most)?;
        for code in &mut self.codes {
            code.left -= (history.end() - start) as isize / 128;
        }
        Ok(())
    }

    fn remember(&mut self, source: usize, distance: usize) {
        self.recent[..=source.min(2)].rotate_right(1);
        self.recent[0] = distance;
    }

    /// Appends a match at the first recent distance. The history may grow up to `limit`.
    fn append(&self, history: &mut History, length: usize, limit: usize) -> Result<()> {
        let (distance, end) = (self.recent[0], history.end());
        require((1..=end.min(history.reach - 128)).contains(&distance), "lz: a distance")?;
        require(end + length <= limit, "lz: too much content")?;
        let from = end - distance;
        require(from >= self.primer || from + length <= self.primer, "lz: leaves the primer")?;
        for _ in 0..length {
            history.push(history.back(distance));
        }
        Ok(())
    }

    fn short(&mut self, payload: &[u8], history: &mut History, most: usize) -> Result<()> {
        let last = *payload.last().unwrap_or(&0);
        require(last != 0, "lz: no end mark")?;
        let end = 8 * payload.len() - 1 - last.trailing_zeros() as usize;
        let bits = &mut Bits { bytes: payload, at: 0, end };
        let start = history.end();
        loop {
            let head = self.codes[HEADS].symbol(bits)?;
            let run = bits.value(head % 64, RUN)?;
            require(history.end() + run <= start + most, "lz: too much content")?;
            for _ in 0..run {
                history.push(self.codes[LITERALS].symbol(bits)? as u8);
            }
            if bits.at == end {
                break;
            }
            let s = self.codes[LENGTHS].symbol(bits)?;
            let length = bits.value(s, LENGTH)? + 3;
            let distance = if head / 64 == 3 {
                let s = self.codes[DISTANCES].symbol(bits)?;
                bits.value(s, DISTANCE)?
            } else {
                self.recent[head / 64]
            };
            self.remember(head / 64, distance);
            self.append(history, length, start + most)?;
            if bits.at == end {
                break;
            }
        }
        require(history.end() > start, "lz: no content")
    }

    fn long(&mut self, bits: &mut Bits, history: &mut History, most: usize) -> Result<()> {
        let (len, literals) = (bits.number()?, bits.number()?);
        let (sequences, distances) = (bits.number()?, bits.number()?);
        require((1..=most).contains(&len), "lz: the length of a block")?;
        require(literals + 3 * sequences <= len && distances <= sequences, "lz: the counts")?;
        let mut literals = self.codes[LITERALS].array(bits, literals)?.into_iter();
        let heads = self.codes[HEADS].array(bits, sequences)?;
        let lengths = self.codes[LENGTHS].array(bits, sequences)?;
        let mut distances = self.codes[DISTANCES].array(bits, distances)?.into_iter();
        let size = bits.number()?;
        require(bits.at + size <= bits.end, "lz: a read beyond the end")?;
        let extra = &mut Bits { end: bits.at + size, ..bits.clone() };
        bits.at += size;

        let limit = history.end() + len;
        for (head, s) in heads.into_iter().zip(lengths) {
            for _ in 0..bits.value(head % 64, RUN)? {
                history.push(literals.next().ok_or(Error::Invalid("lz: too few literals"))? as u8);
            }
            let length = bits.value(s, LENGTH)? + 3;
            let distance = if head / 64 == 3 {
                let s = distances.next().ok_or(Error::Invalid("lz: too few distances"))?;
                extra.value(s, DISTANCE)?
            } else {
                self.recent[head / 64]
            };
            self.remember(head / 64, distance);
            self.append(history, length, limit)?;
        }
        for literal in literals {
            history.push(literal as u8);
        }
        bits.pad();
        require(history.end() == limit, "lz: the length of a block")?;
        require(distances.len() == 0 && extra.at == extra.end && bits.at == bits.end, "lz: unused")
    }
}

/// For each place, the distance to the newest earlier one with the same hash of `n` bytes, or 0.
fn candidates(primer: &[u8], n: usize) -> Vec<usize> {
    let (mut newest, mut distances) = (vec![None; 1 << 16], vec![0; primer.len()]);
    for (i, bytes) in primer.windows(n).enumerate() {
        let hash = (little_endian(bytes).wrapping_mul(G) >> 48) as usize;
        distances[i] = i - newest[hash].replace(i).unwrap_or(i);
    }
    distances
}

pub fn packet(payload: &[u8], profile: &Profile) -> Result<Vec<u8>> {
    let primer = &profile.primer;
    let mut lz = Lz::new();
    let (by_4, by_8) = (candidates(primer, 4), candidates(primer, 8));
    for (mut at, end) in profile.pieces(256) {
        if end <= primer.len() / 4 {
            continue;
        }
        lz.recent = [1, 2, 4];
        let mut run = 0;
        while at < end {
            let (mut length, mut distance) = (0, 0);
            for d in [lz.recent[0], lz.recent[1], lz.recent[2], by_4[at], by_8[at]] {
                if (1..=at).contains(&d) {
                    let n = (at..end).take_while(|&i| primer[i] == primer[i - d]).count();
                    if n > length {
                        (length, distance) = (n, d);
                    }
                }
            }
            if length < 4 {
                lz.codes[LITERALS].counts[primer[at] as usize] += 8;
                (at, run) = (at + 1, run + 1);
                continue;
            }
            let source = lz.recent.iter().position(|&d| d == distance).unwrap_or(3);
            lz.codes[HEADS].counts[64 * source + symbol_of(run, RUN)] += 8;
            lz.codes[LENGTHS].counts[symbol_of(length - 3, LENGTH)] += 8;
            if source == 3 {
                lz.codes[DISTANCES].counts[symbol_of(distance, DISTANCE)] += 8;
            }
            lz.remember(source, distance);
            (at, run) = (at + length, 0);
        }
        if run > 0 {
            lz.codes[HEADS].counts[192 + symbol_of(run, RUN)] += 8;
        }
    }
    for s in 0..=symbol_of(primer.len(), DISTANCE) {
        lz.codes[DISTANCES].counts[s] += 8;
    }
    for code in &mut lz.codes {
        code.fit(8);
    }

    (lz.recent, lz.primer) = ([1, 2, 4], primer.len());
    let mut history = History { bytes: primer.clone(), reach: ENDLESS };
    lz.short(payload, &mut history, packet::LONGEST)?;
    Ok(history.bytes.split_off(primer.len()))
}
