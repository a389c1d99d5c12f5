//! What the encoder may be told about the shape of its input.

use core::{fmt, str::FromStr};

use super::setting::SettingError;

/// The shape of the content. It only tells the encoder which models to consider: any bytes
/// round-trip under any layout, and the decoder is never told.
///
/// ```
/// use switchback::{ByteOrder, Channels, Layout, Sample};
///
/// let stereo = Layout::Samples(Sample::I16, ByteOrder::Little, Channels::new(2)?);
/// assert_eq!("i16x2".parse::<Layout>()?, stereo);
/// # Ok::<(), switchback::SettingError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// `auto`: found from file headers and from the data, anew whenever the data changes.
    #[default]
    Auto,
    /// `bytes`: text, messages, or anything else.
    Bytes,
    /// `bits`: a string of bits, most significant first.
    Bits,
    /// `i16x2`, `f32bex1`, …: numbers in interleaved channels.
    Samples(Sample, ByteOrder, Channels),
    /// `bilevel:WIDTH`: rows of one-bit pixels, each row padded to whole bytes.
    Bilevel(Width),
    /// `gray8:WIDTH`: rows of one-byte pixels.
    Gray8(Width),
    /// `gray16le:WIDTH`, `gray16be:WIDTH`: rows of two-byte pixels.
    Gray16(ByteOrder, Width),
}

impl Layout {
    /// Whether the layout has no frames or rows.
    pub(crate) fn is_unshaped(self) -> bool {
        matches!(self, Self::Auto | Self::Bytes | Self::Bits)
    }

    /// The bytes of one frame or row; 1 where the layout has no geometry.
    pub(crate) fn period(self) -> usize {
        match self {
            Self::Auto | Self::Bytes | Self::Bits => 1,
            Self::Samples(sample, _, channels) => sample.bytes() * channels.get(),
            Self::Bilevel(width) => width.get().div_ceil(8),
            Self::Gray8(width) => width.get(),
            Self::Gray16(_, width) => 2 * width.get(),
        }
    }
}

/// The type of one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sample {
    /// An unsigned integer of 8 bits.
    U8,
    /// A signed integer of 8 bits.
    I8,
    /// An unsigned integer of 16 bits.
    U16,
    /// A signed integer of 16 bits.
    I16,
    /// An unsigned integer of 24 bits, in three bytes.
    U24,
    /// A signed integer of 24 bits, in three bytes.
    I24,
    /// An unsigned integer of 32 bits.
    U32,
    /// A signed integer of 32 bits.
    I32,
    /// An unsigned integer of 64 bits.
    U64,
    /// A signed integer of 64 bits.
    I64,
    /// An IEEE 754 binary16 number.
    F16,
    /// A bfloat16 number: the upper half of a binary32.
    Bf16,
    /// An IEEE 754 binary32 number.
    F32,
    /// An IEEE 754 binary64 number.
    F64,
}

impl Sample {
    /// Every type with its name, in the order of declaration, which is also the order on the wire.
    pub(crate) const ALL: [(Self, &'static str); 14] = [
        (Self::U8, "u8"),
        (Self::I8, "i8"),
        (Self::U16, "u16"),
        (Self::I16, "i16"),
        (Self::U24, "u24"),
        (Self::I24, "i24"),
        (Self::U32, "u32"),
        (Self::I32, "i32"),
        (Self::U64, "u64"),
        (Self::I64, "i64"),
        (Self::F16, "f16"),
        (Self::Bf16, "bf16"),
        (Self::F32, "f32"),
        (Self::F64, "f64"),
    ];

    /// The size of one sample.
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 | Self::F16 | Self::Bf16 => 2,
            Self::U24 | Self::I24 => 3,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }
}

/// The order of the bytes within a sample or a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ByteOrder {
    /// Least significant byte first.
    Little,
    /// Most significant byte first.
    Big,
}

/// A number of interleaved channels, from 1 to 256.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Channels(u16);

impl Channels {
    /// One channel.
    pub const ONE: Self = Self(1);
    /// The most channels that a stream can carry.
    pub const MAX: Self = Self(256);

    /// So many channels.
    ///
    /// # Errors
    /// If `count` is 0 or over 256.
    pub fn new(count: u64) -> Result<Self, SettingError> {
        SettingError::check("number of channels", count, 1, Self::MAX.0.into())?;
        Ok(Self(count as u16))
    }

    /// The number of channels.
    pub const fn get(self) -> usize {
        self.0 as usize
    }
}

/// The width of an image, from 1 to 2<sup>20</sup> pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Width(u32);

impl Width {
    /// The widest image that a stream can carry.
    pub const MAX: Self = Self(1 << 20);

    /// A width of so many pixels.
    ///
    /// # Errors
    /// If `pixels` is 0 or over 2<sup>20</sup>.
    pub fn new(pixels: u64) -> Result<Self, SettingError> {
        SettingError::check("image width", pixels, 1, Self::MAX.0.into())?;
        Ok(Self(pixels as u32))
    }

    /// The number of pixels.
    pub const fn get(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Auto => f.write_str("auto"),
            Self::Bytes => f.write_str("bytes"),
            Self::Bits => f.write_str("bits"),
            Self::Samples(sample, order, channels) => {
                let order = if order == ByteOrder::Big { "be" } else { "" };
                write!(f, "{}{order}x{}", Sample::ALL[sample as usize].1, channels.0)
            }
            Self::Bilevel(width) => write!(f, "bilevel:{}", width.0),
            Self::Gray8(width) => write!(f, "gray8:{}", width.0),
            Self::Gray16(ByteOrder::Little, width) => write!(f, "gray16le:{}", width.0),
            Self::Gray16(ByteOrder::Big, width) => write!(f, "gray16be:{}", width.0),
        }
    }
}

impl FromStr for Layout {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, SettingError> {
        let unknown = || SettingError::Unknown {
            setting: "layout",
            text: text.into(),
            expected: "auto, bytes, bits, TYPExCHANNELS (such as i16x2, i24bex1 or f64x1), \
                bilevel:WIDTH, gray8:WIDTH, gray16le:WIDTH or gray16be:WIDTH"
                .into(),
        };
        let number = |digits: &str| digits.parse::<u64>().map_err(|_| unknown());
        if let Some((kind, width)) = text.split_once(':') {
            let image: fn(Width) -> Self = match kind {
                "bilevel" => Self::Bilevel,
                "gray8" => Self::Gray8,
                "gray16le" => |width| Self::Gray16(ByteOrder::Little, width),
                "gray16be" => |width| Self::Gray16(ByteOrder::Big, width),
                _ => return Err(unknown()),
            };
            return Width::new(number(width)?).map(image);
        }
        if let Some((kind, channels)) = text.split_once('x') {
            let (name, order) = match kind.strip_suffix("be") {
                Some(name) => (name, ByteOrder::Big),
                None => (kind.strip_suffix("le").unwrap_or(kind), ByteOrder::Little),
            };
            let (sample, _) =
                Sample::ALL.into_iter().find(|(_, known)| *known == name).ok_or_else(unknown)?;
            return Ok(Self::Samples(sample, order, Channels::new(number(channels)?)?));
        }
        match text {
            "auto" => Ok(Self::Auto),
            "bytes" => Ok(Self::Bytes),
            "bits" => Ok(Self::Bits),
            _ => Err(unknown()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::string::ToString;

    #[test]
    fn names_round_trip() {
        for name in [
            "auto",
            "bytes",
            "bits",
            "i16x2",
            "bf16bex256",
            "bilevel:9",
            "gray8:1",
            "gray16le:7",
            "gray16be:7",
        ] {
            assert_eq!(name.parse::<Layout>().unwrap().to_string(), name);
        }
        assert_eq!("f32lex3".parse::<Layout>().unwrap().to_string(), "f32x3");
        for (index, (sample, _)) in Sample::ALL.into_iter().enumerate() {
            assert_eq!(sample as usize, index);
        }
    }

    #[test]
    fn refusals_name_the_cause() {
        let refusal = |text: &str| text.parse::<Layout>().unwrap_err().to_string();
        assert_eq!(refusal("i16x257"), "the number of channels must be from 1 to 256, not 257");
        assert_eq!(refusal("gray8:0"), "the image width must be from 1 to 1048576, not 0");
        for text in ["", "i17x1", "i16", "gray8:", "gray16:5", "i16x-1"] {
            assert!(refusal(text).contains("is no layout"), "{text}");
        }
    }
}
