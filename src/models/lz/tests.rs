//! The two sides against each other, below the stream.

use alloc::{vec, vec::Vec};

use super::decode::LzDecoder;
use super::encode::LzEncoder;
use crate::format::GOLDEN;
use crate::model::{Budget, History, Outcome, Parse};

const SEARCHES: [Parse; 4] = [Parse::Sparse, Parse::Greedy, Parse::Lazy, Parse::Thorough];
const REACH: usize = 1 << 15;
const LONGEST: usize = REACH / 8;

pub(super) struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(GOLDEN);
        let mixed = (self.0 ^ self.0 >> 31).wrapping_mul(GOLDEN);
        ((mixed ^ mixed >> 29).wrapping_mul(GOLDEN) >> 33) as usize % limit
    }

    /// Up to 2^`bits`, and as often small as large.
    pub fn size(&mut self, bits: usize) -> usize {
        let bits = self.below(bits + 1);
        1 + self.below(1 << bits)
    }

    /// Letters, noise, and copies of all lengths from all distances, also beyond the reach.
    pub fn content(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0];
        while bytes.len() < len {
            let (kind, distance) = (self.below(8), self.size(16).min(bytes.len()));
            let bits = if self.below(32) == 0 { 12 } else { 5 };
            for _ in 0..self.size(bits) {
                bytes.push(match kind {
                    0 => self.below(256) as u8,
                    1..=3 => b'a' + self.size(4) as u8,
                    _ => bytes[bytes.len() - distance],
                });
            }
        }
        bytes
    }
}

/// Cuts content into blocks, codes most of them, and gives `decode` each payload with the decoder's
/// side before it. That must then take the block in.
fn for_each_payload(
    seed: u64,
    search: impl Fn(&mut Random) -> Parse,
    mut decode: impl FnMut(&mut LzDecoder, &mut History, &[u8]),
) {
    let mut random = Random(seed);
    let content = random.content(5 * REACH);
    let (mut encoder, mut sent) = (LzEncoder::new(LONGEST), History::new(REACH));
    let (mut decoder, mut received) = (LzDecoder::new(), History::new(REACH));
    let mut rest = &content[..];
    while !rest.is_empty() {
        let len = if random.below(4) == 0 { LONGEST } else { random.size(12) };
        let block = rest.split_off(..len.min(rest.len()).min(sent.room_after(sent.end())));
        let (block, search, mut payload) = (block.unwrap(), search(&mut random), Vec::new());
        sent.extend(block);
        let mut outcome =
            if random.below(10) == 0 { Outcome::Declined } else { Outcome::Unfinished };
        while outcome == Outcome::Unfinished {
            outcome = encoder.encode(&sent, block.len(), search, &mut payload, &mut Budget::new());
        }
        if outcome == Outcome::Coded {
            assert!(payload.len() <= block.len() + 1);
            decode(&mut decoder, &mut received, &payload);
        } else {
            assert!(payload.is_empty());
            received.extend(block);
        }
        // Wide copies have left every other byte of the ring as it was.
        let (ring, beyond) = received.ring().split_at(sent.ring().len());
        assert!(ring == sent.ring() && beyond.iter().all(|&byte| byte == 0));
        assert_eq!(received.end(), sent.end());
    }
}

fn decode(decoder: &mut LzDecoder, history: &mut History, payload: &[u8]) {
    decoder.decode(payload, LONGEST, history, &mut Budget::new()).unwrap();
}

#[test]
fn both_forms_come_back_under_each_search_and_under_a_mix() {
    for seed in 0..3 {
        let mut long = Vec::new();
        for search in SEARCHES {
            for_each_payload(seed, |_| search, decode);
        }
        let any = |random: &mut Random| SEARCHES[random.below(SEARCHES.len())];
        for_each_payload(seed, any, |decoder, history, payload| {
            long.push(payload.ends_with(&[0]));
            decode(decoder, history, payload);
        });
        assert!(long.contains(&true) && long.contains(&false));
    }
}

#[test]
fn damage_gives_an_error_or_a_block_and_spares_the_newer_history() {
    let (mut random, mut errors) = (Random(7), 0);
    for_each_payload(
        9,
        |_| Parse::Greedy,
        |decoder, history, payload| {
            for _ in 0..40 {
                let (mut damaged, mut after) = (payload.to_vec(), history.clone());
                let at = (random.size(12) - 1) % damaged.len();
                match random.below(8) {
                    0 => damaged.truncate(at),
                    1 => damaged[at..].fill(random.below(2) as u8 * 0xFF),
                    _ => damaged[at] ^= 1 << random.below(8),
                }
                let result =
                    decoder.clone().decode(&damaged, LONGEST, &mut after, &mut Budget::new());
                let len = (after.end() - history.end()) as usize;
                assert!(if result.is_ok() { (1..=LONGEST).contains(&len) } else { len == 0 });
                errors += usize::from(result.is_err());
                let (mut old, mut new) = ([0; REACH / 2], [0; REACH / 2]);
                let from = history.end().wrapping_sub(old.len() as u64);
                history.copy(from, &mut old);
                after.copy(from, &mut new);
                assert!(old == new);
            }
            decode(decoder, history, payload);
        },
    );
    assert!(errors > 1000, "{errors}");
}

#[test]
fn a_match_from_before_the_first_byte_is_refused() {
    let (mut encoder, mut sent, mut payload) =
        (LzEncoder::new(LONGEST), History::new(REACH), vec![]);
    sent.extend(b"what only the sender has, what only the sender has");
    let outcome = encoder.encode(&sent, 24, Parse::Greedy, &mut payload, &mut Budget::new());
    assert_eq!(outcome, Outcome::Coded);
    let (mut decoder, mut received) = (LzDecoder::new(), History::new(REACH));
    received.extend(&[0; 25]);
    let result = decoder.decode(&payload, LONGEST, &mut received, &mut Budget::new());
    assert_eq!(result, Err(super::decode::copy::TOO_FAR));
}

#[test]
fn pauses_do_not_change_the_payload() {
    let mut history = History::new(1 << 20);
    history.extend(&Random(3).content(200_000));
    for search in SEARCHES {
        let payloads = [0, Budget::SHARE].map(|spent| {
            let (mut encoder, mut payload) = (LzEncoder::new(1 << 17), Vec::new());
            loop {
                let mut budget = Budget::new();
                budget.spend(spent);
                if encoder.encode(&history, 1 << 16, search, &mut payload, &mut budget)
                    == Outcome::Coded
                {
                    return payload;
                }
            }
        });
        assert!(payloads[0] == payloads[1]);
    }
}
