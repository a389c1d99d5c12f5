//! The test for noise. It sends declared samples or pixels to `stored`, and spares probes.

use crate::format::Layout;
use crate::model::{CHUNK, LEAST_JUDGED};

/// The bytes of the first, quick look.
const SIEVE: usize = 64;

/// Whether `chunk` shows no structure under `layout`. `before` is the content just before it.
///
/// Noise has evenly spread bytes, and evenly spread differences from the byte one sample back and
/// from the byte one frame or row back. A signal fails one of these in its top bytes at least.
pub(crate) fn is_noise(chunk: &[u8], before: &[u8], layout: Layout) -> bool {
    if chunk.len() < LEAST_JUDGED || stutters(&chunk[..SIEVE]) {
        return false;
    }
    let chunk = &chunk[..chunk.len().min(CHUNK)];
    let size = match layout {
        Layout::Samples(sample, ..) => sample.bytes(),
        Layout::Gray16(..) => 2,
        _ => 1,
    };
    let changes = |lag: usize| {
        let reach = lag.min(before.len());
        let earlier = before[before.len() - reach..].iter().chain(chunk);
        chunk.iter().skip(lag - reach).zip(earlier).map(|(new, old)| new.wrapping_sub(*old))
    };
    // A loud, pure tone has large differences, but they change slowly.
    let bends = |lag: usize| {
        chunk.windows(2 * lag + 1).map(move |three| {
            three[0].wrapping_add(three[2 * lag]).wrapping_sub(three[lag].wrapping_mul(2))
        })
    };
    is_even(chunk.iter().copied())
        && is_even(changes(layout.period()))
        && (size == layout.period() || is_even(changes(size)))
        && is_even(bends(layout.period()))
}

/// Whether one byte in eight equals its neighbour. In noise that is one in 256.
fn stutters(bytes: &[u8]) -> bool {
    bytes.windows(2).filter(|pair| pair[0] == pair[1]).count() >= bytes.len() / 8
}

/// Pearson's chi-squared test. For uniform bytes the statistic is 255 with a deviation of 23; the
/// limit is passed by chance about once in 10^10 times, and by a chunk that could shrink by 1%.
fn is_even(bytes: impl Iterator<Item = u8>) -> bool {
    const LIMIT: u32 = 440;
    let mut counts = [0u16; 256];
    bytes.for_each(|byte| counts[usize::from(byte)] += 1);
    let len: u32 = counts.iter().map(|&count| u32::from(count)).sum();
    let squares: u32 = counts.iter().map(|&count| u32::from(count).pow(2)).sum();
    256 * squares <= (LIMIT + len) * len
}
