//! The sans-io encoder: taking content, handing out wire, and changing options in mid-stream.

mod wire;
mod writer;

use alloc::{boxed::Box, vec::Vec};
use core::fmt;

use self::writer::{Closing, StreamWriter};
use super::options::Options;
use super::progress::{Flush, Progress, Stop, append};
use crate::format::{Effort, Error, Format, Layout};
use crate::model::Budget;
use crate::plan::Level;

/// Turns content into a stream: slices in, slices out, with no I/O, clock or thread.
///
/// Call [`encode`](Self::encode) until it stops for the reason you asked for: [`Stop::NeedsInput`]
/// for [`Flush::None`], [`Stop::Flushed`] for [`Flush::Sync`], [`Stop::Finished`] for
/// [`Flush::Finish`]. The wire depends on the content, the options and where the flushes fall,
/// never on the sizes of the slices.
///
/// ```
/// use switchback::{Encoder, Flush, Stop};
///
/// let (mut encoder, mut wire) = (Encoder::new(), Vec::new());
/// let (mut input, mut buffer) = (&b"a rose is a rose is a rose"[..], [0; 16]);
/// loop {
///     let progress = encoder.encode(input, &mut buffer, Flush::Finish)?;
///     input = &input[progress.consumed..];
///     wire.extend_from_slice(&buffer[..progress.produced]);
///     if progress.stop == Stop::Finished {
///         break;
///     }
/// }
/// assert_eq!(switchback::decompress(&wire)?, b"a rose is a rose is a rose");
/// # Ok::<(), switchback::Error>(())
/// ```
pub struct Encoder {
    options: Options,
    level: Level,
    /// The format of this stream, once it has begun.
    begun: Option<Format>,
    phase: Phase,
}

enum Phase {
    /// The stream starts with the first call, so that its options may change until then.
    Unstarted,
    Writing(Box<StreamWriter>),
    /// All its wire is handed out, and its memory freed.
    Finished {
        total_in: u64,
        total_out: u64,
    },
}

impl Encoder {
    /// An encoder with the default options.
    pub fn new() -> Self {
        Self::with_options(&Options::new())
    }

    /// An encoder with these options.
    pub fn with_options(options: &Options) -> Self {
        Self {
            options: options.clone(),
            level: options.effort.into(),
            begun: None,
            phase: Phase::Unstarted,
        }
    }

    /// Takes content from `input` and writes wire to `output`, for at most about a millisecond.
    /// Either slice may be empty. Once all of `input` is taken, does what `then` says.
    ///
    /// A flush or finish that has begun is completed even if later calls no longer ask for it. A
    /// flush with no content since the last one writes nothing.
    ///
    /// # Errors
    /// [`Error::WriteAfterFinish`] if `input` is not empty and finishing has begun, and
    /// [`Error::NotInFormat`] if the options [contradict one another](Options::validate).
    /// [`Error::FloatMode`] if the thread's floats have left their default mode in mid-stream; the
    /// call has then done nothing, and can be repeated on another thread.
    pub fn encode(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        then: Flush,
    ) -> Result<Progress, Error> {
        let stream = match &mut self.phase {
            Phase::Writing(stream) => &mut **stream,
            Phase::Unstarted => {
                return self.start().and_then(|()| self.encode(input, output, then));
            }
            Phase::Finished { .. } if !input.is_empty() => return Err(Error::WriteAfterFinish),
            Phase::Finished { .. } => {
                return Ok(Progress { consumed: 0, produced: 0, stop: Stop::Finished, work: 0 });
            }
        };
        if !input.is_empty() && (stream.is_finished || stream.closing == Some(Closing::End)) {
            return Err(Error::WriteAfterFinish);
        }
        let (mut consumed, mut produced, mut budget) = (0, 0, Budget::new());
        let stop = loop {
            let (sent, is_all) = stream.wire.send(&mut output[produced..]);
            produced += sent;
            if !is_all {
                break Stop::NeedsRoom;
            } else if stream.is_finished {
                let (total_in, total_out) = (self.total_in(), self.total_out());
                self.phase = Phase::Finished { total_in, total_out };
                break Stop::Finished;
            } else if budget.is_spent() {
                break Stop::Yield;
            } else if let Some(model) = stream.misled_model() {
                if (consumed, produced) == (0, 0) {
                    return Err(Error::FloatMode { model });
                }
                break Stop::Yield;
            } else if stream.work(&mut budget) {
                continue;
            }
            match then {
                _ if consumed < input.len() => {
                    let history = &mut stream.models.history;
                    consumed += stream.planner.take(&input[consumed..], history, &mut budget);
                }
                Flush::None => break Stop::NeedsInput,
                Flush::Sync if stream.flushed == stream.planner.taken() => break Stop::Flushed,
                Flush::Sync => stream.closing = Some(Closing::Flush),
                Flush::Finish => stream.closing = Some(Closing::End),
            }
        };
        Ok(Progress { consumed, produced, stop, work: budget.spent() })
    }

    /// Takes all of `input`, does what `then` says, and appends the wire to `output`. It takes as
    /// long as that takes.
    ///
    /// # Errors
    /// As [`encode`](Self::encode).
    pub fn encode_to_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        then: Flush,
    ) -> Result<(), Error> {
        append(input, output, |input, room| self.encode(input, room, then)).map(drop)
    }

    /// Changes the layout of the content that is not yet taken, and of later streams. Its first
    /// byte starts a frame or a row. This is no flush, and the decoder needs no notice.
    ///
    /// A layout that the stream's format lacks counts as [`Layout::Bytes`].
    pub fn set_layout(&mut self, layout: Layout) {
        self.keep_implied_format();
        let is_known = self.format().is_none_or(|format| layout.since() <= format);
        self.options.layout = if is_known { layout } else { Layout::Bytes };
        if let Phase::Writing(stream) = &mut self.phase {
            stream.planner.set_layout(self.options.layout);
        }
    }

    /// Changes the effort for the content that is not yet taken, and for later streams. This is no
    /// flush, and the decoder needs no notice. The models keep what they have learnt while others
    /// run, as far as the memory class has room for them.
    ///
    /// ```
    /// use switchback::{Effort, Encoder, Flush, Format, Options};
    ///
    /// let (mut encoder, mut wire) = (Encoder::with_options(&Options::new().format(Format::V2)), vec![]);
    /// encoder.encode_to_vec(b"while the link is slow, ", &mut wire, Flush::None)?;
    /// encoder.set_effort(Effort::Fast)?;
    /// encoder.encode_to_vec(b"and while it is fast", &mut wire, Flush::Finish)?;
    /// assert_eq!(switchback::decompress(&wire)?, b"while the link is slow, and while it is fast");
    /// # Ok::<(), switchback::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream's format lacks the effort. Nothing changes then.
    pub fn set_effort(&mut self, effort: Effort) -> Result<(), Error> {
        self.require(effort.since(), format_args!("effort {effort}"))?;
        self.keep_implied_format();
        self.options.effort = effort;
        self.set_level(effort.into())
    }

    /// The same for a step between the efforts, and for this stream alone.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the stream's format lacks the level. Nothing changes then.
    pub fn set_level(&mut self, level: Level) -> Result<(), Error> {
        self.require(level.since(), format_args!("effort {level}"))?;
        self.keep_implied_format();
        self.level = level;
        if let Phase::Writing(stream) = &mut self.phase {
            stream.planner.set_level(level);
        }
        Ok(())
    }

    /// The effort that was last asked for.
    pub fn effort(&self) -> Effort {
        self.options.effort
    }

    /// The level at which the next byte will be coded.
    pub fn level(&self) -> Level {
        self.level
    }

    /// Abandons the stream, finished or not, and starts a new one with the same options.
    pub fn reset(&mut self) {
        (self.level, self.begun, self.phase) = (self.options.effort.into(), None, Phase::Unstarted);
    }

    /// The bytes of content that this stream has taken.
    pub fn total_in(&self) -> u64 {
        match &self.phase {
            Phase::Unstarted => 0,
            Phase::Writing(stream) => stream.planner.taken(),
            Phase::Finished { total_in, .. } => *total_in,
        }
    }

    /// The bytes of wire that this stream has handed out.
    pub fn total_out(&self) -> u64 {
        match &self.phase {
            Phase::Unstarted => 0,
            Phase::Writing(stream) => stream.wire.handed_out(),
            Phase::Finished { total_out, .. } => *total_out,
        }
    }

    /// Writes a flush although there is no content since the last: an empty message.
    #[cfg(feature = "codec")]
    pub(crate) fn repeat_flush(&mut self) {
        // Options that cannot start a stream are reported by the next call.
        if matches!(self.phase, Phase::Unstarted) && self.start().is_err() {
            return;
        }
        if let Phase::Writing(stream) = &mut self.phase
            && !stream.is_finished
        {
            stream.closing.get_or_insert(Closing::Flush);
        }
    }

    /// A choice that implied a later format still does once it is replaced, so that it can come back.
    fn keep_implied_format(&mut self) {
        if self.options.format.is_none() {
            let implied = self.options.written_format().max(self.level.since());
            self.options.format = Some(implied).filter(|&format| format > Format::V1);
        }
    }

    /// The format, once it was asked for, was implied, or belongs to a stream that has begun.
    fn format(&self) -> Option<Format> {
        self.options.format.or(self.begun)
    }

    fn require(&self, needed: Format, choice: fmt::Arguments<'_>) -> Result<(), Error> {
        self.format().map_or(Ok(()), |format| Error::unless_in(format, needed, choice))
    }

    #[cold]
    fn start(&mut self) -> Result<(), Error> {
        self.options.validate()?;
        self.keep_implied_format();
        self.begun = Some(self.options.written_format());
        let mut stream = StreamWriter::new(&self.options);
        stream.planner.set_level(self.level);
        self.phase = Phase::Writing(Box::new(stream));
        Ok(())
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Encoder");
        fields.field("total_in", &self.total_in()).field("total_out", &self.total_out());
        if let Phase::Writing(stream) = &self.phase {
            fields.field("models", &stream.models);
        }
        fields.finish_non_exhaustive()
    }
}
