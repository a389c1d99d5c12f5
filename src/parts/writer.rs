//! Writing a file in parts.

use alloc::vec::Vec;
use core::{fmt, mem};
use std::io::{self, Write};

use super::cutter::{Cutter, PartSize};
use super::error::PartError;
use super::jobs::Jobs;
use super::record::{MOST_PARTS, PartHeader, PartSizes, index_bytes};
use crate::format::{Error, Format, SKIPPABLE};
use crate::stream::{Encoder, Flush, Options};

/// Cuts content into independent streams of format 2, and ends them with an index.
///
/// The wire depends on the content, the options, the size of a part and where parts are ended,
/// never on the threads. With a pool of N threads it holds at most N + 2 parts, and else one.
/// Nothing is complete until [`finish`](Self::finish): dropping it writes nothing.
pub struct PartWriter<W> {
    inner: W,
    options: Options,
    cutter: Cutter,
    /// The content of the part that is being filled.
    content: Vec<u8>,
    /// An empty buffer for the next stream. Fresh pages would slow the fast efforts.
    spare: Vec<u8>,
    /// Each gives back its content and its stream, whose buffers are used again.
    jobs: Jobs<(Vec<u8>, Vec<u8>)>,
    written: Vec<PartSizes>,
    total_in: u64,
    total_out: u64,
    state: WriterState,
}

#[derive(Debug, PartialEq, Eq)]
enum WriterState {
    Open,
    Finished,
    /// The options ask for a format that has no parts.
    Refused(Error),
    /// Some of a part may have been written, so nothing can follow it.
    Failed(io::ErrorKind),
}

impl<W: Write> PartWriter<W> {
    /// A writer of parts of 8 MiB, or of half the memory class if that is more. Adaptive effort
    /// runs as normal. If `options` ask for format 1, every call fails with [`Error::NotInFormat`].
    pub fn new(inner: W, options: &Options) -> Self {
        let format = options.format.unwrap_or(Format::V2);
        let verdict = Error::unless_in(format, Format::V2, format_args!("a file in parts"));
        Self {
            inner,
            options: options.clone().format(format),
            cutter: Cutter::new(options.layout, options.memory),
            content: Vec::new(),
            spare: Vec::new(),
            jobs: Jobs::new(),
            written: Vec::new(),
            total_in: 0,
            total_out: 0,
            state: verdict.map_or_else(WriterState::Refused, |()| WriterState::Open),
        }
    }

    /// Sets the size of a part. It is rounded to whole frames or rows, where their size is known.
    #[must_use]
    pub fn part_size(mut self, size: PartSize) -> Self {
        self.cutter.size = size;
        self
    }

    /// Codes parts on `pool`, unless it is called from a thread of that pool.
    #[cfg(feature = "rayon")]
    #[must_use]
    pub fn pool(mut self, pool: alloc::sync::Arc<rayon_core::ThreadPool>) -> Self {
        self.jobs.pool = Some(pool);
        self
    }

    /// Ends the current part early, so that the next starts at a record of yours.
    ///
    /// # Errors
    /// If the transport fails. Its errors stick.
    pub fn end_part(&mut self) -> io::Result<()> {
        self.check_failure()?;
        if self.content.is_empty() { Ok(()) } else { self.start_job() }
    }

    /// Waits for the oldest part that is being coded, and writes it. Returns whether there was one.
    /// Only a caller that shows progress needs this.
    ///
    /// # Errors
    /// As [`end_part`](Self::end_part).
    pub fn write_oldest_part(&mut self) -> io::Result<bool> {
        self.check_failure()?;
        self.jobs.wait().map_or(Ok(false), |coded| self.write_part(coded).map(|()| true))
    }

    /// Writes all parts and the index, and flushes the transport.
    ///
    /// # Errors
    /// As [`end_part`](Self::end_part).
    pub fn finish(&mut self) -> io::Result<()> {
        // Even no content takes a stream, or no decoder would accept the file.
        if self.total_out == 0 && self.jobs.is_empty() && self.state == WriterState::Open {
            self.start_job()?;
        }
        self.write_all_parts()?;
        if self.state == WriterState::Open {
            self.put(&index_bytes(&self.written)[SKIPPABLE.len()..])?;
            self.state = WriterState::Finished;
        }
        self.inner.flush()
    }

    fn write_all_parts(&mut self) -> io::Result<()> {
        self.end_part()?;
        while self.write_oldest_part()? {}
        Ok(())
    }

    fn check_failure(&self) -> io::Result<()> {
        match &self.state {
            WriterState::Refused(error) => Err(error.clone().into()),
            WriterState::Failed(kind) => Err(io::Error::new(*kind, "an earlier write has failed")),
            _ => Ok(()),
        }
    }

    fn start_job(&mut self) -> io::Result<()> {
        let content = mem::take(&mut self.content);
        let options =
            self.cutter.end_part().into_iter().fold(self.options.clone(), Options::layout);
        if self.jobs.is_full() {
            self.write_oldest_part()?;
        }
        let mut stream = mem::take(&mut self.spare);
        self.jobs.start(move || {
            Encoder::with_options(&options)
                .encode_to_vec(&content, &mut stream, Flush::Finish)
                .expect("format 2 has all that options can ask for");
            (content, stream)
        });
        self.write_ready_parts()
    }

    fn write_ready_parts(&mut self) -> io::Result<()> {
        while let Some(coded) = self.jobs.ready() {
            self.write_part(coded)?;
        }
        Ok(())
    }

    /// The magic of the next record goes out with each part. A file whose writer was killed between
    /// two parts is then cut short to every decoder, and not a shorter valid file.
    fn write_part(&mut self, (mut content, mut stream): (Vec<u8>, Vec<u8>)) -> io::Result<()> {
        let sizes = PartSizes::new(content.len(), stream.len());
        let Some(sizes) = sizes.filter(|_| self.written.len() < MOST_PARTS) else {
            return Err(self.fail(PartError::TooLarge.into()));
        };
        let header = PartHeader { start: self.total_in, sizes };
        let sent = if self.written.is_empty() { 0 } else { SKIPPABLE.len() };
        stream.extend(SKIPPABLE);
        self.put(&header.to_bytes()[sent..])?;
        self.put(&stream)?;
        self.written.push(sizes);
        self.total_in = header.end();
        stream.clear();
        self.spare = stream;
        if self.content.capacity() == 0 {
            content.clear();
            self.content = content;
        }
        Ok(())
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.inner.write_all(bytes).map_err(|error| self.fail(error))?;
        self.total_out += bytes.len() as u64;
        Ok(())
    }

    fn fail(&mut self, error: io::Error) -> io::Error {
        self.state = WriterState::Failed(error.kind());
        error
    }
}

impl<W> PartWriter<W> {
    /// The bytes of content in the parts that were written.
    pub fn total_in(&self) -> u64 {
        self.total_in
    }

    /// The bytes of wire that were written.
    pub fn total_out(&self) -> u64 {
        self.total_out
    }

    /// The transport.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// The transport. What is not yet written is lost.
    pub fn into_inner(self) -> W {
        self.inner
    }
}

impl<W: Write> Write for PartWriter<W> {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.check_failure()?;
        if self.state == WriterState::Finished && !buf.is_empty() {
            return Err(Error::WriteAfterFinish.into());
        }
        self.write_ready_parts()?;
        if self.cutter.is_full() {
            self.start_job()?;
        }
        let len = self.cutter.take(buf);
        self.content.extend_from_slice(&buf[..len]);
        Ok(len)
    }

    /// Ends the current part, and writes all parts.
    fn flush(&mut self) -> io::Result<()> {
        self.write_all_parts()?;
        self.inner.flush()
    }
}

impl<W> fmt::Debug for PartWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PartWriter")
            .field("parts", &self.written.len())
            .field("total_in", &self.total_in)
            .field("total_out", &self.total_out)
            .finish_non_exhaustive()
    }
}
