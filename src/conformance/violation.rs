//! What the check can find.

use alloc::string::String;
use core::fmt;

use crate::format::Memory;

/// A promise of the stream, as it bears on a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// Its footprint fits some memory class.
    Fits,
    /// Both sides get the content back, however it is cut into spans or blocks.
    RoundTrips,
    /// The wire does not depend on where calls return, or on which instance writes it.
    SameWire,
    /// A step that has starved can be read again, so the wire may arrive in any pieces.
    Resumes,
    /// Each call makes progress.
    Progresses,
    /// It charges for its work, and returns when the budget is spent.
    Yields,
    /// No step spans more than [`MAX_STEP`](crate::coder::MAX_STEP) bytes of any wire.
    ShortSteps,
    /// Only a coded block appends to the payload: from one byte to one more than its content.
    PayloadSize,
    /// No payload decodes to nothing, or to more than the limit that the model is given.
    BlockSize,
}

impl Rule {
    pub(super) fn holds(self, is_kept: bool) -> Result<(), Self> {
        if is_kept { Ok(()) } else { Err(self) }
    }

    fn breach(self) -> &'static str {
        match self {
            Self::Fits => "has no footprint that fits a class",
            Self::RoundTrips => "does not give the content back",
            Self::SameWire => {
                "writes another wire on a second run, or when its calls return elsewhere"
            }
            Self::Resumes => {
                "decodes otherwise when the wire comes in pieces; it must commit before it learns"
            }
            Self::Progresses => "returns again and again without progress",
            Self::Yields => "does not charge for its work, or goes on when the budget is spent",
            Self::ShortSteps => "reads a step that spans too many bytes",
            Self::PayloadSize => "changes the payload in a way that its outcome does not allow",
            Self::BlockSize => "decodes a payload to nothing, or to more than its limit",
        }
    }
}

/// A rule that a model broke, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    rule: Rule,
    memory: Memory,
    content: String,
}

impl Violation {
    pub(super) fn new(rule: Rule, memory: Memory, content: String) -> Self {
        Self { rule, memory, content }
    }

    /// The rule.
    pub fn rule(&self) -> Rule {
        self.rule
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rule, memory, content } = self;
        write!(f, "on {content} in the class of {memory}, the model {}", rule.breach())
    }
}

impl core::error::Error for Violation {}
