//! `format.md`: layouts and the types of samples.

use super::coder::Coder;
use super::{Result, require};

#[derive(Clone, Copy, PartialEq)]
pub struct Type {
    pub size: usize,
    pub unsigned: bool,
    /// The bits of the stored mantissa, and 0 for an integer.
    pub mantissa: usize,
}

impl Type {
    fn read(coder: &mut Coder) -> Result<Type> {
        let t = coder.bits(4);
        require(t < 14, "the type of a sample")?;
        Ok(Type {
            size: [1, 1, 2, 2, 3, 3, 4, 4, 8, 8, 2, 2, 4, 8][t],
            unsigned: t < 10 && t & 1 == 0,
            mantissa: if t < 10 { 0 } else { [10, 7, 23, 52][t - 10] },
        })
    }

    pub fn bits(self) -> usize {
        8 * self.size
    }

    /// `x` modulo 2^B.
    pub fn wrap(self, x: i64) -> u64 {
        x as u64 & (u64::MAX >> (64 - self.bits()))
    }

    /// The word with its sign extended, unless the type is an unsigned integer.
    pub fn extend(self, word: u64) -> i64 {
        let unused = if self.unsigned { 0 } else { 64 - self.bits() };
        (word << unused) as i64 >> unused
    }

    pub fn is_f32_or_f64(self) -> bool {
        self.mantissa >= 23
    }

    /// The f32 or f64 that a word holds.
    pub fn value(self, word: u64) -> f64 {
        if self.size == 4 { f32::from_bits(word as u32) as f64 } else { f64::from_bits(word) }
    }

    /// The word of the f32 or f64 that is nearest to `x`.
    pub fn round(self, x: f64) -> u64 {
        if self.size == 4 { (x as f32).to_bits() as u64 } else { x.to_bits() }
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Layout {
    pub kind: usize,
    pub big_endian: bool,
    /// The type of each channel or field. Images have none.
    pub types: Vec<Type>,
    pub width: usize,
}

impl Layout {
    pub fn read(coder: &mut Coder) -> Result<Layout> {
        let kind = coder.bits(3);
        require(kind != 7, "the kind of a layout")?;
        let big_endian = matches!(kind, 0 | 3 | 6) && coder.flag();
        let mut layout = Layout { kind, big_endian, types: Vec::new(), width: 0 };
        if kind == 0 {
            let ty = Type::read(coder)?;
            layout.types = vec![ty; coder.bits(8) + 1];
        } else if kind == 6 {
            for _ in 0..coder.bits(5) + 1 {
                layout.types.push(Type::read(coder)?);
            }
        } else {
            layout.width = coder.bits(20) + 1;
        }
        Ok(layout)
    }

    /// The bytes of a pixel, for the kinds 2 to 5.
    pub fn pixel(&self) -> usize {
        self.kind - 1
    }

    /// Where channel `c` starts in a frame.
    pub fn offset(&self, c: usize) -> usize {
        self.types[..c].iter().map(|ty| ty.size).sum()
    }

    /// The channel that holds byte `phase` of a frame, and the bytes of its word before that one.
    pub fn locate(&self, mut phase: usize) -> (usize, usize) {
        let mut c = 0;
        while phase >= self.types[c].size {
            phase -= self.types[c].size;
            c += 1;
        }
        (c, phase)
    }

    pub fn period(&self) -> usize {
        match self.kind {
            0 | 6 => self.offset(self.types.len()),
            1 => self.width.div_ceil(8),
            _ => self.pixel() * self.width,
        }
    }
}
