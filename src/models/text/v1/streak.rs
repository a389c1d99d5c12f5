//! How a match has fared of late, in one byte, and what the model makes of that.

use crate::models::text::mixing::steps;

/// Below 128, a bit for each of the last seven guesses, set if it was wrong, the newest lowest.
/// From 128 up, no such guess, and the excess is the length. Zero is [`Streak::REFUSED`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Streak(u8);

const CLEAN: u8 = 128;

/// How many values [`Traits::grade`] has.
pub(super) const GRADES: usize = 8;

/// A streak on the scales that the model uses. One look-up replaces some thirty instructions.
#[derive(Clone, Copy, Debug)]
#[repr(align(8))]
pub(super) struct Traits {
    /// How many bytes before the guess agree with the newest, up to 127.
    pub length: u8,
    /// The length, for the flag.
    pub grade: u8,
    /// For the match's own weight.
    pub strength: u8,
    /// For the guess's slot.
    pub kind: u8,
    /// For the shared weights. Zero is left for a guess that the high nibble has ruled out.
    pub standing: u8,
    /// The streak after a wrong guess, and after a right one.
    next: [Streak; 2],
}

impl Streak {
    /// What stands in for the streak of a guess that a flag has refused.
    pub const REFUSED: Self = Self(0);

    pub const fn of_length(length: u8) -> Self {
        Self(CLEAN.saturating_add(length))
    }

    #[inline(always)]
    pub fn after(self, right: bool) -> Self {
        self.traits().next[usize::from(right)]
    }

    #[inline(always)]
    pub fn traits(self) -> &'static Traits {
        static TRAITS: [Traits; 256] = {
            let (mut all, mut streak) = ([Traits::REFUSED; 256], 1);
            while streak < 256 {
                all[streak] = Traits::of(streak as u8);
                streak += 1;
            }
            all
        };
        &TRAITS[usize::from(self.0)]
    }
}

impl Traits {
    const REFUSED: Self =
        Self { length: 0, grade: 0, strength: 0, kind: 0, standing: 1, next: [Streak::REFUSED; 2] };

    const fn of(streak: u8) -> Self {
        let (misses, length) = if streak < CLEAN {
            (streak, streak.trailing_zeros() as u8)
        } else {
            (0, streak - CLEAN)
        };
        let grade = steps(length, &[1, 3, 6, 8, 12, 20, 40]);
        let older = misses << 1 & (CLEAN - 1);
        Self {
            length,
            grade,
            strength: 8 * grade + misses.count_ones() as u8,
            kind: if misses & 3 > 0 { misses & 3 } else { 4 + steps(length, &[6, 16]) },
            standing: 2 + steps(length, &[6, 16]),
            next: [
                Streak(older | 1),
                if older > 0 { Streak(older) } else { Streak::of_length(length + 1) },
            ],
        }
    }
}
