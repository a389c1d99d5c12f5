//! The extension module under the Python package. Whatever takes long runs without the GIL.

mod bridge;
mod codec;
mod options;
mod parts;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use crate::codec::{Decoder, Encoder, Packer};
    #[pymodule_export]
    use crate::options::{DecodeOptions, EncodeOptions, Profile};
    #[pymodule_export]
    use crate::parts::{Index, PartWriter};
}
