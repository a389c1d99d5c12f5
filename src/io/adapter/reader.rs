//! The read-side adapter, as far as it is the same for every runtime.

use core::{marker::PhantomData, pin::Pin};

use pin_project_lite::pin_project;

use super::runtime::Runtime;
use crate::format::{Effort, Error, Layout};
use crate::io::drive::{Drive, Engine, Pull};
use crate::pace::Governor;
use crate::plan::Level;
use crate::stream::{DecodeOptions, Decoder, Encoder, Idle, Options};

pin_project! {
    /// Reads from a buffered reader `R` through an encoder or a decoder.
    ///
    /// An encoder finishes its stream when `R` ends. It flushes when `R` has nothing ready, unless
    /// [`Options::hold_when_idle`] is set, and before it passes on an error of `R`.
    ///
    /// A decoder hands out all it has before it waits on `R`, and consumes no byte beyond a stream's
    /// end before it starts on the next. It is a buffered reader itself.
    #[derive(Debug)]
    pub struct Reader<R, C, M> {
        #[pin]
        pub(in crate::io) inner: R,
        pub(in crate::io) pull: Pull<C>,
        pub(super) runtime: PhantomData<M>,
    }
}

impl<R, M: Runtime> Reader<R, Encoder, M> {
    /// Encodes what `inner` gives, with the default options.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, &Options::new())
    }

    /// Encodes what `inner` gives.
    pub fn with_options(inner: R, options: &Options) -> Self {
        let pull = Pull::new(Drive::encoding(options, M::PACE), options.idle);
        Self { inner, pull, runtime: PhantomData }
    }

    /// Changes the layout of the content that is not yet taken; see [`Encoder::set_layout`].
    pub fn set_layout(&mut self, layout: Layout) {
        self.pull.drive.core.set_layout(layout);
    }

    /// Changes the effort for the content that is not yet taken; see [`Encoder::set_effort`].
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1 and the effort is not.
    pub fn set_effort(&mut self, effort: Effort) -> Result<(), Error> {
        self.pull.drive.set_effort(effort)
    }

    /// Goes to [`Effort::Adaptive`], within the limits of `governor`.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream is in format 1.
    pub fn set_governor(&mut self, governor: Governor) -> Result<(), Error> {
        self.pull.drive.set_governor(governor)
    }

    /// The level that the encoder runs at, whose [`effort`](Level::effort) names it.
    pub fn level(&self) -> Level {
        self.pull.drive.core.level()
    }

    /// Takes no more from the source, and leaves it open. Reads give the rest of the stream, and
    /// then its end.
    pub fn finish(&mut self) {
        self.pull.finish();
    }
}

impl<R, M: Runtime> Reader<R, Decoder, M> {
    /// Decodes what `inner` gives, with the default options.
    pub fn new(inner: R) -> Self {
        Self::with_options(inner, &DecodeOptions::new())
    }

    /// Decodes what `inner` gives. Under [`DecodeOptions::single_stream`], reads end with the
    /// stream, and what follows stays in `inner`.
    pub fn with_options(inner: R, options: &DecodeOptions) -> Self {
        let pull = Pull::new(Drive::decoding(options, M::PACE), Idle::Hold);
        Self { inner, pull, runtime: PhantomData }
    }
}

impl<R, C: Engine, M> Reader<R, C, M> {
    /// The bytes taken from the source.
    pub fn total_in(&self) -> u64 {
        self.pull.drive.core.totals().0
    }

    /// The bytes that were read from this adapter.
    pub fn total_out(&self) -> u64 {
        self.pull.drive.core.totals().1 - self.pull.offered.filled().len() as u64
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// The source. What is read from it directly is missing from the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.inner
    }

    /// The source, pinned.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut R> {
        self.project().inner
    }

    /// Gives the source back. Output that was not read is lost.
    pub fn into_inner(self) -> R {
        self.inner
    }

    #[cfg(any(feature = "tokio", feature = "futures"))]
    pub(in crate::io) fn parts(self: Pin<&mut Self>) -> (Pin<&mut R>, &mut Pull<C>) {
        let this = self.project();
        (this.inner, this.pull)
    }
}
