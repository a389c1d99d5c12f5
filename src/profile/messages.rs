//! The whole messages that make a primer for packets.
//!
//! Packets learn nothing, so the primer's odds must be those of the source. It is therefore an even
//! draw, where a primer for streams is chosen to cover as much as it can.

use alloc::{collections::BinaryHeap, vec::Vec};

use super::corpus::scramble;
use crate::model::Primer;
use crate::models::text::MAX_PRIMER;

/// The most bytes that are kept of one message, so that a primer holds several.
pub(super) const LONGEST_MESSAGE: usize = MAX_PRIMER / 4;

/// Each message draws a lot, and those with the lowest lots that fit a primer are kept.
#[derive(Clone, Default)]
pub(super) struct MessageSample {
    /// The lot, the number and the bytes of each.
    kept: BinaryHeap<(u64, u64, Vec<u8>)>,
    bytes: usize,
    seen: u64,
    /// The lowest lot that was dropped.
    dropped: Option<u64>,
}

impl MessageSample {
    pub fn add(&mut self, message: &[u8]) {
        self.seen += 1;
        let (lot, message) = (scramble(self.seen), &message[..message.len().min(LONGEST_MESSAGE)]);
        if message.is_empty() || self.dropped.is_some_and(|dropped| lot >= dropped) {
            return;
        }
        self.kept.push((lot, self.seen, message.to_vec()));
        self.bytes += message.len();
        while self.bytes > MAX_PRIMER || self.kept.len() > Primer::MOST_MESSAGES {
            let (lot, _, message) = self.kept.pop().expect("the bytes are those of messages");
            (self.bytes, self.dropped) = (self.bytes - message.len(), Some(lot));
        }
    }

    /// The kept messages, joined in their order, and where each ends; `None` if there are none.
    pub fn primer(&self) -> Option<(Vec<u8>, Vec<u32>)> {
        let mut kept: Vec<_> = self.kept.iter().map(|(_, number, bytes)| (number, bytes)).collect();
        kept.sort_unstable();
        let (mut primer, mut ends) = (Vec::with_capacity(self.bytes), Vec::new());
        for (_, bytes) in kept {
            primer.extend_from_slice(bytes);
            ends.push(primer.len() as u32);
        }
        (!ends.is_empty()).then_some((primer, ends))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_are_drawn_evenly_whatever_their_length() {
        let mut messages = MessageSample::default();
        for number in 0..40_000 {
            messages.add(&[(number / 10_000) as u8; 200][..if number % 2 == 0 { 200 } else { 20 }]);
        }
        let (bytes, ends) = messages.primer().unwrap();
        assert!((MAX_PRIMER - 200..=MAX_PRIMER).contains(&bytes.len()) && bytes.is_sorted());
        let share = |holds: &dyn Fn(&[u8]) -> bool| {
            let primer = Primer { bytes: &bytes, ends: &ends };
            100 * primer.messages().filter(|message| holds(message)).count() / ends.len()
        };
        assert!(share(&|message| message.len() == 20).abs_diff(50) < 5);
        assert!(share(&|message| message[0] == 3).abs_diff(25) < 5);
    }
}
