//! The fields of a record.

use core::fmt;

use super::sample::Sample;
use super::setting::SettingError;

/// The types of a record's fields, from 1 to 32 of them. They follow one another without padding.
///
/// ```
/// use switchback::{ByteOrder, Fields, Layout, Sample};
///
/// let fields = Fields::new(&[Sample::I64, Sample::F32])?;
/// assert_eq!("records:i64,f32".parse::<Layout>()?, Layout::Records(ByteOrder::Little, fields));
/// # Ok::<(), switchback::SettingError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fields {
    /// Two types a byte, the first in the low half.
    packed: [u8; Self::MAX_LEN / 2],
    count: u8,
    bytes: u16,
}

impl Fields {
    /// The most fields in a record.
    pub const MAX_LEN: usize = 32;

    /// Fields of these types, in this order.
    ///
    /// # Errors
    /// If there are none, or over 32.
    pub fn new(types: &[Sample]) -> Result<Self, SettingError> {
        SettingError::check("number of fields", types.len() as u64, 1, Self::MAX_LEN as u64)?;
        let mut packed = [0; _];
        for (index, &sample) in types.iter().enumerate() {
            packed[index / 2] |= (sample as u8) << (4 * (index % 2));
        }
        let bytes = types.iter().map(|sample| sample.bytes() as u16).sum();
        Ok(Self { packed, count: types.len() as u8, bytes })
    }

    /// The type of each field.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Sample> + Clone {
        (0..usize::from(self.count)).map(move |index| {
            Sample::ALL[usize::from(self.packed[index / 2] >> (4 * (index % 2)) & 0xf)].0
        })
    }

    /// The size of one record.
    pub const fn bytes(self) -> usize {
        self.bytes as usize
    }
}

impl fmt::Debug for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}
