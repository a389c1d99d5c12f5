//! Reading any file from start to end, with its parts on a thread pool.

use alloc::{boxed::Box, vec::Vec};
use core::mem;
use std::io::{self, Cursor, Read};

use super::error::PartError;
use super::jobs::Jobs;
use super::lookahead::Lookahead;
use super::part::{Part, PartDecoder};
use super::record::HEADER_LEN;
use super::sequence::{Item, PartOrder};
use crate::format::{Error, Format, MAGIC};
use crate::stream::{DecodeOptions, Decoder, Stop};

/// What a [`PartReader`] has read so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The bytes of wire that are decoded or passed over.
    pub wire: u64,
    /// The bytes of content that were handed out.
    pub content: u64,
    /// The parts that it has met.
    pub parts: u64,
    /// The streams that stopped at a flush, where another followed.
    pub unfinished: u64,
    /// The newest format that it has met.
    pub format: Option<Format>,
}

/// Reads the content of any file from start to end: parts, plain streams, or both in turn.
///
/// Unlike a plain [`Decoder`], it fails if parts or their index are missing, and it can decode parts
/// on a thread pool. It needs no `Seek` and has its own buffer. With a pool of N threads it holds at
/// most N + 2 parts. Plain streams, and parts above the memory limit, are decoded as they arrive.
///
/// The content before a fault is handed out first, and then the error sticks. The source's own
/// errors are passed on and do not. [`DecodeOptions::single_stream`] has no effect.
#[derive(Debug)]
pub struct PartReader<R> {
    wire: Lookahead<R>,
    /// Without the cap on output, which holds for all streams together.
    options: DecodeOptions,
    max_output: u64,
    sequence: PartOrder,
    stage: ReaderStage,
    jobs: Jobs<DecodedPart>,
    /// The content of the last job that was awaited.
    decoded: Cursor<Vec<u8>>,
    /// Where the content of the next stream starts.
    next_content: u64,
    summary: Summary,
}

/// What follows the jobs that were started.
#[derive(Debug)]
enum ReaderStage {
    Between,
    /// So many bytes of a record are left.
    Record(u64),
    Stream(Box<OpenStream>),
    Ended(Result<(), PartError>),
}

#[derive(Debug)]
struct OpenStream {
    decoder: Decoder,
    wire_start: u64,
    part: Option<Part>,
    needs_input: bool,
}

#[derive(Debug)]
struct DecodedPart {
    content: Vec<u8>,
    wire_end: u64,
    outcome: Result<(), PartError>,
}

impl<R: Read> PartReader<R> {
    /// A reader that decodes on the calling thread.
    pub fn new(inner: R, options: &DecodeOptions) -> Self {
        let mut uncapped = options.clone().max_output(u64::MAX);
        uncapped.single_stream = false;
        Self {
            wire: Lookahead::new(inner),
            options: uncapped,
            max_output: options.max_output,
            sequence: PartOrder::default(),
            stage: ReaderStage::Between,
            jobs: Jobs::new(),
            decoded: Cursor::default(),
            next_content: 0,
            summary: Summary::default(),
        }
    }

    /// Decodes parts on `pool`, unless it is called from a thread of that pool.
    #[cfg(feature = "rayon")]
    #[must_use]
    pub fn pool(mut self, pool: alloc::sync::Arc<rayon_core::ThreadPool>) -> Self {
        self.jobs.pool = Some(pool);
        self
    }

    fn read_uncapped(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let mut len = self.decoded.read(buf)?;
        while len == 0 {
            let starts_more = matches!(self.stage, ReaderStage::Between | ReaderStage::Record(_));
            if !self.jobs.is_empty() && (self.jobs.is_full() || !starts_more) {
                self.await_job();
                len = self.decoded.read(buf)?;
                continue;
            }
            match &self.stage {
                ReaderStage::Between => self.open_next()?,
                ReaderStage::Record(left) => self.pass_over(*left)?,
                ReaderStage::Stream(_) => len = self.read_stream(buf)?,
                ReaderStage::Ended(outcome) => return Ok(outcome.clone().map(|()| 0)?),
            }
            if self.jobs.is_empty() {
                self.summary.wire = self.wire.position();
            }
        }
        Ok(len)
    }

    fn await_job(&mut self) {
        self.decoded = Cursor::default();
        let Some(DecodedPart { content, wire_end, outcome }) = self.jobs.wait() else { return };
        (self.decoded, self.summary.wire) = (Cursor::new(content), wire_end);
        if let Err(error) = outcome {
            self.fail(error);
        }
    }

    fn fail(&mut self, error: PartError) {
        self.jobs = Jobs::new();
        self.stage = ReaderStage::Ended(Err(error));
    }

    fn open_next(&mut self) -> io::Result<()> {
        let (wire_start, item) = (self.wire.position(), self.sequence.peek(&mut self.wire)?);
        self.stage = match &item {
            Item::Part(header) => self.open_part(Part {
                header: *header,
                wire_start,
                content_start: self.next_content,
            })?,
            Item::Stream => self.open_stream(None),
            Item::Record(len) => ReaderStage::Record(*len),
            Item::End => ReaderStage::Ended(Ok(())),
            Item::Fault(error) => ReaderStage::Ended(Err(error.clone())),
        };
        self.sequence.pass(&item);
        Ok(())
    }

    fn open_part(&mut self, part: Part) -> io::Result<ReaderStage> {
        let stage = if self.jobs.threads() > 0 && part.check_limit(&self.options).is_ok() {
            self.start_job(part)?;
            ReaderStage::Between
        } else {
            self.wire.consume(HEADER_LEN);
            self.open_stream(Some(part))
        };
        self.summary.parts += 1;
        self.summary.format = self.summary.format.max(Some(Format::V2));
        Ok(stage)
    }

    fn start_job(&mut self, part: Part) -> io::Result<()> {
        let (len, options) = ((part.wire().end - part.wire_start) as usize, self.options.clone());
        let wire = self.wire.fill(len)?;
        let wire = wire[..len.min(wire.len())].to_vec();
        self.wire.consume(wire.len());
        self.next_content = part.content().end;
        let wire_end = self.wire.position();
        // A job starts only when all of the last one's content is handed out.
        let buffer = mem::take(&mut self.decoded).into_inner();
        self.jobs.start(move || match PartDecoder::new(part, wire.into(), &options) {
            Ok(decoder) => {
                let mut decoder = decoder.reusing(buffer);
                let outcome = decoder.decode_to(part.content().end);
                DecodedPart { content: decoder.into_content(), wire_end, outcome }
            }
            Err(error) => DecodedPart { content: Vec::new(), wire_end, outcome: Err(error) },
        });
        Ok(())
    }

    fn open_stream(&mut self, part: Option<Part>) -> ReaderStage {
        let version = self.wire.buffered().get(MAGIC.len()).copied();
        self.summary.format = self.summary.format.max(version.and_then(Format::numbered));
        let (decoder, wire_start) = (Decoder::with_options(&self.options), self.wire.position());
        ReaderStage::Stream(Box::new(OpenStream { decoder, wire_start, part, needs_input: false }))
    }

    fn pass_over(&mut self, left: u64) -> io::Result<()> {
        let len = (self.wire.fill(1)?.len() as u64).min(left);
        self.wire.consume(len as usize);
        let cut_short = Error::Truncated { offset: self.wire.position() };
        self.stage = match left - len {
            0 => ReaderStage::Between,
            _ if len == 0 => ReaderStage::Ended(Err(cut_short.into())),
            left => ReaderStage::Record(left),
        };
        Ok(())
    }

    /// Decodes until `buf` is full, the stream ends, or the source would have to be read again.
    fn read_stream(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let ReaderStage::Stream(stream) = &mut self.stage else { return Ok(0) };
        let (wire_start, content_start) = (stream.wire_start, self.next_content);
        let failed = |error| PartError::of_stream(error, wire_start, content_start);
        if stream.needs_input && self.wire.fill(1)?.is_empty() {
            self.stage = ReaderStage::Ended(stream.end_of_input().map_err(failed));
            return Ok(0);
        }
        let (decoder, mut len) = (&mut stream.decoder, 0);
        let unfinished = decoder.unfinished_streams();
        let stop = loop {
            match decoder.decode(self.wire.buffered(), &mut buf[len..]) {
                Ok(progress) => {
                    self.wire.consume(progress.consumed);
                    len += progress.produced;
                    if !matches!(progress.stop, Stop::Yield | Stop::Flushed) {
                        break Ok(progress.stop);
                    }
                }
                Err(error) => break Err(failed(error)),
            }
        };
        self.summary.unfinished += decoder.unfinished_streams() - unfinished;
        stream.needs_input = stop == Ok(Stop::NeedsInput);
        let content_end = content_start + decoder.total_out();
        let ends = (content_end, self.wire.position());
        match (stop, stream.part) {
            (Err(error), _) => self.fail(error),
            (Ok(Stop::Finished), Some(part)) if ends != (part.content().end, part.wire().end) => {
                self.fail(PartError::WrongSize { offset: part.wire_start });
            }
            (Ok(Stop::Finished), _) => {
                (self.stage, self.next_content) = (ReaderStage::Between, content_end);
            }
            _ => {}
        }
        Ok(len)
    }
}

impl OpenStream {
    /// A part must be finished, whatever the options allow a plain stream.
    fn end_of_input(&mut self) -> Result<(), Error> {
        self.decoder.end_of_input()?;
        self.part.map_or(Ok(()), |_| Err(Error::Truncated { offset: self.decoder.total_in() }))
    }
}

impl<R> PartReader<R> {
    /// What it has read so far.
    pub fn summary(&self) -> Summary {
        self.summary
    }

    /// The source. What was read ahead of it is lost.
    pub fn into_inner(self) -> R {
        self.wire.inner
    }
}

impl<R: Read> Read for PartReader<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let allowed = (buf.len() as u64).min(self.max_output - self.summary.content) as usize;
        if allowed > 0 {
            let len = self.read_uncapped(&mut buf[..allowed])?;
            self.summary.content += len as u64;
            return Ok(len);
        }
        if buf.is_empty() || self.read_uncapped(&mut [0])? == 0 {
            return Ok(0);
        }
        let error = Error::OutputLimit { limit: self.max_output };
        self.decoded = Cursor::default();
        self.fail(error.clone().into());
        Err(error.into())
    }
}
