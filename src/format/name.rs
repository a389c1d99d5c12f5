//! The names by which callers choose models.

use alloc::{string::String, vec::Vec};
use core::{fmt, str::FromStr};

use super::setting::SettingError;

/// How hard the encoder tries. The decoder then has to work about as hard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// The default balance of size and speed.
    #[default]
    Normal,
    /// Smaller and slower for text and images; the same as `Normal` for bits and samples.
    Best,
}

impl Effort {
    /// Orders the efforts from the quickest up.
    pub(crate) const fn rank(self) -> u8 {
        self as u8
    }
}

/// A model that can code a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// `stored`: eight bits a byte.
    Stored,
    /// `qcoder`: bits under the Q-Coder's estimator.
    QCoder,
    /// `bernoulli`: bits under one probability that is sent.
    Bernoulli,
    /// `runs`: bits as the lengths of their runs.
    Runs,
    /// `repeat`: bits as their difference from earlier bytes.
    Repeat,
    /// `text`: any bytes, under mixed contexts and a match.
    Text,
    /// `samples`: integers and floats in channels.
    Samples,
    /// `counts`: a bilevel image under one pair of counts.
    Counts,
    /// `neighbors`: a bilevel image under counts for each state of three neighbours.
    Neighbors,
    /// `bilevel`: a bilevel image under summed template weights.
    Bilevel,
    /// `mixture-pixel`: blocks of 8-bit pixels under a fitted mixture of their neighbours.
    MixturePixel,
    /// `mixture-error`: the same for prediction errors.
    MixtureError,
    /// `mixture`: the better of those two for each block. Naming both means this one.
    Mixture,
    /// `gray`: an image of 8 or 16 bits under least squares and a prior on its values.
    Gray,
    /// `classes`: bytes under the context classes of a profile.
    Classes,
}

const NAMES: [(Model, &str); 15] = [
    (Model::Stored, "stored"),
    (Model::QCoder, "qcoder"),
    (Model::Bernoulli, "bernoulli"),
    (Model::Runs, "runs"),
    (Model::Repeat, "repeat"),
    (Model::Text, "text"),
    (Model::Samples, "samples"),
    (Model::Counts, "counts"),
    (Model::Neighbors, "neighbors"),
    (Model::Bilevel, "bilevel"),
    (Model::MixturePixel, "mixture-pixel"),
    (Model::MixtureError, "mixture-error"),
    (Model::Mixture, "mixture"),
    (Model::Gray, "gray"),
    (Model::Classes, "classes"),
];

impl Model {
    /// Every model that this version knows.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        NAMES.into_iter().map(|(model, _)| model)
    }

    /// Whether a caller who lists `named` asks for this model.
    pub(crate) fn is_among(self, named: &[Self]) -> bool {
        let both_halves =
            [Self::MixturePixel, Self::MixtureError].iter().all(|m| named.contains(m));
        named.contains(&self) || self == Self::Mixture && both_halves
    }

    /// The name that the command uses.
    pub const fn name(self) -> &'static str {
        NAMES[self as usize].1
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Model {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, SettingError> {
        Self::all().find(|model| model.name() == text).ok_or_else(|| SettingError::Unknown {
            setting: "model",
            text: text.into(),
            expected: String::from("one of ")
                + &Self::all().map(Self::name).collect::<Vec<_>>().join(", "),
        })
    }
}
