#!/usr/bin/env python3
"""Time to deliver content over links of several rates: benches/links.py FOLDER [COMMAND].

The files of the folder, repeated as needed, pass through an encoder, a pipe of limited rate and a
decoder. It needs zstd and two idle cores. The output is tab-separated, for benches/plot.py.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MEGABITS = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000)
ZSTD_LEVELS = (1, 3, 9, 17)
# Enough content for some seconds at a usual ratio, within these limits in bytes.
SECONDS, RATIO, LEAST, MOST = 3, 6, 10_000_000, 300_000_000
# A run is abandoned after so many seconds, and judged by what it had read until then.
PATIENCE = 2 * SECONDS + 4
# The link sends at most this many seconds' worth at once, and saves up no more than that.
SLICE = 0.005


def deliver(source: Path, encode: list[str], decode: list[str], rate: float) -> float:
    """Seconds for each megabyte of `source`, over a link of `rate` bytes a second."""
    with source.open("rb") as content:
        sender = subprocess.Popen(encode, stdin=content, stdout=subprocess.PIPE, bufsize=0)
        quiet = subprocess.DEVNULL
        receiver = subprocess.Popen(decode, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
        assert sender.stdout and receiver.stdin
        start = busy_until = time.monotonic()
        while piece := sender.stdout.read(min(1 << 16, int(rate * SLICE))):
            now = time.monotonic()
            if now - start > PATIENCE:
                sender.kill()
                break
            busy_until = max(busy_until, now - SLICE) + len(piece) / rate
            time.sleep(max(0.0, busy_until - now))
            receiver.stdin.write(piece)
            receiver.stdin.flush()
        receiver.stdin.close()
        if any([sender.wait(), receiver.wait()]) and not piece:
            sys.exit(f"{' '.join(encode)} failed")
        taken = os.lseek(content.fileno(), 0, os.SEEK_CUR)
        return (time.monotonic() - start) / (taken / 1e6)


def main(folder: str, command: str = "target/release/switchback") -> None:
    files = sorted(path for path in Path(folder).rglob("*") if path.is_file())
    content = b"".join(path.read_bytes() for path in files)
    if not content:
        sys.exit(f"{folder} holds no content")
    contenders = [("switchback", "adaptive", [command, "--effort", "adaptive"])]
    contenders += [("zstd", f"-{n}", ["zstd", "--single-thread", f"-{n}"]) for n in ZSTD_LEVELS]
    print("codec\tsetting\tmegabits\tseconds")
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "content")
        for megabits in MEGABITS:
            rate = megabits * 1e6 / 8
            size = min(max(int(rate * SECONDS * RATIO), LEAST), MOST)
            source.write_bytes((content * (size // len(content) + 1))[:size])
            for codec, setting, encode in contenders:
                seconds = deliver(source, encode, [encode[0], "-d"], rate)
                print(f"{codec}\t{setting}\t{megabits}\t{seconds:.6f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
