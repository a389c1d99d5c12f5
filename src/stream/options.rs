//! The settings of the encoder and of the decoder.

use alloc::vec::Vec;

use crate::format::{
    Check, Effort, Error, Format, Header, Layout, Memory, Model, SettingError, model_names,
};
use crate::model::Definition;
use crate::models::Catalog;
use crate::plan::{Planner, Search, Settings, WindowSize};
use crate::profile::Profile;

/// What a read-side encoder does when its source has nothing ready.
#[cfg(feature = "std")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Idle {
    #[default]
    Flush,
    Hold,
}

/// How to encode. The defaults need no tuning.
///
/// ```
/// use switchback::{Check, Effort, Options};
///
/// let options = Options::new().layout("i16x2".parse()?).effort(Effort::Best).check(Check::Flush);
/// # Ok::<(), switchback::SettingError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) layout: Layout,
    pub(crate) effort: Effort,
    /// Each `None` until it is asked for.
    pub(crate) format: Option<Format>,
    pub(crate) check: Option<Check>,
    pub(crate) memory: Memory,
    pub(crate) models: Option<Vec<Model>>,
    pub(crate) search: Search,
    window: Option<WindowSize>,
    pub(crate) profile: Option<Profile>,
    registered: Vec<&'static Definition>,
    #[cfg(feature = "std")]
    pub(crate) idle: Idle,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The shape of the content; [`Layout::Auto`] by default. Where its model does not fit the
    /// memory class, the encoder falls back to normal effort and then to [`Layout::Bytes`].
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// How hard to try; [`Effort::Normal`] by default.
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// The format to write. By default that is [`Format::V1`], which every release reads, unless
    /// the effort, the layout, or a named or registered model needs a later one.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Where checks stand; [`Check::Periodic`] by default.
    pub fn check(self, check: Check) -> Self {
        Self { check: Some(check), ..self }
    }

    /// The memory class; [`Memory::DEFAULT`] by default. It bounds the decoder. The encoder holds
    /// that much, and from normal effort up one to three mebibytes more for its search.
    pub fn memory(self, memory: Memory) -> Self {
        Self { memory, ..self }
    }

    /// Considers exactly these models, not those that the layout suggests. Bytes that none of them
    /// can take are stored. Of several models for one kind of image, the strongest is used. If
    /// all are for the quick efforts, or none is, they run whatever the effort.
    ///
    /// A list with [all](Model::all) models means all that the format has, and implies none.
    pub fn models(self, models: impl IntoIterator<Item = Model>) -> Self {
        Self { models: Some(models.into_iter().collect()), ..self }
    }

    /// The search; [`Search::Trellis`] by default.
    pub fn search(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// How far the search looks ahead: by default 64 KiB, or 1 KiB for [`Search::Window`]. The
    /// quick efforts hold one block, which is no longer than a window that is given here.
    pub fn window(self, window: WindowSize) -> Self {
        Self { window: Some(window), ..self }
    }

    /// Starts from a trained profile, which the decoder must hold too.
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Lets a [model](crate::model) of yours compete with the built-in ones, in place of any of the
    /// same name. It implies format 2. The header names it, so the decoder must have it too, even
    /// if it never wins. In a list of [`models`](Self::models) it is [`Model::Application`],
    /// and a list without that leaves it out, even of the header.
    ///
    /// # Errors
    /// If it is the ninth.
    pub fn register(mut self, model: &'static Definition) -> Result<Self, SettingError> {
        self.registered.retain(|&known| known != model);
        self.registered.push(model);
        let (count, most) = (self.registered.len() as u64, model_names::MOST_NAMES as u64);
        SettingError::check("number of registered models", count, 0, most).map(|()| self)
    }

    /// Keeps a read-side encoder from flushing when its source has nothing ready. The wire then
    /// depends on the content alone, and not on when it arrived.
    #[cfg(feature = "std")]
    pub fn hold_when_idle(self) -> Self {
        Self { idle: Idle::Hold, ..self }
    }

    /// Checks that the options agree. An encoder whose options do not fails at its first call.
    ///
    /// # Errors
    /// [`Error::NotInFormat`] if the format that was asked for lacks the effort, the layout, or a
    /// named or registered model.
    pub fn validate(&self) -> Result<(), Error> {
        let Some(format) = self.format else { return Ok(()) };
        Error::unless_in(format, self.effort.since(), format_args!("effort {}", self.effort))?;
        Error::unless_in(format, self.layout.since(), format_args!("layout {}", self.layout))?;
        self.named_models().try_for_each(|(model, since)| {
            Error::unless_in(format, since, format_args!("model {model}"))
        })
    }

    /// The most wire that a stream of `len` bytes takes, if nothing is flushed or changed on the way.
    ///
    /// At the quick efforts that holds for any content. From normal effort up it holds for content
    /// that nothing shrinks, and other content passes it only if it is made to mislead the search.
    ///
    /// ```
    /// use switchback::{Effort, Options};
    ///
    /// assert!(Options::new().effort(Effort::Fast).wire_bound(1_000_000) < 1_010_000);
    /// ```
    pub fn wire_bound(&self, len: u64) -> u64 {
        /// A header, the end, and what `text` loses on the noise that it is given to learn from.
        const FIXED: u64 = 256;
        /// A switch with the longest layout, a check, and a head.
        const EACH_BLOCK: u64 = 64;
        let names = if self.registered.is_empty() { 0 } else { Header::LONGEST as u64 };
        let blocks = Planner::most_blocks(&self.settings(), len);
        len.saturating_add(blocks.saturating_mul(EACH_BLOCK)).saturating_add(FIXED + names)
    }

    /// The format that was asked for, or else the first that has all that was.
    pub(crate) fn written_format(&self) -> Format {
        let needed = self.named_models().map(|(_, since)| since);
        self.format.unwrap_or_else(|| {
            needed.fold(self.effort.since().max(self.layout.since()), Format::max)
        })
    }

    /// The registered models, unless the caller has named only others.
    fn offered(&self) -> impl Iterator<Item = &'static Definition> {
        let is_among = self.models.as_ref().is_none_or(|named| named.contains(&Model::Application));
        self.registered.iter().copied().filter(move |_| is_among)
    }

    /// Each model that was named or registered, and the first format that has it.
    fn named_models(&self) -> impl Iterator<Item = (&'static str, Format)> {
        let catalog = Catalog::for_encoding(Format::NEWEST);
        let singled_out =
            self.models.iter().filter(|named| !Model::all().all(|it| named.contains(&it)));
        let named = singled_out.flatten().filter_map(move |&model| {
            catalog.all().filter(|it| it.model == model).min_by_key(|it| it.since)
        });
        named.chain(self.offered()).map(|definition| (definition.name, definition.since))
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            layout: self.layout,
            effort: self.effort,
            memory: self.memory,
            named: self.models.clone(),
            search: self.search,
            window: self.window,
            priors: self.profile.as_ref().map(|profile| profile.priors().clone()),
            catalog: Catalog::for_encoding(self.written_format()).with(self.offered().collect()),
        }
    }
}

/// What a decoder accepts. It needs to be told nothing about how a stream was encoded.
///
/// ```
/// use switchback::{DecodeOptions, Memory};
///
/// let untrusted = DecodeOptions::new().memory_limit(Memory::DEFAULT).max_output(1 << 30).verified();
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DecodeOptions {
    pub(crate) memory_limit: Memory,
    pub(crate) max_output: u64,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) registered: Vec<&'static Definition>,
    pub(crate) oldest_format: Format,
    pub(crate) release: Release,
    pub(crate) single_stream: bool,
    pub(crate) may_end_at_flush: bool,
}

/// When decoded bytes are handed out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Release {
    Immediate,
    AtChecks,
    /// At checks, and every flush must have one.
    AtCheckedFlushes,
}

impl DecodeOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            memory_limit: Memory::DEFAULT_LIMIT,
            max_output: u64::MAX,
            profiles: Vec::new(),
            registered: Vec::new(),
            oldest_format: Format::V1,
            release: Release::Immediate,
            single_stream: false,
            may_end_at_flush: false,
        }
    }

    /// Refuses streams of a larger memory class; [`Memory::DEFAULT_LIMIT`] by default.
    pub fn memory_limit(self, memory_limit: Memory) -> Self {
        Self { memory_limit, ..self }
    }

    /// Hands out at most so many bytes, over all streams, and fails if there are more. There is no
    /// cap by default, and a few wire bytes can stand for a mebibyte.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// Adds a profile that streams may name.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.profiles.push(profile);
        self
    }

    /// Adds a [model](crate::model) that streams may name, in place of any of the same name.
    pub fn register(mut self, model: &'static Definition) -> Self {
        self.registered.retain(|&known| known != model);
        self.registered.push(model);
        self
    }

    /// Refuses streams of an earlier format. Format 2 bounds the work that a byte of wire can ask
    /// for far more tightly than format 1, which is accepted by default.
    pub fn oldest_format(self, oldest_format: Format) -> Self {
        Self { oldest_format, ..self }
    }

    /// Holds bytes back until their check has passed. They then arrive at each flush only if the
    /// stream was written with [`Check::Flush`].
    pub fn verified(self) -> Self {
        Self { release: Release::AtChecks, ..self }
    }

    /// Stops at the end of the first stream and leaves what follows unread. By default streams that
    /// follow one another are all decoded.
    pub fn single_stream(self) -> Self {
        Self { single_stream: true, ..self }
    }

    /// Accepts input that ends exactly at a flush, as when a peer hangs up between messages,
    /// unless a verified decoder is still holding bytes back.
    pub fn may_end_at_flush(self) -> Self {
        Self { may_end_at_flush: true, ..self }
    }

    /// The same for a peer that waits for an answer to each flush.
    #[cfg(any(feature = "tokio", feature = "futures"))]
    pub(crate) fn for_conversation(&self) -> Self {
        let holds_back = self.release != Release::Immediate;
        let release = if holds_back { Release::AtCheckedFlushes } else { Release::Immediate };
        Self { release, ..self.clone() }
    }
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self::new()
    }
}
