//! What cannot be seen from outside: the sizes of the tables, and positions past 4 GiB.

use alloc::{vec, vec::Vec};

use allocation_counter::measure;

use super::recipe::{Best, Normal, Recipe};
use super::sizes;
use super::state::Text;
use crate::entropy::{Encoder, Interval};
use crate::format::Memory;
use crate::model::{Budget, Choice, History, Span, SpanEnd, SymbolDecoder, SymbolEncoder};
use crate::models::text::mixing::NibbleMixer;
use crate::models::text::primed::Primable;
use crate::models::text::sizes::TICK;
use crate::models::text::table;
use crate::models::text::weights::NibbleWeights;

/// Growing takes about a nanosecond a byte, which may come on top of a call's whole share.
const MOST_AT_ONCE: usize = 200_000;

fn classes() -> impl Iterator<Item = Memory> {
    (0..).map_while(Memory::from_code)
}

fn table_bytes<R>(model: &Text<R>) -> usize {
    let NibbleMixer { direct, hashed, .. } = &model.mixer;
    let direct = direct.high.bytes() + direct.low.bytes() + direct.guess.bytes();
    direct + hashed.bytes() + model.index.bytes() + model.trust.bytes()
}

fn grows_in_small_steps_to_its_footprint<R: Recipe>(memory: Memory) {
    let mut model = Text::<R>::fresh(memory);
    (model.seen, model.mixed) = (4096, 4096);
    assert_eq!(model.tick(), 0);
    assert!(table_bytes(&model) <= 108 << 10);

    (model.seen, model.mixed) = (1 << 40, 1 << 40);
    while let added @ 1.. = model.tick() {
        assert!(added < MOST_AT_ONCE, "{added} bytes at once");
    }
    let held = table_bytes(&model) + NibbleWeights::<R>::BYTES + sizes::STATE;
    let spare = sizes::footprint(memory) - held;
    assert!(spare <= Text::<R>::rooms(memory).hashed.copied + 128, "{spare} unused of {memory}");
}

#[test]
fn tables_start_small_and_fill_their_class() {
    for memory in classes().take_while(|&memory| memory <= Memory::DEFAULT_LIMIT) {
        grows_in_small_steps_to_its_footprint::<Normal>(memory);
    }
    grows_in_small_steps_to_its_footprint::<Best>(Memory::DEFAULT);
}

/// The most heap that the model holds at any time, and what it holds after 8000 bytes, if it mixes
/// one byte in `one_in`.
fn heap<R: Recipe>(memory: Memory, one_in: u64) -> (usize, usize) {
    let mut model = None;
    let mut held = measure(|| model = Some(Text::<R>::fresh(memory))).bytes_current;
    let (mut model, mut most, mut early) = (model.unwrap(), 0, 0);
    for seen in (1..1500).map(|ticks| ticks * TICK).chain([1 << 40; 400]) {
        (model.seen, model.mixed) = (seen, seen / one_in);
        let counted = measure(|| _ = model.tick());
        (most, held) = (most.max(held + counted.bytes_max as i64), held + counted.bytes_current);
        early = if seen <= 8000 { held } else { early };
    }
    (most as usize + sizes::STATE, early as usize)
}

#[test]
fn tables_stay_within_the_footprint_even_while_they_move() {
    for memory in classes().take(7) {
        for one_in in [1, 2, 3, 10, 100] {
            assert!(heap::<Normal>(memory, one_in).0 <= sizes::footprint(memory), "{memory}");
            if Text::<Best>::fits(memory) {
                assert!(heap::<Best>(memory, one_in).0 <= sizes::footprint(memory), "{memory}");
            }
        }
    }
    assert!(heap::<Normal>(Memory::DEFAULT, 2).1 < 420 << 10);
}

#[test]
fn the_largest_class_is_filled_in_the_end() {
    let (rooms, goals) =
        (Text::<Normal>::rooms(Memory::MAX), sizes::goals::<Normal>(1 << 40, 1 << 40));
    assert!(goals.hashed >= rooms.hashed.limit && goals.index >= rooms.index.limit);
}

/// Codes `content` and decodes it, from a state that has `start` zeros behind it. Returns the
/// length of the wire.
fn length_from<R: Recipe>(start: u64, content: &[u8]) -> usize {
    let memory = Memory::new(512 << 10).unwrap();
    let (mut history, zeros) = (History::new(memory.history()), vec![0; 1 << 14]);
    while history.end() < start {
        history.extend(&zeros[..(start - history.end()).min(1 << 14) as usize]);
    }
    let end = start + content.len() as u64;
    let run = |input, code: &mut dyn FnMut(&mut Text<R>, &mut Span<'_>)| {
        let mut model = Text { seen: start, mixed: start, ..Text::<R>::fresh(memory) };
        let mut history = history.clone();
        while history.end() < end {
            let (history, budget, choice) = (&mut history, &mut Budget::new(), Choice::default());
            code(
                &mut model,
                &mut Span { input, end, ending: SpanEnd::Length, choice, history, budget },
            );
        }
        history
    };

    let (mut interval, mut wire) = (Interval::FULL, Vec::new());
    run(content, &mut |model, span| model.encode(&mut interval, &mut wire, span));
    Encoder::resume(interval, &mut wire).pin();
    let (mut interval, mut rest, mut decoded) = (Interval::FULL, &wire[..], vec![0; content.len()]);
    run(&[], &mut |model, span| model.decode(&mut interval, &mut rest, span).unwrap())
        .copy(start, &mut decoded);
    assert!(decoded == content);
    wire.len()
}

#[test]
fn a_match_reaches_back_across_four_gibibytes() {
    const BLOCK: u64 = 4000;
    let noise: Vec<u8> = (1..=BLOCK).map(|at| table::hash(table::hash(at)) as u8).collect();
    // Only a match can code the second copy of the noise in a few bytes.
    let (start, content) = ((1 << 32) - BLOCK, noise.repeat(2));
    for len in [length_from::<Normal>(start, &content), length_from::<Best>(start, &content)] {
        assert!((BLOCK..BLOCK + 200).contains(&(len as u64)), "{len}");
    }
}
