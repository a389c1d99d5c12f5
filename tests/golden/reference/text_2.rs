//! `text-2.md`, and what `packet.md` changes in it.

use super::coder::{Adaptive, Coder, NEW};
use super::history::{ENDLESS, History, share};
use super::text::{Input, Nibble, Table, Track, Weights};
use super::text::{find_way, hash, order, path, slot, visits, write_way};
use super::{Error, G, Profile, Result, count, require};

struct Effort {
    best: bool,
    contexts: usize,
    guesses: usize,
    gate: i32,
    steady: usize,
    sure: usize,
    rate: usize,
    guess_weight: i32,
    w: usize,
    f: usize,
}

const NORMAL: Effort = Effort {
    best: false,
    contexts: 1,
    guesses: 2,
    gate: 48_000,
    steady: 67,
    sure: 64,
    rate: 600,
    guess_weight: 3400,
    w: 24_064,
    f: 475_136,
};
const BEST: Effort = Effort {
    best: true,
    contexts: 9,
    guesses: 3,
    gate: 57_000,
    steady: 69,
    sure: 66,
    rate: 400,
    guess_weight: 2250,
    w: 59_392,
    f: 720_896,
};
const PACKET: Effort = Effort { gate: 14_000, steady: 64, sure: 64, ..NORMAL };

impl Effort {
    fn footprint(&self, class: usize) -> usize {
        let beside = (147_456 + (class / 4).min(1 << 20) + 770_048 - self.f).max(class / 32 * 3);
        if class < 1 << 21 { share(class).min(self.f) } else { share(class) - beside }
    }

    /// The limits of `high`, `low`, `guessed`, `trust`, `notes`, `index` and `hashed`.
    fn limits(&self, footprint: usize) -> Result<[usize; 7]> {
        let a = footprint.saturating_sub(8192 + self.w + 65536.min(1 << (footprint / 12).ilog2()));
        require(a >= 24_576 * self.contexts, "text: too small a class")?;
        let part = |n: usize, most: usize| most.min(1 << (a / n).ilog2());
        let (high, low) = (part(12, 8192), part(12, 131_072));
        let mut limits = [high, low, low, part(24, 32_768), part(5, 262_144), a / 8, 0];
        limits[6] = a - limits.iter().sum::<usize>();
        Ok(limits)
    }
}

fn shaped(x: u64) -> u64 {
    u64::from_le_bytes(x.to_le_bytes().map(|b| if b.is_ascii_digit() { 0x30 } else { b }))
}

fn sort(byte: u8) -> usize {
    match byte {
        b'0'..=b'9' => 0,
        b'a'..=b'z' | b'A'..=b'Z' => 1,
        0x20..=0x7E => 2,
        _ => 3,
    }
}

fn class_of(note: usize) -> usize {
    match note % 128 {
        0 => 4,
        r @ 1..64 if r % 8 == 7 => 0,
        r @ 1..64 => (1 + r.trailing_zeros() as usize).min(4),
        r => 5 + count(r, &[68, 80]),
    }
}

fn record_after(note: usize, right: bool) -> usize {
    match (note % 128, right) {
        (0, false) => 3,
        (0 | 32, true) => 64,
        (r @ 1..64, _) => 2 * r % 64 + !right as usize,
        (_, false) => 1,
        (r, true) => (r + 1).min(127),
    }
}

#[derive(Clone, Copy)]
struct Match {
    distance: usize,
    misses: u32,
    strays: u32,
}

impl Match {
    fn at(history: &History, distance: usize) -> Match {
        let mut new = Match { distance, misses: 0, strays: 0 };
        for d in (1..=32).rev() {
            new.follow(history.back(d), history.back(d + distance));
        }
        new
    }

    fn follow(&mut self, byte: u8, guess: u8) {
        let stray = byte != guess && !(byte.is_ascii_digit() && guess.is_ascii_digit());
        self.misses = self.misses >> 1 | ((byte != guess) as u32) << 31;
        self.strays = self.strays >> 1 | (stray as u32) << 31;
    }

    fn guess(self, history: &History) -> u8 {
        history.back(self.distance)
    }

    fn length(self) -> usize {
        self.misses.leading_zeros() as usize
    }

    fn grade(self) -> usize {
        count(self.length(), &[1, 3, 6, 8, 12, 20, 32])
    }

    fn score(self) -> usize {
        (self.misses.count_zeros() + self.strays.leading_zeros()) as usize + self.length()
    }
}

/// Where the bits of a span come from: the wire, or else the bytes that they must lead to.
struct Span<'a, 'w> {
    coder: Option<&'a mut Coder<'w>>,
    /// Without a coder, the rest of the span's content.
    known: &'a [u8],
    /// What remains of a span with a length.
    left: Option<usize>,
    learns: bool,
}

impl Span<'_, '_> {
    fn bit(&mut self, p: u32, known: bool) -> bool {
        match &mut self.coder {
            Some(coder) => coder.bit(p),
            None => known,
        }
    }

    fn read(&mut self, adaptive: &mut Adaptive, known: bool) -> bool {
        let one = self.bit(adaptive.p, known);
        if self.learns {
            adaptive.learn(one);
        }
        one
    }
}

/// What only a packet's model has.
struct Packet {
    /// One for each byte of the history.
    notes: Vec<usize>,
    index: Table,
}

pub struct Text {
    effort: &'static Effort,
    high: Table,
    low: Table,
    guessed: Table,
    trust: Table,
    notes: Table,
    index: Table,
    hashed: Table,
    weights: Vec<Weights>,
    track: Track,
    seen: usize,
    mixed: usize,
    rate: usize,
    lead: Match,
    second: Match,
    stale: bool,
    refused: bool,
    start: usize,
    goes_on: usize,
    due: usize,
    right: [[[Adaptive; 8]; 3]; 16],
    whole: [Adaptive; 64],
    at_once: Adaptive,
    ends: [Adaptive; 256],
    last_bytes: [bool; 256],
    tails: [u16; 64],
    excess: [u8; 16],
    votes: [usize; 16],
    last_length: u8,
    packet: Option<Packet>,
}

impl Text {
    fn new(effort: &'static Effort, footprint: usize) -> Result<Text> {
        let [high, low, guessed, trust, notes, index, hashed] = effort.limits(footprint)?;
        let slots = 2 + effort.contexts;
        let mut weights = vec![Weights::new(18_000 / slots as i32 / 2); slots];
        weights.resize(slots + effort.guesses, Weights::new(effort.guess_weight / 2));
        let mut right = [[[NEW; 8]; 3]; 16];
        for octave in 0..16 {
            right[octave] = [[Adaptive { p: (1 << 24) - (1 << (7 + octave.max(8))), n: 6 }; 8]; 3];
        }
        let mut ends = [NEW; 256];
        ends[0] = Adaptive { p: 1 << 16, n: 30 };
        for c in (4..256).step_by(4) {
            ends[c].p = 1 << 20;
        }
        let first = Match { distance: 1, misses: 0, strays: 0 };
        Ok(Text {
            effort,
            high: Table::new(0, 16, 32, 8192, high),
            low: Table::new(0, 16, 32, 16_384, low),
            guessed: Table::new(0, 16, 32, 8192, guessed),
            trust: Table::new(45_000, 1, 2, 4096, trust),
            notes: Table::new(0, 1, 1, 8192, notes),
            index: Table::new(0, 16, 64, 8192, index),
            hashed: Table::new(0, 32, 64, 32_768, hashed),
            weights,
            track: Track::new(),
            seen: 0,
            mixed: 0,
            rate: 4 * effort.rate,
            lead: first,
            second: first,
            stale: true,
            refused: false,
            start: 0,
            goes_on: 0,
            due: 0,
            right,
            whole: [Adaptive { p: 31 << 19, n: 8 }; 64],
            at_once: NEW,
            ends,
            last_bytes: [false; 256],
            tails: [0; 64],
            excess: [0; 16],
            votes: [0; 16],
            last_length: 0,
            packet: None,
        })
    }

    /// The model in its initial state, and its footprint.
    pub fn for_stream(
        class: usize,
        best: bool,
        profile: Option<&Profile>,
    ) -> Result<(Text, usize)> {
        let effort = if best { &BEST } else { &NORMAL };
        let footprint = effort.footprint(class);
        let Some(profile) = profile else { return Ok((Text::new(effort, footprint)?, footprint)) };

        let (primer, small) = (&profile.primer, class.min(1 << 20));
        let mut model = Text::new(effort, effort.footprint(small))?;
        let excess = primer.len().saturating_sub(small / 4);
        let history = &mut History { bytes: primer[..excess].to_vec(), reach: small / 4 };
        model.enter(history);
        for (start, end) in profile.pieces(primer.len()) {
            if end > excess {
                model.run_over(history, &primer[start.max(excess)..end], profile)?;
            }
        }
        let m = &mut model;
        [
            m.high.limit,
            m.low.limit,
            m.guessed.limit,
            m.trust.limit,
            m.notes.limit,
            m.index.limit,
            m.hashed.limit,
        ] = effort.limits(footprint)?;
        Ok((model, footprint))
    }

    /// The model and the history as a packet finds them.
    pub fn for_packet(profile: &Profile) -> Result<(Text, History)> {
        let mut model = Text::new(&NORMAL, 720_896)?;
        model.notes = Table::new(0, 1, 1, 1 << 18, 1 << 18);
        let mut history = History { bytes: vec![0; 32], reach: 1 << 18 };
        let pieces = profile.pieces(512);
        let mut sorted: Vec<_> = (0..pieces.len()).map(|i| (hash(hash(i as u64 + 1)), i)).collect();
        sorted.sort();
        for (_, i) in sorted {
            model.separator(&mut history);
            model.enter(&history);
            model.run_over(&mut history, &profile.primer[pieces[i].0..pieces[i].1], profile)?;
        }
        model.separator(&mut history);

        let notes = (0..history.end()).map(|p| model.note_at(p)).collect();
        model.packet = Some(Packet { notes, index: Table::new(0, 16, 64, 8192, 8192) });
        (model.effort, history.reach) = (&PACKET, ENDLESS);
        (model.lead.distance, model.second.distance) = (1, 1);
        model.enter(&history);
        Ok((model, history))
    }

    fn separator(&mut self, history: &mut History) {
        for byte in [0xF8, 0xF9, 0xFA, 0xFB, 0xFC, 0xFD, 0xFE, 0xF7] {
            self.set_note(history.end(), if byte == 0xF8 { 128 } else { 0 });
            history.push(byte);
        }
    }

    pub fn enter(&mut self, history: &History) {
        self.stale = true;
        self.lead = Match::at(history, self.lead.distance);
        self.new_message(history.end());
    }

    fn new_message(&mut self, end: usize) {
        (self.start, self.goes_on, self.due, self.refused) = (end, end, end, false);
    }

    fn tick(&mut self) {
        let Effort { rate, contexts, best, .. } = *self.effort;
        let (s, m) = (self.seen.min(1 << 29), self.mixed.min(1 << 29));
        self.rate = rate + 3 * rate * 4000 / (4000 + self.mixed);
        if self.seen > 8192 || best {
            self.low.double_towards(m.saturating_mul(32));
            self.guessed.double_towards(m.saturating_mul(8));
            self.trust.double_towards(s);
            self.notes.double_towards(s);
            self.index.grow_towards((1 + best as usize) * (4 * s.min(65_536) + s / 2));
            self.hashed.grow_towards((contexts * (32 * m.min(16_384) + m / 2)).max(98_304));
        } else if self.seen > 4096 {
            self.hashed.grow(65_536);
        }
    }

    fn note_at(&mut self, p: usize) -> usize {
        match &self.packet {
            Some(packet) => *packet.notes.get(p).unwrap_or(&0),
            None => self.notes.item(p as u64)[0] as usize,
        }
    }

    /// A packet only ever adds the next note.
    fn set_note(&mut self, p: usize, note: usize) {
        match &mut self.packet {
            Some(packet) if p == packet.notes.len() => packet.notes.push(note),
            Some(_) => {}
            None => self.notes.item(p as u64)[0] = note as i32,
        }
    }

    fn near(&self) -> bool {
        self.packet.is_some() || self.lead.distance + 32 <= self.notes.size
    }

    fn note(&mut self, history: &History) -> usize {
        if self.near() { self.note_at(history.end().wrapping_sub(self.lead.distance)) } else { 0 }
    }

    fn push(&mut self, history: &mut History, byte: u8) {
        let (note, end) = (self.note(history), history.end());
        let right = byte == self.lead.guess(history);
        let next = record_after(note, right);
        if self.near() && (right || self.lead.length() > 0) {
            self.set_note(end.wrapping_sub(self.lead.distance), next + (note & 128));
        }
        self.set_note(end, next + 128 * (end == self.start) as usize);
        self.take(history, byte);
    }

    /// The history takes a byte, and the lead follows it.
    fn take(&mut self, history: &mut History, byte: u8) {
        self.lead.follow(byte, self.lead.guess(history));
        history.push(byte);
        if self.effort.best {
            self.track.track(history);
        }
    }

    fn after_right_guesses(&mut self) {
        if self.lead.misses == 0 && self.lead.distance < 32 {
            self.lead.distance *= 2;
        }
        self.stale = true;
    }

    fn seek(&mut self, history: &History) {
        let (w, b) = (history.number(9, 8, true), order(history, 1));
        if self.effort.best {
            self.search(history, hash((4 << 56) ^ (w % (1 << 24))), b);
            let older = shaped(history.number(17, 8, true)) % (1 << 32);
            self.search(history, hash(hash((13 << 56) ^ shaped(w)) ^ older), shaped(b));
        } else if history.back(2).is_ascii_digit() {
            self.search(history, hash(w % (1 << 48)), b);
        } else {
            self.search(history, hash(shaped(w)), shaped(b));
        }
        if self.second.score() > self.lead.score() + 6 {
            (self.lead, self.second) = (self.second, self.lead);
        }
    }

    fn search(&mut self, history: &History, h: u64, newest: u64) {
        let end = history.end();
        let spread = (((h >> 32) ^ newest) as u32).wrapping_mul(0x9E37_79B9) as usize;
        let (check, lane) = ((spread >> 22) % 64, spread >> 28);
        let entry = (check << 26 | (end % (1 << 26))) as i32;
        let mut olds = [Some(self.index.item(h)[lane]), None];
        let mut farthest = history.reach - 32;
        if let Some(packet) = &mut self.packet {
            olds[1] = Some(std::mem::replace(&mut packet.index.item(h)[lane], entry));
            farthest = end - 32;
        } else {
            self.index.item(h)[lane] = entry;
        }
        for old in olds.into_iter().flatten() {
            let old = old as u32 as usize;
            let d = end.wrapping_sub(old) % (1 << 26);
            if old >> 26 == check && (1..farthest).contains(&d) && d != self.lead.distance {
                self.consider(Match::at(history, d));
            }
        }
    }

    fn consider(&mut self, new: Match) {
        let (d, lead, second) = (new.distance, self.lead, self.second);
        if new.score() + (d < lead.distance) as usize > lead.score() + 4 {
            (self.second, self.lead) = (lead, new);
        } else if new.score() + 24 * (d < second.distance) as usize > second.score()
            || second.distance == lead.distance
        {
            self.second = new;
        }
    }

    /// Decodes a span of that `length`, or a delimited one of at most `room` bytes.
    pub fn decode(
        &mut self,
        coder: &mut Coder,
        history: &mut History,
        length: Option<usize>,
        room: usize,
    ) -> Result<()> {
        let learns = self.packet.is_none();
        self.span(&mut Span { coder: Some(coder), known: &[], left: length, learns }, history, room)
    }

    fn run_over(&mut self, history: &mut History, known: &[u8], profile: &Profile) -> Result<()> {
        let left = profile.messages.is_empty().then_some(known.len());
        self.span(&mut Span { coder: None, known, left, learns: true }, history, known.len())
    }

    fn span(&mut self, span: &mut Span, history: &mut History, room: usize) -> Result<()> {
        let limit = history.end() + room;
        self.goes_on = history.end();
        let mut ended = false;
        while !ended && span.left != Some(0) {
            let before = history.end();
            ended = self.step(span, history);
            require(history.end() <= limit, "text: too long a delimited span")?;
            if span.coder.as_ref().is_some_and(|coder| coder.overrun()) {
                return Err(Error::CutShort);
            }
            let n = history.end() - before;
            span.left = span.left.map(|left| left - n);
            span.known = span.known.get(n..).unwrap_or(&[]);
            self.seen += n;
            if span.learns && self.seen % 128 < n {
                self.tick();
            }
        }
        Ok(())
    }

    /// Tells whether a delimited span has ended.
    fn step(&mut self, span: &mut Span, history: &mut History) -> bool {
        if !self.refused {
            let asks = self.note(history) >= 128 || history.end() == self.due;
            if asks && self.ends_here(span, history) {
                return true;
            }
            let row = self.run_row(span, history);
            if row.1 >= 2 {
                self.run(span, history, row.0, row.1);
                return false;
            }
            if self.gate_passes(history) {
                self.flag(span, history);
                return false;
            }
        }
        if self.ends_here(span, history) {
            return true;
        }
        self.mix(span, history);
        false
    }

    /// `row` and `run_length()`.
    fn run_row(&mut self, span: &Span, history: &History) -> ([usize; 32], usize) {
        let (end, d, length) = (history.end(), self.lead.distance, self.lead.length());
        let least = if length == 32 { self.effort.sure } else { self.effort.steady };
        let mut row = [0; 32];
        if !(least..128).contains(&self.note(history)) || length < 2 || end == self.start {
            return (row, 0);
        }
        for i in 0..32 {
            row[i] = self.note_at((end + i).wrapping_sub(d));
        }
        let most = span.left.unwrap_or(if self.due > end { self.due - end } else { 32 });
        let steady = row.iter().take_while(|note| (least..128).contains(note)).count();
        (row, d.min(most).min(steady))
    }

    fn run(&mut self, span: &mut Span, history: &mut History, mut row: [usize; 32], n: usize) {
        let (end, d) = (history.end(), self.lead.distance);
        let c = 16 * count(*row[..n].iter().min().expect("a run has places"), &[68, 76, 96])
            + 4 * count(n, &[8, 16, 32])
            + count(self.lead.length(), &[6, 16, 32]);
        let guesses = history.slice(d, n);
        let known = guesses.iter().zip(span.known).take_while(|(a, b)| a == b).count();
        let k = if span.read(&mut self.whole[c], known == n) {
            n
        } else if span.read(&mut self.at_once, known == 0) {
            0
        } else {
            span.coder.as_mut().map_or(known, |coder| 1 + coder.uniform(n as u64 - 1))
        };
        if k > 0 {
            for note in &mut row[..k] {
                *note = (*note + 1).min(127);
            }
            if self.packet.is_none() {
                for i in 0..32 {
                    self.set_note((end + i).wrapping_sub(d), row[i]);
                }
            }
            for i in 0..if self.packet.is_none() { 32 } else { k } {
                self.set_note(end + i, row[i]);
            }
            for &byte in &guesses[..k] {
                self.take(history, byte);
            }
            self.after_right_guesses();
        }
        self.refused = k < n;
    }

    fn t(&mut self, history: &History) -> &mut i32 {
        let (length, mut key) = (self.lead.length(), 0);
        if length >= 2 {
            key = ((length >= 6) as u64) << 24 | order(history, 2) << 8;
            key += self.lead.guess(history) as u64;
        }
        &mut self.trust.item((key + 1).wrapping_mul(G) >> 48)[0]
    }

    fn learn_trust(&mut self, history: &History, right: bool) {
        if self.packet.is_none() {
            let t = self.t(history);
            *t += 8191 * right as i32 - (*t >> 3);
        }
    }

    fn gate_passes(&mut self, history: &History) -> bool {
        const DOUBT: [i32; 8] = [12_000, 12_000, 6000, 2000, 0, -3000, -8000, -8000];
        let gate = self.effort.gate + DOUBT[class_of(self.note(history))];
        let length = self.lead.length() as i32;
        length >= 2 && *self.t(history) + 160 * length >= gate
    }

    fn flag(&mut self, span: &mut Span, history: &mut History) {
        let octave = (65535 - *self.t(history)).max(1).ilog2() as usize;
        let (class, guess) = (class_of(self.note(history)), self.lead.guess(history));
        let right = &mut self.right[octave][count(self.lead.length(), &[8, 20])][class];
        if span.read(right, span.known.first() == Some(&guess)) {
            self.learn_trust(history, true);
            self.push(history, guess);
            self.after_right_guesses();
        } else {
            self.refused = true;
        }
    }

    fn mix(&mut self, span: &mut Span, history: &mut History) {
        if self.stale {
            self.stale = false;
            self.second = Match::at(history, self.second.distance);
            if !self.refused {
                self.seek(history);
            }
        }
        let high = self.nibble(span, history, 0, 0);
        let byte = (16 * high + self.nibble(span, history, 1, high)) as u8;
        self.learn_trust(history, byte == self.lead.guess(history));
        self.second.follow(byte, self.second.guess(history));
        self.push(history, byte);
        self.refused = false;
        self.seek(history);
        self.mixed += 1;
    }

    /// Each guess, with its strength.
    fn guesses(&mut self, history: &History) -> Vec<(u8, usize)> {
        let (lead, second, class) = (self.lead, self.second, class_of(self.note(history)));
        let guess = lead.guess(history);
        let misses = (second.misses >> 25).count_ones() as usize;
        let mut guesses = vec![
            (guess, 8 * lead.grade() + class),
            (second.guess(history), 8 * second.grade() + misses),
        ];
        if self.effort.best {
            let before = history.back(2 * lead.distance);
            let step = guess.wrapping_sub(before);
            let digits = guess.is_ascii_digit() && before.is_ascii_digit();
            let digit = 0x30 + (2 * guess as i32 - before as i32 - 0x30).rem_euclid(10) as u8;
            let strength = 8 * class
                + 4 * (step == 1) as usize
                + 2 * digits as usize
                + (lead.length() == 0) as usize;
            let third = if digits { digit } else { guess.wrapping_add(step) };
            guesses.push((third, if step == 0 { 62 } else { strength }));
        }
        if self.refused {
            for other in &mut guesses {
                if other.0 == guess {
                    other.1 = 63;
                }
            }
            guesses[0].1 = 7;
        }
        guesses
    }

    fn keys(&self, history: &History) -> Vec<u64> {
        if !self.effort.best {
            return vec![order(history, 3)];
        }
        let mut keys = self.track.keys(history);
        let place = shaped(order(history, 8)).wrapping_mul(G);
        keys.push(if self.lead.length() > 0 {
            place.wrapping_add(self.lead.guess(history) as u64 + 1)
        } else if history.back(1).is_ascii_digit() {
            place
        } else {
            order(history, 3)
        });
        keys
    }

    /// `high` is H, and 0 for the first half.
    fn nibble(&mut self, span: &mut Span, history: &History, half: usize, high: usize) -> usize {
        let (last, guess) = (history.back(1), self.lead.guess(history));
        let long = count(self.lead.length(), &[6, 16]);
        let (kind, standing, guess_sort) = match self.lead.misses as usize >> 30 {
            _ if self.refused => (0, 1, 4),
            0 => (4 + long, 2 + long, sort(guess)),
            misses => (misses, 2 + long, sort(guess)),
        };
        let g = guess as usize;
        let alive = half == 0 || g / 16 == high;
        let at_last = if half == 0 { last as u64 } else { 16 * last as u64 + high as u64 };
        let at_guess = match (half, alive) {
            (0, _) => 256 * (g % 16) + 16 * kind + g / 16,
            (_, true) => 256 * high + 16 * (7 + kind) + g % 16,
            (_, false) => 224 + high,
        } as u64;

        let by_last = if half == 0 { &mut self.high } else { &mut self.low };
        let mut slots = vec![slot(by_last.item(at_last)), slot(self.guessed.item(at_guess))];
        let mut ways = Vec::new();
        for (i, key) in self.keys(history).into_iter().enumerate() {
            let h = hash(key.wrapping_add((i as u64 + 1) << 56))
                .wrapping_add((half * (high + 1)) as u64 * ((1 << 48) + 1));
            let bucket = self.hashed.item(h);
            let (way, new) = find_way(bucket, h);
            slots.push(if new { [0; 16] } else { slot(&bucket[16 * way..]) });
            ways.push((h, (way, new)));
        }
        let mut inputs: Vec<_> =
            slots.iter().map(|&x| Input { x, confidence: visits(&x) }).collect();
        for (guess, confidence) in self.guesses(history) {
            let x = match guess as usize {
                g if half == 0 => path(g / 16),
                g if g / 16 == high => path(g % 16),
                _ => [0; 16],
            };
            inputs.push(Input { x, confidence });
        }
        let first_row = 5 * inputs[2].confidence.min(3) + if alive { standing } else { 0 };
        let rows = [first_row, 5 * sort(last) + guess_sort];
        let mut nibble = Nibble { inputs, slots: slots.len(), rows, half };

        let known = *span.known.first().unwrap_or(&0) << (4 * half);
        let mut n = 1;
        for i in 0..4 {
            let p = nibble.p(&self.weights, n);
            let b = span.bit(512 * p as u32, known << i >= 128);
            if span.learns {
                nibble.learn(&mut self.weights, n, p, b, self.rate as i32);
            }
            n = 2 * n + b as usize;
        }
        if span.learns {
            let by_last = if half == 0 { &mut self.high } else { &mut self.low };
            by_last.item(at_last).copy_from_slice(&nibble.inputs[0].x);
            self.guessed.item(at_guess).copy_from_slice(&nibble.inputs[1].x);
            for (i, (h, way)) in ways.into_iter().enumerate() {
                write_way(self.hashed.item(h), h, way, &nibble.inputs[2 + i].x);
            }
        }
        n - 16
    }

    fn ends_here(&mut self, span: &mut Span, history: &History) -> bool {
        let end = history.end();
        if span.left.is_some() || self.goes_on == end {
            return false;
        }
        let (n, last) = (end - self.start, history.back(1) as usize);
        let mut f = 0;
        for i in 1..16 {
            if self.votes[i] > self.votes[f] {
                f = i;
            }
        }
        let declared = self.votes[f] >= 2 && f < n;
        let length = history.at(self.start + f).wrapping_add(self.excess[f]);
        let rest = if declared { length.wrapping_sub(n as u8) as usize } else { 0 };
        let h = hash(order(history, 3));
        let (place, tail) = ((h >> 58) as usize, (h >> 32) as u16);
        let mut c = (self.note(history) >= 128) as usize
            + 2 * (declared && rest == 0) as usize
            + 4 * self.last_bytes[last] as usize
            + 8 * self.refused as usize;
        if c > 0 {
            c += 16 * (self.tails[place] == tail) as usize
                + 32 * declared as usize
                + 64 * count(self.lead.length(), &[1, 4, 16]);
        }
        (self.goes_on, self.due) = (end, end + rest);
        if !span.read(&mut self.ends[c], span.known.is_empty()) {
            return false;
        }
        // A packet's model is not used again, so it does no harm that it learns here.
        (self.last_bytes[last], self.tails[place]) = (true, tail);
        for i in 0..n.min(16) {
            let e = (n as u8).wrapping_sub(history.at(self.start + i));
            if e == self.excess[i] {
                self.votes[i] = (self.votes[i] + (n as u8 != self.last_length) as usize).min(15);
            } else if self.votes[i] == 0 {
                self.excess[i] = e;
            } else {
                self.votes[i] = self.votes[i].saturating_sub(2);
            }
        }
        self.last_length = n as u8;
        self.new_message(end);
        true
    }
}
