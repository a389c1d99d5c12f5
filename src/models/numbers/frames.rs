//! Blocks of samples in frames: the header, samples that a block's ends cut, and the pieces.

use alloc::{boxed::Box, vec::Vec};

use fearless_simd::Simd;

use super::advice::Adviser;
use super::bits::{LsbReader, LsbWriter};
use super::channel::{ChannelState, News};
use super::column::FieldPlace;
use super::reading::ColumnReader;
use super::segments::TILE;
use super::words::Storage;
use super::writing::{ColumnWriter, HasNews};
use crate::model::{Budget, History, Invalid};

/// A block of more frames than this does not try to do without its channels' flags.
const MOST_FRAMES_UNFLAGGED: usize = 128;

/// Nominal nanoseconds for each sample, and for each channel of a piece.
const WRITE_WORK: usize = 6;
const READ_WORK: usize = 4;
const CHANNEL_WORK: usize = 50;

/// The coder of channels of samples, each with a type of its own.
pub(super) struct FrameCoder {
    channels: Vec<ChannelState>,
    frame: Frame,
    reader: ColumnReader,
    sender: Option<Box<Sender>>,
}

/// What only the encoder needs.
struct Sender {
    adviser: Adviser,
    writer: ColumnWriter,
    /// The channels as they were before the block.
    saved: Vec<ChannelState>,
}

/// Where samples start and end.
struct Frame {
    /// For each byte of a frame, how many bytes of its sample come before it.
    into_sample: Vec<u8>,
    /// The most frames of a piece.
    most: usize,
    /// How far into a frame the next block starts.
    phase: usize,
}

/// A block's bytes: the end of a sample, whole samples, and the start of a sample.
#[derive(Clone, Copy)]
struct BlockParts {
    head: usize,
    body: usize,
    tail: usize,
    /// How far into a frame the body starts, and the next block.
    phase: usize,
    next_phase: usize,
    /// The frames of every piece of the body but the last.
    piece_frames: usize,
}

/// Whole samples, of which each channel has at most [`Frame::most`].
#[derive(Clone, Copy)]
pub(super) struct Piece {
    position: u64,
    phase: usize,
    stride: usize,
    /// Its whole frames, and the bytes beyond them.
    frames: usize,
    extra: usize,
}

impl Piece {
    #[inline(always)]
    fn len(self) -> usize {
        self.frames * self.stride + self.extra
    }

    #[inline(always)]
    fn column(self, channel: &ChannelState) -> FieldPlace {
        let offset = usize::from(channel.offset);
        let first = if offset < self.phase { offset + self.stride } else { offset } - self.phase;
        let len = self.frames + usize::from(first < self.extra);
        FieldPlace { position: self.position + first as u64, stride: self.stride, len }
    }
}

impl Frame {
    #[inline(always)]
    fn len(&self) -> usize {
        self.into_sample.len()
    }

    #[inline(always)]
    fn extent(&self, len: usize) -> BlockParts {
        let (mut head, mut phase) = (0, self.phase);
        while head < len && self.into_sample[phase] != 0 {
            (head, phase) = (head + 1, if phase + 1 == self.len() { 0 } else { phase + 1 });
        }
        let next_phase = (self.phase + len) % self.len();
        let tail = usize::from(self.into_sample[next_phase]).min(len - head);
        let body = len - head - tail;
        let mut piece_frames = self.most;
        if body > self.most * self.len() {
            let frames = body.div_ceil(self.len());
            piece_frames = frames.div_ceil(frames.div_ceil(self.most)).next_multiple_of(TILE);
        }
        BlockParts { head, body, tail, phase, next_phase, piece_frames }
    }

    /// The piece that starts `done` bytes into the body of a block at `start`.
    #[inline(always)]
    fn piece(&self, extent: BlockParts, start: u64, done: usize) -> Piece {
        let len = (extent.body - done).min(extent.piece_frames * self.len());
        let (position, stride) = (start + (extent.head + done) as u64, self.len());
        Piece { position, phase: extent.phase, stride, frames: len / stride, extra: len % stride }
    }
}

impl FrameCoder {
    /// A piece has at most `most_frames`, a multiple of [`TILE`].
    pub fn new(fields: &[Storage], most_frames: usize) -> Self {
        let (mut channels, mut into_sample) = (Vec::with_capacity(fields.len()), Vec::new());
        for &storage in fields {
            channels.push(ChannelState::new(storage, into_sample.len() as u16));
            into_sample.extend(0..storage.size() as u8);
        }
        into_sample.shrink_to_fit();
        let frame = Frame { into_sample, most: most_frames, phase: 0 };
        Self { channels, frame, reader: ColumnReader::default(), sender: None }
    }

    pub fn enter(&mut self, phase: usize) {
        self.frame.phase = phase % self.frame.len();
        self.channels.iter_mut().for_each(|channel| channel.is_cold = true);
    }

    /// Codes `len` bytes from `start` into `payload`, after a header that `write_header` gives.
    /// Returns the payload's length, or else leaves the settings as they were: it would be over `most`.
    #[inline(never)]
    pub fn write<S: Simd>(
        &mut self,
        simd: S,
        (history, start, len): (&History, u64, usize),
        (payload, most): (&mut [u8], usize),
        write_header: impl Fn(News, &mut LsbWriter<'_>),
        budget: &mut Budget,
    ) -> Option<usize> {
        let extent = self.frame.extent(len);
        let (head, rest) = history.piece(start, len).split_at(extent.head);
        let (body, tail) = rest.split_at(extent.body);
        let count = self.channels.len();
        let sender = self.sender.get_or_insert_with(|| {
            Box::new(Sender {
                adviser: Adviser::new(count),
                writer: ColumnWriter::default(),
                saved: Vec::new(),
            })
        });
        sender.saved.clone_from(&self.channels);
        sender.adviser.begin_block(len);

        let is_short =
            body.len() <= extent.piece_frames.min(MOST_FRAMES_UNFLAGGED) * self.frame.len();
        let mut news = if is_short { News::None } else { News::Flagged };
        let mut is_first_try = true;
        let written = 'block: loop {
            let (mut out, mut done) = (LsbWriter::new(payload), 0);
            write_header(news, &mut out);
            head.iter().chain(tail).for_each(|&byte| out.put(byte.into(), 8));
            while done < body.len() {
                let piece = self.frame.piece(extent, start, done);
                if is_first_try {
                    sender.adviser.advise(
                        simd,
                        history,
                        &self.channels,
                        |channel| piece.column(channel),
                        budget,
                    );
                }
                for (channel, advice) in self.channels.iter_mut().zip(sender.adviser.advice()) {
                    let column = piece.column(channel);
                    if column.len == 0 {
                        continue;
                    }
                    budget.spend(CHANNEL_WORK + WRITE_WORK * column.len);
                    let wishes = (news, advice.settings, &mut advice.screen);
                    match sender.writer.write(simd, channel, (history, column), wishes, &mut out) {
                        Ok(suitability) => advice.note(suitability),
                        Err(HasNews) => {
                            self.channels.clone_from(&sender.saved);
                            (news, is_first_try) = (News::Flagged, false);
                            continue 'block;
                        }
                    }
                }
                done += piece.len();
            }
            break out.len();
        };
        self.frame.phase = extent.next_phase;
        if written > most {
            self.channels.clone_from(&sender.saved);
            sender.adviser.note_refusal();
            return None;
        }
        Some(written)
    }

    /// Decodes `len` bytes into the history.
    #[inline(always)]
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        (history, len): (&mut History, usize),
        news: News,
        input: &mut LsbReader<'_>,
        budget: &mut Budget,
    ) -> Result<(), Invalid> {
        let (start, extent) = (history.end(), self.frame.extent(len));
        let at = history.index(start);
        let block = &mut history.ring_mut(at + len)[at..at + len];
        for at in (0..extent.head).chain(len - extent.tail..len) {
            block[at] = input.get(8) as u8;
        }

        let mut done = 0;
        while done < extent.body {
            let piece = self.frame.piece(extent, start, done);
            self.reader.prepare(piece.frames + usize::from(piece.extra > 0));
            for channel in &mut self.channels {
                let column = piece.column(channel);
                if column.len == 0 {
                    continue;
                }
                budget.spend(CHANNEL_WORK + READ_WORK * column.len);
                self.reader.read(simd, channel, (history, column, news), input)?;
            }
            done += piece.len();
        }
        self.frame.phase = extent.next_phase;
        Ok(())
    }
}
