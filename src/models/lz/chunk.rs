//! Pieces of fixed size from a slice, for one comparison each.

/// The `N` bytes from `at` on, of which only the low 32 bits count. That tells the compiler that
/// the end cannot overflow.
#[inline(always)]
pub(super) fn chunk<const N: usize>(bytes: &[u8], at: usize) -> Option<&[u8; N]> {
    let at = at as u32 as usize;
    bytes.get(at..at.wrapping_add(N))?.first_chunk()
}

/// The same for writing.
#[inline(always)]
pub(super) fn chunk_mut<const N: usize>(bytes: &mut [u8], at: usize) -> Option<&mut [u8; N]> {
    let at = at as u32 as usize;
    bytes.get_mut(at..at.wrapping_add(N))?.first_chunk_mut()
}
