//! Reading ranges of the content from an asynchronous source.

use alloc::vec::Vec;
use core::{future::poll_fn, mem, ops::Range, task::Poll};
use std::io;

use super::index::Index;
use super::part::PartDecoder;
use super::source::RangeSource;
use crate::format::Error;
use crate::stream::DecodeOptions;

/// Reads ranges of the content of a file in parts, with one request for each part that they touch.
///
/// It keeps only the index, so reads may run at the same time, and dropping one is safe. They
/// decode in the calling task and yield after each call of the core. To decode elsewhere, fetch the
/// wire of the parts in [`Index::covering`] and give it to [`Part::decode`](super::Part::decode).
#[derive(Debug)]
pub struct RangeReader<S> {
    source: S,
    index: Index,
    options: DecodeOptions,
}

impl<S: RangeSource> RangeReader<S> {
    /// Finds the parts of `source`. A part's content must lie within the memory limit of `options`,
    /// and its cap on output holds for each read.
    ///
    /// # Errors
    /// If `source` fails, or does not start with a part.
    pub async fn open(source: S, options: &DecodeOptions) -> io::Result<Self> {
        let index = Index::search(&source).await?;
        Ok(Self { source, index, options: options.clone().verified() })
    }

    /// The content in `range`, or as much of it as lies before the end. All of it has passed a check.
    ///
    /// # Errors
    /// If `source` fails, a part that is needed is damaged or missing, or a limit is passed.
    pub async fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        self.index.check_end(range.end)?;
        let limit = self.options.max_output;
        if range.end.min(self.index.content_len()).saturating_sub(range.start) > limit {
            return Err(Error::OutputLimit { limit }.into());
        }
        let mut content = Vec::new();
        for part in self.index.covering(range.clone()) {
            part.check_limit(&self.options)?;
            let wire = self.source.read_range(part.wire()).await?;
            let mut decoder = PartDecoder::new(*part, wire.into(), &self.options)?;
            let Range { start, end } = part.content();
            let (from, to) = (range.start.max(start), range.end.min(end));
            while !decoder.has_reached(to)? {
                decoder.step();
                yield_now().await;
            }
            content.extend(&decoder.content()[(from - start) as usize..(to - start) as usize]);
        }
        Ok(content)
    }
}

impl<S> RangeReader<S> {
    /// The parts that were found.
    pub fn index(&self) -> &Index {
        &self.index
    }

    /// The source.
    pub fn into_inner(self) -> S {
        self.source
    }
}

async fn yield_now() {
    let mut has_yielded = false;
    poll_fn(|cx| {
        if mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        cx.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
