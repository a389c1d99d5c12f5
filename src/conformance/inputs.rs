//! The content, the cuts and the damage that a model is tried on.

use alloc::{format, string::String, vec::Vec};

use crate::format::GOLDEN;
use crate::model::{Entry, History, Setup};

/// The most of a sample that is used, and the length of each made-up content.
const LONGEST_SAMPLE: usize = 16 << 10;
const MADE_UP: u64 = 6000;
/// The lengths of spans and blocks, over and over.
const LENGTHS: [usize; 9] = [1, 3, 77, 2, 700, 32, 1, 4096, 255];
/// So many calls in a row without a byte are a stall. The slowest built-in model fills its largest
/// tables in a hundredth of that, even when each call has next to no budget.
pub(super) const MOST_IDLE_CALLS: usize = 100_000;
/// How many damaged wires are tried for each content.
pub(super) const DAMAGED_WIRES: u64 = 16;

/// A stretch of content, and whether it goes to some other model.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    Own(&'a [u8]),
    Foreign(&'a [u8]),
}

pub(super) fn random(seed: u64, at: u64) -> u8 {
    let mixed = (seed << 32 | at).wrapping_mul(GOLDEN);
    ((mixed ^ mixed >> 32).wrapping_mul(GOLDEN) >> 56) as u8
}

/// Each content with its name.
pub(super) fn contents(samples: &[&[u8]]) -> Vec<(String, Vec<u8>)> {
    let made_up = |name: &str, byte: fn(u64) -> u8| (name.into(), (0..MADE_UP).map(byte).collect());
    let given = samples.iter().enumerate().map(|(index, sample)| {
        (format!("sample {index}"), sample[..sample.len().min(LONGEST_SAMPLE)].to_vec())
    });
    let made_up = [
        made_up("noise", |at| random(0, at)),
        made_up("runs of zeros and of ones", |at| if at < MADE_UP / 2 { 0 } else { u8::MAX }),
        made_up("ramps", |at| at as u8),
    ];
    given.chain(made_up).collect()
}

/// `content` in pieces. `most` says how long one may be that starts at a position.
pub(super) fn pieces(content: &[u8], most: impl Fn(usize) -> usize) -> Vec<Piece<'_>> {
    /// One piece in so many is foreign. It has no factor in common with the number of lengths.
    const FOREIGN_ONE_IN: usize = 7;
    let (mut pieces, mut rest) = (Vec::new(), content);
    while !rest.is_empty() {
        let len = LENGTHS[pieces.len() % LENGTHS.len()].min(most(content.len() - rest.len()));
        let piece;
        (piece, rest) = rest.split_at(len.min(rest.len()));
        let is_foreign = pieces.len() % FOREIGN_ONE_IN == 3;
        pieces.push(if is_foreign { Piece::Foreign(piece) } else { Piece::Own(piece) });
    }
    pieces
}

/// The bytes of one of the model's own pieces, and how it enters them. A foreign piece goes straight to
/// the history. `own_end` is where the last piece ended that the model coded.
pub(super) fn enter<'a>(
    piece: Piece<'a>,
    setup: &Setup<'_>,
    history: &mut History,
    own_end: &mut Option<u64>,
) -> Option<(&'a [u8], Entry)> {
    let start = history.end();
    match piece {
        Piece::Foreign(bytes) => {
            history.extend(bytes);
            None
        }
        Piece::Own(bytes) if own_end.replace(start + bytes.len() as u64) == Some(start) => {
            Some((bytes, Entry::Continues))
        }
        Piece::Own(bytes) => {
            Some((bytes, Entry::Enters { phase: start as usize % setup.layout.period() }))
        }
    }
}

/// `wire` with some bytes changed. Random ones follow a model's own odds, and rows of zeros and of
/// ones lead to its extreme symbols.
pub(super) fn damaged(wire: &[u8], seed: u64) -> Vec<u8> {
    let start = usize::from(random(seed, 0)) * wire.len() / 256 * (seed as usize % 2);
    let changed = (start..wire.len()).map(|at| match seed / 2 % 4 {
        0 if at > start => wire[at],
        1 if random(seed, at as u64 / 16) < 128 => 0,
        2 if random(seed, at as u64 / 16) < 128 => u8::MAX,
        _ => random(seed, 1 + at as u64),
    });
    wire[..start].iter().copied().chain(changed).collect()
}
