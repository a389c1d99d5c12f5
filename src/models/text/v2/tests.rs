//! What cannot be seen from outside: the sizes of the tables, and positions past 4 GiB.

use alloc::{boxed::Box, vec, vec::Vec};

use super::model::Text;
use super::recipe::{Best, Normal, Recipe};
use super::sizes::{self, Rooms, STATE};
use crate::entropy::BIT;
use crate::format::Memory;
use crate::model::{DryRun, Entry, History, SpanEnd};
use crate::models::text::mixing::NibbleMixer;
use crate::models::text::primed::Primable;
use crate::models::text::sizes::{Sizes, TICK};
use crate::models::text::table::hash;
use crate::models::text::weights::NibbleWeights;

/// Growing takes about a nanosecond a byte, which may come on top of a call's whole share.
const MOST_AT_ONCE: usize = 330_000;

fn grows_within_its_footprint<R: Recipe>(memory: Memory) {
    let (mut model, footprint) =
        (Box::new(Text::<R>::fresh(memory)), sizes::footprint::<R>(memory));
    let (mut held, mut most) = (0, 0);
    for seen in (1..1000).map(|ticks| ticks * TICK).chain([1 << 40; 400]) {
        (model.seen, model.mixed) = (seen, seen);
        let mut added = 0;
        let counted = allocation_counter::measure(|| added = model.tick());
        assert!(added < MOST_AT_ONCE, "{added} bytes at once");
        most = most.max(held + counted.bytes_max as i64);
        held += counted.bytes_current;
    }
    let first = allocation_counter::measure(|| drop(Box::new(Text::<R>::fresh(memory))));
    let most = most as usize + first.bytes_max as usize;
    assert!(most <= footprint, "{most} bytes of {footprint} in {memory}");

    let NibbleMixer { direct, hashed, .. } = &model.statistics.mixer;
    let mixer = direct.high.bytes() + direct.low.bytes() + direct.guess.bytes() + hashed.bytes();
    let tables =
        mixer + model.statistics.trust.bytes() + model.index.bytes() + model.notes.0.bytes();
    let spare = footprint - tables - NibbleWeights::<R>::BYTES - STATE;
    assert!(spare <= footprint / 12 + 128, "{spare} unused of {memory}");
}

#[test]
fn tables_fill_their_footprint_and_never_pass_it_even_while_they_move() {
    for memory in (0..=8).filter_map(Memory::from_code) {
        if Text::<Normal>::fits(memory) {
            grows_within_its_footprint::<Normal>(memory);
        }
        if Text::<Best>::fits(memory) {
            grows_within_its_footprint::<Best>(memory);
        }
    }
}

/// A profile's state for one class is copied into all above it.
fn no_limit_falls<R: Recipe>() {
    let limits = |rooms: Rooms| {
        let Sizes { high, low, guess, hashed, index, trust } = rooms.tables;
        [high, low, guess, hashed, index, trust, rooms.notes].map(|room| room.limit)
    };
    let classes = (0..).map_while(Memory::from_code);
    let limits: Vec<_> = classes.filter_map(Text::<R>::rooms).map(limits).collect();
    for pair in limits.windows(2) {
        assert!(
            pair[0].iter().zip(&pair[1]).all(|(smaller, larger)| smaller <= larger),
            "{pair:?}"
        );
    }
}

#[test]
fn a_larger_class_has_no_smaller_table() {
    no_limit_falls::<Normal>();
    no_limit_falls::<Best>();
}

#[test]
fn a_match_and_a_message_reach_across_four_gibibytes() {
    const BLOCK: u64 = 4000;
    let noise: Vec<u8> = (1..=BLOCK).map(|at| hash(hash(at)) as u8).collect();
    let (start, zeros) = ((1 << 32) - BLOCK - 100, vec![0; 1 << 14]);
    let model = Box::new(Text::<Normal>::fresh(Memory::DEFAULT));
    let mut history = History::new(zeros.len());
    while history.end() < start {
        history.extend(&zeros[..(start - history.end()).min(1 << 14) as usize]);
    }
    let mut run = DryRun::new(model, history);
    run.ending = SpanEnd::Flagged;
    run.run(Entry::Enters { phase: 0 }, &noise);
    run.run(Entry::Continues, &noise);
    // Only a match can code the second copy of the noise in a few bytes.
    let len = run.cost() / u64::from(u8::BITS * BIT);
    assert!((BLOCK..BLOCK + 250).contains(&len), "{len}");
}
