//! The decoder that was written from `docs/format*` alone agrees with the crate.

use std::fs;

use switchback::{Effort, Format, Options, compress_with};

use crate::common::cases::{CASES, decoding};
use crate::common::content::{self, Rng};
use crate::common::drive::{Slices, decode, feed};
use crate::recipes::RECIPES;
use crate::reference::{self, Error, Profile};
use crate::{packets, path, stream};

fn profile(name: &str) -> Profile {
    Profile::parse(&fs::read(path(&format!("{name}.profile"))).unwrap()).unwrap()
}

#[test]
fn it_opens_every_golden_stream_of_format_2() {
    let (profiles, mut opened) = ([profile("events")], 0);
    for recipe in RECIPES.iter() {
        match reference::decode(&stream(recipe.name), &profiles) {
            Ok(content) => {
                assert!(content == recipe.content(), "{}", recipe.name);
                opened += 1;
            }
            Err(Error::MissingModel(name)) => assert_eq!(name, "test.blocks/1"),
            Err(error) => assert_eq!(error, Error::UnsupportedFormat1, "{}", recipe.name),
        }
    }
    assert!(opened >= 26, "{opened}");
}

#[test]
fn it_opens_every_golden_packet() {
    let (messages, events, readings) =
        (packets::messages(), profile("events"), profile("readings"));
    for line in fs::read_to_string(path("packets.tsv")).unwrap().lines() {
        let [name, _, number, hex] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let (profile, number) =
            (if name == "events" { &events } else { &readings }, number.parse::<usize>().unwrap());
        let message = reference::unpack(&packets::from_hex(hex), profile, number % 3 == 2);
        assert!(message.as_ref() == Ok(&messages[number]), "{line}");
    }
}

#[test]
fn it_finds_the_golden_parts_in_both_ways() {
    let file = stream("parts");
    let parts = reference::read_index(&file).unwrap();
    assert_eq!((parts.len(), &parts), (4, &reference::read_headers(&file).unwrap()));
    let content: Vec<_> =
        parts.iter().flat_map(|part| reference::read_part(&file, part, &[]).unwrap()).collect();
    assert!(content == switchback::decompress(&file).unwrap());
    assert!(reference::decode(&file, &[]) == Ok(content));
}

#[test]
fn it_goes_on_after_a_writer_that_stopped_at_a_flush() {
    for effort in [Effort::Fast, Effort::Normal] {
        let options = Options::new().format(Format::V2).effort(effort);
        let mut encoder = switchback::Encoder::with_options(&options);
        let first = feed(&mut encoder, b"one, ", switchback::Flush::Sync, &mut Slices::Whole);
        let wire = [first, compress_with(b"two", &options)].concat();
        assert_eq!(reference::decode(&wire, &[]).unwrap(), b"one, two");
    }
}

/// Models 5 to 17 are those of format 1, which the reference leaves out.
#[test]
fn it_takes_and_refuses_what_the_crate_does_of_todays_streams_and_of_damaged_ones() {
    let (mut rng, mut compared) = (Rng(1), 0);
    for case in
        CASES.iter().filter(|case| !case.name.contains("primed") && !case.name.contains("classes"))
    {
        let content = content::typical(case.layout, 2500, 7);
        let sound = compress_with(&content, &case.options.clone().format(Format::V2));
        for damaged in 0..4 {
            let mut wire = sound.clone();
            if damaged > 0 {
                let at = 5 + rng.below(wire.len() - 5);
                wire[at] ^= 1 << rng.below(8);
            }
            let theirs = reference::decode(&wire, &[]);
            if !matches!(theirs, Err(Error::UnsupportedModel(_))) {
                let (ours, outcome) = decode(&wire, &decoding(), Slices::Whole);
                assert!(theirs.ok() == outcome.ok().map(|()| ours), "{case:?}, damage {damaged}");
                compared += 1;
            }
        }
    }
    assert!(compared > 100, "{compared}");
}
