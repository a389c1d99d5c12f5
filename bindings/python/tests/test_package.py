"""The installed package. SWITCHBACK is the command, and GOLDEN the folder of golden streams."""

import array
import asyncio
import io
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import switchback
from switchback import aio, parts

GOLDEN = Path(os.environ["GOLDEN"])
PROFILE = switchback.Profile((GOLDEN / "events.profile").read_bytes())
LINES = [b'{"id":%d,"status":%d}\n' % (n, 200 + n * n % 7) for n in range(4000)]
TEXT = b"".join(LINES)
WAVE = (900 * np.sin(np.arange(12_000) / 30)).astype("i2").reshape(-1, 3)


def rust(data, *flags):
    command = [os.environ["SWITCHBACK"], *map(str, flags)]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def test_every_golden_stream_opens():
    paths = sorted(GOLDEN.glob("*.swb"))
    assert len(paths) > 36
    for path in paths:
        expected = rust(path.read_bytes(), "-d", "--profile", GOLDEN / "events.profile")
        assert switchback.decompress(path.read_bytes(), profile=PROFILE) == expected


@pytest.mark.parametrize("effort", ["fast", "medium", "normal", "best"])
def test_it_writes_the_same_bytes_as_rust(effort):
    flags = ["--format=2", "--memory=2M", f"--effort={effort}"]
    assert switchback.compress(TEXT, effort=effort) == rust(TEXT, *flags)
    assert switchback.compress(WAVE, effort=effort) == rust(
        WAVE.tobytes(), *flags, "--layout=i16x3"
    )


@pytest.mark.parametrize(
    ("shape", "dtype", "layout"),
    [
        ((99,), "<f8", "f64x1"),
        ((99, 6), ">i2", "i16bex6"),
        ((20, 900), "<f4", "f32x1"),
        ((40, 30), "u1", "gray8:30"),
        ((2, 40, 30), ">u2", "gray16be:30"),
        ((40, 30, 3), "u1", "rgb8:30"),
        ((99,), "<c8", "f32x2"),
        ((99,), "<M8[ns]", "i64x1"),
        ((99,), "<i8,<f4,u1", "records:i64,f32,u8"),
        ((99,), "<i8,S3", "auto"),
        ((0, 3), "<i4", "auto"),
        ((), "<i4", "i32x1"),
        ((99,), "?", "auto"),
    ],
)
def test_an_array_gives_its_layout(shape, dtype, layout):
    values = np.ones(shape, dtype)
    assert switchback.layout_of(values) == layout
    for version in (1, 2):
        assert (
            switchback.decompress(switchback.compress(values, format=version)) == values.tobytes()
        )


def test_it_takes_any_buffer():
    for data in [bytearray(TEXT), memoryview(TEXT)[::3], array.array("d", range(99)), WAVE.T]:
        assert switchback.decompress(switchback.compress(data)) == memoryview(data).tobytes()
    for data in ["text", np.array([None])]:
        with pytest.raises(TypeError):
            switchback.compress(data)


def test_errors_name_their_cause():
    wire = switchback.compress(TEXT)
    with pytest.raises(ValueError, match="effort fast needs format 2"):
        switchback.compress(b"", effort="fast", format=1)
    with pytest.raises(switchback.TruncatedError):
        switchback.decompress(wire[:-1])
    with pytest.raises(switchback.SwitchbackError, match="limit of 100 bytes"):
        switchback.decompress(wire, max_output=100)
    for decode in (switchback.decompress, switchback.SwitchbackDecompressor().decompress):
        with pytest.raises(switchback.SwitchbackError, match="damaged"):
            decode(wire[:-1] + bytes([wire[-1] ^ 1]))


def test_incremental_objects_behave_as_those_of_lzma():
    sender, receiver = switchback.SwitchbackCompressor(), switchback.SwitchbackDecompressor()
    for effort, line in zip(["fast", "best"] * 9, LINES, strict=False):
        sender.set_effort(effort)
        assert receiver.decompress(sender.compress(line) + sender.sync()) == line
        assert receiver.needs_input
    assert receiver.decompress(sender.compress(TEXT) + sender.flush() + b"next", 10) == TEXT[:10]
    assert not (receiver.needs_input or receiver.eof)
    assert receiver.decompress(b"") == TEXT[10:]
    assert (receiver.eof, receiver.unused_data) == (True, b"next")
    with pytest.raises(EOFError):
        receiver.decompress(b"")
    with pytest.raises(ValueError, match="finished"):
        sender.compress(b"more")


def test_files_append_seek_and_keep_text(tmp_path):
    path = tmp_path / "events.swb"
    for mode in ("wb", "ab"):
        with switchback.open(path, mode, effort="fast") as file:
            file.writelines(LINES)
    with pytest.raises(ValueError, match="is no effort"):
        switchback.open(path, "wb", effort="hard")
    with switchback.open(path) as file:
        assert list(file) == LINES * 2
        assert (file.seek(5), file.read(9)) == (5, TEXT[5:14])
        assert (file.seek(-3, io.SEEK_END), file.read()) == (2 * len(TEXT) - 3, TEXT[-3:])
    with switchback.open(path, "wt", encoding="utf-8") as file:
        print("größer", file=file, flush=True)
        assert (
            switchback.decompress(path.read_bytes(), may_end_at_flush=True) == "größer\n".encode()
        )
    with switchback.open(path, "rt", encoding="utf-8") as file:
        assert file.read() == "größer\n"
    with pytest.raises(EOFError), switchback.open(io.BytesIO(path.read_bytes()[:-2])) as file:
        file.read()


def test_other_threads_run_while_it_codes():
    # With so long an interval, this thread runs on only if the other gives up the GIL.
    steps, content, interval = [], memoryview(TEXT * 20), sys.getswitchinterval()
    worker = threading.Thread(
        target=lambda: steps.append(switchback.compress(content, effort="best"))
    )
    sys.setswitchinterval(1000)
    try:
        worker.start()
        steps.append("meanwhile")
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert steps[0] == "meanwhile"


def test_profiles_and_packets():
    profile = pickle.loads(pickle.dumps(switchback.Profile.train(LINES[:500])))
    packer = switchback.Packer(profile, checksum="crc32")
    packet = packer.pack(LINES[900])
    assert len(packet) < len(LINES[900])
    assert packer.unpack(packet) == LINES[900]
    with pytest.raises(switchback.SwitchbackError):
        switchback.Packer(PROFILE, checksum="crc32").unpack(packet)


def test_asyncio_streams_hold_a_conversation():
    async def echo(reader, writer):
        compressed = aio.StreamWriter(writer, effort="fast")
        async for line in aio.StreamReader(reader):
            compressed.write(line)
            await compressed.drain()
        await compressed.aclose()

    async def talk():
        async with await asyncio.start_server(echo, "127.0.0.1", 0) as server:
            reader, writer = await aio.open_connection(*server.sockets[0].getsockname())
            for line in LINES[:20]:
                writer.write(line)
                await writer.drain()
                assert await reader.readline() == line
            writer.write(TEXT)
            await writer.finish()
            assert await reader.readexactly(7) + await reader.read() == TEXT
            await writer.aclose()

    asyncio.run(asyncio.wait_for(talk(), 60))


def test_parts_are_read_by_range_and_by_rust():
    file = io.BytesIO()
    with parts.PartWriter(file, part_size=10_000) as writer:
        writer.write(TEXT)
    assert rust(file.getvalue(), "-d") == TEXT
    reader = parts.RangeReader(file)
    assert reader.read(9_990, 30_001) == TEXT[9_990:30_001]
    shares = [reader.starting_in(at, at + 300) for at in range(0, len(file.getvalue()), 300)]
    assert b"".join(reader.decode(part) for share in shares for part in share) == TEXT
    with pytest.raises(ValueError, match="not within"):
        reader.read(0, len(TEXT) + 1)


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_zarr_and_numcodecs_find_the_codec_by_name(tmp_path, zarr_format):
    import zarr

    compressor = (
        {"id": "switchback"} if zarr_format == 2 else {"name": "switchback", "configuration": {}}
    )
    store = zarr.create_array(
        tmp_path, data=WAVE, chunks=(1000, 3), compressors=compressor, zarr_format=zarr_format
    )
    assert store.nbytes_stored() < WAVE.nbytes / 4
    assert np.array_equal(zarr.open_array(tmp_path)[:], WAVE)


def test_fsspec_infers_the_compression(tmp_path):
    import fsspec

    import switchback.fsspec

    path = tmp_path / "events.swb"
    with fsspec.open(str(path), "wb", compression="infer") as file:
        file.write(TEXT)
    assert switchback.decompress(path.read_bytes()) == TEXT
    with fsspec.open(str(path), "rt", compression="switchback") as file:
        assert file.readline().encode() == LINES[0]
