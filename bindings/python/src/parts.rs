//! Files of independent parts.

use std::io::Write;
use std::sync::Mutex;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use switchback::parts::{self, PartSize};

use crate::bridge::{File, bad_data, bad_setting, detached, file_error, lock};
use crate::options::{DecodeOptions, EncodeOptions};

#[pyclass(frozen)]
pub(crate) struct PartWriter(Mutex<parts::PartWriter<File>>);

#[pymethods]
impl PartWriter {
    #[new]
    fn new(file: Py<PyAny>, options: &EncodeOptions, part_size: Option<u64>) -> PyResult<Self> {
        let mut writer = parts::PartWriter::new(File(file), &options.0);
        if let Some(bytes) = part_size {
            writer = writer.part_size(PartSize::new(bytes).map_err(bad_setting)?);
        }
        Ok(Self(Mutex::new(writer)))
    }

    fn write(&self, py: Python<'_>, content: PyBuffer<u8>) -> PyResult<()> {
        detached(py, &content, |content| lock(&self.0).write_all(content).map_err(file_error))
    }

    fn end_part(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| lock(&self.0).end_part()).map_err(file_error)
    }

    fn finish(&self, py: Python<'_>) -> PyResult<()> {
        py.detach(|| lock(&self.0).finish()).map_err(file_error)
    }
}

#[pyclass(frozen)]
pub(crate) struct Index(parts::Index);

#[pymethods]
impl Index {
    #[new]
    fn new(file: Py<PyAny>) -> PyResult<Self> {
        parts::Index::read(&mut File(file)).map(Self).map_err(file_error)
    }

    /// Where each part starts and ends: in the content, and in the file.
    fn parts(&self) -> Vec<(u64, u64, u64, u64)> {
        let ranges = self.0.parts().iter().map(|part| (part.content(), part.wire()));
        ranges.map(|(content, wire)| (content.start, content.end, wire.start, wire.end)).collect()
    }

    fn decode(
        &self,
        py: Python<'_>,
        number: usize,
        wire: PyBuffer<u8>,
        options: &DecodeOptions,
    ) -> PyResult<Vec<u8>> {
        let part = self
            .0
            .parts()
            .get(number)
            .ok_or_else(|| PyIndexError::new_err("there is no such part"))?;
        detached(py, &wire, |wire| part.decode(wire, &options.0).map_err(bad_data))
    }
}
