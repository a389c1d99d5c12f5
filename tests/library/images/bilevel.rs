//! `bilevel`, `counts` and `neighbors` through the public interface.

use switchback::{Effort, Memory, Model, Options, Width};

use crate::common::content::{self, Rng, noise};
use crate::common::pack::{declared, models, pack, pack_flushed};
use crate::images::probes::{causes_of_refusal, heap, most_in_one_call};

const EFFORTS: [Effort; 2] = [Effort::Normal, Effort::Best];

fn page_of(width: usize) -> Options {
    declared(&format!("bilevel:{width}"))
}

/// Each of the family's four models, alone.
fn each_model(width: usize) -> [(Model, Options); 4] {
    let only = |model, effort| (model, page_of(width).models([model]).effort(effort));
    [
        only(Model::Counts, Effort::Normal),
        only(Model::Neighbors, Effort::Normal),
        only(Model::Bilevel, Effort::Normal),
        only(Model::Bilevel, Effort::Best),
    ]
}

/// Lines of letters, a byte wide and eight rows high, from an alphabet of twenty and a space.
fn text(row_bytes: usize, len: usize) -> Vec<u8> {
    let (mut rng, mut page) = (Rng(1), Vec::new());
    let mut alphabet = [[0; 8]; 26];
    alphabet[6..].fill_with(|| (rng.word() & rng.word() & 0x7e7e_7e7e_7e7e_7e7e).to_le_bytes());
    while page.len() < len {
        let line: Vec<_> = (0..row_bytes).map(|_| alphabet[rng.below(alphabet.len())]).collect();
        page.extend((0..8).flat_map(|y| line.iter().map(move |letter| letter[y])));
        page.resize(page.len() + 6 * row_bytes, 0);
    }
    page.truncate(len);
    page
}

#[test]
fn every_small_width_round_trips_with_a_short_last_row() {
    // Around a byte, a group of eight bytes, and a piece of 256.
    for width in (1..=17).chain([56, 63, 64, 65, 72, 127, 129, 2040, 2048, 2049, 2113]) {
        let row_bytes = usize::div_ceil(width, 8);
        let page = text(row_bytes, 30 * row_bytes + row_bytes / 2);
        for (model, options) in each_model(width) {
            assert_eq!(models(&pack(&page, &options)), [model], "{width}");
        }
    }
}

#[test]
fn the_widest_rows_are_predicted_from_the_row_above() {
    let (width, memory) = (Width::MAX.get(), Memory::DEFAULT_LIMIT);
    let row: Vec<u8> = noise(width / 8, 2).iter().map(|&byte| byte * u8::from(byte < 8)).collect();
    for effort in EFFORTS {
        let options = page_of(width).effort(effort).memory(memory);
        let (one, three) = (pack(&row, &options), pack(&row.repeat(3), &options));
        assert_eq!(models(&three), [Model::Bilevel]);
        assert!(three.len() < one.len() * 3 / 2, "{} after {}", three.len(), one.len());
    }
}

#[test]
fn a_width_that_the_class_cannot_hold_goes_to_other_models() {
    let wire = pack(&text(1000, 20_000), &page_of(Width::MAX.get()).memory(Memory::MIN));
    assert!(!models(&wire).contains(&Model::Bilevel));
    assert!(wire.len() < 15_000, "{}", wire.len());
}

#[test]
fn padding_bits_come_back_and_cost_only_what_they_hold() {
    const ROWS: usize = 400;
    let clean = content::bilevel(203, 26 * ROWS, 3);
    let padded = |padding: &[u8]| {
        let mut page = clean.clone();
        page.chunks_mut(26).zip(padding).for_each(|(row, bits)| row[25] |= bits & 0x1f);
        page
    };
    for (_, options) in each_model(203) {
        pack(&padded(&noise(ROWS, 4)), &options);
    }
    let size = |padding: &[u8]| pack(&padded(padding), &page_of(203)).len();
    let (zeros, ones, random) = (size(&[0; ROWS]), size(&[0xff; ROWS]), size(&noise(ROWS, 4)));
    assert!(ones < zeros + ROWS / 4, "{ones} for {zeros}");
    assert!(random < zeros + ROWS * 5 / 4, "{random} for {zeros}");
}

#[test]
fn a_flush_may_fall_anywhere_in_a_row() {
    let page = text(21, 900);
    for (_, options) in each_model(165) {
        for every in [1, 5, 8, 20, 21, 22, 100] {
            pack_flushed(&page, &options, every);
        }
    }
}

#[test]
fn flushes_within_rows_cost_a_few_bytes_each() {
    let page = text(216, 60_000);
    let (whole, flushed) = (pack(&page, &page_of(1728)), pack_flushed(&page, &page_of(1728), 1500));
    assert!(flushed.len() <= whole.len() + 4 * page.len() / 1500, "{}", flushed.len());
}

#[test]
fn blank_areas_of_either_colour_are_nearly_free_and_come_in_shares() {
    for (colour, effort) in [0, u8::MAX].into_iter().zip(EFFORTS) {
        let wire = pack(
            &vec![colour; 2 << 20],
            &page_of(4096).effort(effort).memory(Memory::DEFAULT_LIMIT),
        );
        assert_eq!(models(&wire), [Model::Bilevel]);
        assert!(wire.len() < 200, "{}", wire.len());
        assert!(most_in_one_call(&wire) < 1 << 19);
    }
}

#[test]
fn noise_within_a_page_is_stored_and_the_page_goes_on() {
    let (part, burst) = (text(125, 20_001), noise(40_000, 5));
    for effort in EFFORTS {
        let options = page_of(1000).effort(effort);
        let wire = pack(&[&part[..], &burst, &part].concat(), &options);
        assert_eq!(models(&wire), [Model::Bilevel, Model::Stored, Model::Bilevel]);
        assert!(wire.len() < burst.len() + 2 * pack(&part, &options).len() + 500, "{}", wire.len());
    }
}

#[test]
fn memory_follows_the_width_and_not_the_height() {
    // Every page fills the history, and the class leaves room for the whole table.
    let memory = Memory::new(1 << 20).unwrap();
    let held = |width, len| heap(&pack(&vec![0; len], &page_of(width).memory(memory)));
    let narrow = held(800, 300_000);
    assert_eq!(held(800, 3_000_000), narrow);
    assert_eq!(held(80_800, 300_000), narrow + 80_000);
}

#[test]
fn each_model_beats_the_one_before() {
    let page = text(100, 60_000);
    let sizes = each_model(800).map(|(_, options)| pack(&page, &options).len());
    assert!(sizes.is_sorted_by(|weaker, stronger| stronger < weaker), "{sizes:?}");
}

/// The bytes that `page` takes under counts from one, in the contexts that `context` makes of the
/// left, upper and upper-left pixels.
fn ideal_size(page: &[u8], width: usize, context: fn([usize; 3]) -> usize) -> f64 {
    let pixel = |at: usize| usize::from(page[at / 8] >> (7 - at % 8) & 1);
    let (mut counts, mut bits) = ([[1.0f64; 2]; 8], 0.0);
    for at in 0..8 * page.len() {
        let neighbours = [(1, 0), (0, 1), (1, 1)].map(|(left, up)| {
            if at % width >= left && at / width >= up { pixel(at - up * width - left) } else { 0 }
        });
        let counts = &mut counts[context(neighbours)];
        bits += ((counts[0] + counts[1]) / counts[pixel(at)]).log2();
        counts[pixel(at)] += 1.0;
    }
    bits / 8.0
}

#[test]
fn the_lectures_coders_spend_what_their_counts_say() {
    let page = content::bilevel(400, 20_000, 6);
    let one = ideal_size(&page, 400, |_| 0);
    let eight = ideal_size(&page, 400, |[left, upper, corner]| 4 * left + 2 * upper + corner);
    // The lecture's two images shrink by factors of 2.2 and 9.3.
    assert!(eight < one / 2.0);
    for (model, ideal) in [(Model::Counts, one), (Model::Neighbors, eight)] {
        let framing = pack(&page, &page_of(400).models([model])).len() as f64 - ideal;
        assert!((0.0..32.0).contains(&framing), "{model:?} adds {framing}");
    }
}

#[test]
fn damage_behind_a_valid_start_is_refused() {
    // A row ends in a group of three bytes, in which a change can be placed too far.
    let page: Vec<u8> = noise(3000, 7).iter().map(|&byte| byte * u8::from(byte < 4)).collect();
    for (model, options) in each_model(88) {
        let causes = causes_of_refusal(&pack(&page, &options.memory(Memory::MIN)), 200);
        let misplaced = causes.contains(&"a change of colour lies beyond its row");
        assert_eq!(misplaced, model == Model::Bilevel);
    }
}
