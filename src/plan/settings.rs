//! What the planner is told.

use alloc::{sync::Arc, vec::Vec};

use crate::format::{Effort, Format, Layout, Memory, Model, SettingError};
use crate::model::{Priors, Setup};
use crate::models::Catalog;

/// How the encoder looks for the cheapest cuts. The decoder is the same for both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Search {
    /// [`Trellis`](crate::segment::Trellis), whose time does not depend on the window.
    #[default]
    Trellis,
    /// [`Window`](crate::segment::Window), the published recurrence. Its time grows with the window.
    Window,
}

/// The most content that the encoder holds uncoded: from 64 bytes to 1 MiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WindowSize(u32);

impl WindowSize {
    /// A window of so many bytes.
    ///
    /// # Errors
    /// If `bytes` is under 64 or over 1 MiB.
    pub fn new(bytes: u64) -> Result<Self, SettingError> {
        SettingError::check("window in bytes", bytes, 64, 1 << 20)?;
        Ok(Self(bytes as u32))
    }

    /// The size of the window.
    pub const fn bytes(self) -> usize {
        self.0 as usize
    }
}

/// The options that bear on the choice of models.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub layout: Layout,
    pub effort: Effort,
    pub memory: Memory,
    /// The only models to consider, if the caller named any.
    pub named: Option<Vec<Model>>,
    pub search: Search,
    pub window: Option<WindowSize>,
    pub priors: Option<Arc<Priors>>,
    pub catalog: Catalog,
}

impl Settings {
    pub fn setup(&self, layout: Layout) -> Setup<'_> {
        Setup { layout, memory: self.memory, priors: self.priors.as_ref() }
    }

    /// The position in the history at which the content starts: after the profile's primer.
    pub fn content_start(&self) -> u64 {
        self.priors.as_ref().map_or(0, |priors| priors.primer.len() as u64)
    }

    /// Whether `model` may be used, where that would be so `by_default`.
    pub fn allows(&self, model: Model, by_default: bool) -> bool {
        self.named.as_ref().map_or(by_default, |named| model.is_among(named))
    }

    pub fn window_bytes(&self) -> usize {
        match (self.window, self.search) {
            (Some(window), _) => window.bytes(),
            (None, Search::Trellis) => 64 << 10,
            (None, Search::Window) => 1 << 10,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            layout: Layout::default(),
            effort: Effort::default(),
            memory: Memory::default(),
            named: None,
            search: Search::default(),
            window: None,
            priors: None,
            catalog: Catalog::for_encoding(Format::V1),
        }
    }
}
