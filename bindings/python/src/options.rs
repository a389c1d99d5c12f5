//! Settings and profiles.

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use switchback::train::Trainer;
use switchback::{Check, Format, Memory};

use crate::bridge::{bad_data, bad_setting, detached};

/// What was learnt from samples of a source, for short streams and packets to start from.
#[pyclass(frozen, module = "switchback")]
pub(crate) struct Profile(pub switchback::Profile);

#[pymethods]
impl Profile {
    /// Reads a profile's file.
    #[new]
    fn new(py: Python<'_>, file: PyBuffer<u8>) -> PyResult<Self> {
        detached(py, &file, |file| {
            switchback::Profile::from_bytes(file).map(Self).map_err(bad_data)
        })
    }

    /// Trains a profile on an iterable of bytes. This can take seconds. With `messages`, each is one
    /// whole message, which makes short packets smaller.
    #[staticmethod]
    #[pyo3(signature = (samples, *, messages=false))]
    fn train(samples: &Bound<'_, PyAny>, messages: bool) -> PyResult<Self> {
        let (py, mut trainer) = (samples.py(), Trainer::new());
        for sample in samples.try_iter()? {
            detached(py, &PyBuffer::get(&sample?)?, |sample| {
                if messages {
                    trainer.add_message(sample)
                } else {
                    trainer.add(sample)
                }
                Ok(())
            })?;
        }
        py.detach(|| trainer.train()).map(Self).map_err(bad_setting)
    }

    fn __bytes__(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (self.0.to_bytes(),)
    }

    /// The identity by which streams name it.
    #[getter]
    fn id(&self) -> u32 {
        self.0.id().get()
    }
}

#[pyclass(frozen)]
pub(crate) struct EncodeOptions(pub switchback::Options);

#[pymethods]
impl EncodeOptions {
    #[new]
    #[pyo3(signature = (*, effort="normal", layout="auto", format=2, check="periodic", memory=None, profile=None))]
    fn new(
        effort: &str,
        layout: &str,
        format: u64,
        check: &str,
        memory: Option<u64>,
        profile: Option<&Profile>,
    ) -> PyResult<Self> {
        let format = [Format::V1, Format::V2]
            .into_iter()
            .find(|known| u64::from(known.number()) == format)
            .ok_or_else(|| bad_setting(format_args!("the format must be 1 or 2, not {format}")))?;
        let check = match check {
            "periodic" => Check::Periodic,
            "flush" => Check::Flush,
            _ => {
                return Err(bad_setting(format_args!(
                    "{check:?} is no check; expected periodic or flush"
                )));
            }
        };
        let mut options = switchback::Options::new()
            .format(format)
            .check(check)
            .effort(effort.parse().map_err(bad_setting)?)
            .layout(layout.parse().map_err(bad_setting)?)
            .memory(memory.map_or(Ok(Memory::DEFAULT), Memory::new).map_err(bad_setting)?);
        if let Some(Profile(profile)) = profile {
            options = options.profile(profile.clone());
        }
        options.validate().map_err(bad_setting)?;
        Ok(Self(options))
    }
}

#[pyclass(frozen)]
pub(crate) struct DecodeOptions(pub switchback::DecodeOptions);

#[pymethods]
impl DecodeOptions {
    #[new]
    #[pyo3(signature = (*, memlimit=None, max_output=None, profile=None, verified=false, may_end_at_flush=false, single_stream=false))]
    fn new(
        memlimit: Option<u64>,
        max_output: Option<u64>,
        profile: Option<&Profile>,
        verified: bool,
        may_end_at_flush: bool,
        single_stream: bool,
    ) -> PyResult<Self> {
        let limit = memlimit.map(|bytes| Memory::new(bytes.min(Memory::MAX.bytes() as u64)));
        let mut options = switchback::DecodeOptions::new()
            .memory_limit(limit.unwrap_or(Ok(Memory::DEFAULT_LIMIT)).map_err(bad_setting)?)
            .max_output(max_output.unwrap_or(u64::MAX));
        if let Some(Profile(profile)) = profile {
            options = options.profile(profile.clone());
        }
        if verified {
            options = options.verified();
        }
        if may_end_at_flush {
            options = options.may_end_at_flush();
        }
        if single_stream {
            options = options.single_stream();
        }
        Ok(Self(options))
    }
}
