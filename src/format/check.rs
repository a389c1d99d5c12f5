//! Where checksums stand.

/// Where a stream's checks stand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// At the end, and about every 16 KiB of wire or 1 MiB of content.
    #[default]
    Periodic,
    /// There, and at every flush, for four more bytes each.
    Flush,
}
