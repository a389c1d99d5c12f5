"""Files, in the manner of `lzma.open`."""

from __future__ import annotations

import builtins
import io
import os
import sys
from typing import IO, TYPE_CHECKING, Any, Literal, overload

from . import _core
from ._arrays import flat
from ._streams import Feed, SwitchbackCompressor

if TYPE_CHECKING:
    from typing_extensions import Buffer

Source = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes]
PIECE = 1 << 16


class _Reader(io.RawIOBase):
    """The content of a file. Seeking decodes up to the place, from the start if it lies behind."""

    def __init__(self, file: IO[bytes], options: _core.DecodeOptions) -> None:
        self._file, self._options = file, options
        self._feed, self._position = Feed(options), 0
        self._start = file.tell() if self.seekable() else 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return hasattr(self._file, "seekable") and self._file.seekable()

    def tell(self) -> int:
        return self._position

    def _decode(self, most: int) -> bytes:
        while most > 0 and not (content := self._feed.read(most)):
            if self._feed.pause == "input":
                # A live source must not be asked for more than it has.
                wire = getattr(self._file, "read1", self._file.read)(PIECE)
                if not wire:
                    self._feed.decoder.end_of_input()
                    return b""
                self._feed.add(wire)
        if most == 0:
            return b""
        self._position += len(content)
        return content

    def readinto(self, buffer: Buffer) -> int:
        view = memoryview(buffer).cast("B")
        content = self._decode(len(view))
        view[: len(content)] = content
        return len(content)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._decode(sys.maxsize), b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        while whence == io.SEEK_END and self._decode(PIECE):
            pass
        goal = offset if whence == io.SEEK_SET else self._position + offset
        if goal < self._position:
            self._file.seek(self._start)
            self._feed, self._position = Feed(self._options), 0
        while goal > self._position and self._decode(min(PIECE, goal - self._position)):
            pass
        return self._position


class SwitchbackFile(io.BufferedIOBase):
    """A compressed binary file, with the settings of `compress` or of `decompress`."""

    def __init__(self, filename: Source, mode: str = "r", **settings: Any) -> None:
        self._file: IO[bytes] | None = None
        self._reader: io.BufferedReader[_Reader] | None = None
        self._compressor: SwitchbackCompressor | None = None
        self._written = 0
        kind = mode.removesuffix("b")
        if kind not in ("r", "w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        # The settings are checked first, so that a bad one empties no file.
        options = _core.DecodeOptions(**settings) if kind == "r" else None
        compressor = None if options else SwitchbackCompressor(**settings)
        self._is_own = isinstance(filename, str | bytes | os.PathLike)
        if isinstance(filename, str | bytes | os.PathLike):
            self._file = builtins.open(filename, kind + "b")  # noqa: SIM115
        else:
            self._file = filename
        self._compressor = compressor
        if options:
            self._reader = io.BufferedReader(_Reader(self._file, options), PIECE)

    def _open_file(self) -> IO[bytes]:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file

    def _reading(self) -> io.BufferedReader[_Reader]:
        self._open_file()
        if self._reader is None:
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader

    def readable(self) -> bool:
        return self._reader is not None

    def writable(self) -> bool:
        return self._compressor is not None

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def fileno(self) -> int:
        return self._open_file().fileno()

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(size)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reading().readline(size)

    def peek(self, size: int = 0) -> bytes:
        return self._reading().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        return self._reading().tell() if self.readable() else self._written

    def write(self, data: Buffer) -> int:
        file, content = self._open_file(), flat(data)
        if self._compressor is None:
            raise io.UnsupportedOperation("the file is not open for writing")
        file.write(self._compressor.compress(content))
        self._written += len(content)
        return len(content)

    def flush(self) -> None:
        """Makes all that was written readable from the file, for about a byte."""
        if self._file is not None and self._compressor is not None:
            self._file.write(self._compressor.sync())
            self._file.flush()

    def close(self) -> None:
        """Ends the stream. A file object that was passed in stays open."""
        file, self._file = self._file, None
        try:
            if file is not None and self._compressor is not None:
                file.write(self._compressor.flush())
        finally:
            if file is not None and self._is_own:
                file.close()
            super().close()


@overload
def open(
    filename: Source,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    **settings: Any,
) -> SwitchbackFile: ...
@overload
def open(
    filename: Source,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **settings: Any,
) -> io.TextIOWrapper: ...
def open(
    filename: Source,
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **settings: Any,
) -> SwitchbackFile | io.TextIOWrapper:
    """Opens a compressed file, by name or on a file object, in binary or text mode."""
    if mode in ("rt", "wt", "xt", "at"):
        binary: Any = SwitchbackFile(filename, mode[0], **settings)
        return io.TextIOWrapper(binary, io.text_encoding(encoding), errors, newline)
    if (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode")
    return SwitchbackFile(filename, mode, **settings)
