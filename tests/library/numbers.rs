//! What is special to `numbers`: exactness, outliers, records, pixels, live feeds, and when the
//! quick efforts choose it.

use crate::common::cases::PROFILE;
use crate::common::content::{self, Rng, TYPES};
use crate::common::drive::{Slices, decode, segments};
use crate::common::pack::{any_class, declared, pack, pack_flushed, share};
use crate::common::signals::{SIGNALS, extremes, fill_values, records, smooth};
use switchback::{Effort, Error, Layout, Memory, Model, Options, compress_with};

fn fast(layout: &str) -> Options {
    declared(layout).effort(Effort::Fast)
}

fn only_numbers(layout: &str) -> Options {
    fast(layout).models([Model::Numbers])
}

fn size(content: &[u8], layout: &str) -> usize {
    pack(content, &only_numbers(layout)).len()
}

#[test]
fn every_bit_pattern_survives_in_every_type_and_order() {
    for layout in TYPES.iter().flat_map(|name| [format!("{name}x1"), format!("{name}bex3")]) {
        let content = extremes(&layout, 9000);
        assert!(size(&content, &layout) < content.len(), "{layout}");
        pack_flushed(&content, &only_numbers(&layout), 211);
    }
}

#[test]
fn blocks_may_start_and_end_at_any_byte_in_any_class() {
    let layouts =
        ["i24bex5", "f64x256", "records:u8,i64,i16,i16", "gray16le:1", "rgb8:7", "rgba8:900"];
    for (layout, class) in
        layouts.iter().flat_map(|layout| [(layout, 16), (layout, 18), (layout, 23)])
    {
        let options = only_numbers(layout).memory(Memory::new(1 << class).unwrap());
        let content = smooth(layout, 70_001);
        assert!(share(&pack(&content, &options), Model::Numbers) > 90, "{layout}");
        for every in [1, 7, 2500] {
            pack_flushed(&content[..(300 * every).min(20_000)], &options, every);
        }
    }
}

#[test]
fn signals_on_a_grid_come_near_their_entropy_whole_or_flushed() {
    const SAMPLES: usize = 24_000;
    const MESSAGES: usize = SAMPLES / 24;
    let kinds =
        ["walk", "steps", "clock", "decimals", "gaps", "weights", "halves", "spikes", "pauses"];
    for signal in SIGNALS.iter().filter(|signal| kinds.contains(&signal.name)) {
        let content = signal.bytes(SAMPLES);
        let whole = size(&content, signal.layout);
        let rate = 8.0 * whole as f64 / SAMPLES as f64;
        assert!(rate < 1.05 * signal.entropy + 0.7, "{}: {rate:.2} bits a sample", signal.name);
        let live =
            pack_flushed(&content, &only_numbers(signal.layout), content.len() / MESSAGES).len();
        assert!(live < whole + 5 * MESSAGES / 2, "{}: {live} and {whole}", signal.name);
    }
}

#[test]
fn a_step_need_not_be_whole() {
    let scaled = |gain: f64| -> Vec<u8> {
        let walk = SIGNALS[1].bytes(20_000);
        let counts = walk.as_chunks().0.iter().map(|word| i32::from_le_bytes(*word) / 1000);
        counts.flat_map(|count| ((f64::from(count) * gain) as i32).to_le_bytes()).collect()
    };
    let (plain, fractional) = (size(&scaled(1.0), "i32x1"), size(&scaled(166.67), "i32x1"));
    assert!(fractional < plain + 2 * 20_000 / 8, "{fractional} and {plain}");
}

#[test]
fn fill_values_cost_only_their_places() {
    const SAMPLES: usize = 30_000;
    let clean = size(&fill_values(SAMPLES, 0, 0.0), "f32x1");
    for (percent, fill) in [(1, -9999.0), (5, -9999.0), (5, f32::NAN), (30, 1e20)] {
        let filled = size(&fill_values(SAMPLES, percent, fill), "f32x1");
        let most = clean + 3 * SAMPLES * percent / 100 / 2;
        assert!(filled < most, "{percent}% of {fill}: {filled} and {clean}");
    }
}

#[test]
fn a_record_costs_what_its_fields_do_apart() {
    const RECORDS: usize = 12_000;
    let (layout, content, fields) = records(RECORDS);
    let apart: usize =
        fields.iter().map(|signal| size(&signal.bytes(RECORDS), signal.layout)).sum();
    let whole = size(&content, layout);
    assert!(whole < apart + apart / 25, "{whole} and {apart}");
    // One record a message: a byte of framing, padding, and a bit for each field's level.
    let live = pack_flushed(&content, &only_numbers(layout), content.len() / RECORDS).len();
    assert!(live < whole + 5 * RECORDS / 2, "{live} and {whole}");
}

#[test]
fn settings_reach_many_channels_through_short_messages() {
    let content = content::of("f32x64", 256 * 600);
    let live = pack_flushed(&content, &only_numbers("f32x64"), 96).len();
    assert!(live < content.len() * 4 / 10, "{live}");
}

#[test]
fn both_byte_orders_take_the_same_room() {
    for name in ["i16", "u24", "f32", "f64"] {
        let [little, big] = ["", "be"].map(|order| {
            let layout = format!("{name}{order}x2");
            size(&content::of(&layout, 48_000), &layout)
        });
        assert!(little.abs_diff(big) <= 2, "{name}: {little} and {big}");
    }
}

#[test]
fn a_channel_that_follows_another_is_nearly_free() {
    let mono = content::of("i16x1", 60_000);
    let twice: Vec<u8> = mono.chunks(2).flat_map(|word| word.repeat(2)).collect();
    let (one, two) = (size(&mono, "i16x1"), size(&twice, "i16x2"));
    assert!(two < one + one / 20, "{one} and {two}");
}

#[test]
fn constant_stretches_cost_almost_nothing_and_noise_is_stored() {
    let signal = content::of("f32x2", 16_000);
    let constant = [&signal[..], &signal[signal.len() - 8..].repeat(50_000)].concat();
    assert!(size(&constant, "f32x2") < size(&signal, "f32x2") + 700);
    for layout in ["u8x1", "i16x2", "f64x1", "gray8:300"] {
        assert!(size(&content::noise(100_000, 1), layout) < 100_040, "{layout}");
    }
}

#[test]
fn pixels_are_predicted_from_above_and_from_green() {
    // Rows of noise that differ little from one another.
    let (mut rng, mut row) = (Rng(5), content::noise(300, 2));
    let mut next_row = |_| {
        row.iter_mut().for_each(|value| *value = value.wrapping_add(rng.below(2) as u8));
        row.clone()
    };
    let gray: Vec<u8> = (0..300).flat_map(&mut next_row).collect();
    let one = size(&gray, "gray8:300");
    assert!(one < gray.len() * 4 / 10, "{one}");
    let colour: Vec<u8> = gray.iter().flat_map(|&value| [value; 3]).collect();
    let opaque: Vec<u8> = gray.iter().flat_map(|&value| [value, value, value, 255]).collect();
    assert!(size(&colour, "rgb8:300").max(size(&opaque, "rgba8:300")) < one + one / 20);
}

#[test]
fn every_flipped_bit_of_a_payload_is_refused() {
    let signal = [fill_values(2200, 3, -9999.0), fill_values(90, 10, f32::NAN)].concat();
    for (layout, content) in [("f32x1", signal), ("rgb8:9", smooth("rgb8:9", 400))] {
        let mut wire = pack_flushed(&content, &only_numbers(layout), 8800);
        let mut refused = 0;
        for at in 0..wire.len() {
            wire[at] ^= 1 << (at % 8);
            let (back, outcome) = decode(&wire, &any_class().max_output(1 << 16), Slices::Whole);
            // Padding is not checked.
            assert!(outcome.is_err() || back == content, "{layout}: byte {at}");
            refused += usize::from(matches!(outcome, Err(Error::Damaged { .. })));
            wire[at] ^= 1 << (at % 8);
        }
        assert!(refused > wire.len() / 20, "{layout}: {refused} of {}", wire.len());
    }
}

/// The layouts under which `numbers` coded a stream.
fn layouts(wire: &[u8]) -> Vec<String> {
    let mut layouts: Vec<_> = segments(wire).iter().filter_map(|segment| segment.layout).collect();
    layouts.dedup();
    layouts.iter().map(Layout::to_string).collect()
}

#[test]
fn undeclared_samples_cost_about_what_declared_ones_do() {
    let signals =
        [1, 2, 3, 4, 7].map(|index| (SIGNALS[index].layout, SIGNALS[index].bytes(30_000)));
    let swings =
        ["i16x2", "i24bex3", "f32bex1"].map(|layout| (layout, content::of(layout, 150_000)));
    let (record, content, _) = records(6000);
    for (layout, content) in signals.into_iter().chain(swings).chain([(record, content)]) {
        let declared = pack(&content, &fast(layout)).len();
        // Neither a few bytes before the samples nor a primer may hide their phase.
        let shifted = [b"abc", &content[..]].concat();
        let wire = pack(&shifted, &fast("auto"));
        assert!(wire.len() < declared + declared / 12, "{layout}: {:?}", layouts(&wire));
        let primed = compress_with(&shifted, &fast("auto").profile(PROFILE.clone()));
        assert_eq!(layouts(&primed), layouts(&wire));
    }
}

#[test]
fn wide_frames_and_live_feeds_are_found_too() {
    let (mut rng, mut walks) = (Rng(3), [0i16; 70]);
    walks.iter_mut().for_each(|walk| *walk = rng.below(2000) as i16);
    let step = |at: usize| {
        walks[at % 70] += rng.below(9) as i16 - 4;
        walks[at % 70].to_le_bytes()
    };
    let wide: Vec<u8> = (0..70 * 900).flat_map(step).collect();
    assert_eq!(layouts(&pack(&wide, &fast("auto"))), ["i16x70"]);
    let wire = pack_flushed(&content::of("i16x2", 60_000), &fast("auto"), 96);
    assert!(share(&wire, Model::Numbers) >= 95);
}

#[test]
fn text_bitmaps_and_noise_are_left_to_lz_whatever_is_declared() {
    let others = ["bytes", "bits", "bilevel:1003"].map(|kind| content::of(kind, 140_000));
    for content in others.iter().chain([&content::noise(140_000, 1)]) {
        for layout in ["auto", "i16x2", "gray8:100"] {
            assert_eq!(share(&pack(content, &fast(layout)), Model::Numbers), 0, "{layout}");
        }
    }
    assert_eq!(share(&pack_flushed(&others[0], &fast("auto"), 200), Model::Numbers), 0);
}

#[test]
fn repeated_sequences_go_to_lz_and_new_ones_come_back() {
    let signal = content::of("i16x2", 262_144);
    let (first, second) = signal.split_at(131_072);
    for layout in ["i16x2", "auto"] {
        let once = pack(&signal, &fast(layout)).len();
        let far = pack(&[first, first, first, second].concat(), &fast(layout)).len();
        assert!(far < once + once / 20, "{layout}: {far} and {once}");
        assert!(pack(&first[..3000].repeat(50), &fast(layout)).len() < 3100, "{layout}");
    }
}

#[test]
fn the_choice_follows_the_content() {
    const PART: usize = 3 << 16;
    let parts = ["bytes", "i16x2", "bytes", "f64x1"].map(|layout| content::of(layout, PART));
    let wire = pack(&parts.concat(), &fast("auto"));
    assert_eq!(layouts(&wire), ["i16x2", "f64x1"]);
    assert_eq!(share(&wire, Model::Numbers), 50);
}
