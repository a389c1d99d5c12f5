//! Getting back what is left of a damaged file.

mod attempt;

use alloc::{boxed::Box, collections::VecDeque, vec::Vec};
use core::ops::Range;
use std::io::{self, Read};

use self::attempt::{Attempt, AttemptEnd, starts_stream};
use super::error::PartError;
use super::lookahead::Lookahead;
use super::part::Part;
use super::record::{
    HEADER_LEN, MOST_INDEX_LEN, PartHeader, Record, index_len_before, parse_index,
};
use crate::format::{Error, MAGIC, SKIPPABLE};
use crate::stream::DecodeOptions;

/// After a failure, the wire from the first possible header on is decoded again. Over a file, that may
/// come to so many bytes, and so many more for each byte passed. A cut stream needs at most a span.
const FIRST_REREAD: u64 = 2 << 20;
const REREAD_PER_BYTE: u64 = 4;

/// What a [`Recovery`] finds, in the order of the file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recovered {
    /// Content that has passed a check.
    Checked(Vec<u8>),
    /// A stream stops exactly at a flush, as when its writer was killed between two messages.
    Unfinished {
        /// Where it stops in the file.
        offset: u64,
        /// Its content since the last check. It is right unless the stream is damaged too.
        unchecked: Vec<u8>,
    },
    /// The content since the last check of a stream that stops elsewhere. It is right if the stream
    /// is only cut short, but damage near a stream's end looks the same. A loss follows.
    Doubtful(Vec<u8>),
    /// A stretch of the file that gave nothing that checks out.
    Lost(Loss),
}

/// What was lost, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Its place in the file, from about the last check. It is empty where something is missing.
    pub wire: Range<u64>,
    /// Its place in the original content, where the headers of parts tell that.
    pub content: Option<Range<u64>>,
    /// The first fault in it.
    pub cause: PartError,
}

/// Reads all that checks out in a file, and after a fault goes on at the next stream or part.
///
/// It needs no `Seek`. Only the source's errors and the cap on output are errors, and they end it.
/// Content that is decoded and then dropped counts towards the cap too.
/// If the content was itself compressed by switchback, its streams may be found after a fault and
/// decoded too, except within a part whose bounds are intact.
///
/// ```
/// use switchback::parts::{Recovered, Recovery};
///
/// let file = [switchback::compress(b"one"), b"junk".into(), switchback::compress(b"two")].concat();
/// let found = Recovery::new(&file[..], &Default::default()).collect::<Result<Vec<_>, _>>()?;
/// assert!(matches!(&found[1], Recovered::Lost(loss) if loss.wire.end - loss.wire.start == 4));
/// assert_eq!(found[2], Recovered::Checked(b"two".into()));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Recovery<R> {
    wire: Lookahead<R>,
    options: DecodeOptions,
    found: VecDeque<Recovered>,
    attempt: Option<Box<Attempt>>,
    /// The loss that goes on until something sound is found.
    loss: Option<Loss>,
    /// The part whose stream is being read.
    part: Option<Part>,
    /// Where the next part should start by its own header, if that is known.
    next_start: Option<u64>,
    awaits_index: bool,
    total_out: u64,
    /// The content that failed attempts decoded in vain, and the wire that they left to decode again.
    dropped: u64,
    reread: u64,
    has_ended: bool,
}

impl<R: Read> Recovery<R> {
    /// A recovery of the streams that a decoder with `options` accepts. Others count as lost.
    pub fn new(inner: R, options: &DecodeOptions) -> Self {
        Self {
            wire: Lookahead::new(inner),
            options: options.clone(),
            found: VecDeque::new(),
            attempt: None,
            loss: None,
            part: None,
            next_start: Some(0),
            awaits_index: false,
            total_out: 0,
            dropped: 0,
            reread: 0,
            has_ended: false,
        }
    }

    /// The bytes of the file that it is done with.
    pub fn total_in(&self) -> u64 {
        self.wire.position()
    }

    fn step(&mut self) -> io::Result<()> {
        let Some(mut attempt) = self.attempt.take() else { return self.search() };
        let ending = attempt.step(&mut self.wire)?;
        let checked = attempt.take_checked();
        if !checked.is_empty() {
            self.report(attempt.start, Recovered::Checked(checked));
        }
        match ending {
            Some(ending) => self.end_stream(&attempt, ending)?,
            None => self.attempt = Some(attempt),
        }
        Ok(())
    }

    /// Takes what stands at the position, or passes over bytes at which nothing starts.
    fn search(&mut self) -> io::Result<()> {
        let (offset, bytes) = (self.wire.position(), self.wire.fill(HEADER_LEN)?);
        if bytes.is_empty() {
            self.end_file();
        } else if let Some(header) = PartHeader::parse(bytes) {
            self.start_part(header);
        } else if starts_stream(bytes) {
            self.next_start = None;
            self.start_stream();
        } else if !self.pass_record()? {
            let bytes = self.wire.buffered();
            let junk = bytes[1..].iter().position(|&byte| byte == MAGIC[0]);
            self.wire.consume(junk.map_or(bytes.len(), |len| len + 1));
            self.lose(offset, PartError::of_stream(Error::Foreign, offset, 0));
        }
        Ok(())
    }

    fn start_stream(&mut self) {
        let start = self.wire.position();
        let spare = (FIRST_REREAD + REREAD_PER_BYTE * start).saturating_sub(self.reread);
        self.attempt = Some(Box::new(Attempt::new(start, &self.options, spare)));
    }

    fn start_part(&mut self, header: PartHeader) {
        let offset = self.wire.position();
        if header.start == 0 && self.awaits_index {
            self.lose(offset, PartError::Unindexed { offset });
        }
        self.reach(header.start);
        self.part = Some(Part { header, wire_start: offset, content_start: header.start });
        (self.next_start, self.awaits_index) = (Some(header.end()), true);
        self.wire.consume(HEADER_LEN);
        self.start_stream();
    }

    /// Ends any loss here, where the content is known to stand at `found`.
    fn reach(&mut self, found: u64) {
        let offset = self.wire.position();
        if let Some(expected) = self.next_start.filter(|&expected| expected != found && found > 0) {
            let loss = self.lose(offset, PartError::OutOfOrder { offset, expected, found });
            if expected < found {
                loss.content = Some(loss.content.as_ref().map_or(expected, |c| c.start)..found);
            }
        }
        self.end_loss(offset);
    }

    /// Passes over an index or another application's record, if one stands here whose length holds.
    fn pass_record(&mut self) -> io::Result<bool> {
        let offset = self.wire.position();
        let Some(record @ (Record::Index(len) | Record::Other(len))) =
            Record::starting(self.wire.buffered())
        else {
            return Ok(false);
        };
        let is_unexpected =
            matches!(record, Record::Other(_)) && (self.awaits_index || self.loss.is_some());
        if is_unexpected || len > MOST_INDEX_LEN as u64 {
            return Ok(false);
        }
        let bytes = self.wire.fill(len as usize + HEADER_LEN)?;
        let Some((bytes, next)) = bytes.split_at_checked(len as usize) else { return Ok(false) };
        let len = bytes.len();
        if let Record::Other(_) = record {
            let lands = next.is_empty() || starts_stream(next) || next.starts_with(&SKIPPABLE);
            if !lands {
                return Ok(false);
            }
        } else if index_len_before(bytes) == Some(len) {
            match parse_index(bytes) {
                Some(parts) => self.reach(parts.iter().map(|sizes| u64::from(sizes.content)).sum()),
                None => drop(self.lose(offset, PartError::WrongIndex { offset })),
            }
            (self.next_start, self.awaits_index) = (Some(0), false);
        } else {
            return Ok(false);
        }
        self.wire.consume(len);
        Ok(true)
    }

    fn end_stream(&mut self, attempt: &Attempt, ending: AttemptEnd) -> io::Result<()> {
        let (part, offset) = (self.part.take(), self.wire.position());
        let unchecked = match &ending {
            AttemptEnd::AtFlush(content) | AttemptEnd::Cut(content) => content.len() as u64,
            AttemptEnd::Finished | AttemptEnd::Failed(_) => 0,
        };
        self.dropped += attempt.decoded() - attempt.checked() - unchecked;
        self.reread += attempt.offset().saturating_sub(offset);
        let cause = match ending {
            AttemptEnd::Finished => {
                self.end_loss(attempt.start);
                self.next_start = part.map(|part| part.content_start + attempt.checked());
                return Ok(());
            }
            AttemptEnd::AtFlush(unchecked) if part.is_none() => {
                self.report(attempt.start, Recovered::Unfinished { offset, unchecked });
                return Ok(());
            }
            AttemptEnd::AtFlush(content) | AttemptEnd::Cut(content) => {
                if !content.is_empty() {
                    self.report(attempt.start, Recovered::Doubtful(content));
                }
                Error::Truncated { offset }.into()
            }
            AttemptEnd::Failed(error) => PartError::of_stream(error, attempt.start, self.total_out),
        };
        let loss = self.lose(attempt.checked_at(), cause);
        let Some(part) = part else { return Ok(()) };
        let Range { start, end } = part.content();
        loss.content = Some(end.min(start + attempt.checked())..end);
        self.pass_rest_of(part)
    }

    /// Goes to the end of a damaged part, if the next part or the index stands there. What looks like
    /// a stream before that is content.
    fn pass_rest_of(&mut self, part: Part) -> io::Result<()> {
        let len = part.wire().end.checked_sub(self.wire.position());
        let Some(len) = len.filter(|_| part.check_limit(&self.options).is_ok()) else {
            return Ok(());
        };
        let next = self.wire.fill(len as usize + HEADER_LEN)?.get(len as usize..).unwrap_or(&[]);
        if PartHeader::parse(next).is_some_and(|next| next.start == part.header.end())
            || matches!(Record::starting(next), Some(Record::Index(_)))
        {
            self.wire.consume(len as usize);
        }
        Ok(())
    }

    fn end_file(&mut self) {
        let offset = self.wire.position();
        self.end_loss(offset);
        if offset == 0 {
            self.lose(offset, Error::Empty.into());
        } else if self.awaits_index {
            self.lose(offset, PartError::Unindexed { offset });
        }
        self.end_loss(offset);
        self.has_ended = true;
    }

    /// The loss that is going on, or a new one from `offset`.
    fn lose(&mut self, offset: u64, cause: PartError) -> &mut Loss {
        self.loss.get_or_insert(Loss { wire: offset..offset, content: None, cause })
    }

    fn end_loss(&mut self, offset: u64) {
        if let Some(mut loss) = self.loss.take() {
            loss.wire.end = offset.max(loss.wire.start);
            self.found.push_back(Recovered::Lost(loss));
        }
    }

    /// Reports content of the stream that starts at `offset`.
    fn report(&mut self, offset: u64, content: Recovered) {
        self.end_loss(offset);
        self.found.push_back(content);
    }

    fn next_found(&mut self) -> io::Result<Option<Recovered>> {
        let limit = self.options.max_output;
        while self.found.is_empty() && !self.has_ended && self.dropped <= limit {
            self.step()?;
        }
        let found = self.found.pop_front();
        if let Some(
            Recovered::Checked(content)
            | Recovered::Doubtful(content)
            | Recovered::Unfinished { unchecked: content, .. },
        ) = &found
        {
            self.total_out += content.len() as u64;
        }
        if self.total_out.saturating_add(self.dropped) > limit {
            Err(Error::OutputLimit { limit }.into())
        } else {
            Ok(found)
        }
    }
}

impl<R: Read> Iterator for Recovery<R> {
    type Item = io::Result<Recovered>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended && self.found.is_empty() {
            return None;
        }
        let next = self.next_found();
        if next.is_err() {
            self.has_ended = true;
            self.found.clear();
        }
        next.transpose()
    }
}
