//! The table of the values that an image uses, and how it is sent.
//!
//! Stretched, quantised and shifted images leave most values unused. With a table, a pixel is coded
//! as its *rank*, the number of listed values below it. Without one, every value is its own rank.

use alloc::{vec, vec::Vec};

use super::depth::Depth;
use crate::entropy::{BitTree, Side};
use crate::format::Memory;
use crate::model::Halt;

const WORD: usize = u64::BITS as usize;

/// Each entry of a list starts with a code. Those between these two are the bit length of its gap.
const END: usize = 0;
const SAME_GAP: usize = 18;

#[derive(Clone, Debug)]
pub(super) struct Values {
    /// One bit for each value, set if it is listed.
    listed: Vec<u64>,
    /// For each word of `listed`, how many bits are set before it.
    below: Vec<u16>,
    /// The listed values in order. It is empty when there is no table.
    sorted: Vec<u16>,
    /// The most values that may be listed.
    capacity: usize,
    /// The highest rank.
    top: u16,
    codes: BitTree<32>,
}

/// How far a list of new values has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ValueList {
    /// One more than the last value.
    pub from: usize,
    gap: usize,
    len: usize,
}

impl Values {
    /// At most 2^15, so that counts fit 16 bits. A table of more could not save a bit a pixel.
    fn capacity_in(depth: Depth, memory: Memory) -> usize {
        depth.values().min(memory.bytes() / 64).min(1 << 15)
    }

    pub fn footprint(depth: Depth, memory: Memory) -> usize {
        depth.values() / WORD * 10 + 2 * Self::capacity_in(depth, memory)
    }

    pub fn new(depth: Depth, memory: Memory) -> Self {
        let (words, capacity) = (depth.values() / WORD, Self::capacity_in(depth, memory));
        Self {
            listed: vec![0; words],
            below: vec![0; words],
            sorted: Vec::with_capacity(capacity),
            capacity,
            top: (depth.values() - 1) as u16,
            codes: BitTree::EVEN,
        }
    }

    /// How many values are listed.
    pub fn len(&self) -> usize {
        self.sorted.len()
    }

    #[inline(always)]
    pub fn has_table(&self) -> bool {
        !self.sorted.is_empty()
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn is_listed(&self, value: usize) -> bool {
        self.listed[value / WORD] >> (value % WORD) & 1 == 1
    }

    #[inline(always)]
    pub fn top(&self) -> u16 {
        self.top
    }

    /// A value that is not listed, as another model may have coded, has the rank of a neighbour.
    #[inline(always)]
    pub fn rank(&self, value: u16) -> u16 {
        if !self.has_table() {
            return value;
        }
        let (word, place) = (usize::from(value) / WORD, usize::from(value) % WORD);
        let within = (self.listed[word] & !(u64::MAX << place)).count_ones();
        (self.below[word] + within as u16).min(self.top)
    }

    /// The value of a rank up to [`top`](Self::top).
    #[inline(always)]
    pub fn value(&self, rank: u16) -> u16 {
        self.sorted.get(usize::from(rank)).copied().unwrap_or(rank)
    }

    /// Codes one step of an ascending list of new values: the next value, or the end.
    #[inline(never)]
    pub fn code_entry(
        &mut self,
        side: &mut impl Side,
        list: ValueList,
        given: Option<usize>,
    ) -> Result<Option<ValueList>, Halt> {
        let gap = given.map_or(0, |value| value + 1 - list.from);
        let bit_length = (usize::BITS - gap.leading_zeros()) as usize;
        let code = if gap > 1 && gap == list.gap { SAME_GAP } else { bit_length };
        let code = self.codes.read(side, code);
        let gap = match code {
            END => 0,
            SAME_GAP.. => list.gap,
            length => 1 << (length - 1) | side.bits(length as u32 - 1, gap as u32) as usize,
        };
        side.commit()?;
        self.codes.learn(code);
        if code == END {
            return Ok(None);
        }
        if code > SAME_GAP || gap == 0 {
            return Err(Halt::Invalid("a list of gray values has an unknown code"));
        }
        let value = list.from + gap - 1;
        if value >= self.listed.len() * WORD || self.is_listed(value) {
            return Err(Halt::Invalid("a new gray value is out of range or not new"));
        }
        if self.len() + list.len == self.capacity {
            return Err(Halt::Invalid("the table of gray values overflows"));
        }
        self.listed[value / WORD] |= 1 << (value % WORD);
        Ok(Some(ValueList { from: value + 1, gap, len: list.len + 1 }))
    }

    /// Puts a list that has ended into effect; an empty one drops the table. Returns the work done.
    pub fn settle(&mut self, list: ValueList) -> usize {
        if list.len == 0 {
            self.listed.fill(0);
        }
        self.sorted.clear();
        for (word, (&listed, below)) in self.listed.iter().zip(&mut self.below).enumerate() {
            *below = self.sorted.len() as u16;
            let mut rest = listed;
            while rest != 0 {
                self.sorted.push((word * WORD) as u16 + rest.trailing_zeros() as u16);
                rest &= rest - 1;
            }
        }
        let ranks = if self.has_table() { self.len() } else { self.listed.len() * WORD };
        self.top = (ranks - 1) as u16;
        2 * (self.listed.len() + self.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::entropy::Encoder;
    use crate::format::ByteOrder;

    fn send(values: &mut Values, new: impl IntoIterator<Item = usize>) -> Result<(), Halt> {
        let (mut wire, mut list) = (Vec::new(), ValueList::default());
        let mut new = new.into_iter();
        while let Some(next) = values.code_entry(&mut Encoder::new(&mut wire), list, new.next())? {
            list = next;
        }
        values.settle(list);
        Ok(())
    }

    #[test]
    fn lists_add_up_until_an_empty_one() {
        let mut values = Values::new(Depth::Two(ByteOrder::Big), Memory::MIN);
        send(&mut values, [65_535]).unwrap();
        send(&mut values, [0, 64, 128]).unwrap();
        assert_eq!([0, 1, 64, 128, 9000, 65_535].map(|v| values.rank(v)), [0, 1, 1, 2, 3, 3]);
        assert_eq!([0, 1, 2, 3].map(|rank| values.value(rank)), [0, 64, 128, 65_535]);
        send(&mut values, []).unwrap();
        assert_eq!((values.rank(9000), values.value(2), values.top()), (9000, 2, 65_535));
    }

    #[test]
    fn impossible_lists_are_refused() {
        let mut bytes = Values::new(Depth::One, Memory::MIN);
        let not_new = Err(Halt::Invalid("a new gray value is out of range or not new"));
        send(&mut bytes, [7]).unwrap();
        assert_eq!(send(&mut bytes, [7]), not_new);
        assert_eq!(send(&mut bytes, [256]), not_new);

        let mut words = Values::new(Depth::Two(ByteOrder::Big), Memory::MIN);
        send(&mut words, 0..1024).unwrap();
        let overflows = Err(Halt::Invalid("the table of gray values overflows"));
        assert_eq!(send(&mut words, [1024]), overflows);
    }
}
