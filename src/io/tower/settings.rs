//! What the layers that encode have in common.

use crate::format::{Effort, Error, Format};
use crate::io::drive::{Drive, Pace};
use crate::pace::Governor;
use crate::stream::{Encoder, Options};

/// A shorter body is sent as it is: a stream's header and trailer would outweigh what is saved.
const MIN_SIZE: u64 = 32;

#[derive(Clone, Debug)]
pub(super) struct BodyEncoding {
    options: Options,
    governor: Option<Governor>,
    pub min_size: u64,
}

impl BodyEncoding {
    pub fn new(options: &Options) -> Result<Self, Error> {
        let format = options.format.unwrap_or(Format::V2);
        Error::unless_in(format, Format::V2, format_args!("an HTTP body"))?;
        Ok(Self { options: options.clone().format(format), ..Self::default() })
    }

    pub fn set_governor(&mut self, governor: Governor) {
        self.options.effort = Effort::Adaptive;
        self.governor = Some(governor);
    }

    /// Whether to encode a body of this length, or of an unknown one.
    pub fn takes(&self, length: Option<u64>) -> bool {
        length.is_none_or(|length| length > 0 && length >= self.min_size)
    }

    pub fn start(&self) -> Drive<Encoder> {
        let mut drive = Drive::encoding(&self.options, Pace::Cooperative);
        if let Some(governor) = &self.governor {
            drive.set_governor(governor.clone()).expect("format 2 has every effort");
        }
        drive
    }
}

impl Default for BodyEncoding {
    fn default() -> Self {
        let options = Options::new().effort(Effort::Adaptive).format(Format::V2);
        Self { options, governor: None, min_size: MIN_SIZE }
    }
}
