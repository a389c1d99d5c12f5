//! Settings, by name.

use std::ffi::c_char;

use switchback::packet::Checksum;
use switchback::{Check, DecodeOptions, Effort, Format, Memory, Profile};

use crate::handle::{create, null, text};
use crate::status::{Failure, Status, guarded};

/// Settings for encoders, decoders and packers. Each takes a copy of those that concern it.
#[derive(Clone)]
#[cfg_attr(not(feature = "encoder"), expect(dead_code, reason = "the settings stay the same"))]
pub struct Options {
    pub(crate) encoding: switchback::Options,
    pub(crate) decoding: DecodeOptions,
    pub(crate) effort: Effort,
    pub(crate) check: Check,
    pub(crate) max_output: Option<u64>,
    pub(crate) checksum: Checksum,
    pub(crate) max_message: Option<u64>,
    pub(crate) profile: Option<Profile>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            encoding: switchback::Options::new().format(Format::V2),
            decoding: DecodeOptions::new(),
            effort: Effort::default(),
            check: Check::default(),
            max_output: None,
            checksum: Checksum::None,
            max_message: None,
            profile: None,
        }
    }
}

pub(crate) fn unknown(name: &str, value: &str) -> Failure {
    Failure::new(
        Status::ErrorSetting,
        format_args!("there is no setting {name:?} with the value {value:?}"),
    )
}

impl Options {
    fn with(mut self, name: &str, value: &str) -> Result<Self, Failure> {
        let number = || value.parse::<u64>().map_err(|_| unknown(name, value));
        match (name, value) {
            ("effort", _) => self.effort = value.parse()?,
            ("layout", _) => self.encoding = self.encoding.layout(value.parse()?),
            ("format", "1") => self.encoding = self.encoding.format(Format::V1),
            ("format", "2") => self.encoding = self.encoding.format(Format::V2),
            ("check", "periodic") => self.check = Check::Periodic,
            ("check", "flush") => self.check = Check::Flush,
            ("memory", _) => self.encoding = self.encoding.memory(Memory::new(number()?)?),
            ("memory-limit", _) => {
                self.decoding = self.decoding.memory_limit(Memory::new(number()?)?)
            }
            ("max-output", _) => self.max_output = Some(number()?),
            ("checksum", "none") => self.checksum = Checksum::None,
            ("checksum", "crc32") => self.checksum = Checksum::Crc32,
            ("max-message", _) => self.max_message = Some(number()?),
            ("release", "verified") => self.decoding = self.decoding.verified(),
            ("streams", "single") => self.decoding = self.decoding.single_stream(),
            ("end", "flush") => self.decoding = self.decoding.may_end_at_flush(),
            _ => return Err(unknown(name, value)),
        }
        Ok(self)
    }
}

/// Makes the default options, which write format 2.
#[unsafe(no_mangle)]
pub extern "C" fn swb_options_new(options: Option<&mut *mut Options>) -> Status {
    create(options, || Ok(Options::default()))
}

/// Changes one setting. After an error nothing has changed.
///
/// | name | values |
/// | --- | --- |
/// | `effort` | `fast`, `medium`, `normal`, `best`; `adaptive` runs as `normal` |
/// | `layout` | as on the command line: `auto`, `i16x2`, `rgb8:640`, ... |
/// | `format` | `1`, `2` |
/// | `check` | `periodic`, or `flush` for a checksum on every flush |
/// | `memory`, `memory-limit` | the class to write and the largest to read, in bytes |
/// | `max-output` | the most bytes that a decoder hands out |
/// | `release` | `verified` holds content back until its check has passed |
/// | `streams` | `single` stops a decoder after the first stream |
/// | `end` | `flush` lets the input end at a flush |
/// | `checksum` | `none`, or `crc32` for one on every packet |
/// | `max-message` | the most bytes that a packet holds |
#[unsafe(no_mangle)]
pub unsafe extern "C" fn swb_options_set(
    options: Option<&mut Options>,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    guarded(|| {
        let options = options.ok_or_else(|| null("the options"))?;
        // SAFETY: the caller passes C strings or null.
        let (name, value) = unsafe { (text(name, "the name")?, text(value, "the value")?) };
        *options = options.clone().with(name, value)?;
        Ok(Status::Ok)
    })
}

/// Reads a profile's file. Decoders hold every profile that was added; the others use the last.
/// This takes some tens of milliseconds, so keep the options.
#[cfg(feature = "encoder")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn swb_options_add_profile(
    options: Option<&mut Options>,
    file: *const u8,
    len: usize,
) -> Status {
    guarded(|| {
        let options = options.ok_or_else(|| null("the options"))?;
        // SAFETY: the caller passes `len` bytes or null.
        let file = unsafe { crate::buffers::bytes(file, len, "the profile") }?;
        let profile =
            Profile::from_bytes(file).map_err(|error| Failure::new(Status::ErrorProfile, error))?;
        options.encoding = options.encoding.clone().profile(profile.clone());
        options.decoding = options.decoding.clone().profile(profile.clone());
        options.profile = Some(profile);
        Ok(Status::Ok)
    })
}

/// Frees the options, unless they are null. What was made from them lives on.
#[unsafe(no_mangle)]
pub extern "C" fn swb_options_free(options: Option<Box<Options>>) {
    drop(options);
}
