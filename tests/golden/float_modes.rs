//! Threads whose floats are not in the default mode give the right bytes, or say why not.

use std::arch::asm;

use switchback::{Encoder, Error, Flush, Model, Options, compress_with, decompress};

use crate::common::cases::{CASES, decoding};
use crate::common::content::{self, Rng};
use crate::common::drive::{Slices, decode, feed};
use crate::common::pack::{declared, pack, share};
use crate::recipes::RECIPES;
use crate::stream;

/// Bits of the register MXCSR.
const FLUSH_TO_ZERO: u32 = 1 << 15;
const SUBNORMALS_ARE_ZERO: u32 = 1 << 6;
const FLUSHING: u32 = FLUSH_TO_ZERO | SUBNORMALS_ARE_ZERO;
const ROUND_DOWN: u32 = 1 << 13;
const ROUND_UP: u32 = 1 << 14;
/// Every exception is masked.
const DEFAULT: u32 = 0x1f80;

#[allow(unsafe_code)]
fn set_mode(bits: u32) {
    // SAFETY: the value is valid for the register, and masks all exceptions. Rust assumes the default
    // mode, so results may differ; that is what these tests look at, each on a thread of its own.
    unsafe { asm!("ldmxcsr [{}]", in(reg) &(DEFAULT | bits), options(nostack)) }
}

fn in_mode<T>(bits: u32, work: impl FnOnce() -> T) -> T {
    set_mode(bits);
    let result = work();
    set_mode(0);
    result
}

/// A walk of either sign among the subnormals, and across their upper end.
fn subnormals(layout: &str) -> Vec<u8> {
    let (size, fraction) = if layout == "f32x1" { (4, 23) } else { (8, 52) };
    let (mut rng, mut walk) = (Rng(1), 0i64);
    let word = |at: usize| {
        walk += rng.below(15) as i64 - 7;
        let units = walk.unsigned_abs() << [0, fraction - 9, fraction - 4][at / 4096];
        let word = units | u64::from(walk < 0) << (8 * size - 1);
        word.to_le_bytes().into_iter().take(size)
    };
    (0..3 * 4096).flat_map(word).collect()
}

#[test]
fn subnormal_samples_decode_while_they_are_flushed() {
    for layout in ["f32x1", "f64x1"] {
        let content = subnormals(layout);
        let wire = pack(&content, &declared(layout).models([Model::Samples]));
        for mode in [FLUSH_TO_ZERO, SUBNORMALS_ARE_ZERO, FLUSHING] {
            assert!(
                in_mode(mode, || decompress(&wire)) == Ok(content.clone()),
                "{layout} {mode:x}"
            );
        }
    }
}

#[test]
fn every_stream_opens_while_subnormals_are_flushed() {
    let options = decoding();
    for recipe in RECIPES.iter() {
        let decoded = in_mode(FLUSHING, || decode(&stream(recipe.name), &options, Slices::Whole));
        assert!(decoded == (recipe.content(), Ok(())), "{}", recipe.name);
    }
}

#[test]
fn another_rounding_gives_a_true_prefix_and_names_the_cause() {
    let (options, mut refused) = (decoding(), Vec::new());
    for (recipe, mode) in RECIPES.iter().zip([ROUND_DOWN, ROUND_UP].into_iter().cycle()) {
        let (content, outcome) =
            in_mode(mode, || decode(&stream(recipe.name), &options, Slices::Whole));
        assert!(recipe.content().starts_with(&content), "{}", recipe.name);
        match outcome {
            Ok(()) => {}
            Err(Error::FloatMode { model, .. }) => refused.push(model),
            Err(error) => panic!("{}: {error}", recipe.name),
        }
    }
    assert!(refused.contains(&Model::Samples) && refused.contains(&Model::Gray));
    assert!(!refused.contains(&Model::Text));
}

#[test]
fn damage_that_flushing_could_explain_is_put_down_to_it() {
    let mut wire = pack(&content::of("i16x2", 4000), &declared("i16x2"));
    *wire.last_mut().unwrap() ^= 1;
    assert!(matches!(decompress(&wire), Err(Error::CheckFailed { .. })));
    let error = in_mode(FLUSHING, || decompress(&wire)).unwrap_err();
    assert!(matches!(error, Error::FloatMode { model: Model::Samples, .. }), "{error}");
    assert!(error.to_string().contains("subnormal"));
}

#[test]
fn what_is_written_in_any_mode_opens_in_the_default_one() {
    let opens = |content: &[u8], options: &Options, mode| {
        let wire = in_mode(mode, || compress_with(content, options));
        decode(&wire, &decoding(), Slices::Whole) == (content.to_vec(), Ok(()))
    };
    for case in CASES.iter() {
        assert!(opens(&case.content(6000, 0), &case.options, FLUSHING | ROUND_UP), "{case:?}");
    }
    for layout in ["f32x1", "f64x1"] {
        for mode in [FLUSH_TO_ZERO, SUBNORMALS_ARE_ZERO] {
            assert!(opens(&subnormals(layout), &declared(layout), mode), "{layout} {mode:x}");
        }
    }
}

#[test]
fn an_encoder_that_meets_another_mode_in_mid_stream_loses_nothing() {
    let (content, options) = (subnormals("f32x1"), declared("f32x1").models([Model::Samples]));
    let mut encoder = Encoder::with_options(&options);
    let mut wire = feed(&mut encoder, &content, Flush::None, &mut Slices::Whole);
    let outcome = in_mode(FLUSHING, || encoder.encode_to_vec(&[], &mut wire, Flush::Finish));
    assert!(matches!(outcome, Err(Error::FloatMode { model: Model::Samples, .. })), "{outcome:?}");
    wire.extend(feed(&mut encoder, &[], Flush::Finish, &mut Slices::Whole));
    assert!(wire == pack(&content, &options) && share(&wire, Model::Samples) == 100);
}
