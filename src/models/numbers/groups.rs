//! A long series: as it is or, if it is mostly zeros, as their runs and the values between them.

use alloc::vec::Vec;

use fearless_simd::Simd;

use super::bits::{LsbReader, LsbWriter, unzigzag, zigzag};
use super::dense::{GROUP, read_dense, write_dense};
use crate::model::Invalid;

/// A series goes as runs of zeros and the values between them if at most 3 in 10 are not 0.
const SPARSE_TENTHS: usize = 3;

/// What a coder of series keeps only to save allocating it.
#[derive(Default)]
pub(super) struct Groups {
    /// The runs of a sparse series, and then its values.
    sparse: Vec<i32>,
}

impl Groups {
    /// The most bytes that a decoder holds for each value of its longest series.
    pub const BYTES_A_VALUE: usize = 4;

    /// Writes the first `len` values, and spoils them. `values` has room for whole groups.
    pub fn write<S: Simd>(
        &mut self,
        simd: S,
        values: &mut [i32],
        len: usize,
        out: &mut LsbWriter<'_>,
    ) {
        let others = simd.vectorize(
            #[inline(always)]
            || values[..len].iter().map(|&value| u32::from(value != 0)).sum::<u32>() as usize,
        );
        if !out.flag(others * 10 <= len * SPARSE_TENTHS) {
            return write_dense(simd, values, len, out);
        }
        out.small(others);
        if others == 0 {
            return;
        }
        let (runs, kept) = halves(&mut self.sparse, others);
        let (mut found, mut next) = (0, 0);
        for (start, group) in (0..).step_by(GROUP).zip(values[..len].chunks(GROUP)) {
            let mut places =
                group.iter().rev().fold(0u32, |places, &value| places << 1 | u32::from(value != 0));
            while places != 0 {
                let at = start + places.trailing_zeros() as usize;
                runs[found] = unzigzag((at - next) as u64) as i32;
                kept[found] = unzigzag(zigzag(values[at].into()) - 1) as i32;
                (found, next, places) = (found + 1, at + 1, places & (places - 1));
            }
        }
        write_dense(simd, runs, others, out);
        write_dense(simd, kept, others, out);
    }

    /// Reads `len` values. `values` has room for whole groups, and may be spoiled up to there.
    pub fn read<S: Simd>(
        &mut self,
        simd: S,
        input: &mut LsbReader<'_>,
        values: &mut [i32],
        len: usize,
    ) -> Result<(), Invalid> {
        if !input.flag() {
            return read_dense(simd, input, values, len);
        }
        let (others, values) = (input.small(), &mut values[..len]);
        values.fill(0);
        if others == 0 {
            return Ok(());
        }
        if others * 2 > len {
            return Err(Invalid("a sparse series with too many values"));
        }
        let (runs, kept) = halves(&mut self.sparse, others);
        read_dense(simd, input, runs, others)?;
        read_dense(simd, input, kept, others)?;
        let mut next = 0usize;
        for (&run, &value) in runs[..others].iter().zip(&*kept) {
            let at = next.saturating_add(zigzag(run.into()) as usize);
            let place = values.get_mut(at).ok_or(Invalid("a run of zeros beyond its series"))?;
            (*place, next) = (unzigzag(zigzag(value.into()) + 1) as i32, at + 1);
        }
        Ok(())
    }
}

/// Makes `buffer` at least `len` long, with no more room than that.
#[inline(always)]
pub(super) fn grow<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        buffer.reserve_exact(len - buffer.len());
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

/// Two parts of `buffer`, each with room for `len` values in whole groups.
fn halves(buffer: &mut Vec<i32>, len: usize) -> (&mut [i32], &mut [i32]) {
    let room = len.next_multiple_of(GROUP);
    grow(buffer, 2 * room).split_at_mut(room)
}
