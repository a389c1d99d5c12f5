//! The rules of a symbol model.

use alloc::vec::Vec;

use super::inputs::{self, DAMAGED_WIRES, MOST_IDLE_CALLS, Piece};
use super::violation::Rule;
use crate::entropy::{Encoder, Interval, MAX_STEP};
use crate::model::{Budget, Choice, Definition, Halt, History, Setup, Span, SpanEnd};

/// With no budget to speak of, a model must not get through so many bytes that cost wire.
const LONG_SPAN: usize = 4096;
/// A step that has this much wire before it cannot starve: its own, and the coder's window.
const ENOUGH: usize = MAX_STEP + size_of::<u64>();

/// How the wire reaches the decoder.
#[derive(Clone, Copy)]
enum Arrival {
    Whole,
    ByteByByte,
}

pub(super) fn check(model: &Definition, setup: &Setup<'_>, content: &[u8]) -> Result<(), Rule> {
    let pieces = inputs::pieces(content, |_| usize::MAX);
    let wire = encode(model, setup, &pieces, Budget::SHARE)?;
    Rule::SameWire.holds(encode(model, setup, &pieces, 1)? == wire)?;
    Rule::RoundTrips.holds(decode(model, setup, &pieces, &wire, Arrival::Whole)?)?;
    Rule::Resumes.holds(decode(model, setup, &pieces, &wire, Arrival::ByteByByte)?)?;
    (0..DAMAGED_WIRES).try_for_each(|seed| {
        let arrival = if seed % 5 == 0 { Arrival::ByteByByte } else { Arrival::Whole };
        decode(model, setup, &pieces, &inputs::damaged(&wire, seed), arrival).map(drop)
    })
}

/// What the history holds of the newest `len` bytes.
fn newest(history: &History, len: usize) -> Vec<u8> {
    (1..=len).rev().map(|distance| history.back(distance)).collect()
}

/// Calls `code` until the span that ends at `end` is complete, or `code` says to stop.
fn complete(
    (input, end): (&[u8], u64),
    history: &mut History,
    work: usize,
    mut code: impl FnMut(&mut Span<'_>) -> Result<bool, Rule>,
) -> Result<bool, Rule> {
    let mut idle = 0;
    while history.end() < end {
        let (before, budget) = (history.end(), &mut Budget::of(work));
        let (ending, choice) = (SpanEnd::Length, Choice::default());
        if !code(&mut Span { input, end, ending, choice, history, budget })? {
            return Ok(false);
        }
        idle = if history.end() == before { idle + 1 } else { 0 };
        Rule::Progresses.holds(idle < MOST_IDLE_CALLS)?;
    }
    Ok(true)
}

/// The pinned code of the model's own pieces, in calls that have so much `work` each.
fn encode(
    model: &Definition,
    setup: &Setup<'_>,
    pieces: &[Piece<'_>],
    work: usize,
) -> Result<Vec<u8>, Rule> {
    let mut model = (model.encoding().encoder)(setup).into_symbols();
    let (mut interval, mut wire) = (Interval::FULL, Vec::new());
    let (history, mut own_end) = (&mut History::new(setup.memory.history()), None);
    for &piece in pieces {
        let Some((input, entry)) = inputs::enter(piece, setup, history, &mut own_end) else {
            continue;
        };
        model.begin_encoding(entry, history);
        let (mut calls, start) = (0, wire.len());
        complete((input, history.end() + input.len() as u64), history, work, |span| {
            model.encode(&mut interval, &mut wire, span);
            calls += 1;
            Ok(true)
        })?;
        let is_long = input.len() >= LONG_SPAN && wire.len() - start >= LONG_SPAN / 2;
        Rule::Yields.holds(work == Budget::SHARE || !is_long || calls > 1)?;
        Rule::RoundTrips.holds(newest(history, input.len()) == input)?;
    }
    Encoder::resume(interval, &mut wire).pin();
    Ok(wire)
}

/// Whether `wire` decodes to the pieces. It goes on after wrong bytes, for as long as the model does.
fn decode(
    model: &Definition,
    setup: &Setup<'_>,
    pieces: &[Piece<'_>],
    wire: &[u8],
    arrival: Arrival,
) -> Result<bool, Rule> {
    let (mut model, mut interval) = ((model.decoder)(setup), Interval::FULL);
    let (history, mut own_end) = (&mut History::new(setup.memory.history()), None);
    let (mut done, mut is_right) = (0, true);
    let (mut arrived, work) = match arrival {
        Arrival::Whole => (wire.len(), Budget::SHARE),
        Arrival::ByteByByte => (0, 1),
    };
    for &piece in pieces {
        let Some((input, entry)) = inputs::enter(piece, setup, history, &mut own_end) else {
            continue;
        };
        model.symbols().begin_decoding(entry, history);
        let is_complete =
            complete((&[], history.end() + input.len() as u64), history, work, |span| {
                let mut rest = &wire[done..arrived];
                let outcome = model.symbols().decode(&mut interval, &mut rest, span);
                done = arrived - rest.len();
                if outcome == Err(Halt::Starved) && arrived < wire.len() {
                    arrived += 1;
                    return Rule::ShortSteps.holds(rest.len() < ENOUGH).map(|()| true);
                }
                Ok(outcome.is_ok())
            })?;
        if !is_complete {
            return Ok(false);
        }
        is_right &= newest(history, input.len()) == input;
    }
    Ok(is_right)
}
