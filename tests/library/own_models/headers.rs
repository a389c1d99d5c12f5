//! How a header names applications' models, and the limits of that.

use switchback::model::Definition;
use switchback::{DecodeOptions, Error, Format, Options, compress_with};

use crate::common::cases::{PROFILE, decoding};
use crate::common::drive::{Slices, decode};
use crate::common::own::{BLOCKS, Pattern, SYMBOLS, continued};

/// Nine models whose names are as long as can be.
fn many() -> Vec<&'static Definition> {
    let model = |number| Definition::symbols::<Pattern>(format!("{number:032}").leak());
    (0..9).map(|number| &*Box::leak(Box::new(model(number)))).collect()
}

#[test]
fn a_decoder_that_lacks_a_model_names_it_before_any_output() {
    let options = Options::new().register(&SYMBOLS).unwrap().register(&BLOCKS).unwrap();
    let wire = compress_with(b"neither model gets any of this", &options);
    for slices in [Slices::Whole, Slices::OneByte] {
        let (content, outcome) = decode(&wire, &DecodeOptions::new().register(&SYMBOLS), slices);
        let error = outcome.unwrap_err();
        assert!(matches!(&error, Error::MissingModel { name, .. } if name == "test.blocks/1"));
        assert!(content.is_empty() && error.to_string().contains("`test.blocks/1`"));
    }
}

#[test]
fn the_longest_header_opens_wherever_it_is_cut_and_in_any_order_of_registering() {
    let (models, content) = (many(), continued(vec![1, 2, 3], 3000));
    let options = models[..8].iter().copied().try_fold(Options::new(), Options::register).unwrap();
    let wire = compress_with(&content, &options.profile(PROFILE.clone()));
    assert!(wire.len() < 400);
    let decoding = models.iter().rev().copied().fold(decoding(), DecodeOptions::register);
    for cut in [1, 5, 10, 11, 200, 273, 274] {
        let (mut decoder, mut back) = (switchback::Decoder::with_options(&decoding), Vec::new());
        for piece in [&wire[..cut], &wire[cut..]] {
            assert_eq!(decoder.decode_to_vec(piece, &mut back).unwrap().consumed, piece.len());
        }
        assert!(back == content);
    }
}

#[test]
fn a_ninth_model_is_refused_but_a_name_may_be_registered_again() {
    let models = many();
    let full = models[..8].iter().copied().try_fold(Options::new(), Options::register).unwrap();
    let error = full.register(models[0]).unwrap().register(models[8]).unwrap_err();
    assert_eq!(error.to_string(), "the number of registered models must be from 0 to 8, not 9");
}

#[test]
fn format_1_has_no_room_for_one() {
    let error =
        Options::new().format(Format::V1).register(&SYMBOLS).unwrap().validate().unwrap_err();
    assert_eq!(
        error.to_string(),
        "model test.symbols/1 needs format 2, and the stream is in format 1"
    );
}

#[test]
fn a_list_of_names_that_no_encoder_writes_is_damage() {
    let lists: [(&[u8], _); 7] = [
        (b"\x01\x45", "unknown flags"),
        (b"\x02\x45\x00", "names no model"),
        (b"\x02\x45\x09", "too many"),
        (b"\x02\x45\x01\x21", "too long"),
        (b"\x02\x45\x01\x00", "not valid"),
        (b"\x02\x45\x01\x03\x1b[m", "not valid"),
        (b"\x02\x45\x02\x01a\x01a", "twice"),
    ];
    for (rest, words) in lists {
        let (_, outcome) = decode(&[b"\xF5SB", rest].concat(), &decoding(), Slices::OneByte);
        assert!(
            matches!(outcome, Err(Error::Damaged { cause, .. }) if cause.contains(words)),
            "{outcome:?}"
        );
    }
}

#[test]
#[should_panic = "a model's name is from 1 to 32"]
fn a_name_that_no_header_can_hold_is_refused() {
    let _ = Definition::symbols::<Pattern>("Capitals");
}
