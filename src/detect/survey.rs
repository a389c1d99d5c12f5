//! A first look at a chunk, at a small fraction of a nanosecond a byte.

use crate::model::{Budget, Character, LEAST_JUDGED};

pub(super) fn character(chunk: &[u8], budget: &mut Budget) -> Character {
    budget.spend(100 + chunk.len() / 4);
    if chunk.len() >= LEAST_JUDGED && chunk[1..] == chunk[..chunk.len() - 1] {
        Character::Constant
    } else if is_printable(chunk) && is_utf8(chunk) && !is_smooth(chunk) {
        Character::Plain
    } else {
        Character::Other
    }
}

/// How many of `pairs` pass `test`. Summing in bytes is what lets the loop fill a vector.
#[inline(always)]
fn count(first: &[u8], second: &[u8], test: impl Fn(u8, u8) -> bool) -> usize {
    let pieces = first.chunks(128).zip(second.chunks(128));
    pieces
        .map(|(a, b)| a.iter().zip(b).map(|(&a, &b)| u8::from(test(a, b))).sum::<u8>() as usize)
        .sum()
}

fn is_printable(chunk: &[u8]) -> bool {
    let controls = count(chunk, chunk, |byte, _| (byte < b' ') & !matches!(byte, b'\t'..=b'\r'));
    controls <= chunk.len() / 64
}

/// Either end of the chunk may cut a character.
fn is_utf8(chunk: &[u8]) -> bool {
    let cut = chunk.iter().take(3).take_while(|&&byte| byte & 0xc0 == 0x80).count();
    core::str::from_utf8(&chunk[cut..]).err().is_none_or(|error| error.error_len().is_none())
}

/// Whether most changes are small, as in an 8-bit signal that happens to stay among the printable
/// characters. Random digits, the smoothest text, have two in three.
fn is_smooth(chunk: &[u8]) -> bool {
    let Some(start) = chunk.first_chunk::<256>() else { return false };
    let changes = count(start, &start[1..], |a, b| a != b);
    let small = count(start, &start[1..], |a, b| matches!(a.abs_diff(b), 1..=4));
    5 * small > 4 * changes
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    #[test]
    fn chunks_are_told_apart() {
        let of = |chunk: &[u8]| character(chunk, &mut Budget::new());
        let words =
            "größer als\tπ, \u{1b}[1m und kleiner als die meisten anderen Zahlen, die es gibt\r\n";
        assert_eq!(of(words.repeat(9).as_bytes()), Character::Plain);
        assert_eq!(of(&"ππππ".as_bytes()[1..7]), Character::Plain);
        assert_eq!(of(&[b' '; LEAST_JUDGED]), Character::Constant);
        assert_eq!(of(b"a\0b\0c\0"), Character::Other);
        assert_eq!(of(b"abc\xff\xfedef"), Character::Other);
        let wave: Vec<u8> = (0..600u32).map(|i| 60 + (i % 40).abs_diff(20) as u8).collect();
        assert_eq!(of(&wave), Character::Other);
    }
}
