//! The pixels around the next byte: eight rows above it, and its own row to the left.

/// A one in each row of a [`Patch`].
pub(super) const EACH_ROW: u64 = 0x0101_0101_0101_0101;

/// Eight pixels of each of the eight rows above. Byte `i`, from the least significant, is the row
/// `i + 1` above, with its leftmost pixel on top.
pub(super) type Patch = u64;
pub(super) const PATCH_BYTES: usize = 8;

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

/// A place in a row. The rows above it are a patch for each byte, and a white one beyond the edge.
#[derive(Clone, Copy, Debug)]
pub(super) struct RowCursor {
    /// Which byte of its row comes next.
    pub column: usize,
    /// The patch to the left, as it was before this row was added to it.
    upper_left: Patch,
    left: u32,
}

impl RowCursor {
    /// At `column`, with only white to the left of it.
    #[inline(always)]
    pub const fn at(column: usize) -> Self {
        Self { column, upper_left: 0, left: 0 }
    }

    #[inline(always)]
    pub fn surround(self, patches: &[Patch]) -> Surround {
        let (upper, upper_right) = (patches[self.column], patches[self.column + 1]);
        Surround { upper_left: self.upper_left, upper, upper_right, left: self.left }
    }

    /// Makes `byte` the nearest row of its patch, and moves past it.
    #[inline(always)]
    pub fn push(&mut self, patches: &mut [Patch], byte: u8) {
        self.shift(&mut patches[self.column], byte);
    }

    /// The same for `len` bytes of background.
    #[inline(always)]
    pub fn push_background(&mut self, patches: &mut [Patch], len: usize) {
        let background = (self.left & 1).wrapping_neg() as u8;
        for patch in &mut patches[self.column..][..len] {
            self.shift(patch, background);
        }
    }

    #[inline(always)]
    fn shift(&mut self, patch: &mut Patch, byte: u8) {
        self.upper_left = core::mem::replace(patch, *patch << u8::BITS | Patch::from(byte));
        self.left = self.left << u8::BITS | u32::from(byte);
        self.column += 1;
    }
}
