//! Samples in bytes, as words of 64 bits.

use crate::format::{ByteOrder, Sample};
use crate::model::History;

/// How one channel's samples are stored. A word is a sample with its sign extended, or with zeros
/// above it if it is an unsigned integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Storage {
    pub sample: Sample,
    pub order: ByteOrder,
}

/// Calls a function with the size of a sample as a constant.
macro_rules! by_size {
    ($storage:ident.$function:ident($($argument:expr),*)) => {
        match $storage.size() {
            1 => $storage.$function::<1, _>($($argument),*),
            2 => $storage.$function::<2, _>($($argument),*),
            3 => $storage.$function::<3, _>($($argument),*),
            4 => $storage.$function::<4, _>($($argument),*),
            _ => $storage.$function::<8, _>($($argument),*),
        }
    };
}

impl Storage {
    #[inline(always)]
    pub fn size(self) -> usize {
        self.sample.bytes()
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        8 * self.size() as u32
    }

    pub fn is_float(self) -> bool {
        matches!(self.sample, Sample::F16 | Sample::Bf16 | Sample::F32 | Sample::F64)
    }

    /// The bits of a word that may be set.
    #[inline(always)]
    fn kept(self) -> i64 {
        match self.sample {
            Sample::U8 | Sample::U16 | Sample::U24 | Sample::U32 => (1 << self.bits()) - 1,
            _ => -1,
        }
    }

    /// The word of the sample that `bytes` start with.
    #[inline(always)]
    pub fn word(self, bytes: [u8; 8]) -> i64 {
        let spare = 64 - self.bits();
        let top = match self.order {
            ByteOrder::Little => i64::from_le_bytes(bytes) << spare,
            ByteOrder::Big => i64::from_be_bytes(bytes),
        };
        top >> spare & self.kept()
    }

    #[inline(always)]
    pub fn word_at(self, history: &History, position: u64) -> i64 {
        self.word(history.array(position))
    }

    /// The word of a sample that would end at `position`, or 0 if the content starts later.
    #[inline(always)]
    pub fn word_before(self, history: &History, position: u64) -> i64 {
        position.checked_sub(self.size() as u64).map_or(0, |start| self.word_at(history, start))
    }

    /// Hands `take` each of `words` with the word of a sample. Samples are `stride` bytes apart.
    #[inline(always)]
    pub fn load(
        self,
        bytes: &[u8],
        stride: usize,
        words: &mut [i64],
        take: impl Fn(&mut i64, i64),
    ) {
        by_size!(self.load_sized(bytes, stride, words, take));
    }

    #[inline(always)]
    fn load_sized<const SIZE: usize, F: Fn(&mut i64, i64)>(
        self,
        bytes: &[u8],
        stride: usize,
        words: &mut [i64],
        take: F,
    ) {
        let (spare, kept) = (64 - 8 * SIZE, self.kept());
        let widened = |sample: &[u8; SIZE]| {
            let mut wide = [0; 8];
            wide[..SIZE].copy_from_slice(sample);
            wide
        };
        match self.order {
            ByteOrder::Little => each_sample(
                bytes,
                stride,
                words,
                #[inline(always)]
                |word, sample| {
                    take(word, i64::from_le_bytes(widened(sample)) << spare >> spare & kept);
                },
            ),
            ByteOrder::Big => each_sample(
                bytes,
                stride,
                words,
                #[inline(always)]
                |word, sample| {
                    take(word, i64::from_be_bytes(widened(sample)) >> spare & kept);
                },
            ),
        }
    }

    /// Writes the low bytes of each item's word as a sample. Samples are `stride` bytes apart.
    #[inline(always)]
    pub fn store<T: Copy>(
        self,
        items: &[T],
        bytes: &mut [u8],
        stride: usize,
        word: impl FnMut(T) -> i64,
    ) {
        by_size!(self.store_sized(items, bytes, stride, word));
    }

    #[inline(always)]
    fn store_sized<const SIZE: usize, T: Copy>(
        self,
        items: &[T],
        bytes: &mut [u8],
        stride: usize,
        mut word: impl FnMut(T) -> i64,
    ) {
        match self.order {
            ByteOrder::Little => each_place::<SIZE, T>(
                items,
                bytes,
                stride,
                #[inline(always)]
                |item, place| {
                    place.copy_from_slice(&word(item).to_le_bytes()[..SIZE]);
                },
            ),
            ByteOrder::Big => each_place::<SIZE, T>(
                items,
                bytes,
                stride,
                #[inline(always)]
                |item, place| {
                    place.copy_from_slice(&word(item).to_be_bytes()[8 - SIZE..]);
                },
            ),
        }
    }
}

/// Pairs words with samples. One channel has a loop of its own, which the compiler vectorises.
#[inline(always)]
fn each_sample<const SIZE: usize>(
    bytes: &[u8],
    stride: usize,
    words: &mut [i64],
    take: impl Fn(&mut i64, &[u8; SIZE]),
) {
    if stride == SIZE {
        return words
            .iter_mut()
            .zip(bytes.as_chunks().0)
            .for_each(|(word, sample)| take(word, sample));
    }
    // The last sample's frame may be incomplete.
    let Some((last, words)) = words.split_last_mut() else { return };
    let (frames, tail) = bytes.split_at(words.len() * stride);
    assert!(stride >= SIZE);
    for (word, frame) in words.iter_mut().zip(frames.chunks_exact(stride)) {
        take(word, &frame.as_chunks().0[0]);
    }
    take(last, &tail.as_chunks().0[0]);
}

/// As [`each_sample`], to write the samples.
#[inline(always)]
fn each_place<const SIZE: usize, T: Copy>(
    items: &[T],
    bytes: &mut [u8],
    stride: usize,
    mut put: impl FnMut(T, &mut [u8]),
) {
    if stride == SIZE {
        for (&item, place) in items.iter().zip(bytes.as_chunks_mut::<SIZE>().0) {
            put(item, place);
        }
    } else if let Some((&last, items)) = items.split_last() {
        let (frames, tail) = bytes.split_at_mut(items.len() * stride);
        assert!(stride >= SIZE);
        for (&item, frame) in items.iter().zip(frames.chunks_exact_mut(stride)) {
            put(item, &mut frame[..SIZE]);
        }
        put(last, &mut tail[..SIZE]);
    }
}
