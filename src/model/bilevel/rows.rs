//! The pixels around the next byte: eight rows above it, and its own row to the left.

use alloc::vec::Vec;

/// A one in each row of a [`Patch`].
pub(super) const EACH_ROW: u64 = 0x0101_0101_0101_0101;

/// Eight pixels of each of the eight rows above. Byte `i`, from the least significant, is the row
/// `i + 1` above, with its leftmost pixel on top.
pub(super) type Patch = u64;

/// What is known around the next byte. Pixels outside the image are white.
#[derive(Clone, Copy, Debug)]
pub(super) struct Surround {
    pub upper_left: Patch,
    pub upper: Patch,
    pub upper_right: Patch,
    /// The last 32 pixels of this row, the newest lowest.
    pub left: u32,
}

impl Surround {
    /// A patch in the colour of the last pixel.
    #[inline(always)]
    pub fn background(self) -> Patch {
        Patch::from(self.left & 1).wrapping_neg()
    }

    /// The same pixels, with a one for each that differs from the background.
    #[inline(always)]
    pub fn contrast(self) -> Self {
        let background = self.background();
        Self {
            upper_left: self.upper_left ^ background,
            upper: self.upper ^ background,
            upper_right: self.upper_right ^ background,
            left: self.left ^ background as u32,
        }
    }
}

/// The last eight rows, and a cursor.
pub(super) struct Rows {
    /// A patch for each byte of a row, and a white one beyond the right edge.
    columns: Vec<Patch>,
    column: usize,
    /// The patch to the left, as it was before this row was added to it.
    upper_left: Patch,
    left: u32,
}

impl Rows {
    pub const fn footprint(row_bytes: usize) -> usize {
        (row_bytes + 1) * (Patch::BITS / u8::BITS) as usize
    }

    pub fn new(row_bytes: usize) -> Self {
        Self { columns: alloc::vec![0; row_bytes + 1], column: 0, upper_left: 0, left: 0 }
    }

    /// Which byte of its row comes next.
    #[inline(always)]
    pub fn column(&self) -> usize {
        self.column
    }

    /// The patches above the rest of the row, and the one beyond it.
    #[inline(always)]
    pub fn patches_ahead(&self) -> &[Patch] {
        &self.columns[self.column..]
    }

    #[inline(always)]
    pub fn surround(&self) -> Surround {
        let (upper, upper_right) = (self.columns[self.column], self.columns[self.column + 1]);
        Surround { upper_left: self.upper_left, upper, upper_right, left: self.left }
    }

    /// Moves to `column`, with only white to the left of it.
    #[inline(always)]
    pub fn restart_at(&mut self, column: usize) {
        (self.column, self.upper_left, self.left) = (column, 0, 0);
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        let patch = &mut self.columns[self.column];
        self.upper_left = core::mem::replace(patch, *patch << u8::BITS | Patch::from(byte));
        self.left = self.left << u8::BITS | u32::from(byte);
        self.advance(1);
    }

    /// Passes `len` bytes of background, where the patches above them and the upper left one are
    /// background too, so that none changes. All 32 pixels to the left then count as background.
    #[inline(always)]
    pub fn pass_background(&mut self, len: usize) {
        self.left = (self.left & 1).wrapping_neg();
        self.advance(len);
    }

    #[inline(always)]
    fn advance(&mut self, len: usize) {
        self.column += len;
        if self.column + 1 == self.columns.len() {
            self.restart_at(0);
        }
    }
}
