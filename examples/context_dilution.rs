//! Context dilution on the wavelet bands of an image, after Vaisey and Jin.
//!
//! Each band is quantised and coded under four neighbours. Merging those contexts into more
//! classes always lowers the entropy. But every class has counts to learn, so the real rate of an
//! adaptive coder falls and then rises.
//!
//! ```text
//! cargo run --release --example context_dilution [IMAGE.pgm]
//! ```

use std::error::Error;
use std::io::{self, Write};

use switchback::train::Histograms;

/// The levels of the wavelet transform.
const SCALES: u32 = 3;
/// The levels of each band's quantiser.
const LEVELS: usize = 24;
const MOST_CLASSES: usize = 1024;

/// Samples in rows.
struct Plane {
    width: usize,
    samples: Vec<f32>,
}

impl Plane {
    /// Reads a binary PGM image of 8 or 16 bits.
    fn from_pgm(file: &[u8]) -> Option<Self> {
        let mut rest = file.strip_prefix(b"P5")?;
        let [width, height, maxval] = [(); 3].map(|()| header_number(&mut rest));
        let (width, depth) = (width?, if maxval? < 256 { 1 } else { 2 });
        let raster = rest.get(1..)?.get(..width.checked_mul(height?)?.checked_mul(depth)?)?;
        let sample = |bytes: &[u8]| bytes.iter().fold(0.0, |sum, &b| 256.0 * sum + f32::from(b));
        Some(Self { width, samples: raster.chunks(depth).map(sample).collect() })
    }

    /// Shaded discs of many sizes, some of them rough, that hide one another.
    fn synthetic() -> Self {
        const SIDE: usize = 512;
        let mut state = 1u32;
        let mut random = || {
            state = state.wrapping_mul(0x2C1B_3C6D).wrapping_add(1);
            (state >> 8) as f32 / (1 << 24) as f32
        };
        let mut samples = vec![128.0; SIDE * SIDE];
        for disc in 0..400 {
            let (radius, shade) = (2000.0 / (disc + 10) as f32, 50.0 + 150.0 * random());
            let (x, y) = (SIDE as f32 * random(), SIDE as f32 * random());
            let roughness = 100.0 * random().powi(3);
            for (at, sample) in samples.iter_mut().enumerate() {
                let (dx, dy) = ((at % SIDE) as f32 - x, (at / SIDE) as f32 - y);
                if dx * dx + dy * dy < radius * radius {
                    *sample = shade + 20.0 * dx / radius + roughness * (random() - 0.5);
                }
            }
        }
        Self { width: SIDE, samples }
    }

    fn height(&self) -> usize {
        self.samples.len() / self.width.max(1)
    }

    /// The low and the high band of the rows, each transposed, so that two calls filter both ways.
    fn split(&self) -> [Self; 2] {
        let mut samples = self.samples.clone();
        samples.chunks_mut(self.width).for_each(lift);
        [0, 1].map(|parity| {
            let column = |x: usize| samples[x..].iter().step_by(self.width).copied();
            let columns = (parity..self.width).step_by(2).flat_map(column);
            Self { width: self.height(), samples: columns.collect() }
        })
    }

    /// Quantises the samples uniformly over their range, and counts each level under the levels
    /// to its left and in the three places above it.
    fn histograms(&self) -> Result<Histograms, Box<dyn Error>> {
        let least = self.samples.iter().copied().fold(f32::INFINITY, f32::min);
        let range = self.samples.iter().map(|sample| sample - least).fold(1.0, f32::max);
        let level = |sample: &f32| ((sample - least) / range * (LEVELS - 1) as f32).round() as u8;
        let levels: Vec<u8> = self.samples.iter().map(level).collect();
        let mut histograms = Histograms::new(LEVELS)?;
        for (above, row) in levels.chunks(self.width).zip(levels.chunks(self.width).skip(1)) {
            for (above, row) in above.windows(3).zip(row.windows(2)) {
                let context = u32::from_le_bytes([row[0], above[0], above[1], above[2]]);
                histograms.add(context, row[1].into(), 1);
            }
        }
        Ok(histograms)
    }
}

/// Takes the next number of a Netpbm header from `rest`, after any white space and comments.
fn header_number(rest: &mut &[u8]) -> Option<usize> {
    while let Some(comment) = rest.trim_ascii_start().strip_prefix(b"#") {
        *rest = &comment[comment.iter().position(|byte| b"\r\n".contains(byte))?..];
    }
    let text = rest.trim_ascii_start();
    let number;
    (number, *rest) = text.split_at(text.iter().position(|byte| !byte.is_ascii_digit())?);
    str::from_utf8(number).ok()?.parse().ok()
}

/// The 9-7 wavelet by lifting, with mirrored ends and without its scaling. It leaves the low band
/// in the even places of `row` and the high band in the odd ones.
fn lift(row: &mut [f32]) {
    const STEPS: [(usize, f32); 4] =
        [(1, -1.586_134_3), (0, -0.052_980_12), (1, 0.882_911_1), (0, 0.443_506_85)];
    let last = row.len() - 1;
    for (parity, weight) in STEPS {
        for at in (parity..=last).step_by(2) {
            row[at] += weight * (row[at.abs_diff(1)] + row[last - last.abs_diff(at + 1)]);
        }
    }
}

/// The bands with their names, the coarsest first.
fn bands(mut low: Plane) -> Vec<(String, Plane)> {
    let mut bands = Vec::new();
    for scale in 1..=SCALES {
        let [[ll, lh], [hl, hh]] = low.split().map(|half| half.split());
        let details = [("HH", hh), ("LH", lh), ("HL", hl)];
        bands.extend(details.map(|(name, band)| (format!("{name}{scale}"), band)));
        low = ll;
    }
    bands.push((format!("LL{SCALES}"), low));
    bands.reverse();
    bands
}

fn main() -> Result<(), Box<dyn Error>> {
    let image = match std::env::args_os().nth(1) {
        Some(path) => Plane::from_pgm(&std::fs::read(path)?).ok_or("not a binary PGM image")?,
        None => Plane::synthetic(),
    };
    if image.width.min(image.height()) < 4 << SCALES {
        return Err(format!("the image must be at least {} pixels each way", 4 << SCALES).into());
    }

    let mut out = io::stdout().lock();
    writeln!(
        out,
        "Bits a sample, without the cost of the map. A star marks the lowest real rate."
    )?;
    for (name, band) in bands(image) {
        let histograms = band.histograms()?;
        let (floor, mut rows) = (histograms.entropy(), Vec::new());
        let best = histograms.quantize_by(MOST_CLASSES, |map| {
            let rate = histograms.adaptive_rate(map);
            rows.push((map.classes(), floor + histograms.distortion(map), rate));
            rate
        })?;
        writeln!(out, "\n{name}: {} contexts, entropy {floor:.3}", histograms.contexts())?;
        writeln!(out, "classes  entropy   real")?;
        for (classes, entropy, rate) in rows {
            let star = if classes == best.classes() { " *" } else { "" };
            writeln!(out, "{classes:7} {entropy:8.3} {rate:6.3}{star}")?;
        }
    }
    Ok(())
}
