"""The codec "switchback" for Zarr's format 3."""

import asyncio
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

from ._arrays import layout_for
from ._options import Effort
from ._streams import compress, decompress

NAME = "switchback"


@dataclass(frozen=True)
class SwitchbackCodec(BytesBytesCodec):
    """A compressor. Without a `layout`, each chunk's type and shape give it."""

    effort: Effort = "normal"
    layout: str | None = None
    is_fixed_size = False

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": NAME, "configuration": {"effort": self.effort, "layout": self.layout}}

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        # Zarr writes little-endian bytes unless it is told otherwise.
        typestr = chunk_spec.dtype.to_native_dtype().newbyteorder("<").str
        layout = self.layout or layout_for(typestr, chunk_spec.shape)
        content = chunk_data.as_numpy_array().data
        wire = await asyncio.to_thread(lambda: compress(content, effort=self.effort, layout=layout))
        return chunk_spec.prototype.buffer.from_bytes(wire)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        content = await asyncio.to_thread(decompress, chunk_data.as_numpy_array().data)
        return chunk_spec.prototype.buffer.from_bytes(content)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size depends on the content")
