//! From samples to a profile.

use alloc::vec::Vec;
use core::fmt;

use super::classify::Contexts;
use super::corpus::{Corpus, LEAST_BYTES, Split};
use super::error::ProfileError;
use super::file::Contents;
use super::histograms::ContextMap;
use super::messages::MessageSample;
use super::shared::Profile;
use super::{primer, quantizer, trial};
use crate::format::{Model, SettingError};
use crate::models::classes::{Favorite, MAX_CLASSES};
use crate::models::text::MAX_PRIMER;

/// Collects samples of a source and trains a [`Profile`] on them.
///
/// The same samples give the same profile on every platform. A later release may train a better
/// one, so keep the profile's file and not only its samples.
///
/// ```
/// use switchback::train::{Profile, Trainer};
///
/// let mut trainer = Trainer::new();
/// for id in 0..200 {
///     trainer.add(format!("{{\"sensor\":{id},\"status\":\"nominal\"}}\n").as_bytes());
/// }
/// let profile = trainer.train()?;
/// assert_eq!(Profile::from_bytes(&profile.to_bytes())?.id(), profile.id());
/// # Ok::<(), switchback::train::ProfileError>(())
/// ```
#[derive(Clone, Default)]
pub struct Trainer {
    corpus: Corpus,
    messages: MessageSample,
    classes: Option<usize>,
}

impl Trainer {
    /// A trainer without samples, which will choose the number of classes itself.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks for `count` context classes; there are fewer if the samples do not tell so many apart.
    ///
    /// Without this, the trainer takes the number that codes held-out samples in the fewest bits.
    ///
    /// # Errors
    /// If `count` is 0 or over 256.
    pub fn classes(self, count: u64) -> Result<Self, SettingError> {
        SettingError::check("number of classes", count, 1, MAX_CLASSES as u64)?;
        Ok(Self { classes: Some(count as usize), ..self })
    }

    /// Adds content that is typical of the source.
    ///
    /// Samples are joined, so a long one may be added in pieces of any size. The trainer holds
    /// at most 8 MiB of them: past that it keeps blocks drawn evenly from all that was added.
    pub fn add(&mut self, sample: &[u8]) {
        self.corpus.add(sample);
    }

    /// Adds one whole message. The profile then also knows how messages start and end, which makes
    /// short [packets](crate::packet) smaller by a third.
    ///
    /// Its primer is drawn from these messages alone, up to 32 KiB of each. Its file is of version
    /// 2, which release 0.1 cannot read.
    pub fn add_message(&mut self, message: &[u8]) {
        self.corpus.add(message);
        self.messages.add(message);
    }

    /// Trains a profile on the samples so far.
    ///
    /// This can take seconds and does not yield; keep it off an async runtime's threads.
    ///
    /// # Errors
    /// If the samples have fewer than 64 bytes in all.
    pub fn train(&self) -> Result<Profile, ProfileError> {
        let content = self.corpus.bytes();
        if content.len() < LEAST_BYTES {
            return Err(ProfileError::TooFewSamples { len: content.len(), least: LEAST_BYTES });
        }
        let (classes, favorite) = self.rehearse(&Split::new(content));
        let contexts = Contexts::new(content);
        let mut trained = contexts.trained(&quantizer::quantize(&contexts.histograms, classes));
        trained.favorite = favorite;
        let joined = || (primer::choose(content, MAX_PRIMER), Vec::new());
        let (primer, ends) = self.messages.primer().unwrap_or_else(joined);
        Ok(Profile::new(Contents { primer, ends, trained }))
    }

    /// Trains on part of the samples and codes the rest, to find the number of classes and the
    /// better model. On the samples that it was fitted to, more classes would always look better.
    fn rehearse(&self, split: &Split<'_>) -> (usize, Favorite) {
        let contexts = Contexts::new(&split.training);
        let cost = |model, primer: &[u8], map: &ContextMap| {
            trial::cost(model, primer, contexts.trained(map), &split.held_out)
        };
        let classes_cost = |map: &ContextMap| cost(Model::Classes, &[], map);
        let map = match self.classes {
            Some(count) => quantizer::quantize(&contexts.histograms, count),
            None => quantizer::cheapest(&contexts.histograms, MAX_CLASSES, classes_cost),
        };
        let text_cost = cost(Model::Text, &primer::choose(&split.training, MAX_PRIMER), &map);
        let favorite =
            if classes_cost(&map) < text_cost { Favorite::Classes } else { Favorite::Text };
        (self.classes.unwrap_or(map.classes()), favorite)
    }
}

impl fmt::Debug for Trainer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trainer")
            .field("kept_bytes", &self.corpus.bytes().len())
            .field("classes", &self.classes)
            .finish()
    }
}
