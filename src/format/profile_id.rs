//! The name by which a header asks for a profile.

use core::fmt;

/// The identity of a [`Profile`](crate::Profile): the CRC-32 of its file, shown as eight hex digits.
///
/// It tells profiles apart that were mixed up by accident. It is no defence against forgery.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProfileId(u32);

impl ProfileId {
    pub(crate) const fn new(checksum: u32) -> Self {
        Self(checksum)
    }

    /// The identity as a number.
    pub const fn get(self) -> u32 {
        self.0
    }
}

impl fmt::Display for ProfileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}

impl fmt::Debug for ProfileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ProfileId({self})")
    }
}
