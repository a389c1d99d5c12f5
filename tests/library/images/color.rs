//! `color` through the public interface.

use switchback::{Effort, Format, Memory, Model, Options};

use crate::common::content::{self, Rng, noise};
use crate::common::pack::{declared, models, pack, pack_flushed, share};
use crate::images::probes::{causes_of_refusal, heap, most_in_one_call};

const EFFORTS: [Effort; 2] = [Effort::Normal, Effort::Best];

fn rgb(width: usize) -> Options {
    declared(&format!("rgb8:{width}")).format(Format::V2)
}

/// With and without alpha at each effort, and `rows` and a half of a picture that ends within a pixel.
fn each_kind(width: usize, rows: usize) -> impl Iterator<Item = (Options, Vec<u8>)> {
    [("rgb8", 3), ("rgba8", 4)].into_iter().flat_map(move |(name, size)| {
        let image = content::color(width, size, size * (width * (2 * rows + 1) / 2) + 2, 1);
        let options = declared(&format!("{name}:{width}")).format(Format::V2);
        EFFORTS.map(|effort| (options.clone().effort(effort), image.clone()))
    })
}

/// Grainy light that all planes share, tinted by slopes.
fn photograph(width: usize, rows: usize) -> Vec<[u8; 3]> {
    let light = content::gray(width, 1, switchback::ByteOrder::Little, width * rows, 2);
    let tinted = |(at, light): (usize, u8)| {
        [light / 2 + (at % width % 128) as u8, light, light - (at / width % 64 / 2) as u8]
    };
    let mut rng = Rng(3);
    light.into_iter().map(|light| light + rng.below(12) as u8).enumerate().map(tinted).collect()
}

/// The size of pixels under `color` alone.
fn size(pixels: &[[u8; 3]], width: usize) -> usize {
    pack(pixels.as_flattened(), &rgb(width).models([Model::Color])).len()
}

#[test]
fn every_small_width_round_trips_with_a_short_last_row() {
    // Around a window's margin, and one and two strips.
    for width in (1..=6).chain(31..=37).chain([64, 65]) {
        for (options, image) in each_kind(width, 30) {
            let options = options.models([Model::Color]);
            assert_eq!(models(&pack(&image, &options)), [Model::Color], "{options:?}");
        }
    }
}

#[test]
fn planes_that_move_together_cost_little_more_than_one() {
    let picture = photograph(100, 60);
    let green: Vec<u8> = picture.iter().map(|pixel| pixel[1]).collect();
    let (one, all) = (pack(&green, &declared("gray8:100")).len(), size(&picture, 100));
    assert!(all < one * 8 / 5, "{all} for {one}");
    let gray: Vec<_> = green.iter().map(|&light| [light; 3]).collect();
    assert!(size(&gray, 100) < one * 103 / 100);
}

#[test]
fn an_opaque_alpha_is_nearly_free() {
    let picture = photograph(100, 40);
    let opaque: Vec<u8> = picture.iter().flat_map(|&[r, g, b]| [r, g, b, u8::MAX]).collect();
    let with_alpha = pack(&opaque, &declared("rgba8:100").format(Format::V2)).len();
    assert!(with_alpha < size(&picture, 100) + 40, "{with_alpha}");
}

#[test]
fn best_is_smaller_than_normal() {
    let image = content::color(100, 3, 60_000, 4);
    let [normal, best] = EFFORTS.map(|effort| pack(&image, &rgb(100).effort(effort)).len());
    assert!(best < normal, "{best} for {normal}");
}

#[test]
fn a_palette_costs_not_much_more_than_its_indices() {
    let (mut rng, palette) = (Rng(5), noise(3 * 16, 6));
    let pixels: Vec<_> = (0..8000).map(|_| palette.as_chunks().0[rng.below(16)]).collect();
    let bits = 8 * size(&pixels, 100) / 80;
    assert!(bits < 540, "{bits} bits for 100 pixels of 4 bits");
}

#[test]
fn an_enlarged_picture_costs_about_the_small_one() {
    let small = photograph(60, 40);
    let large: Vec<_> = (0..180 * 120).map(|at| small[at / 180 / 3 * 60 + at % 180 / 3]).collect();
    let (small, large) = (size(&small, 60), size(&large, 180));
    assert!(large < small * 3 / 2, "{large} for {small}");
}

#[test]
fn a_frame_that_comes_again_costs_only_its_changes() {
    let frame = photograph(100, 40);
    let mut changed = frame.clone();
    changed[2040..2050].fill([1, 2, 3]);
    let (one, three) = (size(&frame, 100), size(&[&frame[..], &changed, &frame].concat(), 100));
    assert!(three < one * 9 / 8, "{three} for {one}");
}

#[test]
fn a_letter_that_comes_again_costs_little_more_than_its_name() {
    const SIDE: usize = 8;
    let (letters, mut rng) = (noise(3 * 4 * SIDE * SIDE, 7), Rng(8));
    let page: Vec<_> = (0..400).map(|_| rng.below(4)).collect();
    let pixel = |at: usize| {
        let (x, y) = (at % 160, at / 160);
        letters.as_chunks().0[(page[y / SIDE * 20 + x / SIDE] * SIDE + y % SIDE) * SIDE + x % SIDE]
    };
    let bytes = size(&(0..160 * 160).map(pixel).collect::<Vec<_>>(), 160);
    assert!(bytes < 2 * letters.len() + 3 * page.len(), "{bytes}");
}

#[test]
fn a_flush_may_fall_anywhere_in_a_row_or_a_pixel() {
    for (options, image) in each_kind(37, 20) {
        for every in [1, 7, 96, 149] {
            pack_flushed(&image, &options, every);
        }
    }
}

#[test]
fn flushes_within_pixels_cost_a_few_bytes_each() {
    for (options, image) in each_kind(70, 60) {
        let (whole, flushed) = (pack(&image, &options), pack_flushed(&image, &options, 335));
        assert!(flushed.len() <= whole.len() + 8 * image.len().div_ceil(335), "{options:?}");
    }
}

#[test]
fn blank_areas_are_nearly_free_and_come_in_shares() {
    let image = [10, 20, 30].repeat(1 << 19);
    let wire = pack(&image, &rgb(1024).models([Model::Color]).memory(Memory::DEFAULT_LIMIT));
    // Its span work takes 192 bytes.
    assert!(wire.len() < 220, "{}", wire.len());
    assert!(most_in_one_call(&wire) < 1 << 18);
}

#[test]
fn noise_within_an_image_is_stored_and_the_image_goes_on() {
    let part = photograph(101, 30);
    let (first, second) = part.as_flattened().split_at(4500);
    let wire = pack(&[first, &noise(16_001, 9), second].concat(), &rgb(101));
    assert_eq!(models(&wire), [Model::Color, Model::Stored, Model::Color]);
    assert_eq!(models(&pack(&noise(1 << 16, 10), &rgb(999))), [Model::Stored]);
}

#[test]
fn the_wildest_pixels_round_trip() {
    let mut rng = Rng(11);
    let mut image: Vec<u8> = (0..3000).map(|_| [0, 1, 254, 255][rng.below(4)]).collect();
    // A still green with wild spikes in it is the greatest surprise for the other planes.
    image.extend((0..6000).map(|at| match at % 3 {
        1 => u8::from(at % 997 == 0) * u8::MAX,
        _ => rng.word() as u8,
    }));
    image.extend((0..3000).map(|at| 3u8.wrapping_pow(at % 11)));
    for width in [2, 33] {
        for effort in EFFORTS {
            pack(&image, &rgb(width).effort(effort).models([Model::Color]));
        }
    }
}

#[test]
fn a_wider_image_gets_the_effort_that_fits_and_then_other_models() {
    let coded_as = |width: usize| {
        let image = photograph(width, 1);
        let wire = pack(&image.as_flattened()[..9000], &rgb(width).effort(Effort::Best));
        let first = &crate::common::drive::segments(&wire)[0];
        (first.model, first.effort)
    };
    assert_eq!(coded_as(3840), (Model::Color, Effort::Best));
    assert_eq!(coded_as(10_000), (Model::Color, Effort::Normal));
    assert_eq!(coded_as(12_000).0, Model::Samples);
}

#[test]
fn memory_follows_the_width_and_not_the_height() {
    // Every image fills the history, and the class leaves room for all hashed tables.
    let held = |width, len| {
        let memory = Memory::new(4 << 20).unwrap();
        heap(&pack(&vec![0; len], &rgb(width).models([Model::Color]).memory(memory)))
    };
    let narrow = held(320, 1_100_000);
    assert_eq!(held(320, 3_000_000), narrow);
    assert_eq!(held(1920, 1_100_000), narrow + 50 * (3 * 1345 + 1));
}

#[test]
fn a_ppm_is_coded_in_colour_where_the_format_has_that() {
    let file = [b"P6\n100 60\n255\n", photograph(100, 60).as_flattened()].concat();
    assert!(share(&pack(&file, &Options::new().format(Format::V2)), Model::Color) >= 99);
    assert_eq!(share(&pack(&file, &Options::new()), Model::Color), 0);
}

#[test]
fn damage_behind_a_valid_start_is_refused() {
    let mut causes = Vec::new();
    for (options, image) in each_kind(45, 30) {
        causes.extend(causes_of_refusal(&pack(&image, &options), 50));
    }
    for cause in ["a pixel is out of range", "a run of pixels copies what has not come yet"] {
        assert!(causes.contains(&cause), "{cause}");
    }
}
