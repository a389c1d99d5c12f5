//! What is special to the `text` model: its contexts, its matches, its classes and its priming.

mod common;

use common::drive::segments;
use common::pack::{any_class, pack, pack_for};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use switchback::train::Trainer;
use switchback::{Effort, Layout, Memory, Model, Options, Profile, compress_with};

const EFFORTS: [Effort; 2] = [Effort::Normal, Effort::Best];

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

fn text(effort: Effort) -> Options {
    Options::new().models([Model::Text]).effort(effort)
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
    for (memory, effort) in classes().flat_map(|memory| EFFORTS.map(|effort| (memory, effort))) {
        let bits = 8 * size(&content, &text(effort).memory(memory)) / LINES;
        assert!((23..42).contains(&bits), "{bits} bits a line in {memory} at {effort:?}");
    }
}

#[test]
fn best_effort_starts_at_512_kibibytes() {
    for (bytes, effort) in [(256 << 10, Effort::Normal), (512 << 10, Effort::Best)] {
        let options = text(Effort::Best).memory(Memory::new(bytes).unwrap());
        let found = segments(&compress_with(&log(1, 10), &options));
        assert_eq!(
            found.iter().map(|it| (it.model, it.effort)).collect::<Vec<_>>(),
            [(Model::Text, effort)]
        );
    }
}

#[test]
fn noise_grows_by_about_one_percent() {
    let content = noise(2, 100_000);
    for effort in EFFORTS {
        let size = size(&content, &text(effort));
        assert!((100_000..101_200).contains(&size), "{size} at {effort:?}");
    }
}

#[test]
fn a_run_costs_next_to_nothing() {
    for (byte, effort) in [0, b'a', 0xff].into_iter().flat_map(|b| EFFORTS.map(|e| (b, e))) {
        let size = size(&[byte; 200_000], &text(effort));
        assert!(size < 80, "{size} for {byte} at {effort:?}");
    }
}

#[test]
fn a_match_survives_changed_bytes() {
    let first = noise(3, 20_000);
    let mut second = first.clone();
    second.iter_mut().step_by(100).for_each(|byte| *byte = !*byte);
    for effort in EFFORTS {
        let added =
            size(&[&first[..], &second].concat(), &text(effort)) - size(&first, &text(effort));
        // Finding the match anew would cost the changed byte and seven more, 200 times.
        assert!(added < 200 * 7, "{added} at {effort:?}");
    }
}

#[test]
fn a_match_reaches_as_far_as_the_history() {
    let (memory, reach) = (Memory::new(512 << 10).unwrap(), 128 << 10);
    let block = noise(4, 2000);
    for effort in EFFORTS {
        let size = |distance: usize| {
            let content = [&block[..], &vec![0; distance - block.len()], &block].concat();
            size(&content, &text(effort).memory(memory))
        };
        let (within, beyond) = (size(reach - 100), size(reach + 100));
        assert!(within < 2200 && beyond > within + 100, "{within} and {beyond} at {effort:?}");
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
        let [normal, best] = EFFORTS.map(|effort| size(&content, &text(effort)));
        assert!(best < normal * 4 / 5, "{best} against {normal}");
    }
}

#[test]
fn what_was_learnt_outlasts_a_stretch_of_another_model() {
    let (lines, image) = (log(6, 200), noise(7, 50_000));
    let content = [&lines[..], &image, &lines].concat();
    for effort in EFFORTS {
        let options = Options::new().layout(Layout::Bytes).effort(effort);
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
    for (memory, effort) in classes().flat_map(|memory| EFFORTS.map(|effort| (memory, effort))) {
        let options = Options::new().effort(effort).memory(memory);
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
    for effort in EFFORTS {
        let options = text(effort).profile(trained.clone());
        let [first, second] = [(); 2].map(|()| pack_for(&content, &options, &decoding));
        assert!(first == second);
    }
}
