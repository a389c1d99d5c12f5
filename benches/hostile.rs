//! The most time that a byte of wire can cost a decoder, over streams that are made to cost much:
//! `cargo bench --bench hostile`.
//!
//! All are sound streams, so that their checks pass. For each model, the content is the most regular
//! that still keeps it busy.

mod common;

use common::{content, decode, encode, timed};
use switchback::train::Trainer;
use switchback::{
    DecodeOptions, Decoder, Effort, Encoder, Flush, Format, Layout, Memory, Model, Options,
    WindowSize, compress_with,
};

const LEN: usize = 512 << 10;

/// Each model, with its efforts and some layouts.
const MODELS: [(Model, &[Effort], &[&str]); 15] = {
    use {Effort::*, Model::*};
    [
        (QCoder, &[Normal], &["bits"]),
        (Bernoulli, &[Normal], &["bits"]),
        (Runs, &[Normal], &["bits"]),
        (Repeat, &[Normal], &["bits"]),
        (Text, &[Normal, Best], &["bytes"]),
        (Classes, &[Normal], &["bytes"]),
        (Samples, &[Normal], &["u8x1", "u8x32", "i16x2"]),
        (Counts, &[Normal], &["bilevel:512"]),
        (Neighbors, &[Normal], &["bilevel:512"]),
        (Bilevel, &[Normal, Best], &["bilevel:8", "bilevel:512"]),
        (Mixture, &[Normal], &["gray8:64"]),
        (Gray, &[Normal, Best], &["gray8:1", "gray8:64"]),
        (Color, &[Normal, Best], &["rgb8:1", "rgb8:64"]),
        (Lz, &[Medium], &["bytes"]),
        (Numbers, &[Fast], &["u8x1", "gray8:64", "rgb8:64"]),
    ]
};

fn contents() -> [Vec<u8>; 5] {
    let made = |byte: fn(usize) -> usize| (0..LEN).map(|at| byte(at) as u8).collect();
    [
        made(|_| 0),
        made(|_| 0x55),
        made(|at| at),
        made(|at| at / 64 + at % 64),
        content::noise(192, 1).repeat(LEN / 192),
    ]
}

/// The microseconds that decoding takes for each byte of `wire`.
fn cost(wire: &[u8], decoding: &DecodeOptions) -> f64 {
    let time = timed(|| decode(&mut Decoder::with_options(decoding), wire)).0;
    time.as_secs_f64() * 1e6 / wire.len() as f64
}

/// The dearest of the `streams` of each format, where that has them.
fn report(name: &str, decoding: &DecodeOptions, streams: impl Fn(Format) -> Vec<Vec<u8>>) {
    let [first, second] = [Format::V1, Format::V2].map(|format| {
        let most = streams(format).iter().map(|wire| cost(wire, decoding)).reduce(f64::max);
        most.map_or(String::new(), |most| format!("{most:.0}"))
    });
    println!("{name:<32}{first:>10}{second:>10}");
}

fn main() {
    let mut trainer = Trainer::new();
    trainer.add(&content::log(1 << 20, 2));
    let profile = trainer.train().expect("there are samples");
    let decoding = DecodeOptions::new().profile(profile.clone());
    let widest = WindowSize::new(1 << 20).expect("it is a window");
    let base = |format| Options::new().format(format).memory(Memory::DEFAULT_LIMIT).window(widest);
    let layout = |name: &str| name.parse::<Layout>().expect("it is a layout");

    println!("{:<32}{:>10}{:>10}", "microseconds a wire byte", "format 1", "format 2");
    let contents = contents();
    for (model, efforts, layouts) in MODELS {
        for &effort in efforts {
            report(&format!("{model}, {effort}"), &decoding, |format| {
                let mut options = base(format).models([model]).effort(effort);
                if model == Model::Classes {
                    options = options.profile(profile.clone());
                }
                let all = layouts.iter().map(|name| options.clone().layout(layout(name)));
                let valid = all.filter(|options| options.validate().is_ok());
                valid
                    .flat_map(|it| contents.iter().map(move |content| compress_with(content, &it)))
                    .collect()
            });
        }
    }
    report("a new model for each message", &decoding, |format| {
        let pairs = [
            ["gray16le:20000", "gray16le:20001"],
            ["f64x256", "f64x255"],
            ["bilevel:64", "bilevel:65"],
        ];
        let stream = |(pair, model): ([&str; 2], Model)| {
            let options = base(format).effort(Effort::Best).models([model]);
            let (mut encoder, mut wire) = (Encoder::with_options(&options), Vec::new());
            for name in pair.repeat(200) {
                encoder.set_layout(layout(name));
                encode(&mut encoder, &[0; 8], Flush::None, |bytes| wire.extend(bytes));
            }
            encode(&mut encoder, &[], Flush::Finish, |bytes| wire.extend(bytes));
            wire
        };
        pairs.into_iter().zip([Model::Gray, Model::Samples, Model::Bilevel]).map(stream).collect()
    });
    report("a span for each byte", &decoding, |format| {
        let stream = |(name, model): (&str, Model)| {
            let (mut encoder, mut wire) =
                (Encoder::with_options(&base(format).models([model])), Vec::new());
            for _ in 0..LEN / 4 {
                encoder.set_layout(layout(name));
                encode(&mut encoder, &[0], Flush::None, |bytes| wire.extend(bytes));
            }
            encode(&mut encoder, &[], Flush::Finish, |bytes| wire.extend(bytes));
            wire
        };
        [
            ("bilevel:8", Model::Bilevel),
            ("gray8:1", Model::Gray),
            ("u8x1", Model::Samples),
            ("bytes", Model::Text),
        ]
        .map(stream)
        .into()
    });
    report("a new stream for each byte", &decoding, |format| {
        let options =
            base(format).effort(Effort::Best).models([Model::Text]).profile(profile.clone());
        vec![compress_with(b"a", &options).repeat(200)]
    });
}
