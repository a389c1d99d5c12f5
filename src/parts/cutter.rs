//! Where parts end, and which layout each is coded under.

use core::ops::Range;

use super::record::MOST_CONTENT;
use crate::detect::{Recognizer, Verdict};
use crate::format::{Layout, Memory, SettingError};

/// The most content in a part: from 1 KiB to 256 MiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartSize(u32);

impl PartSize {
    /// Each part's models start anew. At this size that costs mixed files under 2% at normal effort.
    const USUAL: usize = 8 << 20;

    /// Parts of so many bytes.
    ///
    /// # Errors
    /// If `bytes` is under 1 KiB or over 256 MiB.
    pub fn new(bytes: u64) -> Result<Self, SettingError> {
        SettingError::check("size of a part in bytes", bytes, 1 << 10, MOST_CONTENT as u64)?;
        Ok(Self(bytes as u32))
    }

    /// The size of a part.
    pub const fn bytes(self) -> usize {
        self.0 as usize
    }

    /// A part that is not well beyond the history would waste a large class.
    fn for_class(memory: Memory) -> Self {
        Self(Self::USUAL.max(2 * memory.history()) as u32)
    }
}

/// Cuts content at whole frames or rows. Only the first part sees a file's header, so what that
/// announces is declared for the others.
#[derive(Debug)]
pub(super) struct Cutter {
    pub size: PartSize,
    /// Until it has judged the start of the content.
    recognizer: Option<Recognizer>,
    /// The stretch of content that has a known layout, and that layout.
    body: Range<u64>,
    layout: Layout,
    /// The content of the current part so far.
    part: Range<u64>,
}

impl Cutter {
    pub fn new(layout: Layout, memory: Memory) -> Self {
        let recognizer = (layout == Layout::Auto).then(Recognizer::new);
        Self {
            size: PartSize::for_class(memory),
            recognizer,
            body: 0..u64::MAX,
            layout,
            part: 0..0,
        }
    }

    pub fn is_full(&self) -> bool {
        self.part.end >= self.part_end()
    }

    /// Adds the start of `content` to the current part, and returns how much that was.
    pub fn take(&mut self, content: &[u8]) -> usize {
        let mut len = (content.len() as u64).min(self.part_end().saturating_sub(self.part.end));
        if let Some(recognizer) = &mut self.recognizer {
            let mut verdicts =
                (1..=len).zip(content).map(|(len, &byte)| (len, recognizer.push(byte)));
            if let Some((judged, verdict)) = verdicts.find(|(_, verdict)| *verdict != Verdict::More)
            {
                self.recognizer = None;
                // The part's end may move, so the rest is left for the next call.
                if let Verdict::Body { layout, len: body_len } = verdict {
                    let start = self.part.end + judged;
                    let end = body_len.map_or(u64::MAX, |len| start.saturating_add(len));
                    (self.body, self.layout, len) = (start..end, layout, judged);
                }
            }
        }
        self.part.end += len;
        len as usize
    }

    /// Ends the current part. Returns its layout, if it starts with a frame or a row of a known one.
    pub fn end_part(&mut self) -> Option<Layout> {
        let start = core::mem::replace(&mut self.part.start, self.part.end);
        (self.body.contains(&start) && self.boundary_before(start) == start).then_some(self.layout)
    }

    fn part_end(&self) -> u64 {
        let start = self.part.start;
        let end = start + u64::from(self.size.0);
        if self.body.contains(&start) {
            let one_row = self.boundary_before(start) + self.layout.period() as u64;
            self.boundary_before(end).max(one_row).min(self.body.end)
        } else if self.body.contains(&end) {
            self.boundary_before(end)
        } else {
            end
        }
    }

    /// The last start of a frame or a row at or before `position`, which is not before the body.
    fn boundary_before(&self, position: u64) -> u64 {
        position - (position - self.body.start) % self.layout.period() as u64
    }
}
