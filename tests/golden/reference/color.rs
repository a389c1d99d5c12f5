//! `color.md`.

use super::coder::{Adaptive, Coder, NEW};
use super::gray::{ErrorMap, Mix, Symbol, spell_rank};
use super::history::{History, share};
use super::layout::Layout;
use super::least_squares::{Vector, ZEROS, accumulate, dot, solve};
use super::mixer::{Mixer, Weights, bell, join, level, spread, weights};
use super::{Result, little_endian, models, require};

/// Where each plane lies in a pixel.
const SHIFT: [usize; 4] = [8, 0, 16, 24];

fn plane(pixel: u32, p: usize) -> i32 {
    (pixel >> SHIFT[p]) as i32 & 255
}

fn slot(hash: u32, n: usize) -> usize {
    ((hash as u64 * n as u64) >> 32) as usize
}

/// `seek` and then `mark`.
fn seek_and_mark(table: &mut [u32], hash: u32, history: &History) -> Option<usize> {
    let now = ((hash >> 8 | 1) % 64) << 26 | (history.end() % (1 << 26)) as u32;
    let old = std::mem::replace(&mut table[slot(hash, table.len())], now);
    let distance = now.wrapping_sub(old) as usize % (1 << 26);
    (old >> 26 == now >> 26 && (1..history.reach).contains(&distance)).then_some(distance)
}

/// `LOGISTIC` of `bilevel.md`, from -2048 on.
fn logistic() -> Vec<i32> {
    let (mut table, mut e) = (vec![0; 4096], 4_261_543_595u64);
    for i in 0..2048 {
        table[2048 + i] = (((1 << 48) - 1) / ((1 << 32) + e)) as i32;
        table[2047 - i] = 65536 - table[2048 + i];
        e = (e * 4_228_380_000) >> 32;
    }
    table
}

#[derive(Clone, Copy, Default)]
struct Match {
    distance: usize,
    hits: u32,
}

impl Match {
    fn octaves(self) -> u32 {
        (self.hits.trailing_ones() + 1).ilog2()
    }

    fn record(self) -> u32 {
        self.octaves() | (self.hits.count_zeros() + 1).ilog2() << 3
    }
}

#[derive(Clone, Copy)]
struct Follower {
    hash: u32,
    value: u32,
    streak: u32,
}

const LANES: [&str; 4] = [
    "G  0,3   G -1,3   G  1,3   G -3,1   G  3,1   G -2,2   G  2,2   G  2,3
     R -1,1   R  0,2   R  2,1   R  1,2   B -1,1   B  0,2   B  2,1   B  1,2
     G -1,2   G  0,2   G  1,2   G -2,1   G -1,1   G  1,1   G  2,1   R  1,1
     B  1,1   R -2,0   G -3,0   R -1,0   B -1,0   G -2,0   G -1,0   G  0,0",
    "R -1,2   R  1,2   R -2,1   R  2,2   R  0,3   R -2,2   B -1,1   B  1,1
     G -1,2   G  1,2   G -2,1   G  2,2   G  0,3   G -2,2   B  0,2   B  2,1
     R -1,1   R  1,1   R  0,2   R  2,1   G -1,1   G  1,1   G  0,2   G  2,1
     R -3,0   B -1,0   G -2,0   G -1,0   G  0,0   R -2,0   R -1,0   R  0,0",
    "B -1,2   B  1,2   B -2,1   B  2,1   G -1,2   G  1,2   G -2,1   G  2,1
     R -1,2   R  1,2   R -2,1   R  2,1   B  0,3   G  0,3   B  2,2   R  0,2
     B -1,1   B  1,1   B  0,2   G -1,1   G  1,1   G  0,2   R -1,1   R  1,1
     G -2,0   R -1,0   R  0,0   G -1,0   G  0,0   B -2,0   B -1,0   B  0,0",
    "A  0,3   A -1,3   A  1,3   A -3,1   A  3,1   A -2,2   A  2,2   A  2,3
     G -1,1   G  1,1   G  0,2   R -1,1   R  1,1   B -1,1   B  1,1   A -2,3
     A -1,2   A  0,2   A  1,2   A -2,1   A -1,1   A  1,1   A  2,1   R -1,0
     R  0,0   B -1,0   B  0,0   G -1,0   G  0,0   A -2,0   A -1,0   A  0,0",
];

/// `v(dx, up)` around one pixel, for `dx` from -3 to 3 and `up` from 0 to 3.
struct Around([[u32; 7]; 4]);

impl Around {
    fn v(&self, dx: isize, up: usize) -> u32 {
        self.0[up][(dx + 3) as usize]
    }
}

struct Fit {
    /// The plane, `dx` and `up` of each of the L lanes.
    lanes: Vec<(usize, isize, usize)>,
    sums: Vec<Vec<Vector>>,
    weights: Vec<Vector>,
    lessons: Vec<usize>,
    mean: Vector,
    w: Vector,
    /// The observation of each column that `spell()` has coded in this run.
    observations: Vec<(usize, Vector)>,
}

impl Fit {
    fn new(p: usize, l: usize, strips: usize) -> Fit {
        let words: Vec<_> = LANES[p].split([' ', '\n', ',']).filter(|w| !w.is_empty()).collect();
        let mut lanes = Vec::new();
        for lane in words.chunks(3).skip(32 - l) {
            let [dx, up] = [lane[1], lane[2]].map(|word| word.parse::<isize>().expect("a number"));
            lanes.push(("GRBA".find(lane[0]).expect("a plane"), dx, up as usize));
        }
        let mut mean = ZEROS;
        mean[l - 2] = 0.5;
        let (sums, weights) = (vec![vec![ZEROS; l]; strips], vec![mean; strips]);
        let lessons = vec![0; strips];
        Fit { lanes, sums, weights, lessons, mean, w: mean, observations: Vec::new() }
    }

    /// `tap(i)` and `base(i)` of every lane.
    fn taps(&self, around: &Around) -> (Vector, Vector) {
        let (mut tap, mut base) = (ZEROS, ZEROS);
        for (i, &(p, dx, up)) in self.lanes.iter().enumerate() {
            (tap[i], base[i]) =
                (plane(around.v(dx, up), p) as f32, plane(around.v(0, 1), p) as f32);
        }
        (tap, base)
    }

    fn predict(&self, around: &Around) -> f32 {
        let ((tap, base), w, l) = (self.taps(around), &self.w, self.lanes.len());
        let k = l - 9;
        let mut early = base[l - 1];
        for i in 0..k {
            early += w[i] * (tap[i] - base[i]);
        }
        for i in k..l - 1 {
            early -= w[i] * base[i];
        }
        let t = |j: usize| w[k + j] * tap[k + j];
        early + (t(0) + t(2) + t(4)) + (t(1) + t(3) + t(5)) + (t(6) + t(7))
    }

    /// No lane looks at a plane that is spelt later, so an observation can be made at once.
    fn observe(&mut self, around: &Around, column: usize, emphasis: f32) {
        let (mut tap, base) = self.taps(around);
        for i in 0..32 {
            tap[i] = (tap[i] - base[i]) * emphasis;
        }
        self.observations.push((column, tap));
    }

    fn teach(&mut self, x: usize, y: usize, best: bool) {
        let mut columns = std::mem::take(&mut self.observations);
        if !best && columns.len() > 16 {
            columns.retain(|(column, _)| column % 2 == y % 2);
        }
        if columns.is_empty() {
            return;
        }
        let (c, l, solve_every) = (x / 32, self.lanes.len(), if best { 1 } else { 3 });
        let observations: Vec<_> = columns.iter().map(|column| column.1).collect();
        accumulate(&mut self.sums[c], if x.is_multiple_of(32) { 0.87 } else { 1.0 }, &observations);
        self.lessons[c] = if self.lessons[c] == 7 + solve_every { 8 } else { self.lessons[c] + 1 };
        if self.lessons[c] <= 8 {
            let solved = solve(&self.sums[c], 1.00001, 20.0, &self.mean);
            self.weights[c] = if dot(l, &solved, &solved) < 100.0 { solved } else { self.mean };
            for i in 0..l {
                self.mean[i] += (self.weights[c][i] - self.mean[i]) * 0.04 + 1e-12;
            }
        }
    }
}

/// What the contexts of a plane's symbols are made of.
struct Spelling<'a> {
    around: &'a Around,
    p: usize,
    guessed: bool,
    known: u32,
    octave: u32,
    halves: i32,
    /// `g0` and `g1`, if the spelling is rich.
    followers: Option<[Follower; 2]>,
}

pub struct Color {
    best: bool,
    width: usize,
    size: usize,
    x: usize,
    y: usize,
    cut: usize,
    last: usize,
    above: Vec<usize>,
    extent: usize,
    modes: [[Adaptive; 4]; 64],
    has_alpha: [Adaptive; 3],
    is_gray: [Adaptive; 3],
    goes_on: [[Adaptive; 12]; 12],
    cut_repeats: Adaptive,
    near: Match,
    far: Match,
    outcomes: u32,
    followers: Vec<u64>,
    flags: Vec<i32>,
    anchors: Vec<u32>,
    positions: Vec<u32>,
    mixer: Mixer,
    plain: Vec<Weights>,
    rich: Vec<Weights>,
    maps: Vec<ErrorMap>,
    fits: Vec<Fit>,
    logistic: Vec<i32>,
    /// The first column of the run, until it is opened.
    unopened: Option<usize>,
}

impl Color {
    pub fn new(class: usize, best: bool, layout: &Layout) -> Result<(Color, usize)> {
        require(layout.kind == 4 || layout.kind == 5, "color: the layout")?;
        let (width, size, strips) = (layout.width, layout.pixel(), layout.width.div_ceil(32));
        let (l, strip, most) = if best { (32, 3201, 1 << 13) } else { (16, 1345, 1 << 11) };
        let base = 10240 + strips + size * (29760 + strip * strips);
        let u = (share(class).saturating_sub(base) / 4 * 3 / 864).clamp(32, most);
        models::fits(base + 864 * u, class)?;
        let model = Color {
            best,
            width,
            size,
            x: 0,
            y: 0,
            cut: 0,
            last: 3,
            above: vec![3; strips],
            extent: 1,
            modes: [[NEW; 4]; 64],
            has_alpha: [NEW; 3],
            is_gray: [NEW; 3],
            goes_on: [[NEW; 12]; 12],
            cut_repeats: NEW,
            near: Match::default(),
            far: Match::default(),
            outcomes: 0,
            followers: vec![0; 32 * u],
            flags: vec![0; 16 * u],
            anchors: vec![0; 4 * u],
            positions: vec![0; 4 * u],
            mixer: Mixer::new(640 * size, 16 * u),
            plain: vec![weights(2); size * 8],
            rich: vec![weights(8); size * 256],
            maps: vec![ErrorMap::new(width); size],
            fits: (0..size).map(|p| Fit::new(p, l, strips)).collect(),
            logistic: logistic(),
            unopened: None,
        };
        Ok((model, base + 864 * u))
    }

    pub fn enter(&mut self, phase: usize) {
        (self.x, self.cut) = (phase / self.size, phase % self.size);
    }

    /// `v` of `gray.md`.
    fn v(&self, history: &History, dx: isize, up: usize) -> u32 {
        let x = self.x as isize;
        if up == 0 && x + dx < 0 {
            return self.v(history, -x, 1);
        }
        if up > 0 && self.y == 0 {
            return 0;
        }
        let column = (x + dx).clamp(0, self.width as isize - 1) as usize;
        let pixels = up.min(self.y) * self.width + self.x - column;
        history.number(pixels * self.size, self.size, false) as u32
    }

    fn around(&self, history: &History) -> Around {
        let mut around = Around([[0; 7]; 4]);
        for up in 0..4 {
            for dx in -3..if up == 0 { 0 } else { 4 } {
                around.0[up][(dx + 3) as usize] = self.v(history, dx, up);
            }
        }
        around
    }

    fn find(&self, hash: u32) -> Follower {
        let entry = self.followers[slot(hash, self.followers.len())];
        let entry = if entry >> 35 == hash as u64 % (1 << 29) { entry } else { 0 };
        Follower { hash, value: entry as u32, streak: (entry >> 32) as u32 % 8 }
    }

    fn follow(&mut self, f: Follower, value: u32) {
        let streak = if value == f.value { (f.streak + 1).min(7) } else { 1 };
        let slot = slot(f.hash, self.followers.len());
        self.followers[slot] = (f.hash as u64) << 35 | (streak as u64) << 32 | value as u64;
    }

    pub fn span(&mut self, coder: &mut Coder, history: &mut History, n: usize) -> Result<()> {
        let end = history.end() + n;
        while history.end() < end {
            let pixels = (end - history.end()) / self.size;
            if self.cut > 0 || pixels == 0 {
                let repeats = coder.read(&mut self.cut_repeats);
                history.push(if repeats { history.back(self.size) } else { coder.bits(8) as u8 });
                self.cut = (self.cut + 1) % self.size;
                if self.cut == 0 {
                    self.begin();
                    self.end(self.x);
                    self.x += 1;
                }
            } else {
                self.run(coder, history, pixels.min(32 - self.x % 32).min(self.width - self.x))?;
            }
            if self.x == self.width {
                (self.x, self.y) = (0, self.y + 1);
            }
        }
        Ok(())
    }

    fn run(&mut self, coder: &mut Coder, history: &mut History, n: usize) -> Result<()> {
        let (len, r, first) = (n * self.size, self.width * self.size, self.x);
        let upper = history.slice(r, len);
        let mut anchor = len as u32;
        for i in 0..len / 4 {
            anchor = join(anchor, little_endian(&upper[4 * i..][..4]) as u32);
        }
        let confirms = |d: usize| d >= len && history.slice(r + d, len) == upper;
        let mut confirmed = confirms(self.far.distance);
        if let Some(d) = seek_and_mark(&mut self.anchors, anchor, history)
            && !confirmed
            && confirms(d)
        {
            (self.far, confirmed) = (Match { distance: d, hits: 1 }, true);
        }

        let twice = (history.slice(2 * r, len) == upper) as usize;
        let tree = self.last | self.above[first / 32] << 2 | (confirmed as usize) << 4 | twice << 5;
        let mode = coder.tree(&mut self.modes[tree]);
        (self.last, self.above[first / 32]) = (mode, mode);
        let mut planes = self.size;
        if mode == 3 {
            (planes, self.extent) =
                if self.size == 4 && coder.read(&mut self.has_alpha[self.extent]) {
                    (4, 2)
                } else if coder.read(&mut self.is_gray[self.extent]) {
                    (1, 0)
                } else {
                    (3, 1)
                };
        }

        self.begin();
        if mode < 2 {
            require(mode == 0 || self.far.distance >= len, "color: a copy overlaps itself")?;
            let copy = if mode == 0 { upper } else { history.slice(self.far.distance, len) };
            history.bytes.extend_from_slice(&copy);
            self.x += n;
        } else {
            for _ in 0..n {
                let around = self.around(history);
                let pixel = match mode {
                    2 => self.guess(coder, history, around)?,
                    _ => self.spell(coder, around, planes, false)?,
                };
                history.push_number(pixel as u64, self.size, false);
                self.x += 1;
            }
        }
        self.end(first);
        Ok(())
    }

    fn begin(&mut self) {
        for map in &mut self.maps {
            map.begin(self.x, self.y);
        }
        self.unopened = Some(self.x);
    }

    fn open(&mut self, planes: usize) {
        let Some(x) = self.unopened.take() else { return };
        for p in 0..planes {
            self.maps[p].open(x, self.y);
            let fit = &mut self.fits[p];
            fit.w = if fit.lessons[x / 32] == 0 { fit.mean } else { fit.weights[x / 32] };
        }
    }

    fn end(&mut self, x: usize) {
        for p in 0..self.size {
            self.maps[p].close(x, self.y);
            self.fits[p].teach(x, self.y, self.best);
        }
    }

    fn hit(&mut self, sources: [u32; 2], pixel: u32) {
        self.near.hits = self.near.hits << 1 | (sources[0] == pixel) as u32;
        self.far.hits = self.far.hits << 1 | (sources[1] == pixel) as u32;
    }

    fn guess(&mut self, coder: &mut Coder, history: &History, around: Around) -> Result<u32> {
        let mut pixels = [0; 16];
        let places = [(-1, 0), (0, 1), (1, 1), (-1, 1), (-2, 0), (0, 2), (2, 1), (-2, 1)];
        for (i, (dx, up)) in places.into_iter().enumerate() {
            pixels[8 + i] = around.v(dx, up);
        }
        let [.., west, north, north_east, north_west, west_2, north_2, _, _] = pixels;
        let (near, far) = (self.near, self.far);
        let sources = [near, far].map(|m| history.number(m.distance, self.size, false) as u32);
        let mut tries = 0;
        if pixels[8..] == [west; 8] {
            let verdict =
                |m: Match, source: u32| (2 * m.octaves()) as usize + (source == west) as usize;
            if coder.read(&mut self.goes_on[verdict(near, sources[0])][verdict(far, sources[1])]) {
                self.hit(sources, west);
                self.outcomes <<= 2;
                return Ok(west);
            }
            tries = 1;
        }

        let (h3, h4) = (join(0x85EB_CA6B, west), join(0x6659_FD93, north));
        let h2 = join(h3, north);
        let h1 = join(join(h2, north_east), north_west);
        let mut h0 = h1;
        for &pixel in pixels[12..].iter().chain(&[around.v(1, 2), around.v(-1, 2)]) {
            h0 = join(h0, pixel);
        }
        let f = [h0, h1, h2, h3, h4].map(|hash| self.find(hash));
        const BIT: [usize; 5] = [0, 3, 4, 5, 6];
        let mut offered = 0xF80u32;
        for i in 0..5 {
            pixels[BIT[i]] = f[i].value;
            offered |= ((f[i].streak != 0) as u32) << BIT[i];
        }
        [pixels[1], pixels[2]] = sources;
        offered |= ((near.hits & 255 != 0) as u32) << 1 | ((far.hits & 255 != 0) as u32) << 2;
        for p in 0..4 {
            let gradient = plane(west, p) + plane(north, p) - plane(north_west, p);
            pixels[7] |= (gradient as u32 & 255) << SHIFT[p];
        }
        let support_of = |c: u32| {
            (0..16).map(|i| ((pixels[i] == c) as u32) << i).sum::<u32>() & (offered | 0xFF00)
        };
        let edges = (west == north_west) as u32
            | ((north == north_west) as u32) << 1
            | ((north == north_east) as u32) << 2
            | ((west == west_2) as u32) << 3
            | ((north == north_2) as u32) << 4;

        let mut refuted = if tries == 1 { support_of(west) } else { 0 };
        let mut found = None;
        while tries < 8 && offered & !refuted != 0 {
            let c = pixels[(offered & !refuted).trailing_zeros() as usize];
            let support = support_of(c);
            let (t, later) = (tries.min(3), tries.min(1));
            let own = join(later, c);
            let vote = |i: usize| f[i].streak << 1 | (support >> BIT[i]) & 1;
            let gap = |a: u32| {
                ((0..4).map(|p| plane(a, p).abs_diff(plane(c, p))).sum::<u32>() + 1).ilog2()
            };
            let far_ones = far.hits.trailing_ones().min(3);
            let contexts = [
                (support % 256) | (offered % 256) << 8 | t << 16,
                support >> 8 | edges << 8 | later << 13 | (self.outcomes % 4) << 14,
                vote(0) | vote(1) << 4 | vote(2) << 8 | t << 12,
                near.record() | (support % 8) << 6 | later << 9 | far_ones << 10,
                gap(pixels[7]) | gap(west) << 4 | gap(north) << 8 | later << 12,
                join(h2, own),
                join(h1, own),
                join(own, (support >> 8) % 16),
                join(h0, own),
                join(h3, own),
                join(h4, own),
                join(join(h4, north_east), own),
                join(join(h3, west_2), own),
                (self.outcomes % 256) | t << 8 | (support & 0x19) << 10,
                far.record() | (support % 8) << 6 | later << 9,
                vote(2) | vote(3) << 4 | vote(4) << 8 | t << 12,
            ];
            if self.flag(coder, &contexts[..if self.best { 16 } else { 8 }]) {
                found = Some((c, tries.min(2)));
                break;
            }
            refuted |= support;
            tries += 1;
        }
        let (pixel, outcome) = match found {
            Some(found) => found,
            None => (self.spell(coder, around, self.size, true)?, 3),
        };

        for f in f {
            self.follow(f, pixel);
        }
        self.hit(sources, pixel);
        if let Some(distance) = seek_and_mark(&mut self.positions, join(h3, pixel), history)
            && self.near.hits & 1 == 0
        {
            self.near = Match { distance, hits: 1 };
        }
        self.outcomes = self.outcomes << 2 | outcome;
        Ok(pixel)
    }

    fn flag(&mut self, coder: &mut Coder, contexts: &[u32]) -> bool {
        let (mut s, mut old, mut sum) = ([0; 16], [0; 16], 0i32);
        for i in 0..contexts.len() {
            s[i] = slot(spread(contexts[i], i), self.flags.len());
            old[i] = self.flags[s[i]];
            sum = sum.wrapping_add(old[i]);
        }
        let p = self.logistic[((sum >> 20) + 2048) as usize];
        let result = coder.bit((p as u32) << 8);
        let error = ((result as i32) << 16) - p;
        for i in 0..contexts.len() {
            let weight = if old[i] == 0 { 1400 } else { old[i] };
            let rate = weight & 0xFFF;
            let step = (((error * rate) >> 2) + 0x800) & !0xFFF;
            self.flags[s[i]] = weight.wrapping_add(step - (((rate - 160) * error.abs()) >> 19));
        }
        result
    }

    fn spell(
        &mut self,
        coder: &mut Coder,
        mut around: Around,
        planes: usize,
        guessed: bool,
    ) -> Result<u32> {
        self.open(planes);
        let (rich, west) = (guessed || self.best, around.v(-1, 0));
        let (mut known, mut error, mut surprise) = (0, 0f32, 1f32);
        let sway = if guessed { 0.375 } else { 0.1875 };
        for p in 0..planes {
            let prediction = self.fits[p].predict(&around).clamp(0.0, 255.0);
            let usual = self.maps[p].expected(self.x, self.y);
            let scale = (usual * (surprise * sway + (1.0 - sway))).clamp(0.125, 127.0);
            let g = join(0x2545_F491 + p as u32, known);
            let followers = rich.then(|| [self.find(g), self.find(join(g, west))]);
            let octave = level(scale) as u32 / 4;
            let halves = (error / usual * 2.0).clamp(-4.0, 4.0) as i32;
            let spelling =
                Spelling { around: &around, p, guessed, known, octave, halves, followers };
            let mix = &mut |symbol| self.mix(coder, &spelling, symbol);
            let sample = match guessed {
                true => nibbles(prediction, scale, mix),
                false => spell_rank(prediction, scale, if rich { 12 } else { 15 }, mix)?,
            };
            for g in followers.into_iter().flatten() {
                self.follow(g, sample);
            }
            error = sample as f32 - prediction;
            surprise = error.abs() / usual;
            self.maps[p].note(self.x, error.abs());
            known |= sample << SHIFT[p];
            around.0[0][3] = known;
            self.fits[p].observe(&around, self.x, 1.0 / (scale + error.abs() * 0.1 + 0.25));
        }
        if planes == 1 {
            known = plane(known, 0) as u32 * 0x01_0101;
        }
        Ok(if planes < 4 { known | west & 0xFF00_0000 } else { known })
    }

    fn mix(&mut self, coder: &mut Coder, spelling: &Spelling, symbol: Symbol) -> usize {
        let Spelling { around, p, guessed, known, octave, halves, followers } = *spelling;
        let Symbol { direct, start, anchor, kind, shift, origin } = symbol;
        let (left, above) = (around.v(-1, 0), around.v(0, 1));
        let (west, north) = (plane(left, p), plane(above, p));
        let sym = |a: i32| ((((a & 0xFFFF) >> shift) - origin) as u32).min(16);
        let topic = (kind | (shift % 8) << 3 | p << 6 | (guessed as usize) << 8) as u32;
        let loud = if guessed { 0 } else { octave };
        let pair = |a: i32, b: i32| topic | sym(a) << 9 | sym(b) << 14 | loud << 19;
        let moved = |a: u32| plane(a, p) + plane(known, p - 1) - plane(a, p - 1);

        let first = (640 * p + direct) as u32;
        let bins = topic | (anchor as u32) << 9;
        let echoes = match p {
            0 => pair(plane(around.v(1, 1), 0), west + north - plane(around.v(-1, 1), 0)),
            _ => pair(moved(left), moved(above)),
        };
        let deep = (if guessed { shift == 0 } else { kind != 0 }) as usize;
        let loudness = octave.min(6) as usize / 2;
        let Some([g0, g1]) = followers else {
            self.mixer.consult(&[first, if p == 0 { bins } else { echoes }], start);
            let weights = &mut self.plain[(p * 2 + deep) * 4 + loudness];
            return self.mixer.symbol(coder, weights, self.x.is_multiple_of(8));
        };

        let vote = |g: Follower| sym(g.value as i32) | g.streak << 5;
        let votes = topic | vote(g0) << 9 | vote(g1) << 17;
        let fifth = match guessed {
            true => join(join(bins, known), left),
            false => first << 8 | halves as u32 & 255,
        };
        let (sixth, seventh) = match p {
            0 => (above, ((west >> 4) << 8 | north >> 4) as u32),
            _ => ((plane(known, p - 1) << 8 | west >> 4) as u32, known),
        };
        let (sixth, seventh) = (join(bins, sixth), join(bins, seventh));
        let contexts = [first, bins, pair(west, north), echoes, votes, fifth, sixth, seventh];
        self.mixer.consult(&contexts, start);
        let streaks = (g0.streak.min(2) + g1.streak.min(2)).min(3) as usize;
        let set = (((p * 2 + guessed as usize) * 2 + deep) * 4 + loudness) * 4 + streaks;
        let weights = &mut self.rich[set * 4 + self.mixer.age()];
        self.mixer.symbol(coder, weights, true)
    }
}

fn nibbles(prediction: f32, scale: f32, mix: Mix) -> u32 {
    let (loud, whole) = ((level(scale) / 8).clamp(1, 4) - 1, prediction as i32);
    let mut nibble = |direct: usize, shift: usize, origin: i32| {
        let bin = (1 << shift) as f32;
        let start = bell((prediction + 0.5 - origin as f32) / bin - 0.5, scale / bin + 0.5, 16);
        mix(Symbol { direct, start, anchor: origin, kind: 5, shift, origin }) as i32
    };
    let origin = 16 * nibble(384 + 32 * loud + whole as usize / 8, 4, 0);
    let place = match whole - origin {
        d @ ..0 => (d.max(-32) + 32) / 4,
        d @ 0..16 => 8 + d,
        d => 24 + (d - 16).min(31) / 4,
    };
    (origin + nibble(512 + 32 * loud + place as usize, 0, origin)) as u32
}
