//! What each golden stream holds, and how it was written. A recipe's content never changes.

use std::sync::LazyLock;

use switchback::{
    ByteOrder, Check, Effort, Encoder, Flush, Format, Layout, Memory, Model, Options,
};

use crate::common::cases::PROFILE;
use crate::common::content::{self, Rng, TYPES};
use crate::common::drive::{Slices, feed};
use crate::common::feeds::FEEDS;
use crate::common::own;
use crate::common::protocol::readings;
use crate::common::signals::{SIGNALS, extremes, fill_values, records, smooth};

pub struct Recipe {
    pub name: &'static str,
    options: Options,
    parts: Vec<Part>,
}

/// Content under one layout, and from a change of effort on if it has one.
#[derive(Clone)]
struct Part {
    layout: Layout,
    effort: Option<Effort>,
    content: Vec<u8>,
    flushes: Flushes,
}

#[derive(Clone, Copy)]
enum Flushes {
    None,
    Lines,
    Every(usize),
}

impl Recipe {
    pub fn content(&self) -> Vec<u8> {
        self.parts.iter().flat_map(|part| part.content.iter().copied()).collect()
    }

    pub fn encode(&self) -> Vec<u8> {
        let (mut encoder, mut wire) = (Encoder::with_options(&self.options), Vec::new());
        for Part { layout, effort, content, flushes } in &self.parts {
            let (messages, then): (Vec<&[u8]>, _) = match *flushes {
                Flushes::None => (vec![content], Flush::None),
                Flushes::Lines => (content.split_inclusive(|&b| b == b'\n').collect(), Flush::Sync),
                Flushes::Every(len) => (content.chunks(len).collect(), Flush::Sync),
            };
            encoder.set_layout(*layout);
            effort.iter().for_each(|&effort| encoder.set_effort(effort).unwrap());
            for message in messages {
                wire.extend(feed(&mut encoder, message, then, &mut Slices::Whole));
            }
        }
        wire.extend(feed(&mut encoder, &[], Flush::Finish, &mut Slices::Whole));
        wire
    }
}

impl Part {
    fn new(layout: &str, content: Vec<u8>) -> Self {
        Self { layout: layout.parse().unwrap(), effort: None, content, flushes: Flushes::None }
    }

    fn of(layout: &str, len: usize) -> Self {
        Self::new(layout, content::of(layout, len))
    }

    fn flushed(self, flushes: Flushes) -> Self {
        Self { flushes, ..self }
    }

    fn at(self, effort: Effort) -> Self {
        Self { effort: Some(effort), ..self }
    }
}

fn class(kibibytes: u64) -> Options {
    Options::new().memory(Memory::new(kibibytes << 10).unwrap())
}

/// Bits of every kind, with gaps and runs that are longer than a step can span.
fn bits() -> Vec<Part> {
    let mut sparse = [vec![0; 70_000], vec![u8::MAX; 5000]].concat();
    (0..17).for_each(|power| sparse[1 << power] ^= 0x18);
    let column = content::bits(1500, 2);
    let complement = column.iter().map(|byte| !byte).collect();
    vec![
        Part::of("bits", 6000),
        Part::new("bits", [sparse, column, complement].concat()),
        Part::of("bits", 900).flushed(Flushes::Every(37)),
    ]
}

/// Enough to make every table grow, with lines, columns, fixed records and noise.
fn text() -> Vec<Part> {
    let mut rng = Rng(3);
    let row = |id| format!("{id},größe {};{}|x\t{}\n", rng.below(30), id / 7, rng.below(5));
    let records = (0..400u32).flat_map(|id| [id, 7, id / 9 * 1000].map(u32::to_le_bytes)).flatten();
    vec![
        Part::of("bytes", 70_000),
        Part::new("bytes", (0..600).map(row).collect::<String>().into()),
        Part::new("bytes", records.collect()),
        Part::new("bytes", content::noise(9000, 3).repeat(2)),
        Part::of("bytes", 3000).flushed(Flushes::Lines),
    ]
}

/// Records, fill values, each way of scaling a float, a step that is not whole, and a channel that
/// follows another.
fn scaled(samples: usize, flushes: Flushes) -> Vec<Part> {
    let walk = SIGNALS[1].bytes(samples);
    let walk = walk.as_chunks().0.iter().map(|word| f64::from(i32::from_le_bytes(*word) / 1000));
    let doubles =
        |word: fn(f64) -> f64| walk.clone().map(word).flat_map(f64::to_le_bytes).collect();
    let twice =
        content::of("i16x1", 2 * samples).chunks(2).flat_map(|word| word.repeat(2)).collect();
    let (layout, content, _) = records(samples);
    let parts = [
        Part::new(layout, content),
        Part::new("f32x1", fill_values(samples, 5, -9999.0)),
        Part::new("f64x1", doubles(|count| f64::from((count / 100.0) as f32))),
        Part::new("i16x2", twice),
        Part::new("f64x1", doubles(|count| count * 0.01)),
        Part::new("f64x2", doubles(|count| count / 1024.0)),
        Part::new("f64x1", doubles(|count| (count * 16.67) as i64 as f64)),
    ];
    parts.map(|part| part.flushed(flushes)).into()
}

/// Every kind of pixel, in rows that are shorter and longer than a piece.
fn pixels() -> Vec<Part> {
    let colours = ["rgb8:50", "rgba8:1100"].map(|layout| Part::new(layout, smooth(layout, 18_001)));
    [image("gray8:77", 9000), image("gray16be:45", 3000), image("gray16le:3", 500), colours.into()]
        .concat()
}

/// Text, then long runs, long matches, and literals that no code shrinks.
fn matches() -> Vec<Part> {
    let noise = content::noise(3000, 6);
    let copies = [&noise[..], &[7; 40_000], &noise[..1000], &content::noise(1500, 7)].concat();
    let ends = [Part::new("bytes", copies), Part::of("bytes", 9000).flushed(Flushes::Every(700))];
    text().into_iter().chain(ends).collect()
}

/// Messages with a length field and a counter, each with a flush.
fn messages(count: usize) -> Vec<Part> {
    let part = |message| Part::new("bytes", message).flushed(Flushes::Every(usize::MAX));
    readings(count, 1).into_iter().map(part).collect()
}

/// Every type in both byte orders, cut within samples, and then the widest frames.
fn types() -> Vec<Part> {
    let names = TYPES
        .iter()
        .zip(0..)
        .flat_map(|(name, n)| [format!("{name}x{}", 1 + n % 3), format!("{name}bex{}", 2 + n % 9)]);
    let parts = names.map(|layout| Part::of(&layout, 1501).flushed(Flushes::Every(333)));
    parts.chain([Part::of("i16x256", 6000)]).collect()
}

/// Each signal in turn. Those of one layout meet in one model, which has to change its settings.
fn signals(samples: usize, flushes: Flushes) -> Vec<Part> {
    let mut parts: Vec<_> =
        SIGNALS.iter().map(|s| Part::new(s.layout, s.bytes(samples)).flushed(flushes)).collect();
    parts.sort_by_key(|part| part.layout.to_string());
    parts
}

/// Extreme words, a channel that is held, and more values than a small table takes.
fn wild_samples() -> Vec<Part> {
    let wild = ["i64x1", "f64bex2", "f32x1", "f16x1"].map(|l| Part::new(l, extremes(l, 1200)));
    let swing = |at: u32| (at / 6 % 3200).abs_diff(1600) + at % 2;
    let squares =
        (0..19_000).flat_map(|at| (swing(at).pow(2) * 1000 + swing(at) % 7).to_le_bytes());
    let tame = [Part::new("i16x1", vec![7; 3000]), Part::new("u32x1", squares.collect())];
    wild.into_iter().chain(tame.map(|part| part.flushed(Flushes::Every(400)))).collect()
}

/// Each feed, in both byte orders by turns, then records of other types, and gaps among samples.
fn feeds(records: u64, flushes: Flushes) -> Vec<Part> {
    let orders = [ByteOrder::Little, ByteOrder::Big].into_iter().cycle();
    let feeds = FEEDS.iter().zip(orders).map(|(feed, order)| Part {
        layout: feed.layout_in(order),
        effort: None,
        content: feed.bytes(records, order),
        flushes,
    });
    let mut gaps = content::of("i16x2", 8000);
    for start in (1000..7900).step_by(134) {
        gaps[start..][..2 + start % 50].fill(0x80);
    }
    let others =
        [Part::of(&format!("records:{}", TYPES[..6].join(",")), 3001), Part::new("i16x2", gaps)];
    feeds.chain(others.map(|part| part.flushed(flushes))).collect()
}

/// What only a long stream reaches: checks that the wire calls for, and counts that are halved.
fn long() -> Vec<Part> {
    let page = [vec![0; 2 << 20], content::of("bilevel:4096", 600)].concat();
    vec![
        Part::new("bilevel:4096", page).flushed(Flushes::Every(100_000)),
        Part::new("bytes", content::noise(17_000, 4)).flushed(Flushes::Every(500)),
    ]
}

/// An image, a blank band, a piece of another model, and more of the image with flushes in its rows.
fn image(layout: &str, len: usize) -> Vec<Part> {
    vec![
        Part::new(layout, [content::of(layout, len), vec![0; 3000], vec![u8::MAX; 3000]].concat()),
        Part::of("bytes", 50),
        Part::of(layout, len / 5).flushed(Flushes::Every(251)),
    ]
}

/// Images of both depths, and ones that use few of the values.
fn grays() -> Vec<Part> {
    let coarse = |layout, len| {
        Part::new(layout, content::of(layout, len).iter().map(|byte| byte / 6 * 6).collect())
    };
    let sparse =
        vec![coarse("gray8:70", 5000), Part::of("gray8:70", 2000), coarse("gray16le:9", 3000)];
    [image("gray8:77", 6000), image("gray16be:45", 6000), sparse].concat()
}

/// Pictures with and without alpha, of which one is flushed within its pixels.
fn colors() -> Vec<Part> {
    [image("rgb8:77", 12_000), image("rgba8:35", 6000)].concat()
}

/// More models than the smallest class holds, twice over.
fn switches() -> Vec<Part> {
    let layouts = ["bytes", "i16x2", "gray8:33", "bits", "bilevel:100", "f32x1"];
    layouts.repeat(2).into_iter().map(|layout| Part::of(layout, 1700)).collect()
}

/// Samples that follow those a hundred before them.
fn lagged() -> Vec<Part> {
    let mut rng = Rng(4);
    let period: Vec<_> = (0..100).map(|_| rng.below(1 << 20) as u32).collect();
    let samples = (0..8000).flat_map(|at| (period[at % 100] + at as u32 / 100 * 7).to_le_bytes());
    vec![Part::new("i32x1", samples.collect())]
}

/// Literals of every value: even ones, skewed ones, and so few kinds that others are escapes.
fn binary() -> Vec<Part> {
    let (mut rng, noise) = (Rng(5), content::noise(2000, 9));
    let skewed = (0..12_000).map(|_| (rng.below(256) >> rng.below(6)) as u8).collect();
    let rare =
        (0..12_000).map(|at| rng.below(if at % 900 == 0 { 256 } else { 20 }) as u8).collect();
    [noise.repeat(3), skewed, rare, content::of("i16x2", 6000)]
        .map(|bytes| Part::new("bytes", bytes))
        .into()
}

/// Every effort after every other, within messages and between them, over text, samples and pixels.
fn efforts(len: usize) -> Vec<Part> {
    use Effort::*;
    let order =
        [Fast, Medium, Normal, Best, Fast, Normal, Fast, Best, Medium, Best, Normal, Medium, Fast];
    let text = order.into_iter().zip(0..).map(|(effort, seed)| {
        let flushes = if seed % 3 == 1 { Flushes::Lines } else { Flushes::None };
        Part::new("bytes", content::log(len, seed)).flushed(flushes).at(effort)
    });
    let shaped = ["i16x3", "rgb8:21"].into_iter().flat_map(|layout| {
        [Fast, Normal, Medium, Best, Fast].map(|effort| Part::of(layout, len + 1).at(effort))
    });
    let noise = Part::new("bytes", content::noise(300, 8)).flushed(Flushes::Every(100));
    text.chain(shaped).chain([noise, Part::of("bytes", len).at(Normal)]).collect()
}

/// Text and an application's pattern, at an effort for each kind of its models.
fn patterns() -> Vec<Part> {
    let pattern = |seed| Part::new("bytes", own::continued(vec![seed; 3], 5000));
    let text = Part::of("bytes", 2000);
    vec![text.clone(), pattern(1), pattern(2).at(Effort::Fast), text.at(Effort::Normal), pattern(3)]
}

pub static RECIPES: LazyLock<Vec<Recipe>> = LazyLock::new(|| {
    use Model::*;
    let only = |model| Options::new().models([model]);
    let best = |options: Options| options.effort(Effort::Best);
    let numbers = |options: Options| options.models([Numbers]).effort(Effort::Fast);
    let second = |options: Options| options.format(Format::V2);
    let primed = |options: Options| options.profile(PROFILE.clone());
    let lines = |len| vec![Part::new("bytes", content::log(len, 9)).flushed(Flushes::Lines)];
    let recipes = [
        ("empty", Options::new(), vec![]),
        ("auto", class(16 << 10), vec![Part::of("auto", 72_000)]),
        ("switches", class(64), switches()),
        ("checked-lines", Options::new().check(Check::Flush), lines(5000)),
        ("long", Options::new().models([Counts, Stored]), long()),
        ("pattern", only(Repeat), vec![Part::new("bits", content::noise(40, 5).repeat(200))]),
        ("stored", only(Stored), vec![Part::of("bytes", 701).flushed(Flushes::Every(99))]),
        ("qcoder", only(QCoder), bits()),
        ("bernoulli", only(Bernoulli), bits()),
        ("runs", only(Runs), bits()),
        ("repeat", Options::new().models([Repeat, Runs]), bits()),
        ("published", Options::new().models([QCoder, Bernoulli]), bits()),
        ("text", only(Text), text()),
        ("text-64k", class(64).models([Text]), text()),
        ("text-best", best(class(16 << 10).models([Text])), text()),
        ("text-best-512k", best(class(512).models([Text])), text()),
        ("text-primed", primed(Options::new()), lines(6000)),
        ("text-primed-64k", primed(class(64)), lines(2000)),
        ("text-best-primed", primed(best(Options::new())), lines(6000)),
        ("text-2", second(only(Text)), [text(), messages(400)].concat()),
        ("text-2-128k", second(class(128).models([Text])), [messages(300), lines(20_000)].concat()),
        ("text-2-best", second(best(only(Text))), [lines(12_000), messages(200)].concat()),
        ("text-2-primed", second(primed(Options::new())), [lines(3000), messages(40)].concat()),
        ("classes", primed(only(Classes)), lines(6000)),
        ("classes-long", primed(only(Classes)), vec![Part::new("bytes", b"ab".repeat(9000))]),
        ("samples-wild", class(64).models([Samples]), wild_samples()),
        ("samples-types", only(Samples), types()),
        ("samples-signals", only(Samples), signals(3200, Flushes::None)),
        ("samples-feeds-64k", class(64).models([Samples]), signals(1100, Flushes::Every(190))),
        ("records", only(Samples).format(Format::V2), feeds(1500, Flushes::None)),
        (
            "records-64k",
            class(64).models([Samples]).format(Format::V2),
            feeds(600, Flushes::Every(97)),
        ),
        ("counts", only(Counts), image("bilevel:203", 3000)),
        ("neighbors", only(Neighbors), image("bilevel:203", 6000)),
        ("bilevel", Options::new(), image("bilevel:1003", 20_000)),
        ("bilevel-64k", class(64), image("bilevel:203", 6000)),
        ("bilevel-best", best(Options::new()), image("bilevel:1003", 20_000)),
        ("mixture-pixel", only(MixturePixel), image("gray8:45", 4000)),
        ("mixture-error", only(MixtureError), image("gray8:45", 4000)),
        ("mixture", only(Mixture), image("gray8:77", 6000)),
        ("gray", Options::new(), grays()),
        ("gray-64k", class(64), image("gray8:45", 4000)),
        ("gray-best", best(class(16 << 10)), grays()),
        ("lz", only(Lz).effort(Effort::Fast), matches()),
        ("lz-medium-64k", class(64).models([Lz]).effort(Effort::Medium), matches()),
        ("lz-primed", primed(only(Lz).effort(Effort::Fast)), lines(6000)),
        ("color", Options::new().format(Format::V2), colors()),
        ("color-256k", class(256).format(Format::V2), image("rgb8:45", 6000)),
        ("color-best", best(class(16 << 10)).format(Format::V2), colors()),
        (
            "numbers-signals",
            numbers(Options::new()),
            [signals(2600, Flushes::None), scaled(2600, Flushes::None)].concat(),
        ),
        (
            "numbers-feeds-64k",
            numbers(class(64)),
            [scaled(500, Flushes::Every(90)), wild_samples()].concat(),
        ),
        ("numbers-types", numbers(Options::new()), types()),
        ("numbers-pixels", numbers(Options::new()), pixels()),
        ("bits-2", second(Options::new().models([Bernoulli, Runs, Repeat])), bits()),
        ("qcoder-2", second(only(QCoder)), vec![Part::of("bits", 3000)]),
        (
            "samples-2-signals",
            second(only(Samples)),
            [signals(3200, Flushes::None), lagged()].concat(),
        ),
        ("samples-2-wild", second(class(64).models([Samples])), wild_samples()),
        ("text-2-best-records", second(best(only(Text))), text()[1..3].into()),
        ("lz-binary", only(Lz).effort(Effort::Medium), binary()),
        ("efforts", second(Options::new()), efforts(1500)),
        ("efforts-checked-128k", second(class(128).check(Check::Flush)), efforts(900)),
        ("efforts-primed", second(primed(Options::new())), efforts(400)),
        ("padded", second(only(Text)), vec![Part::new("bytes", b"ab".repeat(300_000))]),
        // Only Rust can open it, so it is kept from the folder that the bindings read.
        (
            "own/patterns",
            Options::new().register(&own::BLOCKS).unwrap().register(&own::SYMBOLS).unwrap(),
            patterns(),
        ),
    ];
    recipes.into_iter().map(|(name, options, parts)| Recipe { name, options, parts }).collect()
});
