//! Telling what comes next in a file, and that no part of it is missing.

use alloc::vec::Vec;
use std::io::{self, Read};

use super::error::PartError;
use super::lookahead::Lookahead;
use super::record::{
    HEADER_LEN, LEAD_LEN, MOST_PARTS, PartHeader, PartSizes, Record, index_bytes, index_len,
};
use crate::format::{Error, SKIPPABLE};

/// What stands at a reader's position.
#[derive(Debug)]
pub(super) enum Item {
    Part(PartHeader),
    /// Anything else that a decoder should be given.
    Stream,
    /// A record of so many bytes to pass over.
    Record(u64),
    End,
    Fault(PartError),
}

/// The parts since the last index.
#[derive(Debug, Default)]
pub(super) struct PartOrder {
    listed: Vec<PartSizes>,
    next_start: u64,
    /// A decoder that goes on after an unfinished stream passes over the first part's header. So
    /// after a plain stream, parts may seem to start in their middle.
    follows_stream: bool,
    /// Records alone are no file.
    may_end: bool,
}

impl PartOrder {
    /// Looks at the next item, and changes nothing: a failed read may be repeated.
    pub fn peek(&self, wire: &mut Lookahead<impl Read>) -> io::Result<Item> {
        let offset = wire.position();
        let is_record = wire.fill(SKIPPABLE.len())?.starts_with(&SKIPPABLE);
        let lead = if is_record { wire.fill(LEAD_LEN)? } else { wire.buffered() };
        let is_open = !self.listed.is_empty();
        Ok(match Record::starting(lead) {
            Some(Record::Part) => self.part(wire.fill(HEADER_LEN)?, offset),
            Some(Record::Index(len)) if self.follows_stream => Item::Record(len),
            Some(Record::Index(_)) => self.index(wire.fill(index_len(self.listed.len()))?, offset),
            _ if is_open => Item::Fault(PartError::Unindexed { offset }),
            Some(Record::Other(len)) => Item::Record(len),
            None if lead.is_empty() && self.may_end => Item::End,
            None => Item::Stream,
        })
    }

    /// Notes that the reader has taken `item`.
    pub fn pass(&mut self, item: &Item) {
        match item {
            Item::Part(header) => {
                self.follows_stream &= header.start > 0;
                self.listed.push(header.sizes);
                self.next_start = header.end();
            }
            Item::Stream => (self.follows_stream, self.may_end) = (true, true),
            Item::Record(_) if !self.listed.is_empty() => {
                *self = Self { may_end: true, ..Self::default() };
            }
            _ => {}
        }
    }

    fn part(&self, bytes: &[u8], offset: u64) -> Item {
        let may_start_anywhere = self.follows_stream && self.listed.is_empty();
        Item::Fault(match PartHeader::parse(bytes) {
            None if bytes.len() < HEADER_LEN => cut_short(bytes, offset),
            None => PartError::WrongHeader { offset },
            Some(_) if self.listed.len() == MOST_PARTS => PartError::TooLarge,
            Some(header) if header.start == self.next_start || may_start_anywhere => {
                return Item::Part(header);
            }
            Some(PartHeader { start: 0, .. }) => PartError::Unindexed { offset },
            Some(header) => {
                PartError::OutOfOrder { offset, expected: self.next_start, found: header.start }
            }
        })
    }

    fn index(&self, bytes: &[u8], offset: u64) -> Item {
        let expected = index_bytes(&self.listed);
        if bytes.starts_with(&expected) {
            Item::Record(expected.len() as u64)
        } else if expected.starts_with(bytes) {
            Item::Fault(cut_short(bytes, offset))
        } else {
            Item::Fault(PartError::WrongIndex { offset })
        }
    }
}

fn cut_short(rest: &[u8], offset: u64) -> PartError {
    Error::Truncated { offset: offset + rest.len() as u64 }.into()
}
