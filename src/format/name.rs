//! The names by which callers choose efforts and models.

use alloc::{string::String, vec::Vec};
use core::{fmt, str::FromStr};

use super::setting::SettingError;
use super::version::Format;

/// How hard the encoder tries. From `Normal` up, the decoder then has to work about as hard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// The default balance of size and speed.
    #[default]
    Normal,
    /// Smaller and slower for text and images; the same as `Normal` for bits and samples.
    Best,
    /// About the speed of zstd -3, in fewer bytes. It needs format 2.
    Fast,
    /// About the speed of zstd -9. It decodes as fast as `Fast`, and needs format 2.
    Medium,
    /// Whatever delivers first: an adapter moves between the efforts as its transport keeps up or
    /// waits, so the wire depends on time. Where nothing tells the time, as in a bare
    /// [`Encoder`](crate::Encoder) and in [`compress_with`](crate::compress_with), it is `Normal`.
    /// It needs format 2.
    Adaptive,
}

impl Effort {
    /// Orders the efforts from the quickest up.
    pub(crate) const fn rank(self) -> u8 {
        match self {
            Self::Fast => 0,
            Self::Medium => 1,
            Self::Normal | Self::Adaptive => 2,
            Self::Best => 3,
        }
    }

    /// The first format in which the effort can work.
    pub(crate) const fn since(self) -> Format {
        match self {
            Self::Normal | Self::Best => Format::V1,
            Self::Fast | Self::Medium | Self::Adaptive => Format::V2,
        }
    }

    /// The name that the command uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Medium => "medium",
            Self::Normal => "normal",
            Self::Best => "best",
            Self::Adaptive => "adaptive",
        }
    }
}

impl fmt::Display for Effort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Effort {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, SettingError> {
        let all = [Self::Fast, Self::Medium, Self::Normal, Self::Best, Self::Adaptive];
        named("effort", text, all.into_iter(), Self::name)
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
    /// `lz`: any bytes as literals and matches, at fast and medium effort.
    Lz,
    /// `color`: images of red, green and blue, with or without alpha; in format 2.
    Color,
    /// `numbers`: samples, records and pixels, at fast and medium effort.
    Numbers,
    /// `application`: any model that an application has [registered](crate::Options::register).
    // The next built-in model goes before it, and changes no released discriminant.
    Application = 192,
}

const NAMES: [(Model, &str); 18] = [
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
    (Model::Lz, "lz"),
    (Model::Color, "color"),
    (Model::Numbers, "numbers"),
];

impl Model {
    /// Every model that is built into this version.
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
        match self {
            Self::Application => "application",
            _ => NAMES[self as usize].1,
        }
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
        named("model", text, Self::all(), Self::name)
    }
}

/// The one of `all` whose name is `text`.
fn named<T: Copy>(
    setting: &'static str,
    text: &str,
    all: impl Iterator<Item = T> + Clone,
    name: fn(T) -> &'static str,
) -> Result<T, SettingError> {
    all.clone().find(|&one| name(one) == text).ok_or_else(|| SettingError::Unknown {
        setting,
        text: text.into(),
        expected: String::from("one of ") + &all.map(name).collect::<Vec<_>>().join(", "),
    })
}
