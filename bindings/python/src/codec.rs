//! The encoder, the decoder and the packer.

use std::sync::Mutex;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use switchback::packet::{self, Checksum};
use switchback::{Flush, Stop};

use crate::bridge::{bad_data, bad_setting, detached, lock, stream_error};
use crate::options::{DecodeOptions, EncodeOptions, Profile};

/// The content that is decoded at once.
const PIECE: usize = 64 << 10;

#[pyclass(frozen)]
pub(crate) struct Encoder(Mutex<switchback::Encoder>);

impl Encoder {
    fn encode(&self, content: &[u8], then: Flush) -> PyResult<Vec<u8>> {
        let mut wire = Vec::new();
        lock(&self.0).encode_to_vec(content, &mut wire, then).map_err(stream_error)?;
        Ok(wire)
    }
}

#[pymethods]
impl Encoder {
    #[new]
    fn new(options: &EncodeOptions) -> Self {
        Self(Mutex::new(switchback::Encoder::with_options(&options.0)))
    }

    fn write(&self, py: Python<'_>, content: PyBuffer<u8>) -> PyResult<Vec<u8>> {
        detached(py, &content, |content| self.encode(content, Flush::None))
    }

    fn flush(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| self.encode(&[], Flush::Sync))
    }

    fn finish(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| self.encode(&[], Flush::Finish))
    }

    fn set_effort(&self, py: Python<'_>, effort: &str) -> PyResult<()> {
        let effort = effort.parse().map_err(bad_setting)?;
        py.detach(|| lock(&self.0).set_effort(effort)).map_err(stream_error)
    }

    fn set_layout(&self, py: Python<'_>, layout: &str) -> PyResult<()> {
        let layout = layout.parse().map_err(bad_setting)?;
        py.detach(|| lock(&self.0).set_layout(layout));
        Ok(())
    }
}

/// Why decoding stopped.
#[derive(Clone, Copy)]
enum Pause {
    Input,
    Room,
    End,
}

#[pyclass(frozen)]
pub(crate) struct Decoder(Mutex<switchback::Decoder>);

impl Decoder {
    fn decode(&self, wire: &[u8], most: usize) -> PyResult<(Vec<u8>, usize, Pause)> {
        let (mut decoder, mut content, mut taken) = (lock(&self.0), Vec::new(), 0);
        let mut piece = vec![0; PIECE.min(most)];
        loop {
            let room = piece.len().min(most - content.len());
            let progress = match decoder.decode(&wire[taken..], &mut piece[..room]) {
                Ok(progress) => progress,
                // The error sticks, so the next call reports it.
                Err(_) if !content.is_empty() => return Ok((content, taken, Pause::Room)),
                Err(error) => return Err(stream_error(error)),
            };
            content.extend_from_slice(&piece[..progress.produced]);
            taken += progress.consumed;
            match progress.stop {
                Stop::NeedsInput => return Ok((content, taken, Pause::Input)),
                Stop::Finished => return Ok((content, taken, Pause::End)),
                Stop::NeedsRoom if content.len() == most => {
                    return Ok((content, taken, Pause::Room));
                }
                Stop::NeedsRoom | Stop::Yield | Stop::Flushed => {}
            }
        }
    }
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(options: &DecodeOptions) -> Self {
        Self(Mutex::new(switchback::Decoder::with_options(&options.0)))
    }

    /// At most `most` bytes of content, how much of `wire` that took, and why it stopped.
    fn read(
        &self,
        py: Python<'_>,
        wire: PyBuffer<u8>,
        most: usize,
    ) -> PyResult<(Vec<u8>, usize, &'static str)> {
        let (content, taken, pause) = detached(py, &wire, |wire| self.decode(wire, most))?;
        let pause = match pause {
            Pause::Input => "input",
            Pause::Room => "room",
            Pause::End => "end",
        };
        Ok((content, taken, pause))
    }

    fn end_of_input(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| lock(&self.0).end_of_input()).map_err(stream_error)
    }
}

/// Packs messages that decode alone and in any order, against a profile that both ends hold.
#[pyclass(frozen, module = "switchback")]
pub(crate) struct Packer(Mutex<packet::Packer>);

#[pymethods]
impl Packer {
    #[new]
    #[pyo3(signature = (profile, *, effort="normal", checksum="none", max_message=None))]
    fn new(
        profile: &Profile,
        effort: &str,
        checksum: &str,
        max_message: Option<usize>,
    ) -> PyResult<Self> {
        let checksum = match checksum {
            "none" => Checksum::None,
            "crc32" => Checksum::Crc32,
            _ => {
                return Err(bad_setting(format!(
                    "{checksum:?} is no checksum; expected none or crc32"
                )));
            }
        };
        let mut packer = packet::Packer::new(profile.0.clone())
            .effort(effort.parse().map_err(bad_setting)?)
            .checksum(checksum);
        if let Some(limit) = max_message {
            packer = packer.max_message(limit);
        }
        Ok(Self(Mutex::new(packer)))
    }

    /// The packet of a message.
    fn pack(&self, py: Python<'_>, message: PyBuffer<u8>) -> PyResult<Vec<u8>> {
        let mut packet = Vec::new();
        detached(py, &message, |it| lock(&self.0).pack(it, &mut packet).map_err(bad_data))?;
        Ok(packet)
    }

    /// The message in a packet.
    fn unpack(&self, py: Python<'_>, packet: PyBuffer<u8>) -> PyResult<Vec<u8>> {
        let mut message = Vec::new();
        detached(py, &packet, |it| lock(&self.0).unpack(it, &mut message).map_err(bad_data))?;
        Ok(message)
    }
}
