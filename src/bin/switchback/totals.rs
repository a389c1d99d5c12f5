//! What the work on an input came to.

use switchback::parts::Summary;

#[derive(Clone, Copy, Debug)]
pub struct Transferred {
    pub read: u64,
    pub written: u64,
}

impl From<Summary> for Transferred {
    fn from(summary: Summary) -> Self {
        Self { read: summary.wire, written: summary.content }
    }
}
