//! The units in which content is priced. Costs are in units of [`BIT`](crate::entropy::BIT).

/// The bytes that share one cost.
pub(crate) const CELL: usize = 32;
/// The most bytes that are priced at once.
pub(crate) const CHUNK: usize = 2048;
/// The fewest bytes that are judged by themselves. Shorter chunks are judged by what came before.
pub(crate) const LEAST_JUDGED: usize = 512;

/// A cost for each cell of a chunk. The last cell may be short.
pub(crate) type CellCosts = [u32; CHUNK / CELL];

/// The same `rate` for each of `len` bytes.
pub(crate) fn flat(len: usize, rate: u32) -> CellCosts {
    core::array::from_fn(|cell| rate * len.saturating_sub(cell * CELL).min(CELL) as u32)
}

pub(crate) fn total(costs: &CellCosts) -> u64 {
    costs.iter().copied().map(u64::from).sum()
}
