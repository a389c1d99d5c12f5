"""The numcodecs codec "switchback", which also serves Zarr's format 2."""

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray_like, ndarray_copy

from ._arrays import layout_of
from ._options import Effort
from ._streams import compress, decompress


class Switchback(Codec):  # type: ignore[misc]
    """Without a `layout`, each array's type and shape give it."""

    codec_id = "switchback"

    def __init__(self, effort: Effort = "normal", layout: str | None = None) -> None:
        self.effort, self.layout = effort, layout

    def encode(self, buf: Any) -> bytes:
        # An array in Fortran order is stored as it lies in memory, which is its transpose.
        array = ensure_ndarray_like(buf)
        layout = self.layout or layout_of(array if array.flags.c_contiguous else array.T)
        return compress(ensure_contiguous_ndarray(array), effort=self.effort, layout=layout)

    def decode(self, buf: Any, out: Any = None) -> Any:
        return ndarray_copy(decompress(ensure_contiguous_ndarray(buf)), out)
