//! What is special to the `samples` model: exactness, lattices, channels and live feeds.

mod records;

use crate::common::content::{self, TYPES};
use crate::common::pack::{declared, pack, pack_flushed, share};
use crate::common::signals::{SIGNALS, extremes};
use switchback::{Memory, Model, Options, Search};

fn only_samples(layout: &str) -> Options {
    declared(layout).models([Model::Samples])
}

#[test]
fn every_bit_pattern_survives_in_every_type_and_order() {
    for layout in TYPES.iter().flat_map(|name| [format!("{name}x3"), format!("{name}bex3")]) {
        let content = extremes(&layout, 3000);
        assert_eq!(share(&pack(&content, &only_samples(&layout)), Model::Samples), 100);
        pack_flushed(&content, &only_samples(&layout), 211);
    }
}

#[test]
fn each_kind_of_signal_comes_near_its_entropy() {
    const SAMPLES: usize = 12_000;
    for signal in &SIGNALS {
        let wire = pack(&signal.bytes(SAMPLES), &declared(signal.layout));
        let rate = 8.0 * wire.len() as f64 / SAMPLES as f64;
        assert!(rate < 1.05 * signal.entropy + 0.6, "{}: {rate:.2} bits a sample", signal.name);
    }
}

#[test]
fn a_live_feed_finds_the_same_lattices() {
    const SAMPLES: usize = 6000;
    const MESSAGES: usize = SAMPLES / 8;
    for signal in &SIGNALS {
        let (content, options) = (signal.bytes(SAMPLES), declared(signal.layout));
        let live = pack_flushed(&content, &options, content.len() / MESSAGES).len();
        let whole = pack(&content, &options).len();
        assert!(live < whole + 3 * MESSAGES, "{}: {live} and {whole}", signal.name);
    }
}

#[test]
fn either_search_enters_the_model_although_no_one_message_pays_for_that() {
    let content = content::of("i16x2", 16_000);
    for search in [Search::Trellis, Search::Window] {
        let wire = pack_flushed(&content, &declared("i16x2").search(search), 8);
        assert!(share(&wire, Model::Samples) >= 98, "{search:?}");
    }
}

#[test]
fn both_byte_orders_take_the_same_room() {
    for name in ["i16", "u24", "f32", "f64"] {
        let [little, big] = ["", "be"].map(|order| {
            let layout = format!("{name}{order}x2");
            pack(&content::of(&layout, 48_000), &only_samples(&layout)).len()
        });
        assert!(little.abs_diff(big) <= 2, "{name}: {little} and {big}");
    }
}

#[test]
fn a_channel_that_follows_another_is_nearly_free() {
    let mono = content::of("i16x1", 60_000);
    let twice: Vec<u8> = mono.chunks(2).flat_map(|word| word.repeat(2)).collect();
    let (one, two) = (pack(&mono, &declared("i16x1")), pack(&twice, &declared("i16x2")));
    assert!(two.len() < one.len() + one.len() / 10, "{} and {}", one.len(), two.len());
}

#[test]
fn the_widest_frames_are_predicted() {
    let content = content::of("i16x256", 512 * 400 + 77);
    let wire = pack(&content, &declared("i16x256"));
    assert!(share(&wire, Model::Samples) == 100 && wire.len() < content.len() / 2);
}

#[test]
fn frames_that_the_class_cannot_hold_go_to_other_models() {
    let wire = pack(&content::of("i16x256", 9000), &declared("i16x256").memory(Memory::MIN));
    assert_eq!(share(&wire, Model::Samples), 0);
}

#[test]
fn a_flush_inside_a_sample_costs_that_sample() {
    let (content, options) = (content::of("i32x2", 40_000), declared("i32x2"));
    let (whole, flushes) = (pack(&content, &options).len(), content.len() / 61);
    assert!(pack_flushed(&content, &options, 61).len() < whole + 4 * flushes);
    pack_flushed(&content[..600], &only_samples("i32x2"), 1);
}

#[test]
fn constant_stretches_and_long_repeats_cost_almost_nothing() {
    let (signal, options) = (content::of("f32x2", 16_000), declared("f32x2"));
    let alone = pack(&signal, &options).len();
    let constant = [&signal[..], &signal[signal.len() - 8..].repeat(50_000)].concat();
    assert!(pack(&constant, &options).len() < alone + 150);
    assert!(pack(&signal.repeat(20), &options).len() < alone + alone / 5);
}
