//! The write-side adapter, as far as it is the same for every runtime.

use core::{marker::PhantomData, pin::Pin};

use pin_project_lite::pin_project;

use super::runtime::Runtime;
use crate::format::{Effort, Error, Layout};
use crate::io::drive::{Drive, Engine, Push};
use crate::pace::Governor;
use crate::plan::Level;
use crate::stream::{DecodeOptions, Decoder, Encoder, Options};

pin_project! {
    /// Writes to a writer `W` through an encoder or a decoder.
    ///
    /// As with `BufWriter`, nothing is promised to arrive without a flush, which also flushes `W`.
    ///
    /// `finish` ends the stream and leaves `W` open; shutting down or closing ends both. An encoder
    /// then writes its trailer, once, and a decoder fails if its input was cut short. Flushing and
    /// ending may be repeated in any order. A write after the end is `BrokenPipe`.
    #[derive(Debug)]
    pub struct Writer<W, C, M> {
        #[pin]
        pub(in crate::io) inner: W,
        pub(in crate::io) push: Push<C>,
        pub(super) runtime: PhantomData<M>,
    }
}

impl<W, M: Runtime> Writer<W, Encoder, M> {
    /// Encodes into `inner`, with the default options.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, &Options::new())
    }

    /// Encodes into `inner`.
    pub fn with_options(inner: W, options: &Options) -> Self {
        let push = Push::from(Drive::encoding(options, M::PACE));
        Self { inner, push, runtime: PhantomData }
    }

    /// Changes the layout of what is written from now on; see [`Encoder::set_layout`].
    pub fn set_layout(&mut self, layout: Layout) {
        self.push.drive.core.set_layout(layout);
    }

    /// Changes the effort for what is written from now on; see [`Encoder::set_effort`].
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1 and the effort is not.
    pub fn set_effort(&mut self, effort: Effort) -> Result<(), Error> {
        self.push.drive.set_effort(effort)
    }

    /// Goes to [`Effort::Adaptive`], within the limits of `governor`.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1.
    pub fn set_governor(&mut self, governor: Governor) -> Result<(), Error> {
        self.push.drive.set_governor(governor)
    }

    /// The level that the encoder runs at, whose [`effort`](Level::effort) names it.
    pub fn level(&self) -> Level {
        self.push.drive.core.level()
    }
}

impl<W, M: Runtime> Writer<W, Decoder, M> {
    /// Decodes into `inner`, with the default options.
    pub fn new(inner: W) -> Self {
        Self::with_options(inner, &DecodeOptions::new())
    }

    /// Decodes into `inner`. Under [`DecodeOptions::single_stream`], a write takes no byte beyond
    /// the stream's end, and the next one fails.
    pub fn with_options(inner: W, options: &DecodeOptions) -> Self {
        let push = Push::from(Drive::decoding(options, M::PACE));
        Self { inner, push, runtime: PhantomData }
    }
}

impl<W, C: Engine, M> Writer<W, C, M> {
    /// The bytes that were written to this adapter.
    pub fn total_in(&self) -> u64 {
        self.push.drive.core.totals().0
    }

    /// The bytes that the transport has taken.
    pub fn total_out(&self) -> u64 {
        self.push.drive.core.totals().1 - self.push.unsent.filled().len() as u64
    }

    /// The transport.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// The transport. Writing to it before the stream is finished damages the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.inner
    }

    /// The transport, pinned.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut W> {
        self.project().inner
    }

    /// Gives the transport back. What was not flushed is lost.
    pub fn into_inner(self) -> W {
        self.inner
    }

    #[cfg(any(feature = "tokio", feature = "futures"))]
    pub(in crate::io) fn parts(self: Pin<&mut Self>) -> (Pin<&mut W>, &mut Push<C>) {
        let this = self.project();
        (this.inner, this.push)
    }
}
