//! Where checksums stand.

/// Where a stream's checks stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// At the end, and between two spans or blocks once 16 KiB of wire have gone by. At most 1 MiB
    /// of content lies between two.
    #[default]
    Periodic,
    /// There, and at every flush, for four more bytes each.
    Flush,
}
