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

/// How many of the first blocks are damaged in turn: each length, twice over.
const DAMAGED_BLOCKS: usize = 16;

/// The most content that the last block may have.
#[derive(Clone, Copy)]
enum Room {
    Exact,
    Ample,
    /// A byte less than it has.
    Short,
}

/// For each of the model's own pieces its payload, unless it was declined.
type Payloads = Vec<Option<Vec<u8>>>;

pub(super) fn check(model: &Definition, setup: &Setup<'_>, content: &[u8]) -> Result<(), Rule> {
    let (longest, reach) = (setup.memory.longest_block(), setup.memory.history());
    let pieces = inputs::pieces(content, |position| longest.min(reach - position % reach));
    let payloads = encode(model, setup, &pieces, Budget::SHARE)?;
    Rule::SameWire.holds(encode(model, setup, &pieces, 1)? == payloads)?;
    for room in [Room::Exact, Room::Ample] {
        Rule::RoundTrips.holds(decode(model, setup, &pieces, &payloads, room)?)?;
    }
    for (index, payload) in payloads.iter().enumerate().take(DAMAGED_BLOCKS) {
        let Some(payload) = payload else { continue };
        let changed = (0..DAMAGED_WIRES).map(|seed| inputs::damaged(payload, seed));
        let len = payload.len();
        let resized = [1, 2, 3, len / 2, len - 1, len + 1].into_iter().filter(|&len| len > 0);
        let resized = resized.map(|len| payload.iter().copied().cycle().take(len).collect());
        let rooms = [Room::Exact, Room::Ample].into_iter().cycle();
        for (last, room) in
            changed.chain(resized).zip(rooms).chain([(payload.clone(), Room::Short)])
        {
            decode(model, setup, &pieces, &[&payloads[..index], &[Some(last)]].concat(), room)?;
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

/// Whether `payloads` decode to the first pieces.
fn decode(
    model: &Definition,
    setup: &Setup<'_>,
    pieces: &[Piece<'_>],
    payloads: &[Option<Vec<u8>>],
    room: Room,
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
        let most = match room {
            Room::Ample => setup.memory.longest_block().min(history.room_after(start)),
            Room::Short if payloads.len() == 0 => (input.len() - 1).max(1),
            _ => input.len(),
        };
        // The stream lets no longer payload through.
        let payload = &payload[..payload.len().min(most + 1)];
        let outcome = model.blocks().decode_block(payload, most, history, budget);
        Rule::BlockSize.holds(outcome != Err(WRONG_LENGTH))?;
        if outcome.is_err() || history.piece(start, (history.end() - start) as usize) != input {
            return Ok(false);
        }
    }
    Ok(true)
}
