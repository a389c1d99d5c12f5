//! What is special to the `text` model: its contexts, its matches, its classes and its priming.

use crate::common::drive::{Slices, decode, feed, segments, stream};
use crate::common::pack::{any_class, pack, pack_for};
use crate::common::protocol;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use switchback::train::Trainer;
use switchback::{
    Effort, Encoder, Flush, Format, Layout, Memory, Model, Options, Profile, compress_with,
};

/// The four models.
type Variant = (Format, Effort);
const VARIANTS: [Variant; 4] = [
    (Format::V1, Effort::Normal),
    (Format::V1, Effort::Best),
    (Format::V2, Effort::Normal),
    (Format::V2, Effort::Best),
];
const SECOND: [Variant; 2] = [VARIANTS[2], VARIANTS[3]];

fn random(seed: u8) -> TestRng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32])
}

fn noise(seed: u8, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    random(seed).fill_bytes(&mut bytes);
    bytes
}

/// Lines of about 100 bytes, each with 23 bits that cannot be predicted.
fn log(seed: u8, lines: usize) -> Vec<u8> {
    const VERBS: [&str; 4] = ["GET", "PUT", "POST", "DELETE"];
    const THINGS: [&str; 4] = ["orders", "customers", "invoices", "shipments"];
    let mut random = random(seed);
    let line = |_| {
        let [verb, thing, id, time] = [4, 4, 10_000, 50].map(|n| random.next_u32() as usize % n);
        let (verb, thing) = (VERBS[verb], THINGS[thing]);
        format!(
            "level=info service=gateway method={verb} path=/api/v2/{thing}/{id} status=200 \
             elapsed_ms={time}\n"
        )
    };
    (0..lines).map(line).collect::<String>().into_bytes()
}

fn classes() -> impl Iterator<Item = Memory> {
    (16..=28).map(|log2| Memory::new(1 << log2).unwrap())
}

fn any_model((format, effort): Variant) -> Options {
    Options::new().format(format).effort(effort)
}

fn text(variant: Variant) -> Options {
    any_model(variant).models([Model::Text])
}

fn size(content: &[u8], options: &Options) -> usize {
    pack(content, options).len()
}

fn profile(samples: &[u8]) -> Profile {
    let mut trainer = Trainer::new().classes(1).unwrap();
    trainer.add(samples);
    trainer.train().unwrap()
}

#[test]
fn a_log_comes_near_its_entropy_in_every_class() {
    const LINES: usize = 600;
    let content = log(1, LINES);
    for (memory, variant) in classes().flat_map(|memory| VARIANTS.map(|variant| (memory, variant)))
    {
        let bits = 8 * size(&content, &text(variant).memory(memory)) / LINES;
        assert!((23..42).contains(&bits), "{bits} bits a line in {memory} at {variant:?}");
    }
}

#[test]
fn best_effort_starts_at_512_kibibytes() {
    for (bytes, effort) in [(256 << 10, Effort::Normal), (512 << 10, Effort::Best)] {
        for format in [Format::V1, Format::V2] {
            let options = text((format, Effort::Best)).memory(Memory::new(bytes).unwrap());
            let found = segments(&compress_with(&log(1, 10), &options));
            assert_eq!(
                found.iter().map(|it| (it.model, it.effort)).collect::<Vec<_>>(),
                [(Model::Text, effort)]
            );
        }
    }
}

#[test]
fn noise_grows_by_about_one_percent() {
    let content = noise(2, 100_000);
    for &variant in &VARIANTS[..3] {
        let size = size(&content, &text(variant));
        assert!((100_000..101_200).contains(&size), "{size} at {variant:?}");
    }
}

#[test]
fn a_run_costs_next_to_nothing() {
    for (byte, variant) in [0, b'a', 0xff].into_iter().flat_map(|b| VARIANTS.map(|e| (b, e))) {
        let size = size(&[byte; 200_000], &text(variant));
        assert!(size < 80, "{size} for {byte} at {variant:?}");
    }
}

#[test]
fn a_match_survives_changed_bytes() {
    let first = noise(3, 20_000);
    let mut second = first.clone();
    second.iter_mut().step_by(100).for_each(|byte| *byte = !*byte);
    for variant in VARIANTS {
        let added =
            size(&[&first[..], &second].concat(), &text(variant)) - size(&first, &text(variant));
        // Finding the match anew would cost the changed byte and seven more, 200 times.
        assert!(added < 200 * 7, "{added} at {variant:?}");
    }
}

#[test]
fn a_match_reaches_as_far_as_the_history() {
    let (memory, reach) = (Memory::new(512 << 10).unwrap(), 128 << 10);
    let block = noise(4, 2000);
    for variant in VARIANTS {
        let size = |distance: usize| {
            let content = [&block[..], &vec![0; distance - block.len()], &block].concat();
            size(&content, &text(variant).memory(memory))
        };
        let (within, beyond) = (size(reach - 100), size(reach + 100));
        assert!(within < 2200 && beyond > within + 100, "{within} and {beyond} at {variant:?}");
    }
}

/// 2000 lines of 16 cells, each with one of two letters that depend on its column. The `padding`
/// after a letter, which gets a random bit, hides the column from short contexts.
fn table(padding: impl Fn(usize) -> &'static str) -> Vec<u8> {
    let (mut random, mut table) = (random(5), Vec::new());
    for column in (0..16).cycle().take(16 * 2000) {
        let bits = random.next_u32() as usize;
        table.push(b'a' + column + (bits % 2) as u8);
        table.extend(padding(bits / 2 % 2).bytes().chain((column == 15).then_some(b'\n')));
    }
    table
}

#[test]
fn best_effort_sees_columns() {
    let fixed = table(|bit| ["-.......", "+......."][bit]);
    let separated = table(|bit| [".......,", "........,"][bit]);
    for content in [fixed, separated] {
        let [normal, best] = [VARIANTS[0], VARIANTS[1]].map(|it| size(&content, &text(it)));
        assert!(best < normal * 4 / 5, "{best} against {normal}");
    }
}

#[test]
fn what_was_learnt_outlasts_a_stretch_of_another_model() {
    let (lines, image) = (log(6, 200), noise(7, 50_000));
    let content = [&lines[..], &image, &lines].concat();
    for variant in VARIANTS {
        let options = any_model(variant).layout(Layout::Bytes);
        let found = segments(&compress_with(&content, &options));
        let [first, .., between, last] = &found[..] else { panic!("{found:?}") };
        assert_eq!(
            [first.model, between.model, last.model],
            [Model::Text, Model::Stored, Model::Text]
        );
        assert!(last.wire_bits < first.wire_bits / 2, "{found:?}");
    }
}

#[test]
fn a_profile_shrinks_the_first_message_in_every_class() {
    // The primer is longer than the history of the small classes.
    let (profile, message) = (profile(&log(8, 2000)), log(9, 1));
    let decoding = any_class().profile(profile.clone());
    for (memory, variant) in classes().flat_map(|memory| VARIANTS.map(|variant| (memory, variant)))
    {
        let options = any_model(variant).memory(memory);
        let primed = pack_for(&message, &options.clone().profile(profile.clone()), &decoding);
        let plain = size(&message, &options);
        assert!(primed.len() < plain / 3, "{} against {plain} in {memory}", primed.len());
    }
}

#[test]
fn a_stream_leaves_its_profile_as_it_was() {
    let trained = profile(&log(8, 300));
    let read = Profile::from_bytes(&trained.to_bytes()).unwrap();
    let (content, decoding) = ([log(10, 300), noise(11, 5000)].concat(), any_class().profile(read));
    for variant in VARIANTS {
        let options = text(variant).profile(trained.clone());
        let [first, second] = [(); 2].map(|()| pack_for(&content, &options, &decoding));
        assert!(first == second);
    }
}

/// The bits that each of `messages` takes with a flush after it, on average.
fn bits_a_message(messages: &[Vec<u8>], options: &Options) -> usize {
    let wire = stream(messages.iter().map(Vec::as_slice), options, Slices::Whole);
    assert!(decode(&wire, &any_class(), Slices::OneByte) == (messages.concat(), Ok(())));
    8 * wire.len() / messages.len()
}

#[test]
fn the_end_of_a_message_is_foreseen_from_the_last_of_its_type() {
    let messages = protocol::readings(900, 1);
    let first = bits_a_message(&messages, &any_model(VARIANTS[0]));
    for variant in SECOND {
        let second = bits_a_message(&messages, &any_model(variant));
        assert!(second + 5 <= first, "{second} bits against {first} at {variant:?}");
    }
}

#[test]
fn the_end_of_a_message_is_foreseen_from_its_length_field() {
    // Six bits of length, which are sent once, and one bit for each letter.
    let mut random = random(12);
    let message = |_| {
        let len = 20 + random.next_u32() % 64;
        let letters = (0..len).map(|_| b'a' + (random.next_u32() % 2) as u8);
        [0x30, 0, len as u8].into_iter().chain(letters).collect()
    };
    let messages: Vec<Vec<u8>> = (0..500).map(message).collect();
    let content = messages.concat();
    for variant in SECOND {
        let unflushed = 8 * size(&content, &text(variant)) / messages.len();
        let flushed = bits_a_message(&messages, &text(variant));
        // A pin takes five bits on average.
        assert!(flushed <= unflushed + 6, "{flushed} against {unflushed} at {variant:?}");
    }
}

#[test]
fn counting_takes_less_than_two_bits_a_number() {
    const LAST: usize = 6000;
    for (first, step) in [(1, 1), (1_700_000_000, 1), (5, 5)] {
        let numbers = (0..LAST).map(|n| format!("{}\n", first + n * step));
        let content = numbers.collect::<String>().into_bytes();
        let bits = 8 * size(&content, &any_model(SECOND[0]));
        assert!(bits < 2 * LAST, "{bits} from {first} by {step}");
    }
}

#[test]
fn text_and_samples_in_turn_keep_what_they_have_learnt() {
    let (messages, layout) = (protocol::readings(300, 2), "i16x2".parse().unwrap());
    let samples = crate::common::content::typical(layout, 64 * messages.len(), 3);
    for variant in SECOND {
        let [default, large] = [Memory::DEFAULT, Memory::DEFAULT_LIMIT].map(|memory| {
            let mut encoder = Encoder::with_options(&any_model(variant).memory(memory));
            let turns = messages.iter().zip(samples.chunks(64));
            let turns =
                turns.flat_map(|(text, frames)| [(Layout::Bytes, &text[..]), (layout, frames)]);
            let send = |(layout, message)| {
                encoder.set_layout(layout);
                feed(&mut encoder, message, Flush::Sync, &mut Slices::Whole).len()
            };
            turns.map(send).sum::<usize>()
        });
        assert!(default < large * 21 / 20, "{default} against {large} at {variant:?}");
    }
}
