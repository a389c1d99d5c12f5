#!/usr/bin/env python3
"""Draw what a benchmark printed: benches/plot.py PICTURE.svg < TABLE.

The table is that of `cargo bench --bench folder`, or of benches/links.py. It needs matplotlib.
"""

import csv
import sys
from collections import defaultdict

from matplotlib import pyplot, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

Row = dict[str, str]

COLOURS = {"switchback": "#c2410c", "zstd": "#475569", "lz4_flex": "#0e7490"}
DASHES = ("-", "--", "-.", ":")


def grouped(rows: list[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[column] for column in columns)].append(row)
    return groups


def numbers(rows: list[Row], column: str, scale: float = 1) -> list[float]:
    return [scale * float(row[column]) for row in rows]


def finish(axes: Axes) -> None:
    axes.grid(color="#e2e8f0")
    axes.spines[["top", "right"]].set_visible(False)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:g}")


def size_against_speed(rows: list[Row]) -> Figure:
    figure, panels = pyplot.subplots(1, 2, figsize=(9, 3.6), sharey=True, layout="constrained")
    for axes, way in zip(panels, ("encode", "decode"), strict=True):
        for (codec,), own in grouped(rows, "codec").items():
            speeds, sizes = numbers(own, way), numbers(own, "size", 100)
            axes.plot(speeds, sizes, "o-", color=COLOURS[codec], label=codec)
            for row, place in zip(own, zip(speeds, sizes, strict=True), strict=True):
                shift = (5, -11) if codec == "switchback" else (-16, 5)
                axes.annotate(row["setting"], place, shift, textcoords="offset points", size=8)
        axes.set(xscale="log", xlabel=f"{way}, MB/s")
        finish(axes)
    panels[0].set_ylabel("size, % of the content")
    panels[0].legend(frameon=False)
    return figure


def time_against_rate(rows: list[Row]) -> Figure:
    figure, axes = pyplot.subplots(figsize=(7, 3.8), layout="constrained")
    for index, ((codec, setting), own) in enumerate(grouped(rows, "codec", "setting").items()):
        is_ours = codec == "switchback"
        axes.plot(
            numbers(own, "megabits"),
            numbers(own, "seconds", 100),
            "o-" if is_ours else DASHES[index % len(DASHES)],
            color=COLOURS[codec],
            linewidth=2.2 if is_ours else 1,
            markersize=4,
            label=f"{codec} {setting}",
        )
    axes.set(xscale="log", yscale="log", xlabel="link, Mbit/s", ylabel="seconds to deliver 100 MB")
    axes.legend(frameon=False)
    finish(axes)
    return figure


def main(picture: str) -> None:
    rows = list(csv.DictReader(sys.stdin, delimiter="\t"))
    if not rows:
        sys.exit("the table is empty")
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "switchback"})
    draw = time_against_rate if "megabits" in rows[0] else size_against_speed
    draw(rows).savefig(picture, metadata={"Date": None})


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
