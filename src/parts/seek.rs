//! Seeking in the content of a blocking file.

use core::cell::RefCell;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::index::Index;
use super::part::PartDecoder;
use super::source::{Seekable, at_once, read_range};
use crate::format::Error;
use crate::stream::DecodeOptions;

/// Reads the content of a file in parts from any position.
///
/// It holds one part, and decodes that only as far as the check after the bytes that are read, so
/// it hands out no unchecked byte. A damaged part fails only the reads that need it. If the file is
/// cut short, its whole parts can be read, and its end is an error.
#[derive(Debug)]
pub struct SeekReader<R> {
    inner: R,
    index: Index,
    options: DecodeOptions,
    current: Option<PartDecoder<'static>>,
    position: u64,
    /// The content that was handed out, for the cap on output.
    total_out: u64,
}

impl<R: Read + Seek> SeekReader<R> {
    /// Finds the parts of `inner`. A part's content must lie within the memory limit of `options`.
    ///
    /// # Errors
    /// If `inner` fails, or does not start with a part.
    pub fn open(mut inner: R, options: &DecodeOptions) -> io::Result<Self> {
        let index = at_once(Index::search(&Seekable(RefCell::new(&mut inner))))?;
        let options = options.clone().verified();
        Ok(Self { inner, index, options, current: None, position: 0, total_out: 0 })
    }
}

impl<R> SeekReader<R> {
    /// The parts that were found.
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// The file, at any position.
    pub fn into_inner(self) -> R {
        self.inner
    }
}

impl<R: Read + Seek> BufRead for SeekReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let wanted = self.position..self.position.saturating_add(1);
        let Some(&part) = self.index.covering(wanted.clone()).first() else {
            self.index.check_end(wanted.end)?;
            return Ok(&[]);
        };
        let limit = self.options.max_output;
        if self.total_out >= limit {
            return Err(Error::OutputLimit { limit }.into());
        }
        let decoder = match self.current.take().filter(|current| current.part == part) {
            Some(decoder) => decoder,
            None => {
                part.check_limit(&self.options)?;
                let wire = read_range(&mut self.inner, part.wire())?;
                PartDecoder::new(part, wire.into(), &self.options)?
            }
        };
        let decoder = self.current.insert(decoder);
        decoder.decode_to(wanted.end)?;
        let content = &decoder.content()[(self.position - part.content_start) as usize..];
        Ok(&content[..(content.len() as u64).min(limit - self.total_out) as usize])
    }

    fn consume(&mut self, len: usize) {
        self.position += len as u64;
        self.total_out += len as u64;
    }
}

impl<R: Read + Seek> Read for SeekReader<R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if buf.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(buf)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R> Seek for SeekReader<R> {
    /// Nothing is decoded until the next read. As in a file, a position past the end reads as empty.
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
            SeekFrom::End(by) => {
                self.index.check_end(u64::MAX)?;
                self.index.content_len().checked_add_signed(by)
            }
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidInput, "the position is negative or too large")
        })?;
        Ok(self.position)
    }
}
