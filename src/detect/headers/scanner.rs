//! Finding headers at any place: in an archive, in a message, or after another file.

use alloc::boxed::Box;

use super::magic::{MAGIC, is_magic};
use super::recognizer::Recognizer;
use super::verdict::Verdict;
use crate::format::Layout;
use crate::model::Budget;
use crate::simd::vectorized;

/// The places that are tested at once.
const PLACES: usize = 64;
/// Scanning goes at about this many bytes for each unit of work.
const SCANNED_PER_WORK: usize = 4;
/// The work of reading one byte of a header.
const HEADER_WORK: usize = 10;

/// A header that has just ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::detect) struct Found {
    /// How many of the scanned bytes come before the body.
    pub passed: usize,
    pub layout: Layout,
    /// The bytes of the body, if the header says.
    pub len: Option<u64>,
}

/// What it finds does not depend on how the content is sliced.
#[derive(Debug, Default)]
pub(in crate::detect) struct Scanner {
    /// The last bytes, with which a magic may have begun.
    tail: [u8; MAGIC - 1],
    /// While the last magic may still turn out to start a header.
    recognizer: Option<Box<Recognizer>>,
}

impl Scanner {
    /// Whether it is within what may be a header.
    pub fn is_reading(&self) -> bool {
        self.recognizer.is_some()
    }

    /// Passes `bytes`, but only as far as the end of the first header.
    pub fn scan(&mut self, bytes: &[u8], budget: &mut Budget) -> Option<Found> {
        budget.spend(bytes.len() / SCANNED_PER_WORK);
        let mut passed = 0;
        while passed < bytes.len() {
            if !self.is_reading() && passed >= MAGIC - 1 {
                passed += without_magic(&bytes[passed - (MAGIC - 1)..]);
                self.tail = [bytes[passed - 2], bytes[passed - 1]];
            }
            let verdict = self.push(*bytes.get(passed)?, budget);
            passed += 1;
            if let Verdict::Body { layout, len } = verdict {
                return Some(Found { passed, layout, len });
            }
        }
        None
    }

    fn push(&mut self, byte: u8, budget: &mut Budget) -> Verdict {
        let magic = [self.tail[0], self.tail[1], byte];
        self.tail = [self.tail[1], byte];
        let recognizer = match &mut self.recognizer {
            Some(recognizer) => recognizer,
            None if is_magic(magic) => {
                let recognizer = self.recognizer.insert(Box::new(Recognizer::new()));
                recognizer.push(magic[0]);
                recognizer.push(magic[1]);
                recognizer
            }
            None => return Verdict::No,
        };
        budget.spend(HEADER_WORK);
        let verdict = recognizer.push(byte);
        if verdict != Verdict::More {
            self.recognizer = None;
        }
        verdict
    }
}

/// At how many places in a row, from the first, no magic starts that lies wholly in `bytes`.
fn without_magic(bytes: &[u8]) -> usize {
    let places = bytes.len() - (MAGIC - 1);
    let found = vectorized!(_simd => {
        let mut clear = 0;
        loop {
            // The last window is padded, since testing its places one by one would take longer.
            let (rest, mut padded) = (&bytes[clear..], [0; PLACES + MAGIC - 1]);
            let window = rest.first_chunk().unwrap_or_else(|| {
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            });
            let place = first_magic(window);
            if place < PLACES || clear + PLACES >= places {
                break clear + place;
            }
            clear += PLACES;
        }
    });
    found.min(places)
}

/// The first place of `window` at which a magic starts, or [`PLACES`].
#[inline(always)]
fn first_magic(window: &[u8; PLACES + MAGIC - 1]) -> usize {
    let (mut starts, mut any) = ([0; PLACES], 0);
    for at in 0..PLACES {
        starts[at] = u8::from(is_magic([window[at], window[at + 1], window[at + 2]]));
        any |= starts[at];
    }
    if any == 0 { PLACES } else { starts.iter().take_while(|&&start| start == 0).count() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    #[test]
    fn a_header_is_found_at_any_place_in_any_slices() {
        let (decoys, header) = (b"FORMER SIMPLE RIFLES P5 x ".repeat(9), b"P5 7 3 255\n");
        for before in (0..decoys.len()).step_by(26).chain([decoys.len()]) {
            for gap in [0, 1, 61, 62, 63, 64, 200] {
                let content = [&decoys[..before], &[0; 200][..gap], header, &[9; 99]].concat();
                for slice in [1, 2, 3, 70, 1000] {
                    let mut scanner = Scanner::default();
                    let ends = content.chunks(slice).enumerate().filter_map(|(index, bytes)| {
                        Some(index * slice + scanner.scan(bytes, &mut Budget::new())?.passed)
                    });
                    assert_eq!(ends.collect::<Vec<_>>(), [before + gap + header.len()]);
                }
            }
        }
    }
}
