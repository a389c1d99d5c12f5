"""A Zarr array and a file of parts on a cluster of processes: python dask_cluster.py [ROWS]"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr
from distributed import Client, LocalCluster

from switchback.parts import PartWriter, RangeReader
from switchback.zarr import SwitchbackCodec

CHANNELS, CHUNK_ROWS, WORKERS = 8, 100_000, 2


def sensors(rows: int) -> Any:
    """Eight channels of 16 bits: slow waves, a random walk and some noise."""
    random = np.random.default_rng(1)
    waves = 3000 * np.sin(np.arange(rows)[:, None] / (90 + 17 * np.arange(CHANNELS)))
    walk = random.normal(0, 2, (rows, CHANNELS)).cumsum(axis=0)
    return (waves + walk + random.normal(0, 3, (rows, CHANNELS))).astype("i2")


def compare_compressors(client: Client, folder: Path, rows: int) -> None:
    values = sensors(rows)
    array = client.persist(da.from_array(values, chunks=(CHUNK_ROWS, CHANNELS)))
    compressors: dict[str, Any] = {
        "warm-up": SwitchbackCodec("fast"),
        "Zarr's default": "auto",
        "switchback, fast": SwitchbackCodec("fast"),
        "switchback, normal": SwitchbackCodec("normal"),
    }
    print(f"{values.nbytes / 1e6:.0f} MB{'size':>22}{'write, MB/s':>14}{'read, MB/s':>14}")
    for name, compressor in compressors.items():
        store: Any = zarr.create_array(
            folder / name,
            shape=values.shape,
            dtype=values.dtype,
            chunks=(CHUNK_ROWS, CHANNELS),
            compressors=compressor,
        )
        start = time.perf_counter()
        da.store(array, store, lock=False)
        middle = time.perf_counter()
        is_same = (da.from_zarr(str(folder / name)) == array).all().compute()
        write, read = (
            values.nbytes / 1e6 / t for t in (middle - start, time.perf_counter() - middle)
        )
        assert is_same
        if name != "warm-up":
            print(f"{name:20}{store.nbytes_stored() / values.nbytes:7.3f}{write:14.0f}{read:14.0f}")


def count_errors(path: Path, start: int, stop: int) -> int:
    """A worker knows only the file and a range of its bytes."""
    with path.open("rb") as file:
        reader = RangeReader(file)
        return sum(reader.decode(part).count(b"ERROR") for part in reader.starting_in(start, stop))


def search_a_log(client: Client, folder: Path, lines: int) -> None:
    path, lines_a_part = folder / "log.swb", 10_000
    with path.open("wb") as file, PartWriter(file, effort="fast") as writer:
        for first in range(0, lines, lines_a_part):
            numbers = range(first, min(first + lines_a_part, lines))
            writer.write(
                "".join(f"{n} {'INFO' if n % 100 else 'ERROR'}\n" for n in numbers).encode()
            )
            writer.end_part()
    size = path.stat().st_size
    step = size // 8 + 1
    tasks = [client.submit(count_errors, path, at, at + step) for at in range(0, size, step)]
    errors = sum(task.result() for task in tasks)
    assert errors == len(range(0, lines, 100))
    print(f"{len(tasks)} tasks found {errors} errors in {lines} lines, stored in {size} bytes")


def main(rows: int) -> None:
    cluster = LocalCluster(
        n_workers=WORKERS, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client, tempfile.TemporaryDirectory() as folder:
        compare_compressors(client, Path(folder), rows)
        search_a_log(client, Path(folder), rows // 10)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 4_000_000)
