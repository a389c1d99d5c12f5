//! The model in packets, where it reads a profile's tables and learns nothing.

use alloc::{borrow::ToOwned, boxed::Box, sync::Arc, vec::Vec};

use fearless_simd::Simd;

use super::cursor::Cursor;
use super::model::Text;
use super::note::{Note, Notes, STEADY, WIDTH};
use super::recipe::Normal;
use super::sizes::Rooms;
use super::statistics::Statistics;
use super::steps::{ByteStage, ByteSteps, RunEnd};
use super::store::{Store, within};
use crate::entropy::{Decoder, Encoder, Side};
use crate::model::{
    DryRun, Entry, FIRST_TAG, History, PacketFault, PacketModel, PacketTables, Packets, Primer,
    SpanEnd,
};
use crate::models::text::index::{Aim, Line};
use crate::models::text::past::Past;
use crate::models::text::table::{Room, Table, hash};
use crate::simd::vectorized;

/// It stands before each piece of the primer and before the packet, so that starts are contexts and
/// matches like any other. No UTF-8 has these bytes.
const SEPARATOR: [u8; 8] = [0xf8, 0xf9, 0xfa, 0xfb, 0xfc, 0xfd, 0xfe, 0xf7];
/// A primer without messages is cut into pieces of this length.
const PIECE: usize = 512;
/// The tables are taught as in a stream with this footprint, which keeps them near the processor,
/// and a history that holds any primer with its separators.
const FOOTPRINT: usize = 704 << 10;
const REACH: usize = 256 << 10;
/// After so many bytes the decoder looks whether it still has input.
const STRETCH: u64 = 256;
/// The bytes of the index of a packet's own content, which is cleared for each.
const OWN_INDEX: usize = 8 << 10;

pub(in crate::models::text) const PACKETS: Packets =
    Packets { tag: None, tables: |primer| Arc::new(Tables::new(primer)) };

/// What all packets of a profile are coded from.
struct Tables {
    statistics: Statistics<Normal>,
    index: Table<Line>,
    /// The pieces of the primer, and a note for each byte. It starts with [`WIDTH`] zeros and ends
    /// with a separator.
    content: Vec<u8>,
    notes: Vec<u8>,
    /// Whether the pieces were messages, so that the model knows how one ends.
    flags_ends: bool,
}

impl Tables {
    /// The pieces are taught out of order. A packet does not follow the last message of the primer,
    /// so the model must not learn to count on its time stamps or on what came before.
    fn new(primer: Primer<'_>) -> Self {
        let flags_ends = !primer.ends.is_empty();
        let (pieces, ending): (Vec<_>, _) = match flags_ends {
            true => (primer.messages().collect(), SpanEnd::Flagged),
            false => (primer.bytes.chunks(PIECE).collect(), SpanEnd::Length),
        };
        let mut pieces: Vec<_> = (1..).map(|number| hash(hash(number))).zip(pieces).collect();
        pieces.sort_by_key(|&(order, _)| order);

        let rooms = Rooms::new::<Normal>(FOOTPRINT).expect("the footprint is large enough");
        let mut run = DryRun::new(Box::new(Text::<Normal>::in_rooms(rooms)), History::new(REACH));
        run.model.notes = Notes::new(REACH, Room { limit: REACH, copied: 0 });
        run.ending = ending;
        run.history.extend(&[0; WIDTH]);
        for (_, piece) in pieces.into_iter().chain([(0, &[][..])]) {
            for (at, byte) in SEPARATOR.into_iter().enumerate() {
                run.model.notes.set(run.history.end(), Note::UNKNOWN.starting_message(at == 0));
                run.history.push(byte);
            }
            run.run(Entry::Enters { phase: 0 }, piece);
        }
        let (model, history) = (*run.model, run.history);
        let content = history.piece(0, history.end() as usize).to_vec();
        let notes = model.notes.0.items()[..content.len()].to_vec();
        Self { statistics: model.statistics, index: model.index, content, notes, flags_ends }
    }
}

impl PacketTables for Tables {
    fn coder(self: Arc<Self>) -> Box<dyn PacketModel> {
        let index = Table::new(Line::EMPTY, OWN_INDEX, Room { limit: OWN_INDEX, copied: 0 });
        let scratch = Scratch { bytes: Vec::new(), notes: Vec::new(), index };
        Box::new(Coder { tables: self, scratch })
    }
}

/// What a packet adds to the tables. Its bytes and notes follow the last [`WIDTH`] of theirs, so
/// that no read has to join the two.
struct Scratch {
    bytes: Vec<u8>,
    notes: Vec<u8>,
    index: Table<Line>,
}

struct Coder {
    tables: Arc<Tables>,
    scratch: Scratch,
}

impl PacketModel for Coder {
    fn pack(&mut self, message: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        vectorized!(simd => {
            let mut side = Encoder::new(out);
            let outcome = self.code(simd, &mut side, message, message.len(), |_| false);
            assert_eq!(outcome, Ok(()), "a model refused its own symbols");
            side.pin_before_zeros(start + 1);
        });
    }

    fn unpack(
        &mut self,
        payload: &[u8],
        limit: usize,
        out: &mut Vec<u8>,
    ) -> Result<(), PacketFault> {
        vectorized!(simd => self.code(simd, &mut Decoder::new(payload), &[], limit, Decoder::has_run_out))?;
        out.extend_from_slice(&self.scratch.bytes[WIDTH..]);
        Ok(())
    }
}

impl Coder {
    /// Codes a message of at most `limit` bytes into the scratch.
    #[inline(always)]
    fn code<S: Simd, C: Side>(
        &mut self,
        simd: S,
        side: &mut C,
        input: &[u8],
        limit: usize,
        has_run_out: impl Fn(&C) -> bool,
    ) -> Result<(), PacketFault> {
        // The last codes that start below the first tag lie beyond the symbol.
        if side.peek(1 << u8::BITS) >= FIRST_TAG.into() {
            return Err(PacketFault::Invalid("it starts with no symbol"));
        }
        side.take(1 << u8::BITS, 0, FIRST_TAG.into());
        let is_flagged = self.tables.flags_ends;
        let len = if is_flagged { limit as u64 } else { length(side, input.len() as u32) };
        if len > limit as u64 {
            return Err(PacketFault::TooLong);
        }
        let store = Shared::new(&self.tables, &mut self.scratch);
        let mut cursor = Cursor::START;
        cursor.start_message(store.end());
        cursor.rejoin(simd, &store);
        let (end, stage, recipe) = (store.end() + len, ByteStage::Open, &mut Normal);
        let mut steps = ByteSteps {
            simd,
            side,
            store,
            recipe,
            cursor,
            stage,
            input,
            end,
            is_flagged,
            mixed: 0,
        };
        loop {
            let stop = steps.code(steps.store.end() + STRETCH);
            match stop.expect("steps that learn nothing do not commit") {
                _ if has_run_out(steps.side) => {
                    return Err(PacketFault::Invalid("it is cut short"));
                }
                RunEnd::Overrun => return Err(PacketFault::TooLong),
                RunEnd::Position if is_flagged || steps.store.end() < end => {}
                RunEnd::Position | RunEnd::Flag => return Ok(()),
            }
        }
    }
}

/// Codes a length above zero: the place of its top bit, and then the bits below.
#[inline(always)]
fn length<C: Side>(side: &mut C, given: u32) -> u64 {
    // Places 4 to 10 take most of the range, since most messages have from 16 to 2,047 bytes.
    const STARTS: [u32; 33] = {
        let (mut starts, mut place) = ([0; 33], 0);
        while place < 32 {
            let share = match place {
                4..=10 => 28,
                0..=3 | 11..=13 => 6,
                _ => 1,
            };
            (starts[place + 1], place) = (starts[place] + share, place + 1);
        }
        starts
    };
    let place = match C::DECODES {
        true => {
            let point = side.peek(STARTS[32]);
            STARTS.partition_point(|&start| start <= point) - 1
        }
        false => given.ilog2() as usize,
    };
    side.take(STARTS[32], STARTS[place], STARTS[place + 1]);
    1 << place | u64::from(side.bits(place as u32, given))
}

/// The tables, and after them the packet.
struct Shared<'a> {
    tables: &'a Tables,
    /// The tables' content and notes, which are read at every step.
    content: &'a [u8],
    notes: &'a [u8],
    scratch: &'a mut Scratch,
    /// The position of the scratch's first byte.
    base: u64,
}

impl<'a> Shared<'a> {
    #[inline(always)]
    fn new(tables: &'a Tables, scratch: &'a mut Scratch) -> Self {
        let base = tables.content.len() - WIDTH;
        tables.content[base..].clone_into(&mut scratch.bytes);
        tables.notes[base..].clone_into(&mut scratch.notes);
        scratch.index.items_mut().fill(Line::EMPTY);
        let (content, notes) = (&tables.content[..], &tables.notes[..tables.content.len()]);
        Self { tables, content, notes, scratch, base: base as u64 }
    }

    /// The `N` items from `position` on, in the tables or in the scratch; zeros where there are none.
    #[inline(always)]
    fn read<const N: usize>(&self, shared: &[u8], own: &[u8], position: u64) -> [u8; N] {
        let at = |position| usize::try_from(position).unwrap_or(usize::MAX);
        if let Some(items) = shared.get(at(position)..).and_then(<[u8]>::first_chunk) {
            return *items;
        }
        let rest = own.get(at(position.wrapping_sub(self.base))..).unwrap_or(&[]);
        rest.first_chunk().copied().unwrap_or_else(|| padded(rest))
    }
}

#[cold]
fn padded<const N: usize>(items: &[u8]) -> [u8; N] {
    let mut array = [0; N];
    array[..items.len()].copy_from_slice(items);
    array
}

impl Past for Shared<'_> {
    #[inline(always)]
    fn end(&self) -> u64 {
        self.base + self.scratch.bytes.len() as u64
    }

    #[inline(always)]
    fn at(&self, position: u64) -> u8 {
        self.array::<1>(position)[0]
    }

    #[inline(always)]
    fn array<const N: usize>(&self, position: u64) -> [u8; N] {
        self.read(self.content, &self.scratch.bytes, position)
    }
}

impl Store<Normal> for Shared<'_> {
    type Aim = [Aim; 2];

    // Mixing pays less where it cannot learn, so more is flagged than in a stream.
    const GATE: u32 = 14_000;
    const RUN: (u8, u8) = (STEADY, STEADY);

    #[inline(always)]
    fn statistics(&self) -> &Statistics<Normal> {
        &self.tables.statistics
    }

    #[inline(always)]
    fn learner(&mut self) -> Option<&mut Statistics<Normal>> {
        None
    }

    #[inline(always)]
    fn note(&self, distance: u32) -> Note {
        let position = self.end().wrapping_sub(distance.into());
        Note(self.read::<1>(self.notes, &self.scratch.notes, position)[0])
    }

    #[inline(always)]
    fn notes(&self, distance: u32) -> [u8; WIDTH] {
        self.read(self.notes, &self.scratch.notes, self.end().wrapping_sub(distance.into()))
    }

    #[inline(always)]
    fn push(&mut self, byte: u8, note: Note) {
        self.scratch.bytes.push(byte);
        self.scratch.notes.push(note.0);
    }

    #[inline(always)]
    fn push_run(&mut self, bytes: &[u8; WIDTH], notes: [u8; WIDTH], len: usize) {
        let Scratch { bytes: all_bytes, notes: all_notes, .. } = self.scratch;
        for (all, run) in [(all_bytes, bytes), (all_notes, &notes)] {
            all.extend_from_slice(run);
            all.truncate(all.len() - WIDTH + len);
        }
    }

    #[inline(always)]
    fn aim<S: Simd>(&self, simd: S, hash: u64) -> [Aim; 2] {
        [Aim::new(simd, &self.tables.index, hash), Aim::new(simd, &self.scratch.index, hash)]
    }

    #[inline(always)]
    fn exchange(&mut self, [shared, own]: [Aim; 2], newest: u8) -> [Option<u32>; 2] {
        let end = self.end();
        let reach = end - WIDTH as u64;
        let own = own.exchange(&mut self.scratch.index, newest, end);
        [within(shared.find(&self.tables.index, newest, end), reach), within(own, reach)]
    }
}
