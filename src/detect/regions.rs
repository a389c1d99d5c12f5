//! Cutting the content into stretches that each have one layout: declared, or from a file header.

use super::headers::{Found, Scanner};
use crate::format::{Layout, Shape};
use crate::model::{Budget, Tuning};

/// A shorter body does not pay for two switches, unless its file is the first of the content.
const SHORTEST_BODY: u64 = 512;
/// A body's model may take the memory of the one that has learnt the bytes before it. So the body
/// must be this part of those bytes, though it need not be longer than the second figure.
const ONE_IN: u64 = 16;
const LONG_BODY: u64 = 32 << 10;
/// The first file, and the one whose layout was declared, starts within so many bytes.
const LEAD: u64 = 256;

/// Who says what layout a region has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Authority {
    /// The caller, whose layout holds. Only its phase may be in doubt.
    Caller,
    /// A file header, whose layout is a hint.
    Header,
    /// Nobody: the layout is [`Layout::Auto`].
    Nobody,
}

/// A stretch of content under one layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    pub layout: Layout,
    pub authority: Authority,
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
    /// While a file header may end the region.
    scanner: Option<Scanner>,
}

impl Regions {
    /// Content of a declared `layout` that starts at position `start`.
    pub fn new(layout: Layout, start: u64) -> Self {
        let authority = if layout == Layout::Auto { Authority::Nobody } else { Authority::Caller };
        let scanner = (!matches!(layout, Layout::Bytes | Layout::Bits)).then(Scanner::default);
        Self { current: Region { layout, authority, start, end: None }, scanner }
    }

    /// Passes as many of `bytes`, which start at `position`, as lie in the current region, and says
    /// how many that were. If they end it, the next one becomes current.
    #[inline]
    pub fn pass(
        &mut self,
        bytes: &[u8],
        position: u64,
        tuning: &Tuning,
        budget: &mut Budget,
    ) -> usize {
        if let Some(end) = self.current.end.filter(|end| end - position <= bytes.len() as u64) {
            *self = Self::new(Layout::Auto, end);
            return (end - position) as usize;
        }
        let is_declared = self.current.authority == Authority::Caller;
        let reach = if is_declared { LEAD } else { tuning.header_reach };
        let within = reach.saturating_sub(position - self.current.start);
        match &self.scanner {
            Some(scanner) if within > 0 || scanner.is_reading() => {
                self.scan(bytes, position, within.min(bytes.len() as u64) as usize, budget)
            }
            _ => bytes.len(),
        }
    }

    /// The same, where a header may start in the first `within` of `bytes`.
    fn scan(&mut self, bytes: &[u8], position: u64, within: usize, budget: &mut Budget) -> usize {
        let mut passed = 0;
        while let Some(scanner) = self.scanner.as_mut().filter(|_| passed < bytes.len()) {
            let end = match passed < within {
                true => within,
                false if scanner.is_reading() => passed + 1,
                false => break,
            };
            let found = scanner.scan(&bytes[passed..end], budget);
            passed = found.map_or(end, |found| passed + found.passed);
            if let Some(body) = found.and_then(|found| self.body(found, position + passed as u64)) {
                let is_open = body.authority == Authority::Header && body.end.is_none();
                *self = Self { current: body, scanner: is_open.then(Scanner::default) };
                return passed;
            }
        }
        bytes.len()
    }

    /// The region that a header announces from `start` on, if it is worth ending the current one.
    fn body(&self, Found { layout, len, .. }: Found, start: u64) -> Option<Region> {
        let before = start - self.current.start;
        let is_worth = match self.current.authority {
            Authority::Caller => {
                let agrees = layout.period() == self.current.layout.period();
                return agrees.then_some(Region { start, ..self.current });
            }
            // The direct planner counts on regions of unknown length being long.
            Authority::Header => before >= LONG_BODY,
            Authority::Nobody => {
                let shortest = (before / ONE_IN).clamp(SHORTEST_BODY, LONG_BODY);
                start <= LEAD || len.is_none_or(|len| len >= shortest)
            }
        };
        let end = len.and_then(|len| start.checked_add(len));
        is_worth.then_some(Region { layout, authority: Authority::Header, start, end })
    }
}
