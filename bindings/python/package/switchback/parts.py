"""Files of independent parts, as `switchback -T` writes them, to read by range or on workers."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from types import TracebackType
from typing import IO, TYPE_CHECKING, Self, Unpack

from . import _core
from ._arrays import flat
from ._errors import SwitchbackError
from ._options import DecodeSettings, EncodeSettings

if TYPE_CHECKING:
    from typing_extensions import Buffer


class PartWriter:
    """Writes parts to a binary file. Leaving its `with` block without an error adds the index."""

    def __init__(
        self, file: IO[bytes], *, part_size: int | None = None, **settings: Unpack[EncodeSettings]
    ) -> None:
        self._writer = _core.PartWriter(file, _core.EncodeOptions(**settings), part_size)

    def write(self, data: Buffer) -> None:
        self._writer.write(flat(data))

    def end_part(self) -> None:
        """Ends a part here, so that it holds whole records."""
        self._writer.end_part()

    def finish(self) -> None:
        """Writes the last part and the index. The file stays open."""
        self._writer.finish()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        if kind is None:
            self.finish()


@dataclass(frozen=True)
class Part:
    """Where one part lies in the content, and in the file."""

    number: int
    content: range
    wire: range


class RangeReader:
    """Reads the parts of a seekable binary file. It hands out only checked bytes."""

    def __init__(self, file: IO[bytes], **settings: Unpack[DecodeSettings]) -> None:
        self._file, self._options = file, _core.DecodeOptions(**settings)
        self._index, self._max_output = _core.Index(file), settings.get("max_output")
        self.parts = [
            Part(number, range(*ends[:2]), range(*ends[2:]))
            for number, ends in enumerate(self._index.parts())
        ]

    def decode(self, part: Part) -> bytes:
        """The content of one part."""
        self._file.seek(part.wire.start)
        return self._index.decode(part.number, self._file.read(len(part.wire)), self._options)

    def read(self, start: int, stop: int) -> bytes:
        """The content from `start` up to `stop`, which must lie within the parts."""
        end = self.parts[-1].content.stop if self.parts else 0
        if not 0 <= start <= stop <= end:
            raise ValueError(f"the range {start} to {stop} is not within the parts' {end} bytes")
        if self._max_output is not None and stop - start > self._max_output:
            raise SwitchbackError(f"the range is longer than the limit of {self._max_output} bytes")
        first = bisect_right(self.parts, start, key=lambda part: part.content.stop)
        last = bisect_left(self.parts, stop, key=lambda part: part.content.start)
        return b"".join(
            self.decode(part)[max(start - part.content.start, 0) : stop - part.content.start]
            for part in self.parts[first:last]
            if start < stop
        )

    def starting_in(self, start: int, stop: int) -> list[Part]:
        """The parts that start in this range of the file. Workers that divide it get each once."""
        return [part for part in self.parts if start <= part.wire.start < stop]
