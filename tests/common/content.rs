//! Content of every kind, from a seed.
//!
//! The golden streams are checked against these bytes, so no function here may ever change its
//! result. They use integers and exact float operations only, and agree on every platform.

use switchback::{ByteOrder, Fields, Layout, Sample};

/// The names of the types of sample.
pub const TYPES: [&str; 14] = [
    "u8", "i8", "u16", "i16", "u24", "i24", "u32", "i32", "u64", "i64", "f16", "bf16", "f32", "f64",
];

/// Steele, Lea and Flood's SplitMix64.
#[derive(Clone, Debug)]
pub struct Rng(pub u64);

impl Rng {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.word() % limit as u64) as usize
    }

    /// From `-reach` to `reach`, more often near zero.
    fn jitter(&mut self, reach: usize) -> i64 {
        self.below(reach + 1) as i64 - self.below(reach + 1) as i64
    }
}

/// Calls `more` until there are `len` bytes.
fn build(len: usize, seed: u64, mut more: impl FnMut(&mut Rng, &mut Vec<u8>)) -> Vec<u8> {
    let (mut rng, mut bytes) = (Rng(seed), Vec::with_capacity(len));
    while bytes.len() < len {
        more(&mut rng, &mut bytes);
    }
    bytes.truncate(len);
    bytes
}

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    build(len, seed, |rng, bytes| bytes.extend(rng.word().to_le_bytes()))
}

/// JSON events, one on each line.
pub fn log(len: usize, seed: u64) -> Vec<u8> {
    const PATHS: [&str; 5] = ["orders", "orders/search", "stock", "accounts/settings", "health"];
    const OUTCOMES: [&str; 4] = ["served", "served", "served from cache", "refused: over quota"];
    let mut time = 1_700_000_000_000u64;
    build(len, seed, |rng, bytes| {
        time += rng.below(90) as u64;
        let (host, path, item) = (rng.below(4), PATHS[rng.below(5)], rng.below(300));
        let (micros, outcome) = (rng.below(40) * rng.below(40), OUTCOMES[rng.below(4)]);
        let line = format!(
            r#"{{"time":{time},"host":"edge-{host}","path":"/v2/{path}/{item}","micros":{micros},"outcome":"{outcome}"}}"#
        );
        bytes.extend(line.bytes().chain([b'\n']));
    })
}

/// Stretches of biased bits, of runs, and of near copies, in turn.
pub fn bits(len: usize, seed: u64) -> Vec<u8> {
    let mut turn = 0;
    build(len, seed, |rng, bytes| {
        let (stretch, mut bit) = (len.clamp(1, 12_000).div_ceil(4) + rng.below(64), 0);
        let (odds, distance) = (2 + rng.below(60), bytes.len() / 2 + 1);
        for _ in 0..stretch {
            let byte = (0..8).fold(0, |byte, _| {
                bit = match turn % 4 {
                    0 => u8::from(rng.below(odds) == 0),
                    1 => u8::from(rng.below(4) != 0),
                    2 => bit ^ u8::from(rng.below(24) == 0),
                    _ => u8::from(rng.below(2000) == 0),
                };
                byte << 1 | bit
            });
            bytes.push(if turn % 4 == 3 { byte ^ bytes[bytes.len() - distance] } else { byte });
        }
        turn += 1;
    })
}

/// A noisy oscillation, which every channel follows at its own gain.
pub fn samples(
    sample: Sample,
    order: ByteOrder,
    channels: usize,
    len: usize,
    seed: u64,
) -> Vec<u8> {
    let (mut level, mut slope) = (0i64, 900i64);
    build(len, seed, |rng, bytes| {
        slope += rng.jitter(60) - level / 64 - slope / 200;
        level += slope;
        for channel in 0..channels as i64 {
            let value = level / (1 + channel % 3) + rng.jitter(3);
            let word = match sample {
                Sample::U8 | Sample::I8 => (value >> 8) as u64,
                Sample::F32 => (value as f32 / 100.0).to_bits().into(),
                Sample::F64 => (value as f64 / 1000.0).to_bits(),
                _ => value as u64,
            };
            push_word(bytes, word, sample.bytes(), order);
        }
    })
}

/// Records whose first field names one of four sources. The others are its readings, of which the
/// last is sometimes missing.
pub fn records(order: ByteOrder, fields: Fields, len: usize, seed: u64) -> Vec<u8> {
    let mut levels = [-9000, 70, 2500, 12_000];
    build(len, seed, |rng, bytes| {
        let source = rng.below(levels.len());
        levels[source] += rng.jitter(9);
        for (field, sample) in fields.iter().enumerate() {
            let value = match field {
                0 => source as i64,
                _ if field == fields.iter().len() - 1 && rng.below(12) == 0 => -32_768,
                _ => levels[field % 2 * source] / field as i64,
            };
            let word = match sample {
                Sample::F32 => (value as f32 / 100.0).to_bits().into(),
                Sample::F64 => (value as f64 / 1000.0).to_bits(),
                _ => value as u64,
            };
            push_word(bytes, word, sample.bytes(), order);
        }
    })
}

fn push_word(bytes: &mut Vec<u8>, word: u64, size: usize, order: ByteOrder) {
    match order {
        ByteOrder::Little => bytes.extend(&word.to_le_bytes()[..size]),
        ByteOrder::Big => bytes.extend(&word.to_be_bytes()[8 - size..]),
    }
}

/// Rows of wandering black shapes, with blank bands between them.
pub fn bilevel(width: usize, len: usize, seed: u64) -> Vec<u8> {
    let (mut edges, mut y) = (Vec::new(), 0);
    build(len, seed, |rng, bytes| {
        if y % 40 == 0 {
            edges = (0..width.div_ceil(24) * 2).map(|_| rng.below(width) as i64).collect();
        }
        edges.iter_mut().for_each(|edge| *edge += rng.jitter(1));
        let mut row = vec![0u8; width.div_ceil(8)];
        for x in (0..width).filter(|_| y % 40 < 30) {
            let crossed = edges.iter().filter(|&&edge| edge <= x as i64).count();
            row[x / 8] |= (crossed as u8 % 2) << (7 - x % 8);
        }
        bytes.extend(row);
        y += 1;
    })
}

/// Rows of slopes, steps and grain, in pixels of `size` bytes.
pub fn gray(width: usize, size: usize, order: ByteOrder, len: usize, seed: u64) -> Vec<u8> {
    let mut y = 0;
    build(len, seed, |rng, bytes| {
        for x in 0..width as i64 {
            let shade = 40 + ((2 * x + y) % 200 - 100).abs() + 60 * ((x + y / 2) / 37 % 2);
            let grain = if y / 24 % 3 == 2 { 0 } else { rng.jitter(3 * size * size) };
            push_word(bytes, ((shade << (4 * (size - 1))) + grain) as u64, size, order);
        }
        y += 1;
    })
}

/// Bands of five rows in pixels of `size` bytes: a photograph, a grey one, lettering, an enlargement,
/// and the photograph again. Only the photograph is translucent.
pub fn color(width: usize, size: usize, len: usize, seed: u64) -> Vec<u8> {
    const BAND: usize = 5;
    const INKS: [[i64; 3]; 4] = [[250, 250, 240], [20, 20, 90], [130, 135, 170], [200, 30, 30]];
    let mut y = 0;
    build(len, seed, |rng, bytes| {
        for x in 0..width {
            let light = 60 + ((2 * x + y) as i64 % 200 - 100).abs() + rng.jitter(6);
            let back = |distance: usize| bytes[bytes.len() - distance * size..][..size].to_vec();
            let opaque = |[r, g, b]: [i64; 3]| [r, g, b, 255].map(|plane| plane as u8).to_vec();
            let pixel = match y / BAND % 5 {
                0 => {
                    let mut pixel =
                        opaque([light + x as i64 % 50, light, light / 2 + rng.jitter(2)]);
                    pixel[3] = (light + y as i64 % 80) as u8;
                    pixel
                }
                1 => opaque([light; 3]),
                2 => {
                    opaque(INKS[(Rng((x % 12 + y % BAND * 12) as u64).below(9)).saturating_sub(5)])
                }
                3 if y % 2 == 1 => back(width),
                3 if x % 3 > 0 => back(1),
                3 => opaque([light, 255 - light, 77]),
                _ => back(4 * BAND * width),
            };
            bytes.extend(&pixel[..size]);
        }
        y += 1;
    })
}

/// Text, zeros, samples, noise and bits, one after another.
pub fn medley(len: usize, seed: u64) -> Vec<u8> {
    let part = len.div_ceil(6);
    let stereo = samples(Sample::I16, ByteOrder::Little, 2, part, seed);
    let (zeros, more_text) = (vec![0; part], log(part, seed + 1));
    let parts = [log(part, seed), zeros, stereo, noise(part, seed), bits(part, seed), more_text];
    parts.concat()[..len].to_vec()
}

/// What a user of the layout with this name would send.
pub fn of(layout: &str, len: usize) -> Vec<u8> {
    typical(layout.parse().expect("it names a layout"), len, 1)
}

/// What a user of `layout` would send.
pub fn typical(layout: Layout, len: usize, seed: u64) -> Vec<u8> {
    match layout {
        Layout::Bytes => log(len, seed),
        Layout::Bits => bits(len, seed),
        Layout::Samples(sample, order, channels) => {
            samples(sample, order, channels.get(), len, seed)
        }
        Layout::Bilevel(width) => bilevel(width.get(), len, seed),
        Layout::Gray8(width) => gray(width.get(), 1, ByteOrder::Little, len, seed),
        Layout::Gray16(order, width) => gray(width.get(), 2, order, len, seed),
        Layout::Rgb8(width) => color(width.get(), 3, len, seed),
        Layout::Rgba8(width) => color(width.get(), 4, len, seed),
        Layout::Records(order, fields) => records(order, fields, len, seed),
        _ => medley(len, seed),
    }
}
