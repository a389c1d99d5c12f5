//! Counts of bytes.

/// The bytes that went one way through a connection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Totals {
    /// Before encoding, or after decoding.
    pub content: u64,
    /// On the transport.
    pub wire: u64,
}
