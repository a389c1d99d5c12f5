//! Decompressing an input, or a range of it. What is ready is written before each wait for more.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;

use rayon_core::ThreadPool;
use switchback::parts::{PartError, PartReader, SeekReader, Summary};
use switchback::{DecodeOptions, Error};

use crate::console::Console;
use crate::failure::Failure;
use crate::input::{BLOCK, Input};
use crate::output::Output;
use crate::source::Source;
use crate::totals::Transferred;

/// The bytes that every format starts with.
const MAGIC_LEN: u64 = 3;

pub struct Decoding<'a> {
    pub options: DecodeOptions,
    pub pool: Option<Arc<ThreadPool>>,
    pub console: &'a Console,
}

impl Decoding<'_> {
    /// Decodes all of `input`. The content before a fault is written.
    pub fn all(&self, input: &mut Input<'_>, output: &mut Output) -> Result<Summary, Failure> {
        self.through(input.source, &mut input.reader, output)
    }

    /// The same, but input that is not compressed is copied, as by `gzip -dcf`.
    pub fn all_or_copy(
        &self,
        input: &mut Input<'_>,
        output: &mut Output,
    ) -> Result<Transferred, Failure> {
        let mut lead = Vec::new();
        let read = input.reader.by_ref().take(MAGIC_LEN).read_to_end(&mut lead);
        let is_short =
            read.map_err(|error| Failure::new(input.source, error))? < MAGIC_LEN as usize;
        let is_foreign = is_short || switchback::decompress(&lead) == Err(Error::Foreign);
        let mut bytes = lead.chain(&mut input.reader);
        if !is_foreign {
            return self.through(input.source, bytes, output).map(Transferred::from);
        }
        let len = copy(input.source, &mut bytes, output, |_, len| self.console.reach(len))?;
        Ok(Transferred { read: len, written: len })
    }

    /// Writes the content in `range`, as far as there is any. All of it has passed a check.
    pub fn range(
        &self,
        input: &mut Input<'_>,
        output: &mut Output,
        range: Range<u64>,
    ) -> Result<Transferred, Failure> {
        let (source, len) = (input.source, range.end - range.start);
        let failure = |error| Failure::reading(source, error);
        let past_the_end = |content| {
            Failure::new(source, format!("the range starts past its {content} bytes of content"))
        };
        if input.can_seek() {
            if let Some(mut reader) = self.seek_reader(input, &range).map_err(failure)? {
                let (index, start) = (reader.index(), range.start);
                if start > index.content_len() {
                    return Err(past_the_end(index.content_len()));
                }
                let read =
                    index.covering(range).iter().map(|p| p.wire().end - p.wire().start).sum();
                reader.seek(SeekFrom::Start(start)).map_err(failure)?;
                return Ok(Transferred {
                    read,
                    written: copy(source, &mut reader.take(len), output, |_, _| ())?,
                });
            }
            input.reader.rewind().map_err(failure)?;
        }
        let mut reader = self.reader(&mut input.reader, &self.options.clone().verified());
        let show = |reader: &io::Take<&mut PartReader<_>>, _| {
            self.console.reach(reader.get_ref().summary().wire);
        };
        let skipped =
            copy(source, &mut reader.by_ref().take(range.start), &mut Output::discard(), show)?;
        if skipped < range.start {
            return Err(past_the_end(skipped));
        }
        let written = copy(source, &mut reader.by_ref().take(len), output, |_, _| ())?;
        Ok(Transferred { read: reader.summary().wire, written })
    }

    /// A reader of the input's parts, if they tell all about `range`.
    fn seek_reader<'a>(
        &self,
        input: &'a mut Input<'_>,
        range: &Range<u64>,
    ) -> io::Result<Option<SeekReader<impl Read + Seek + 'a>>> {
        let mut reader = match SeekReader::open(input.reader.get_mut(), &self.options) {
            Err(error) if error.get_ref().is_some_and(|inner| inner.is::<PartError>()) => {
                return Ok(None);
            }
            reader => reader?,
        };
        let knows_the_end = reader.seek(SeekFrom::End(0)).is_ok();
        Ok((knows_the_end || range.end <= reader.index().content_len()).then_some(reader))
    }

    fn reader<R: Read>(&self, wire: R, options: &DecodeOptions) -> PartReader<R> {
        self.pool.iter().cloned().fold(PartReader::new(wire, options), PartReader::pool)
    }

    fn through(
        &self,
        source: &Source,
        wire: impl Read,
        output: &mut Output,
    ) -> Result<Summary, Failure> {
        let (mut reader, mut warned) = (self.reader(wire, &self.options), 0);
        let mut show = |reader: &PartReader<_>, _| {
            let Summary { wire, unfinished, .. } = reader.summary();
            self.console.reach(wire);
            for _ in std::mem::replace(&mut warned, unfinished)..unfinished {
                let cause = "a stream was never finished, so its last bytes may have no check";
                self.console.warn(source, format_args!("{cause}; going on with the next"));
            }
        };
        let outcome = copy(source, &mut reader, output, &mut show);
        show(&reader, 0);
        outcome.map(|_| reader.summary())
    }
}

/// Copies all of `reader`, and calls `show` with it and the count after each block.
fn copy<R: Read>(
    source: &Source,
    reader: &mut R,
    output: &mut Output,
    mut show: impl FnMut(&R, u64),
) -> Result<u64, Failure> {
    let (mut block, mut total) = (vec![0; BLOCK], 0);
    loop {
        let len = match reader.read(&mut block) {
            Ok(0) => return Ok(total),
            Ok(len) => len,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(Failure::reading(source, error)),
        };
        output.put(&block[..len])?;
        total += len as u64;
        show(reader, total);
    }
}
