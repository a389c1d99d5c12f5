//! Finding shapes, and telling noise from a signal.

use alloc::vec::Vec;

use super::noise::is_noise;
use super::probe;
use crate::entropy::BIT;
use crate::format::{Format, GOLDEN, Layout};
use crate::model::{Budget, CHUNK};
use crate::models::samples::Excerpt;

fn random(at: usize) -> u8 {
    let mix = |x: u64| (x ^ x >> 32).wrapping_mul(GOLDEN);
    (mix(mix(mix(at as u64 + 1))) >> 56) as u8
}

/// Channels that walk at random from levels of their own, each sample written by `write`.
fn walks<const N: usize>(channels: usize, write: impl Fn(i32) -> [u8; N]) -> Vec<u8> {
    let mut levels: Vec<i32> =
        (0..channels as i32).map(|channel| 1300 * channel * channel - 9000).collect();
    let samples = (0..2 * CHUNK / N).flat_map(|at| {
        levels[at % channels] += i32::from(random(at) as i8) / 4;
        write(levels[at % channels])
    });
    samples.collect()
}

/// The best layout for the end of `bytes`, where its frames start, and its bits a byte.
fn probed(bytes: &[u8]) -> (Layout, u64, u64) {
    let block = Excerpt { bytes, position: 0, from: bytes.len() - CHUNK };
    let found = probe::best(Format::V1, block, 12, &mut Budget::new()).unwrap();
    (found.shape.layout, found.shape.origin, found.cost / (CHUNK as u64 * u64::from(BIT)))
}

#[test]
fn a_probe_finds_type_order_channels_and_phase() {
    let layout = |name: &str| name.parse::<Layout>().unwrap();
    assert_eq!(probed(&walks(5, |x| (x as i16).to_le_bytes())), (layout("i16x5"), 0, 2));
    assert_eq!(probed(&walks(4, |x| (x * 3).to_be_bytes())), (layout("i32bex4"), 0, 1));
    assert_eq!(
        probed(&walks(1, |x| (x as f32 / 128.0 + 900.0).to_le_bytes())[1..]),
        (layout("f32x1"), 3, 1)
    );
}

#[test]
fn only_noise_is_noise() {
    let (noise, stereo) = ((0..CHUNK).map(random).collect::<Vec<_>>(), "i16x2".parse().unwrap());
    assert!(is_noise(&noise, &[], stereo));
    assert!(!is_noise(&walks(2, |x| (x as i16).to_le_bytes()), &[], stereo));
    let counter: Vec<u8> = (0..CHUNK).map(|at| (at * 37) as u8).collect();
    assert!(!is_noise(&counter, &[], Layout::Bytes));
}
