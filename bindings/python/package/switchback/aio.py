"""Compressed asyncio streams. They let the event loop run after every few kilobytes."""

from __future__ import annotations

import asyncio
from typing import TYPE_CHECKING, Any, Self, Unpack

from . import _core
from ._arrays import flat
from ._options import DecodeSettings, EncodeSettings
from ._streams import Feed, SwitchbackCompressor

if TYPE_CHECKING:
    from typing_extensions import Buffer

# The content that is coded in one turn of the event loop: about a millisecond's worth.
PIECE = 1 << 14


class StreamReader:
    """Decodes what an `asyncio.StreamReader` receives. No line may be longer than `limit`."""

    def __init__(
        self,
        reader: asyncio.StreamReader,
        *,
        limit: int = 1 << 16,
        **settings: Unpack[DecodeSettings],
    ) -> None:
        self._reader, self._limit = reader, limit
        self._feed = Feed(_core.DecodeOptions(**settings))
        self._content = bytearray()

    async def _fill(self) -> bool:
        """Decodes more content, and says whether there was any. Cancelling it loses nothing."""
        await asyncio.sleep(0)
        while not (content := self._feed.read(PIECE)):
            if self._feed.pause == "input":
                if not (wire := await self._reader.read(PIECE)):
                    self._feed.decoder.end_of_input()
                    return False
                self._feed.add(wire)
        self._content += content
        return True

    def _take(self, count: int) -> bytes:
        taken = bytes(self._content[:count])
        del self._content[:count]
        return taken

    async def read(self, n: int = -1) -> bytes:
        """Up to `n` bytes as soon as there are any, or all until the end."""
        while (n < 0 or n > 0 and not self._content) and await self._fill():
            pass
        return self._take(len(self._content) if n < 0 else n)

    async def readexactly(self, n: int) -> bytes:
        """So many bytes, or `asyncio.IncompleteReadError`."""
        while len(self._content) < n:
            if not await self._fill():
                raise asyncio.IncompleteReadError(self._take(n), n)
        return self._take(n)

    async def readline(self) -> bytes:
        """The next line with its end, or what is left."""
        while (end := self._content.find(b"\n", 0, self._limit)) < 0:
            if len(self._content) >= self._limit:
                raise ValueError(f"a line is longer than the limit of {self._limit} bytes")
            if not await self._fill():
                return self._take(len(self._content))
        return self._take(end + 1)

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> bytes:
        if line := await self.readline():
            return line
        raise StopAsyncIteration


class StreamWriter:
    """Encodes into an `asyncio.StreamWriter`. `write` only queues; `drain` codes and flushes."""

    def __init__(self, writer: asyncio.StreamWriter, **settings: Unpack[EncodeSettings]) -> None:
        self._writer = writer
        self._queued = bytearray()
        self.compressor = SwitchbackCompressor(**settings)

    def write(self, data: Buffer) -> None:
        """Queues a copy of `data`."""
        self._queued += flat(data)

    async def _encode_queued(self) -> None:
        while self._queued:
            self._writer.write(self.compressor.compress(self._queued[:PIECE]))
            del self._queued[:PIECE]
            if self._queued:
                await self._writer.drain()
                await asyncio.sleep(0)

    async def drain(self) -> None:
        """Sends all that was written, so that the peer can read it."""
        await self._encode_queued()
        self._writer.write(self.compressor.sync())
        await self._writer.drain()

    async def finish(self) -> None:
        """Ends the stream, and the sending half of the connection if it has one."""
        await self._encode_queued()
        if wire := self.compressor.flush():
            self._writer.write(wire)
            await self._writer.drain()
            if self._writer.can_write_eof():
                self._writer.write_eof()

    async def aclose(self) -> None:
        """Ends the stream and closes the connection."""
        try:
            await self.finish()
        finally:
            self._writer.close()
            await self._writer.wait_closed()


async def open_connection(
    host: str,
    port: int,
    *,
    encode: EncodeSettings | None = None,
    decode: DecodeSettings | None = None,
    **connection: Any,
) -> tuple[StreamReader, StreamWriter]:
    """As `asyncio.open_connection`, compressed both ways: the peer of a Rust `Duplex`."""
    reader, writer = await asyncio.open_connection(host, port, **connection)
    try:
        return StreamReader(reader, **(decode or {})), StreamWriter(writer, **(encode or {}))
    except BaseException:
        writer.close()
        raise
