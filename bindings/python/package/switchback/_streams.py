"""One call for a whole buffer, and incremental objects."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Unpack

from . import _core
from ._arrays import flat, layout_of
from ._options import DecodeSettings, Effort, EncodeSettings

if TYPE_CHECKING:
    from typing_extensions import Buffer


class SwitchbackCompressor:
    """Encodes one stream a piece at a time."""

    def __init__(self, **settings: Unpack[EncodeSettings]) -> None:
        self._encoder = _core.Encoder(_core.EncodeOptions(**settings))

    def compress(self, data: Buffer) -> bytes:
        """Takes more content, and returns the wire that is ready, which may be none."""
        return self._encoder.write(flat(data))

    def sync(self) -> bytes:
        """Returns the wire that lets a decoder give back all content so far. More may follow."""
        return self._encoder.flush()

    def flush(self) -> bytes:
        """Ends the stream, as in `lzma`, and returns the rest of its wire."""
        return self._encoder.finish()

    def set_effort(self, effort: Effort) -> None:
        """Changes the effort from the next byte on."""
        self._encoder.set_effort(effort)

    def set_layout(self, layout: str) -> None:
        """Changes the layout from the next byte on."""
        self._encoder.set_layout(layout)


class Feed:
    """A decoder, and the wire that it has not taken yet."""

    def __init__(self, options: _core.DecodeOptions) -> None:
        self.decoder = _core.Decoder(options)
        self.wire = memoryview(b"")
        self.pause = "input"

    def add(self, wire: bytes | memoryview) -> None:
        if wire:
            self.wire = memoryview(b"".join([self.wire, wire]) if self.wire else wire)

    def read(self, most: int = sys.maxsize) -> bytes:
        content, taken, self.pause = self.decoder.read(self.wire, most)
        self.wire = self.wire[taken:]
        return content


class SwitchbackDecompressor:
    """Decodes one stream a piece at a time."""

    def __init__(self, **settings: Unpack[DecodeSettings]) -> None:
        self._feed = Feed(_core.DecodeOptions(single_stream=True, **settings))

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Takes more wire, and returns the content that it determines, up to `max_length` bytes."""
        if self.eof:
            raise EOFError("the stream has already ended")
        self._feed.add(flat(data).tobytes())
        content = self._feed.read(max_length if max_length >= 0 else sys.maxsize)
        if self._feed.pause == "room" and len(content) != max_length:
            self._feed.read(0)  # It stopped before a fault, which this raises.
        return content

    @property
    def eof(self) -> bool:
        """Whether the stream has ended."""
        return self._feed.pause == "end"

    @property
    def needs_input(self) -> bool:
        """Whether there is no more content until more wire comes."""
        return self._feed.pause == "input"

    @property
    def unused_data(self) -> bytes:
        """What was given after the end of the stream."""
        return self._feed.wire.tobytes() if self.eof else b""


def compress(data: Buffer, **settings: Unpack[EncodeSettings]) -> bytes:
    """Encodes any buffer as one stream. A NumPy array's type and shape give the default layout."""
    layout = layout_of(data)
    if settings.get("format") != 1 or not layout.startswith(("rgb", "records")):
        settings.setdefault("layout", layout)
    compressor = SwitchbackCompressor(**settings)
    return compressor.compress(data) + compressor.flush()


def decompress(data: Buffer, **settings: Unpack[DecodeSettings]) -> bytes:
    """Decodes one or more streams of either format."""
    feed = Feed(_core.DecodeOptions(**settings))
    feed.add(flat(data))
    pieces = [feed.read()]
    while feed.pause != "input":
        pieces.append(feed.read())
    feed.decoder.end_of_input()
    return b"".join(pieces)
