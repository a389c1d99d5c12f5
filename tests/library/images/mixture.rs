//! The block mixtures through the public interface.

use switchback::{ByteOrder, Memory, Model, Options};

use crate::common::content::{self, Rng, noise};
use crate::common::pack::{declared, models, pack, pack_flushed};
use crate::images::probes::{causes_of_refusal, heap, most_in_one_call};

const MIXTURES: [Model; 3] = [Model::MixturePixel, Model::MixtureError, Model::Mixture];
const BLOCK: usize = 16;

fn only(model: Model, width: usize) -> Options {
    declared(&format!("gray8:{width}")).models([model])
}

fn photograph(width: usize, len: usize) -> Vec<u8> {
    content::gray(width, 1, ByteOrder::Little, len, 1)
}

#[test]
fn ragged_blocks_short_stripes_and_a_short_last_row_round_trip() {
    for width in [1, 2, 15, 16, 17, 18, 33, 50] {
        for rows in [0, 1, 15, 16, 17, 35] {
            let image = photograph(width, rows * width + width.div_ceil(2));
            for model in MIXTURES {
                assert_eq!(models(&pack(&image, &only(model, width))), [model]);
            }
        }
    }
}

#[test]
fn the_widest_stripe_is_the_longest_span() {
    for (memory, widest) in [(Memory::MIN, 512), (Memory::DEFAULT_LIMIT, 1 << 16)] {
        let image = photograph(widest, (BLOCK + 1) * widest + 5);
        let wire = |width| pack(&image, &only(Model::MixtureError, width).memory(memory));
        let fitting = wire(widest);
        assert_eq!(models(&fitting), [Model::MixtureError]);
        assert!(most_in_one_call(&fitting) < 1 << 19);
        assert_eq!(models(&wire(widest + 1)), [Model::Stored]);
    }
}

#[test]
fn a_flush_may_fall_anywhere_in_a_stripe() {
    let image = photograph(40, 2000);
    for model in MIXTURES {
        for every in [1, 39, 40, 41, 333, 640, 700] {
            pack_flushed(&image, &only(model, 40), every);
        }
    }
}

#[test]
fn the_domain_is_chosen_block_by_block() {
    // In every stripe, a steep ramp suits the errors, and a scatter of four shades the pixels.
    let mut rng = Rng(2);
    let mut shade = |x: usize, y: usize| match x / (4 * BLOCK) % 2 {
        0 => (7 * x + 5 * y + rng.below(2)) as u8,
        _ => [3, 9, 20, 34][rng.below(4)],
    };
    let image: Vec<u8> = (0..256 * 128).map(|at| shade(at % 256, at / 256)).collect();
    let [pixel, error, either] = MIXTURES.map(|model| pack(&image, &only(model, 256)));
    let sizes = [pixel.len(), error.len(), either.len()];
    assert!(sizes[2] < sizes[0].min(sizes[1]) * 17 / 20, "{sizes:?}");

    let both = declared("gray8:256").models([Model::MixturePixel, Model::MixtureError]);
    assert_eq!(pack(&image, &both), either);
}

#[test]
fn a_block_learns_from_the_neighbour_that_is_like_it() {
    // Each block scatters the eight shades of a palette. Only the arrangement of palettes differs.
    let size = |palette: fn(usize, usize) -> usize| {
        let mut rng = Rng(3);
        let mut shade = |x, y| (30 * rng.below(8) + palette(x / BLOCK, y / BLOCK) % 29) as u8;
        let image: Vec<u8> = (0..256 * 256).map(|at| shade(at % 256, at / 256)).collect();
        pack(&image, &only(Model::MixturePixel, 256)).len()
    };
    let unlike = size(|x, y| x + 2 * y);
    for like in [size(|_, y| y), size(|x, _| x), size(|x, y| BLOCK + x - y)] {
        assert!(like < unlike * 9 / 10, "{like} against {unlike}");
    }
}

#[test]
fn a_blank_block_costs_its_recipe_alone() {
    let wire = pack(&[0; 100 * BLOCK * BLOCK], &only(Model::MixtureError, 10 * BLOCK));
    assert!((200..232).contains(&wire.len()), "{}", wire.len());
}

#[test]
fn noise_is_stored_if_that_is_on_offer() {
    let part = photograph(100, 8000);
    let image = [&part[..], &noise(20_000, 4), &part].concat();
    let wire = pack(&image, &declared("gray8:100").models([Model::Mixture, Model::Stored]));
    assert_eq!(models(&wire), [Model::Mixture, Model::Stored, Model::Mixture]);
}

#[test]
fn memory_follows_the_width_and_not_the_height() {
    let held =
        |width, len| heap(&pack(&vec![0; len], &only(Model::Mixture, width).memory(Memory::MIN)));
    let narrow = held(64, 32 << 10);
    assert_eq!(held(64, 256 << 10), narrow);
    assert_eq!(held(512, 32 << 10), narrow + (512 - 64) * BLOCK as u64);
}

#[test]
fn damage_behind_a_valid_start_is_refused() {
    for model in MIXTURES {
        let causes =
            causes_of_refusal(&pack_flushed(&photograph(50, 3000), &only(model, 50), 930), 300);
        assert!(causes.contains(&"a block's weights add up to more than one"));
        assert_eq!(causes.contains(&"a block's range is empty"), model != Model::MixtureError);
    }
}
