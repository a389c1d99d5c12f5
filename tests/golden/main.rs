//! Streams, packets and profiles that every release must open, on every platform and vector path.
//!
//! The `.swb` files and the profiles never change. `encoder.tsv` records what today's encoder writes
//! for the same content, which must be the same everywhere too. After adding a recipe, or changing
//! the encoder's choices on purpose, run `cargo test --test golden -- --ignored`.

#[path = "../common/mod.rs"]
mod common;
#[cfg(target_arch = "x86_64")]
mod float_modes;
mod from_the_pages;
mod packets;
mod recipes;
mod reference;

use std::{fs, path::PathBuf};

use common::cases::{CASES, PROFILE, PROFILE_FILE, decoding};
use common::drive::{Slices, decode, segments};
use recipes::RECIPES;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "golden", name].iter().collect()
}

fn stream(name: &str) -> Vec<u8> {
    fs::read(path(&format!("{name}.swb"))).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// A line for each recipe: the length and CRC-32 of what the encoder writes.
fn fingerprints() -> String {
    let line = |recipe: &recipes::Recipe| {
        let wire = recipe.encode();
        format!("{}\t{}\t{:08x}\n", recipe.name, wire.len(), crc32fast::hash(&wire))
    };
    RECIPES.iter().map(line).collect()
}

#[test]
fn every_stream_opens_whole() {
    for recipe in RECIPES.iter() {
        for slices in [Slices::Whole, Slices::OneByte] {
            let (content, outcome) = decode(&stream(recipe.name), &decoding(), slices);
            assert_eq!(outcome, Ok(()), "{}", recipe.name);
            assert!(content == recipe.content(), "{}", recipe.name);
        }
    }
}

#[test]
fn every_stream_has_a_recipe_and_every_model_a_stream() {
    let mut covered = Vec::new();
    for entry in fs::read_dir(path("")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".swb") else { continue };
        // The tests of parts have the recipe for theirs.
        let has_recipe = name == "parts" || RECIPES.iter().any(|recipe| recipe.name == name);
        assert!(has_recipe, "{file} has no recipe");
        covered.extend(segments(&stream(name)).iter().map(|s| (s.model, s.effort)));
    }
    for case in CASES.iter() {
        for segment in segments(&switchback::compress_with(&case.content(6000, 0), &case.options)) {
            assert!(covered.contains(&(segment.model, segment.effort)), "{segment:?}");
        }
    }
}

#[test]
fn the_profile_opens_and_keeps_its_identity() {
    assert_eq!(PROFILE.id().to_string(), "f35554e9");
    assert!(PROFILE.to_bytes() == PROFILE_FILE);
}

#[test]
fn the_encoder_writes_the_same_bytes_everywhere() {
    let recorded = fs::read_to_string(path("encoder.tsv")).unwrap();
    assert_eq!(fingerprints().lines().collect::<Vec<_>>(), recorded.lines().collect::<Vec<_>>());
}

#[test]
#[ignore = "it writes to the source tree"]
fn add_new_streams_and_record_the_encoder() {
    for recipe in RECIPES.iter() {
        let path = path(&format!("{}.swb", recipe.name));
        if !path.exists() {
            fs::write(path, recipe.encode()).unwrap();
        }
    }
    fs::write(path("encoder.tsv"), fingerprints()).unwrap();
    packets::add_new();
    every_stream_opens_whole();
}
