//! Python's buffers, files and exceptions, as Rust's.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fmt::Display, slice};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use switchback::Error;

pyo3::import_exception!(switchback._errors, SwitchbackError);
pyo3::import_exception!(switchback._errors, TruncatedError);

pub(crate) fn bad_setting(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub(crate) fn bad_data(error: impl Display) -> PyErr {
    SwitchbackError::new_err(error.to_string())
}

pub(crate) fn stream_error(error: Error) -> PyErr {
    match error {
        Error::Empty | Error::Unfinished { .. } | Error::Truncated { .. } => {
            TruncatedError::new_err(error.to_string())
        }
        Error::NotInFormat { .. } | Error::WriteAfterFinish => bad_setting(error),
        _ => bad_data(error),
    }
}

/// An exception of the file's own passes through, and the rest is about the data.
pub(crate) fn file_error(error: io::Error) -> PyErr {
    error.downcast::<PyErr>().unwrap_or_else(bad_data)
}

/// Threads that share an object take turns. They wait without the GIL.
pub(crate) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on the bytes of `buffer`, without the GIL.
pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    buffer: &PyBuffer<u8>,
    work: impl FnOnce(&[u8]) -> PyResult<T> + Send,
) -> PyResult<T> {
    if !buffer.is_c_contiguous() {
        return Err(bad_setting("the buffer is not contiguous"));
    }
    let bytes = match buffer.len_bytes() {
        0 => &[],
        // SAFETY: the buffer is contiguous, and its exporter keeps it in place while `buffer` lives.
        // As with the standard library's codecs, no other thread may write to it meanwhile.
        len => unsafe { slice::from_raw_parts(buffer.buf_ptr().cast::<u8>(), len) },
    };
    py.detach(|| work(bytes))
}

/// A binary file object. Each call takes the GIL.
pub(crate) struct File(pub Py<PyAny>);

impl File {
    fn with<T>(&self, call: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> io::Result<T> {
        Python::attach(|py| call(self.0.bind(py))).map_err(io::Error::other)
    }
}

impl Read for File {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let bytes: Vec<u8> =
            self.with(|file| file.call_method1("read", (into.len(),))?.extract())?;
        bytes.as_slice().read(into)
    }
}

impl Seek for File {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (offset, whence) = match to {
            SeekFrom::Start(offset) => (i128::from(offset), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        self.with(|file| file.call_method1("seek", (offset, whence))?.extract())
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|file| file.call_method1("write", (PyBytes::new(file.py(), bytes),))?.extract())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|file| file.call_method0("flush").map(drop))
    }
}
