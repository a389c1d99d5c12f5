//! What the encoder may be told about the shape of its input.

use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use super::fields::Fields;
use super::sample::{ByteOrder, Sample};
use super::setting::SettingError;
use super::version::Format;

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
    /// `rgb8:WIDTH`: rows of pixels with a byte each for red, green and blue. It needs format 2.
    Rgb8(Width),
    /// `rgba8:WIDTH`: the same with a fourth byte for opacity. It needs format 2.
    Rgba8(Width),
    /// `records:i64,f32`, `recordsbe:u16,f64`, …: records of mixed numbers. It needs format 2.
    Records(ByteOrder, Fields),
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
            Self::Rgb8(width) => 3 * width.get(),
            Self::Rgba8(width) => 4 * width.get(),
            Self::Records(_, fields) => fields.bytes(),
        }
    }

    /// The first format that can carry the layout.
    pub(crate) fn since(self) -> Format {
        match self {
            Self::Rgb8(_) | Self::Rgba8(_) | Self::Records(..) => Format::V2,
            _ => Format::V1,
        }
    }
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
                write!(f, "{}{order}x{}", sample.name(), channels.0)
            }
            Self::Bilevel(width) => write!(f, "bilevel:{}", width.0),
            Self::Gray8(width) => write!(f, "gray8:{}", width.0),
            Self::Gray16(ByteOrder::Little, width) => write!(f, "gray16le:{}", width.0),
            Self::Gray16(ByteOrder::Big, width) => write!(f, "gray16be:{}", width.0),
            Self::Rgb8(width) => write!(f, "rgb8:{}", width.0),
            Self::Rgba8(width) => write!(f, "rgba8:{}", width.0),
            Self::Records(order, fields) => {
                let order = if order == ByteOrder::Big { "be" } else { "" };
                let names: Vec<_> = fields.iter().map(Sample::name).collect();
                write!(f, "records{order}:{}", names.join(","))
            }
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
                bilevel:WIDTH, gray8:WIDTH, gray16le:WIDTH, gray16be:WIDTH, rgb8:WIDTH, \
                rgba8:WIDTH, records:TYPE,TYPE,... or recordsbe:TYPE,TYPE,..."
                .into(),
        };
        let number = |digits: &str| digits.parse::<u64>().map_err(|_| unknown());
        if let Some((kind @ ("records" | "recordsle" | "recordsbe"), names)) = text.split_once(':')
        {
            let order = if kind == "recordsbe" { ByteOrder::Big } else { ByteOrder::Little };
            let types: Option<Vec<_>> = names.split(',').map(Sample::named).collect();
            return Ok(Self::Records(order, Fields::new(&types.ok_or_else(unknown)?)?));
        }
        if let Some((kind, width)) = text.split_once(':') {
            let image: fn(Width) -> Self = match kind {
                "bilevel" => Self::Bilevel,
                "gray8" => Self::Gray8,
                "rgb8" => Self::Rgb8,
                "rgba8" => Self::Rgba8,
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
            let sample = Sample::named(name).ok_or_else(unknown)?;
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
            "rgb8:640",
            "rgba8:1",
            "records:i64,f64,f32",
            "recordsbe:u8",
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
        for text in ["", "i17x1", "i16", "gray8:", "gray16:5", "i16x-1", "records:", "records:i8,"]
        {
            assert!(refusal(text).contains("is no layout"), "{text}");
        }
    }
}
