//! `gray` through the public interface.

use switchback::ByteOrder::{Big, Little};
use switchback::{Effort, Memory, Model, Options, Width};

use crate::common::content::{self, Rng, noise};
use crate::common::pack::{declared, models, pack, pack_flushed};
use crate::images::probes::{causes_of_refusal, heap, most_in_one_call};

const EFFORTS: [Effort; 2] = [Effort::Normal, Effort::Best];

/// Each depth at each effort, with `rows` and a half of an image to go with it.
fn each_kind(width: usize, rows: usize) -> impl Iterator<Item = (Options, Vec<u8>)> {
    let depths = [("gray8", 1, Little), ("gray16le", 2, Little), ("gray16be", 2, Big)];
    depths.into_iter().flat_map(move |(name, size, order)| {
        // An odd length also cuts the last pixel of 16 bits.
        let image = content::gray(width, size, order, (size * width * (2 * rows + 1) / 2) | 1, 1);
        EFFORTS.map(|effort| (declared(&format!("{name}:{width}")).effort(effort), image.clone()))
    })
}

fn words(pixels: impl IntoIterator<Item = u16>) -> Vec<u8> {
    pixels.into_iter().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_small_width_round_trips_with_a_short_last_row() {
    // Around a cell, a window's margin, and one and two strips.
    for width in (1..=9).chain(31..=37).chain([63, 64, 65, 100]) {
        for (options, image) in each_kind(width, 12) {
            let options = options.models([Model::Gray]);
            assert_eq!(models(&pack(&image, &options)), [Model::Gray], "{options:?}");
        }
    }
}

#[test]
fn the_widest_rows_get_the_effort_that_fits() {
    // Noise, which is stored, keeps the test short. The model codes the ends of the rows.
    const FLAT: usize = 30_000;
    let width = Width::MAX.get();
    let options = declared(&format!("gray8:{width}")).effort(Effort::Best).memory(Memory::MAX);
    let row = [vec![9; FLAT], noise(width - 2 * FLAT, 2), vec![200; FLAT]].concat();
    let wire = pack(&row.repeat(4)[..3 * width + 77], &options);
    assert!(wire.len() < 3 * (width - 2 * FLAT + 5000), "{}", wire.len());
    let history = Memory::MAX.bytes() as u64 / 4;
    // Normal effort holds 42 bytes a column. Best would need 340, which no class has room for.
    assert!((42 << 20..48 << 20).contains(&(heap(&wire) - history)));
}

#[test]
fn a_width_that_the_class_cannot_hold_goes_to_other_models() {
    let image = content::gray(5000, 1, Little, 10_000, 2);
    let wire = pack(&image, &declared("gray8:5000").memory(Memory::MIN));
    assert!(!models(&wire).contains(&Model::Gray));
}

#[test]
fn both_byte_orders_take_the_same_room() {
    let sizes: Vec<_> = each_kind(70, 30)
        .map(|(options, image)| pack(&image[..image.len() - 1], &options).len())
        .collect();
    for (little, big) in sizes[2..4].iter().zip(&sizes[4..]) {
        assert!(little.abs_diff(*big) <= 2, "{sizes:?}");
    }
}

#[test]
fn best_is_smaller_than_normal() {
    let sizes: Vec<_> =
        each_kind(100, 45).map(|(options, image)| pack(&image, &options).len()).collect();
    assert!(sizes.chunks(2).all(|efforts| efforts[1] < efforts[0]), "{sizes:?}");
}

#[test]
fn a_flush_may_fall_anywhere_in_a_row_or_a_pixel() {
    for (options, image) in each_kind(37, 6) {
        for every in [1, 3, 32, 37, 75] {
            pack_flushed(&image, &options, every);
        }
    }
}

#[test]
fn flushes_within_pixels_cost_a_few_bytes_each() {
    for (options, image) in each_kind(70, 30) {
        let (whole, flushed) = (pack(&image, &options), pack_flushed(&image, &options, 333));
        assert!(flushed.len() <= whole.len() + 5 * image.len().div_ceil(333), "{options:?}");
    }
}

#[test]
fn blank_areas_are_nearly_free_and_come_in_shares() {
    for (layout, effort) in ["gray8:1024", "gray16be:512"].into_iter().zip(EFFORTS) {
        let wire = pack(
            &vec![0x5a; 2 << 20],
            &declared(layout).effort(effort).memory(Memory::DEFAULT_LIMIT).models([Model::Gray]),
        );
        assert_eq!(models(&wire), [Model::Gray]);
        assert!(wire.len() < 200, "{}", wire.len());
        assert!(most_in_one_call(&wire) < 1 << 20);
    }
}

#[test]
fn noise_within_an_image_is_stored_and_the_image_goes_on() {
    for (options, part) in each_kind(301, 12).step_by(3) {
        let burst = noise(16_001, 3);
        // The second part is a copy, which `repeat` would take.
        let options = options.models([Model::Gray, Model::Stored]);
        let wire = pack(&[&part[..], &burst, &part].concat(), &options);
        assert_eq!(models(&wire), [Model::Gray, Model::Stored, Model::Gray]);
    }
    let wire = pack(&noise(1 << 16, 4), &declared("gray16le:999"));
    assert_eq!(models(&wire), [Model::Stored]);
}

#[test]
fn spreading_the_values_apart_costs_only_their_list() {
    let levels = content::gray(200, 1, Little, 12_000, 5);
    let spread = |step: u16| words(levels.iter().map(|&level| u16::from(level) * step));
    for effort in EFFORTS {
        let options = declared("gray16le:200").effort(effort);
        let (dense, sparse) = (pack(&spread(1), &options), pack(&spread(257), &options));
        assert!(sparse.len() < dense.len() * 21 / 20, "{} for {}", sparse.len(), dense.len());
    }
}

#[test]
fn the_table_of_values_grows_overflows_and_is_dropped() {
    // The class lists at most 2048 values.
    let memory = Memory::new(128 << 10).unwrap();
    let mut rng = Rng(6);
    let stages = [(20, 64), (300, 64), (4000, 16), (500, 1)];
    let image =
        stages.map(|(levels, step)| words((0..6000).map(|_| rng.below(levels) as u16 * step)));
    for effort in EFFORTS {
        let options = declared("gray16le:50").effort(effort).memory(memory).models([Model::Gray]);
        pack_flushed(&image.concat(), &options, 1001);
    }
}

#[test]
fn the_wildest_pixels_round_trip() {
    let mut rng = Rng(7);
    let mut image = words((0..1000).map(|_| [0, 1, 65_534, 65_535][rng.below(4)]));
    image.extend(words((0..1000).map(|at| if at % 997 == 0 { u16::MAX } else { 0 })));
    image.extend(words((0..1000).map(|at| [0, u16::MAX][at % 2])));
    // Each column triples the one before, which no tame weights predict.
    image.extend(words((0..1000).map(|at| 3u16.wrapping_pow(at % 11))));
    for width in [2, 33] {
        for effort in EFFORTS {
            let options =
                declared(&format!("gray16le:{width}")).effort(effort).models([Model::Gray]);
            // Noise first, so that there is no table to draw the extremes together.
            pack(
                &[noise(10_000, 8), image.clone()].concat(),
                &options.memory(Memory::new(1 << 18).unwrap()),
            );
        }
    }
}

#[test]
fn memory_follows_the_width_and_not_the_height() {
    // Every image fills the history, and the class leaves room for all hashed distributions.
    let held = |width, len| heap(&pack(&vec![0; len], &declared(&format!("gray8:{width}"))));
    let narrow = held(320, 600_000);
    assert_eq!(held(320, 3_000_000), narrow);
    assert_eq!(held(3520, 600_000), narrow + 100 * 1344);
}

#[test]
fn damage_behind_a_valid_start_is_refused() {
    let mut causes = Vec::new();
    for (options, image) in each_kind(45, 10) {
        let options = options.memory(Memory::new(1 << 18).unwrap());
        let with_gaps: Vec<u8> = image.iter().map(|byte| byte & 0xfc).collect();
        causes.extend(causes_of_refusal(&pack(&image, &options), 80));
        causes.extend(causes_of_refusal(&pack_flushed(&with_gaps, &options, 301), 80));
    }
    for cause in [
        "a pixel is out of range",
        "a list of gray values has an unknown code",
        "a new gray value is out of range or not new",
    ] {
        assert!(causes.contains(&cause), "{cause}");
    }
}
