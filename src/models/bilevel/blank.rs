//! The flags that pass over areas of one colour, white or black, without coding their pixels.

use super::rows::{EACH_ROW, Patch, Surround};
use crate::entropy::{AdaptiveBit, BitTree, Chance, Side, Starved};
use crate::model::Halt;

/// The most bytes that one flag passes over. A group starts at a multiple of this in its row.
pub(super) const GROUP: usize = 8;

/// Before any evidence, one flag in sixteen reports a change of colour.
const NEW_FLAG: AdaptiveBit = AdaptiveBit::new(Chance::new(Chance::SCALE / 16), 2);
/// What a change adds to the activity. An eighth of it fades at each byte flag and three quarters
/// at a group's, so it stays under 2^9, and one change is forgotten after some 20 blank bytes.
const ACTIVITY_OF_CHANGE: u32 = 64;
/// The bit lengths that the activity can have.
const ACTIVITY_LEVELS: usize = 10;

/// The two rows above, and the three.
const TWO_ROWS: Patch = 0xffff;
const THREE_ROWS: Patch = 0xff_ffff;

/// What a flag says of the bytes that come next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BlankRun {
    /// So many are background.
    pub len: usize,
    pub then: Outlook,
}

/// What is known of a byte before its pixels are coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outlook {
    Open,
    /// A flag has said that it holds a pixel of the other colour.
    Changes,
}

/// Bytes that share a flag, because the two rows above them and the next byte are background.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group {
    pub len: usize,
    /// Where any of those patches differs from the background.
    ink: Patch,
}

impl Group {
    /// The group that starts at `column`, if one does.
    #[inline(always)]
    pub fn find(patches: &[Patch], column: usize, around: Surround) -> Option<Self> {
        if !column.is_multiple_of(GROUP) {
            return None;
        }
        let ink = |patches: &[Patch]| {
            patches.iter().fold(0, |ink, patch| ink | patch ^ around.background())
        };
        // A whole group has a length that is known, and is tested without a loop.
        let group = match &patches[column..] {
            patches if patches.len() > GROUP => Self { len: GROUP, ink: ink(&patches[..=GROUP]) },
            patches => Self { len: patches.len() - 1, ink: ink(patches) },
        };
        (group.ink & TWO_ROWS == 0).then_some(group)
    }
}

/// The estimates of both kinds of flag.
pub(super) struct BlankFlags {
    groups: [[AdaptiveBit; 8]; ACTIVITY_LEVELS],
    /// Which byte of a group is the first to change.
    first_change: BitTree<GROUP>,
    bytes: [[AdaptiveBit; 64]; ACTIVITY_LEVELS],
    /// A fading count of changes. It tells a line of text, whose letters start together, from the
    /// space above it.
    activity: u32,
}

impl BlankFlags {
    pub const NEW: Self = Self {
        groups: [[NEW_FLAG; 8]; ACTIVITY_LEVELS],
        first_change: BitTree::EVEN,
        bytes: [[NEW_FLAG; 64]; ACTIVITY_LEVELS],
        activity: 0,
    };

    /// Codes, as one step, how many bytes of a group are background. `ahead` starts with the group
    /// when encoding.
    #[inline(always)]
    pub fn code_group<C: Side>(
        &mut self,
        side: &mut C,
        around: Surround,
        Group { len, ink }: Group,
        ahead: &[u8],
    ) -> Result<BlankRun, Halt> {
        let given = if C::DECODES { 0 } else { leading(around.background() as u8, &ahead[..len]) };
        let context = around.left & 1
            | u32::from(around.contrast().left != 0) << 1
            | u32::from(ink != 0) << 2;
        let flag = &mut self.groups[self.level()][context as usize];
        if !flag.read(side, given < len) {
            side.commit()?;
            flag.learn(false);
            self.activity /= 4;
            return Ok(BlankRun { len, then: Outlook::Open });
        }
        let first = self.first_change.read(side, given);
        side.commit()?;
        if first >= len {
            return Err(Halt::Invalid("a change of colour lies beyond its row"));
        }
        flag.learn(true);
        self.first_change.learn(first);
        self.activity = self.activity / 4 + ACTIVITY_OF_CHANGE;
        Ok(BlankRun { len: first, then: Outlook::Changes })
    }

    /// Codes, as one step, whether a byte whose surround [is blank](is_blank) is background.
    #[inline(always)]
    pub fn code_byte(
        &mut self,
        side: &mut impl Side,
        around: Surround,
        given: u8,
    ) -> Result<Outlook, Starved> {
        let contrast = around.contrast();
        let sides =
            contrast.upper_left & (EACH_ROW * 0x0f) | contrast.upper_right & (EACH_ROW * 0xf0);
        let blank_rows_above = contrast.upper.trailing_zeros() / u8::BITS;
        let context = around.left & 1
            | u32::from(contrast.left as u8 != 0) << 1
            | u32::from(sides & THREE_ROWS != 0) << 2
            | (blank_rows_above % 8) << 3;
        let flag = &mut self.bytes[self.level()][context as usize];
        let changes = flag.read(side, given != around.background() as u8);
        side.commit()?;
        flag.learn(changes);
        self.activity = self.activity * 7 / 8 + ACTIVITY_OF_CHANGE * u32::from(changes);
        Ok(if changes { Outlook::Changes } else { Outlook::Open })
    }

    #[inline(always)]
    fn level(&self) -> usize {
        (2 * self.activity + 1).ilog2() as usize
    }
}

/// Whether a byte gets a flag: the three pixels before it are background, and so are the two rows
/// above it, to two pixels beyond either end.
#[inline(always)]
pub(super) fn is_blank(around: Surround) -> bool {
    let Surround { upper_left, upper, upper_right, left } = around.contrast();
    let above = upper_left & (EACH_ROW * 0x03) | upper | upper_right & (EACH_ROW * 0xc0);
    above & TWO_ROWS | Patch::from(left & 0b111) == 0
}

/// How many bytes at the start of `group` are `background`.
#[inline(always)]
fn leading(background: u8, group: &[u8]) -> usize {
    match <[u8; GROUP]>::try_from(group) {
        Ok(whole) => {
            let ink = u64::from_le_bytes(whole) ^ u64::from_le_bytes([background; GROUP]);
            (ink.trailing_zeros() / u8::BITS) as usize
        }
        Err(_) => group.iter().take_while(|&&byte| byte == background).count(),
    }
}

#[cfg(test)]
mod tests {
    use super::super::rows::RowCursor;
    use super::*;
    use crate::entropy::{Decoder, Encoder};

    #[test]
    fn a_change_beyond_a_short_group_is_refused() {
        let (mut wire, white) = (alloc::vec::Vec::new(), RowCursor::at(0).surround(&[0; 2]));
        let group = |len| Group { len, ink: 0 };
        let mut encoder = Encoder::new(&mut wire);
        let sent = { BlankFlags::NEW }.code_group(
            &mut encoder,
            white,
            group(GROUP),
            &[0, 0, 0, 0, 0, 1, 0, 0],
        );
        encoder.pin();
        let read =
            |len| { BlankFlags::NEW }.code_group(&mut Decoder::new(&wire), white, group(len), &[]);
        assert_eq!(sent, Ok(BlankRun { len: 5, then: Outlook::Changes }));
        assert_eq!(read(6), sent);
        assert_eq!(read(5), Err(Halt::Invalid("a change of colour lies beyond its row")));
    }
}
