//! What is special to the bit models, and to the search among them.

use crate::common::content::{self, Rng};
use crate::common::drive::segments;
use crate::common::pack::{declared, models, pack, share};
use switchback::{Model, Options, Search, WindowSize};

/// Independent bits of which so many in a thousand are ones.
fn biased(ones: usize, len: usize, rng: &mut Rng) -> Vec<u8> {
    let byte = |_| (0..8).fold(0, |byte, _| byte << 1 | u8::from(rng.below(1000) < ones));
    (0..len).map(byte).collect()
}

/// The bytes that `content` takes under its own frequency of ones.
fn entropy(content: &[u8]) -> f64 {
    let ones: u32 = content.iter().map(|byte| byte.count_ones()).sum();
    let share = f64::from(ones) / (8 * content.len()) as f64;
    -(content.len() as f64) * (share * share.log2() + (1.0 - share) * (1.0 - share).log2())
}

fn published() -> Options {
    declared("bits").models([Model::QCoder, Model::Bernoulli])
}

#[test]
fn any_bias_is_coded_within_two_percent_of_its_entropy() {
    for ones in [1, 7, 40, 110, 250, 430, 700, 960, 998] {
        let content = biased(ones, 60_000, &mut Rng(1));
        let size = pack(&content, &declared("bits")).len() as f64;
        assert!(size < 1.02 * entropy(&content) + 30.0, "{ones} in 1000: {size}");
    }
}

#[test]
fn both_searches_cut_where_the_bias_changes() {
    let (mut rng, pieces) = (Rng(2), [(30, 3000), (800, 1700), (250, 4100), (990, 2500)]);
    let content: Vec<u8> =
        pieces.iter().flat_map(|&(ones, len)| biased(ones, len, &mut rng)).collect();
    for search in [Search::Trellis, Search::Window] {
        let options = published().search(search).window(WindowSize::new(256).unwrap());
        let found = segments(&pack(&content, &options));
        for cut in [3000, 4700, 8800] {
            let is_near = found.iter().any(|segment| segment.content.start.abs_diff(cut) <= 4);
            assert!(is_near, "{search:?} misses the cut at {cut}");
        }
    }
}

#[test]
fn the_published_pair_beats_each_of_its_halves() {
    let content = content::bits(24_000, 3);
    let mixed = pack(&content, &published());
    for model in [Model::QCoder, Model::Bernoulli] {
        assert!(models(&mixed).contains(&model));
        assert!(mixed.len() < pack(&content, &declared("bits").models([model])).len(), "{model}");
    }
}

#[test]
fn clustered_bits_go_to_runs() {
    let (mut rng, mut bit) = (Rng(4), 0);
    let mut next = || {
        bit ^= u8::from(rng.below(40) == 0);
        bit
    };
    let content: Vec<u8> =
        (0..40_000).map(|_| (0..8).fold(0, |byte, _| byte << 1 | next())).collect();
    let wire = pack(&content, &declared("bits"));
    // An edge after one bit in forty takes 0.169 bit.
    assert!(share(&wire, Model::Runs) >= 99 && wire.len() < 7000, "{}", wire.len());
}

#[test]
fn a_copy_or_a_complement_costs_only_its_differences() {
    let column = biased(300, 30_011, &mut Rng(5));
    let alone = pack(&column, &declared("bits")).len();
    for flip in [0, u8::MAX] {
        let changes = biased(1, column.len(), &mut Rng(6));
        let copy = column.iter().zip(&changes).map(|(byte, change)| byte ^ change ^ flip);
        let wire = pack(&column.iter().copied().chain(copy).collect::<Vec<_>>(), &declared("bits"));
        assert!(wire.len() < alone + alone / 10 && share(&wire, Model::Repeat) >= 45, "{flip}");
    }
}

#[test]
fn the_longest_gaps_and_runs_round_trip() {
    for model in [Model::Bernoulli, Model::Runs] {
        for fill in [0, u8::MAX] {
            let mut content = vec![fill; 700_000];
            [0, 9, 262_143, 262_144, 699_999].into_iter().for_each(|at| content[at] ^= 0x81);
            assert!(pack(&content, &declared("bits").models([model])).len() < 250, "{model}");
        }
    }
}
