"""A lossless streaming codec that switches models as the data changes, in the manner of `lzma`.

>>> decompress(compress(b"a rose is a rose is a rose"))
b'a rose is a rose is a rose'

See also `switchback.aio`, `.parts`, `.numcodecs`, `.zarr` and `.fsspec`.
"""

from ._arrays import layout_of
from ._core import Packer, Profile
from ._errors import SwitchbackError, TruncatedError
from ._file import SwitchbackFile, open
from ._options import DecodeSettings, Effort, EncodeSettings
from ._streams import SwitchbackCompressor, SwitchbackDecompressor, compress, decompress

__all__ = [
    "DecodeSettings",
    "Effort",
    "EncodeSettings",
    "Packer",
    "Profile",
    "SwitchbackCompressor",
    "SwitchbackDecompressor",
    "SwitchbackError",
    "SwitchbackFile",
    "TruncatedError",
    "compress",
    "decompress",
    "layout_of",
    "open",
]
