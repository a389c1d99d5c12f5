//! What the work on an input came to.

#[derive(Clone, Copy, Debug)]
pub struct Totals {
    pub read: u64,
    pub written: u64,
}
