//! Cutting the content into stretches that each have one layout: declared, or from a file header.

use alloc::boxed::Box;

use super::headers::{Recognizer, Verdict};
use crate::format::{Layout, Shape};
use crate::model::Budget;

/// The work of reading one byte of a file header.
const HEADER_WORK: usize = 10;

/// A stretch of content under one layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    pub layout: Layout,
    /// Where it starts, with a frame or a row.
    pub start: u64,
    /// Where the body of a recognised file ends, and [`Layout::Auto`] takes over again.
    pub end: Option<u64>,
}

impl Region {
    pub fn shape(self) -> Shape {
        Shape::starting_at(self.layout, self.start)
    }
}

/// Follows the content as it is taken. What it finds does not depend on how that is sliced.
#[derive(Debug)]
pub(crate) struct Regions {
    /// The region of the next byte.
    pub current: Region,
    /// While the region may still turn out to start with a file header.
    recognizer: Option<Box<Recognizer>>,
}

impl Regions {
    /// Content of a declared `layout` that starts at position `start`.
    pub fn new(layout: Layout, start: u64) -> Self {
        let recognizer = (layout == Layout::Auto).then(|| Box::new(Recognizer::new()));
        Self { current: Region { layout, start, end: None }, recognizer }
    }

    /// Passes as many of `bytes`, which start at `position`, as lie in the current region, and says
    /// how many that were. If they end it, the next one becomes current.
    #[inline]
    pub fn pass(&mut self, bytes: &[u8], position: u64, budget: &mut Budget) -> usize {
        if let Some(end) = self.current.end.filter(|end| end - position <= bytes.len() as u64) {
            *self = Self::new(Layout::Auto, end);
            return (end - position) as usize;
        }
        let Some(recognizer) = &mut self.recognizer else { return bytes.len() };
        for (at, &byte) in bytes.iter().enumerate() {
            budget.spend(HEADER_WORK);
            match recognizer.push(byte) {
                Verdict::More => {}
                Verdict::No => {
                    self.recognizer = None;
                    break;
                }
                Verdict::Body { layout, len } => {
                    let start = position + at as u64 + 1;
                    *self = Self::new(if len == Some(0) { Layout::Auto } else { layout }, start);
                    self.current.end =
                        len.filter(|&len| len > 0).and_then(|len| start.checked_add(len));
                    return at + 1;
                }
            }
        }
        bytes.len()
    }
}
