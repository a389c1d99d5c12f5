//! A look at a block that costs next to nothing: could it be samples at all?

use super::outline::{self, Outline};
use super::periods::{self, GLANCED};
use crate::format::{Channels, Layout, Shape};
use crate::model::{Block, Budget};

/// The fewest bytes that can be glanced at.
pub(crate) const LEAST_GLANCED: usize = 1536;
/// The bytes that are searched for long frames, which may be a kibibyte shorter.
const SEARCHED: usize = 3080;
/// The bytes that tell text from the rest.
const TASTED: usize = 128;

/// What one stretch of a block looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Look {
    /// Nearly all of it is 0 or 255, as in silence or a bitmap. That speaks for nothing.
    Blank,
    /// Text, or anything else without a period.
    Shapeless,
    /// Its bytes are like those so far before them. The less so, the more they can tell of a shape.
    Periodic { period: usize, distance: u32 },
}

impl Look {
    fn at(bytes: &[u8], budget: &mut Budget) -> Self {
        let count = |test: fn(u8) -> bool| {
            usize::from(bytes[..TASTED].iter().map(|&byte| u8::from(test(byte))).sum::<u8>())
        };
        // Text in any script, and messages that are mostly text, have few control codes.
        let controls = count(|byte| byte < 0x20 && !matches!(byte, b'\t' | b'\n' | b'\r'));
        let printable = count(|byte| matches!(byte, 0x20..0x7F | b'\t' | b'\n' | b'\r'));
        let extreme = count(|byte| matches!(byte, 0 | 0xFF));
        if controls <= TASTED / 16 && printable >= TASTED * 15 / 16 {
            return Self::Shapeless;
        }
        if extreme > TASTED * 15 / 16 {
            return Self::Blank;
        }
        let repeated = || bytes[..=TASTED].windows(2).filter(|two| two[0] == two[1]).count();
        match periods::glance(bytes, budget) {
            // Bytes that are mostly the same are runs, not a signal.
            Some((1, _)) if extreme > TASTED / 4 || repeated() > TASTED * 3 / 4 => Self::Shapeless,
            Some((period, distance)) => Self::Periodic { period, distance },
            None => Self::Shapeless,
        }
    }
}

/// Signs that a block holds samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Glance {
    /// A frame's length, or a multiple or a divisor of it.
    pub period: usize,
    /// The position at which the stretch that shows it best ends.
    end: u64,
}

impl Glance {
    /// The signs, if more stretches of `block` agree on a period than have none.
    pub fn at(block: Block<'_>, budget: &mut Budget) -> Option<Self> {
        let (mut found, mut votes): (Option<(Self, u32)>, i32) = (None, 0);
        for (position, bytes) in block.stretches(GLANCED) {
            match Look::at(bytes, budget) {
                Look::Blank => {}
                Look::Periodic { period, distance }
                    if found.is_none_or(|old| old.0.suits(period)) =>
                {
                    votes += 1;
                    if found.is_none_or(|old| distance > old.1) {
                        found =
                            Some((Self { period, end: position + bytes.len() as u64 }, distance));
                    }
                }
                _ if votes < 0 => return None,
                _ => votes -= 1,
            }
        }
        found.filter(|_| votes > 0).map(|found| found.0)
    }

    /// Whether frames of so many bytes would explain it.
    pub fn suits(self, period: usize) -> bool {
        let (less, more) = (period.min(self.period), period.max(self.period));
        more.is_multiple_of(less) && (less > 1 || self.period == 1)
    }

    /// So many bytes of `block` up to the telling stretch's end, if it has them, and their position.
    fn excerpt(self, block: Block<'_>, len: usize) -> (&[u8], u64) {
        let len = len.min(block.len);
        let position = self.end.saturating_sub(len as u64).max(block.start());
        (block.history.piece(position, len), position)
    }

    /// The likeliest shapes with short frames. The content starts at `content_start` in the history.
    pub fn outlines(
        self,
        block: Block<'_>,
        content_start: u64,
        budget: &mut Budget,
    ) -> [Option<Outline>; 2] {
        let (bytes, position) = self.excerpt(block, GLANCED.max(20 * self.period));
        outline::find(bytes, position - content_start, self.period, budget)
    }

    /// The same samples as in `shape` but in many more channels, if the block shows such frames.
    pub fn widened(self, block: Block<'_>, shape: Shape, budget: &mut Budget) -> Option<Shape> {
        let Layout::Samples(sample, order, _) = shape.layout else { return None };
        let frame = periods::find(self.excerpt(block, SEARCHED).0, budget).long?;
        let channels = Channels::new((frame / sample.bytes()) as u64).ok();
        let layout = Layout::Samples(
            sample,
            order,
            channels.filter(|_| frame.is_multiple_of(sample.bytes()))?,
        );
        Some(Shape { layout, ..shape })
    }
}
