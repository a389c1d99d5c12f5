//! No wire makes a step of any model span more than [`MAX_STEP`] bytes.

use alloc::vec::Vec;

use super::Catalog;
use crate::entropy::meter::widest_step;
use crate::entropy::{Interval, MAX_STEP};
use crate::format::{Format, GOLDEN, Memory};
use crate::model::{Budget, Choice, Coding, Definition, Entry, History, Setup, Span, SpanEnd};
use crate::profile::Profile;

/// Some layout of each kind, with the widest samples and pixels.
const LAYOUTS: [&str; 8] = [
    "bytes",
    "records:u64,f64,f32",
    "f64x2",
    "u64x1",
    "bilevel:45",
    "gray8:19",
    "gray16le:19",
    "rgba8:19",
];
const WIRES: u64 = 48;
const SPANS: [u64; 6] = [3, 77, 1, 700, 64, 2000];

/// Random bytes follow a model's own odds. Rows of zeros and of ones lead to its extreme symbols.
fn hostile_wire(seed: u64) -> Vec<u8> {
    let random = |at: u64| {
        let mixed = (seed << 32 | at).wrapping_mul(GOLDEN);
        ((mixed ^ mixed >> 32).wrapping_mul(GOLDEN) >> 56) as u8
    };
    let byte = |at| match u64::from(random(1 << 31 | at >> (seed % 5))) % (2 + seed % 7) {
        0 if at > 0 => [0, u8::MAX][seed as usize / 2 % 2],
        _ => random(at),
    };
    (0..1500).map(byte).collect()
}

/// Decodes spans until the wire ends or is refused.
fn decode(definition: &Definition, setup: &Setup<'_>, mut wire: &[u8]) {
    let (mut live, mut interval) = ((definition.decoder)(setup), Interval::FULL);
    let model = live.symbols();
    let history = &mut History::new(setup.memory.history());
    history.extend(setup.priors.map_or(&[1; 64], |priors| &priors.primer));
    for (index, len) in SPANS.into_iter().enumerate() {
        let entry = if index == 0 { Entry::Enters { phase: 0 } } else { Entry::Continues };
        model.begin_decoding(entry, history);
        let end = history.end() + len;
        while history.end() < end {
            let (choice, budget) = (Choice::default(), &mut Budget::new());
            let mut span =
                Span { input: &[], end, ending: SpanEnd::Length, choice, history, budget };
            if model.decode(&mut interval, &mut wire, &mut span).is_err() {
                return;
            }
        }
    }
}

#[test]
fn every_step_of_every_model_is_within_the_bound() {
    let profile = Profile::from_bytes(include_bytes!("../../tests/golden/events.profile")).unwrap();
    let wires: Vec<_> = (0..WIRES).map(hostile_wire).collect();
    let memory = Memory::new(1 << 19).unwrap();
    let catalog = Catalog::for_decoding(Format::NEWEST);
    for definition in catalog.all().filter(|it| it.coding == Coding::Symbols) {
        let setups = LAYOUTS.iter().filter_map(|layout| {
            let bare = Setup { layout: layout.parse().unwrap(), memory, priors: None };
            let setups = [bare, Setup { priors: Some(profile.priors()), ..bare }];
            setups.into_iter().find(|setup| definition.footprint(setup).is_some())
        });
        // A model without geometry takes every layout, so a few must do.
        let setups = setups.take(3);
        let widest = widest_step(|| {
            setups.for_each(|setup| wires.iter().for_each(|wire| decode(definition, &setup, wire)));
        });
        assert!(widest > 0, "no layout here reaches {definition:?}");
        assert!(widest <= MAX_STEP, "a step of {definition:?} spans {widest} bytes");
    }
}
