//! Reading heads, and the blocks that they open.

use super::reader::{Ending, Event, Fault, Next, OVERDUE, StreamReader};
use crate::format::MAGIC;
use crate::format::head::{Head, Payload, Then};
use crate::model::{Budget, FloatMode, Halt};

/// Copying a payload goes at about this many bytes for each unit of work.
const COPIED_PER_WORK: usize = 4;

impl StreamReader {
    #[inline(always)]
    pub(super) fn head(
        &mut self,
        wire: &mut &[u8],
        end_offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let offset = end_offset - wire.len() as u64;
        if wire.first() == Some(&MAGIC[0]) {
            return self.foreign(wire, offset);
        }
        let (head, len) = Head::parse(wire).map_err(Halt::Invalid)?.ok_or(Halt::Starved)?;
        *wire = &wire[len..];
        let (payload, size, then) = match head {
            Head::Block { payload, size, then } => (payload, size, then),
            Head::Flush => return self.checksum(Ending::Flush, wire, end_offset),
            Head::Check => return self.checksum(Ending::Check, wire, end_offset),
            Head::End => return self.checksum(Ending::End, wire, end_offset),
            Head::Leave => {
                (self.next, self.after_checksum) = (Next::Code, Next::Code);
                return Ok(Event::Advanced);
            }
        };
        let (room, history) = (self.checks.room(offset), &self.models.history);
        let most = room
            .min(self.checks.header.memory.longest_block())
            .min(history.room_after(history.end()));
        if room == 0 {
            return Err(OVERDUE.into());
        } else if size > most + usize::from(payload == Payload::Coded) {
            return Err(Halt::Invalid("a block is too long").into());
        }
        let entry = self.models.entry(0);
        self.models.current().0.blocks().begin_decoding(entry);
        self.payload(payload, size, most, then, wire, end_offset, budget)
    }

    /// A stored payload is content as it arrives. A coded one is gathered, unless it comes whole.
    #[inline(always)]
    #[expect(clippy::too_many_arguments, reason = "they are the fields of `Next::Payload`")]
    pub(super) fn payload(
        &mut self,
        payload: Payload,
        left: usize,
        most: usize,
        then: Then,
        wire: &mut &[u8],
        end_offset: u64,
        budget: &mut Budget,
    ) -> Result<Event, Fault> {
        let definition = self.models.current_target().definition;
        if payload == Payload::Coded && definition.arithmetic.mode() == FloatMode::RoundsOtherwise {
            return Err(Fault::FloatMode(definition.model));
        }
        let piece;
        (piece, *wire) = wire.split_at(left.min(wire.len()));
        let (left, (model, history)) = (left - piece.len(), self.models.current());
        budget.spend(piece.len() / COPIED_PER_WORK);
        if payload == Payload::Stored {
            history.extend(piece);
            self.models.interrupt();
        } else if left == 0 && self.gathered.is_empty() {
            model.blocks().decode_block(piece, most, history, budget)?;
        } else {
            self.gathered.reserve_exact(piece.len() + left);
            self.gathered.extend_from_slice(piece);
            if left == 0 {
                model.blocks().decode_block(&self.gathered, most, history, budget)?;
                self.gathered.clear();
            }
        }
        self.checks.cover(&self.models.history, self.models.history.end(), budget);
        if left > 0 {
            self.next = Next::Payload { payload, left, most, then };
            return Err(Halt::Starved.into());
        }
        self.next = Next::Head;
        match then {
            Then::Flush => self.checksum(Ending::Flush, wire, end_offset),
            Then::Nothing => Ok(Event::Advanced),
        }
    }
}
