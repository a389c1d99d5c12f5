//! A registered model gets the stretches on which it wins, and no others.

use std::ops::Range;

use switchback::model::{
    Block, BlockModel, Budget, Coder, Definition, Halt, History, Invalid, Outcome, Setup, Span,
    SymbolModel,
};
use switchback::{Effort, Format, Memory, Model, Options, Search, compress_with};

use crate::common::cases::decoding;
use crate::common::content::{log, noise};
use crate::common::drive::{Slices, decode, segments, stream};
use crate::common::own::{BLOCKS, ESTIMATED, SYMBOLS, continued};
use crate::common::pack::pack_for;

fn with(model: &'static Definition) -> Options {
    Options::new().register(model).unwrap()
}

/// What `model` took of the content.
fn taken(wire: &[u8], model: &Definition) -> Vec<Range<u64>> {
    let own = segments(wire).into_iter().filter(|it| it.name == model.name());
    own.inspect(|it| assert_eq!(it.model, Model::Application)).map(|it| it.content).collect()
}

#[test]
fn the_search_gives_a_symbol_model_its_stretch() {
    let content = [continued(log(12_000, 1), 20_000), log(12_000, 2)].concat();
    let without = compress_with(&content, &Options::new().format(Format::V2)).len();
    for model in [&SYMBOLS, &ESTIMATED] {
        // In the recurrence's short chunks, the first 4 KiB of what looks like noise go to `text`.
        for (search, latest) in [(Search::Trellis, 12_032), (Search::Window, 16_500)] {
            let wire = pack_for(&content, &with(model).search(search), &decoding());
            let [stretch] = &taken(&wire, model)[..] else { panic!("{:?}", segments(&wire)) };
            assert!((11_968..=latest).contains(&stretch.start), "{model:?}: {stretch:?}");
            assert!(stretch.end.abs_diff(32_000) <= 32, "{model:?}: {stretch:?}");
            assert!(wire.len() + 31_000 < without + latest as usize);
        }
    }
}

#[test]
fn a_block_model_gets_its_blocks_at_the_quick_efforts() {
    const BLOCK: usize = 64 << 10;
    let content = [continued(log(BLOCK, 1), 2 * BLOCK), log(BLOCK, 2)].concat();
    for effort in [Effort::Fast, Effort::Medium] {
        let wire = pack_for(&content, &with(&BLOCKS).effort(effort), &decoding());
        let stretch = BLOCK as u64..3 * BLOCK as u64;
        assert_eq!(taken(&wire, &BLOCKS), [stretch]);
    }
    assert_eq!(taken(&pack_for(&content, &with(&BLOCKS), &decoding()), &BLOCKS), []);
}

#[test]
fn live_messages_go_to_the_model_however_they_are_sliced() {
    let content = continued(vec![1, 2, 3], 30_000);
    for (model, effort) in [(&SYMBOLS, Effort::Normal), (&BLOCKS, Effort::Fast)] {
        let options = with(model).effort(effort);
        let wire = stream(content.chunks(200), &options, Slices::Whole);
        assert!(wire == stream(content.chunks(200), &options, Slices::OneByte));
        assert!(decode(&wire, &decoding(), Slices::OneByte) == (content.clone(), Ok(())));
        assert!(wire.len() < 2000, "{model:?}: {} bytes", wire.len());
    }
}

#[test]
fn a_list_of_models_may_single_it_out_or_leave_it_out() {
    let content = continued(log(3000, 1), 9000);
    for model in [&SYMBOLS, &BLOCKS] {
        let options = with(model).memory(Memory::MIN).models([Model::Application]);
        let wire = pack_for(&content, &options, &decoding());
        assert!(
            segments(&wire).iter().all(|it| matches!(it.model, Model::Application | Model::Stored))
        );
        assert!(wire.len() < 4500, "{model:?}: {} bytes", wire.len());
    }
    let text = Options::new().models([Model::Text]);
    assert!(
        compress_with(&content, &with(&SYMBOLS).models([Model::Text]))
            == compress_with(&content, &text)
    );
}

#[test]
fn noise_stays_within_the_bound() {
    let content = noise(100_000, 1);
    for (model, effort) in [(&SYMBOLS, Effort::Normal), (&BLOCKS, Effort::Fast)] {
        let options = with(model).effort(effort);
        let wire = pack_for(&content, &options, &decoding());
        assert!(wire.len() as u64 <= options.wire_bound(100_000));
        assert_eq!(taken(&wire, model), []);
    }
}

/// Holds the stream to the longest block of the smallest class, and declines them all.
struct Strict;

impl BlockModel for Strict {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn encode(&mut self, block: Block<'_>, _: &mut Vec<u8>, _: &mut Budget) -> Outcome {
        assert!(block.content().len() <= Memory::MIN.bytes() / 32);
        Outcome::Declined
    }

    fn decode(
        &mut self,
        _: &[u8],
        _: usize,
        _: &mut History,
        _: &mut Budget,
    ) -> Result<(), Invalid> {
        Err(Invalid("it writes no payload"))
    }
}

#[test]
fn pricing_never_shows_a_block_model_more_than_a_block() {
    static STRICT: Definition = Definition::blocks::<Strict>("strict");
    let options = with(&STRICT).effort(Effort::Fast).memory(Memory::MIN);
    assert!(pack_for(&log(60_000, 1), &options, &decoding().register(&STRICT)).len() < 30_000);
}

/// Spends one bit on each of `x` and `y`.
struct TwoLetters;

impl SymbolModel for TwoLetters {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let given = span.ahead().first().copied().unwrap_or(0).wrapping_sub(b'x');
        let is_other = side.bit(switchback::coder::Chance::new(1 << 8), given > 1);
        let code = side.bits(if is_other { 8 } else { 1 }, given.into());
        side.commit()?;
        span.push((code as u8).wrapping_add(b'x'), 10);
        Ok(())
    }
}

#[test]
fn on_plain_text_it_is_held_against_what_text_really_spends() {
    static TWO_LETTERS: Definition = Definition::symbols::<TwoLetters>("two-letters");
    let letters = |len| noise(len, 1).iter().map(|byte| b'x' + byte % 2).collect::<Vec<_>>();
    let size = |content: &[u8], options| {
        pack_for(content, &options, &decoding().register(&TWO_LETTERS)).len()
    };
    let without = Options::new().format(Format::V2);

    let (random, repeated) = (letters(40_000), letters(1000).repeat(40));
    assert!(size(&random, with(&TWO_LETTERS)) < size(&random, without.clone()));
    assert!(size(&repeated, with(&TWO_LETTERS)) < size(&repeated, without) + 200);
}
