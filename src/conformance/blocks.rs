//! The rules of a block model.

use alloc::vec::Vec;

use super::inputs::{self, DAMAGED_WIRES, MOST_IDLE_CALLS, Piece};
use super::violation::Rule;
use crate::model::{Block, Budget, Definition, History, Outcome, Setup, WRONG_LENGTH};
use crate::plan::FAST;

/// Stands for the wire before a payload.
const EARLIER: &[u8] = b"wire";
/// A model that codes so many bytes must charge something for them.
const LONG_BLOCK: usize = 512;

/// For each of the model's own pieces its payload, unless it was declined.
type Payloads = Vec<Option<Vec<u8>>>;

pub(super) fn check(model: &Definition, setup: &Setup<'_>, content: &[u8]) -> Result<(), Rule> {
    let (longest, reach) = (setup.memory.longest_block(), setup.memory.history());
    let pieces = inputs::pieces(content, |position| longest.min(reach - position % reach));
    let payloads = encode(model, setup, &pieces, Budget::SHARE)?;
    Rule::SameWire.holds(encode(model, setup, &pieces, 1)? == payloads)?;
    Rule::RoundTrips.holds(decode(model, setup, &pieces, &payloads)?)?;
    for seed in 0..DAMAGED_WIRES {
        for index in 0..payloads.len().min(2 * DAMAGED_WIRES as usize) {
            let Some(payload) = &payloads[index] else { continue };
            let mut damaged = payloads[..index].to_vec();
            damaged.push(Some(inputs::damaged(payload, seed)));
            decode(model, setup, &pieces, &damaged)?;
        }
    }
    Ok(())
}

/// The payloads, from calls that have so much `work` each.
fn encode(
    model: &Definition,
    setup: &Setup<'_>,
    pieces: &[Piece<'_>],
    work: usize,
) -> Result<Payloads, Rule> {
    let (mut model, mut payloads) = ((model.encoding().encoder)(setup), Vec::new());
    let (history, mut own_end) = (&mut History::new(setup.memory.history()), None);
    for &piece in pieces {
        let Some((input, entry)) = inputs::enter(piece, setup, history, &mut own_end) else {
            continue;
        };
        history.extend(input);
        model.blocks().begin_encoding(entry);
        let block = Block { history, len: input.len(), tuning: &FAST };
        let (mut wire, mut has_charged) = (EARLIER.to_vec(), false);
        let mut outcomes = (0..MOST_IDLE_CALLS).map(|_| {
            let budget = &mut Budget::of(work);
            let outcome = model.blocks().encode_block(block, &mut wire, budget);
            has_charged |= budget.spent() > Budget::of(work).spent();
            outcome
        });
        let outcome = outcomes.find(|&it| it != Outcome::Unfinished).ok_or(Rule::Progresses)?;
        let payload = wire.strip_prefix(EARLIER).ok_or(Rule::PayloadSize)?;
        if outcome == Outcome::Coded {
            Rule::PayloadSize.holds((1..=input.len() + 1).contains(&payload.len()))?;
            Rule::Yields.holds(has_charged || input.len() < LONG_BLOCK)?;
            payloads.push(Some(payload.to_vec()));
        } else {
            Rule::PayloadSize.holds(payload.is_empty())?;
            payloads.push(None);
            own_end = None;
        }
    }
    Ok(payloads)
}

/// Whether `payloads` decode to the first pieces. Each has just the room that it needs.
fn decode(
    model: &Definition,
    setup: &Setup<'_>,
    pieces: &[Piece<'_>],
    payloads: &[Option<Vec<u8>>],
) -> Result<bool, Rule> {
    let (mut model, mut payloads) = ((model.decoder)(setup), payloads.iter());
    let (history, mut own_end) = (&mut History::new(setup.memory.history()), None);
    for &piece in pieces {
        let Some((input, entry)) = inputs::enter(piece, setup, history, &mut own_end) else {
            continue;
        };
        let Some(payload) = payloads.next() else { break };
        model.blocks().begin_decoding(entry);
        let Some(payload) = payload else {
            history.extend(input);
            own_end = None;
            continue;
        };
        let (start, budget) = (history.end(), &mut Budget::new());
        let outcome = model.blocks().decode_block(payload, input.len(), history, budget);
        Rule::BlockSize.holds(outcome != Err(WRONG_LENGTH))?;
        if outcome.is_err() || history.piece(start, (history.end() - start) as usize) != input {
            return Ok(false);
        }
    }
    Ok(true)
}
