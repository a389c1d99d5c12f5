//! The conformance check passes sound models, and names the rule that each faulty one breaks.

use std::sync::atomic::{AtomicU8, Ordering};

use switchback::coder::QEstimator;
use switchback::conformance::{Rule, check};
use switchback::model::{
    Block, BlockModel, Budget, Coder, Definition, Halt, History, Invalid, Outcome, Setup, Span,
    SymbolModel,
};

use crate::common::own::{BLOCKS, ESTIMATED, SYMBOLS, continued};

#[test]
fn sound_models_pass() {
    static SOUND: Definition = Definition::symbols::<Faulty<NONE>>("sound");
    static SOUND_BLOCKS: Definition = Definition::blocks::<Faulty<NONE>>("sound-blocks");
    for model in [&SYMBOLS, &ESTIMATED, &BLOCKS, &SOUND, &SOUND_BLOCKS] {
        assert_eq!(check(model, &[&continued(vec![1, 2, 3], 6000), &[]]), Ok(()), "{model:?}");
    }
}

const NONE: u8 = 0;
const TOO_LARGE: u8 = 1;
const LEARNS_EARLY: u8 = 2;
const STALLS: u8 = 3;
const NEVER_YIELDS: u8 = 4;
const LOSES_A_BIT: u8 = 5;
const FORGETS_AT_CALLS: u8 = 6;
const SHARES_STATE: u8 = 7;
const GROWS: u8 = 8;
const IGNORES_LIMIT: u8 = 9;

/// A simple model of either kind, with one fault.
struct Faulty<const FAULT: u8>(QEstimator);

impl<const FAULT: u8> SymbolModel for Faulty<FAULT> {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(if FAULT == TOO_LARGE { 1 << 28 } else { 16 })
    }

    fn new(_: &Setup<'_>) -> Self {
        Self(QEstimator::new())
    }

    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        if FAULT == FORGETS_AT_CALLS {
            self.0 = QEstimator::new();
        }
        while !span.is_paused() && FAULT != STALLS {
            let given = span.ahead().first().copied().unwrap_or(0);
            let is_zero = side.bit(self.0.chance(), given == 0);
            let bits = if FAULT == LOSES_A_BIT { 7 } else { 8 };
            let byte = if is_zero { 0 } else { side.bits(bits, given.into()) as u8 };
            if FAULT == LEARNS_EARLY {
                self.0.learn(is_zero);
            }
            side.commit()?;
            self.0.learn(is_zero);
            span.push(byte, if FAULT == NEVER_YIELDS { 0 } else { 20 });
        }
        Ok(())
    }
}

/// A payload is a byte of no meaning, and then the content. A first byte of 255 doubles it.
impl<const FAULT: u8> BlockModel for Faulty<FAULT> {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(16)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self(QEstimator::new())
    }

    fn encode(&mut self, block: Block<'_>, payload: &mut Vec<u8>, budget: &mut Budget) -> Outcome {
        static CALLS: AtomicU8 = AtomicU8::new(0);
        if FAULT == STALLS {
            return Outcome::Unfinished;
        }
        budget.spend(if FAULT == NEVER_YIELDS { 0 } else { block.content().len() });
        payload.push(if FAULT == SHARES_STATE {
            CALLS.fetch_add(1, Ordering::Relaxed) % 101
        } else {
            0
        });
        payload.extend(block.content());
        payload.extend((FAULT == GROWS).then_some(0));
        Outcome::Coded
    }

    fn decode(
        &mut self,
        payload: &[u8],
        most: usize,
        history: &mut History,
        _: &mut Budget,
    ) -> Result<(), Invalid> {
        let content = payload[1..].repeat(1 + usize::from(payload[0] == u8::MAX));
        if FAULT != IGNORES_LIMIT && !(1..=most).contains(&content.len()) {
            return Err(Invalid("a block does not fit"));
        }
        history.extend(&content);
        Ok(())
    }
}

#[test]
fn each_fault_is_found_and_named() {
    static FAULTY: [(Definition, Rule); 11] = [
        (Definition::symbols::<Faulty<TOO_LARGE>>("a"), Rule::Fits),
        (Definition::symbols::<Faulty<LEARNS_EARLY>>("b"), Rule::Resumes),
        (Definition::symbols::<Faulty<STALLS>>("c"), Rule::Progresses),
        (Definition::symbols::<Faulty<NEVER_YIELDS>>("d"), Rule::Yields),
        (Definition::symbols::<Faulty<LOSES_A_BIT>>("e"), Rule::RoundTrips),
        (Definition::symbols::<Faulty<FORGETS_AT_CALLS>>("f"), Rule::SameWire),
        (Definition::blocks::<Faulty<STALLS>>("g"), Rule::Progresses),
        (Definition::blocks::<Faulty<NEVER_YIELDS>>("h"), Rule::Yields),
        (Definition::blocks::<Faulty<SHARES_STATE>>("i"), Rule::SameWire),
        (Definition::blocks::<Faulty<GROWS>>("j"), Rule::PayloadSize),
        (Definition::blocks::<Faulty<IGNORES_LIMIT>>("k"), Rule::BlockSize),
    ];
    for (model, rule) in &FAULTY {
        assert_eq!(check(model, &[]).map_err(|it| it.rule()), Err(*rule), "{model:?}");
    }
    let words = check(&FAULTY[4].0, &[b"\xff"]).unwrap_err().to_string();
    assert_eq!(
        words,
        "on sample 0 in the class of 64 KiB, the model does not give the content back"
    );
}

/// Reads a hundred bytes in one step.
struct LongSteps;

impl SymbolModel for LongSteps {
    fn footprint(_: &Setup<'_>) -> Option<usize> {
        Some(0)
    }

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn code<C: Coder>(&mut self, side: &mut C, span: &mut Span<'_>) -> Result<(), Halt> {
        let given = |at| span.ahead().get(at).copied().unwrap_or(0).into();
        let bytes: Vec<_> =
            (0..span.left().min(100)).map(|at| side.bits(8, given(at)) as u8).collect();
        side.commit()?;
        bytes.into_iter().for_each(|byte| span.push(byte, 5));
        Ok(())
    }
}

#[test]
#[cfg_attr(debug_assertions, should_panic = "a step spans too many bytes")]
fn a_step_that_is_too_long_is_found() {
    static LONG_STEPS: Definition = Definition::symbols::<LongSteps>("long-steps");
    assert_eq!(check(&LONG_STEPS, &[]).unwrap_err().rule(), Rule::ShortSteps);
}
