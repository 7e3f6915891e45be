"""Draws the pictures that commands write to files."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from collection.errors import CollectionError
from collection.paths import readable
from collection.results import Comparison
from collection.table import Table
from collection.text import one_line

_KINDS = (".png", ".svg", ".pdf")


@contextmanager
def _figure(path: str, size: tuple[float, float]) -> Iterator[Figure]:
    if os.path.splitext(path)[1].lower() not in _KINDS:
        raise CollectionError(f"A plot's name must end in one of {', '.join(_KINDS)}.")
    # A title with dollar signs is text, and one in a script that the font lacks is no error.
    with matplotlib.rc_context({"text.parse_math": False}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(size, dpi=130, layout="constrained")
        yield figure
        try:
            figure.savefig(path)
        except OSError as error:
            raise CollectionError(
                f"{readable(path)} cannot be written: {error.strerror}."
            ) from error


def plot_ratings(tracks: Table, path: str) -> None:
    with _figure(path, (6, 5)) as figure:
        axes = figure.subplots()
        for name, is_sung in (("played", False), ("sung", True)):
            scored = [t for t in tracks if t["ability"] and (t["singing"] is not None) == is_sung]
            if scored:
                axes.scatter(
                    [t["ability"] for t in scored], [t["rating"] for t in scored], label=name
                )
                axes.legend()
        axes.set(xlabel="Ability", ylabel="Listeners' rating, standardised", xlim=(0, 100))


def plot_timing(compared: Comparison, path: str) -> None:
    performances, tempi, timing = compared.performances, compared.tempi, compared.timing
    with _figure(path, (11, 7)) as figure:
        top, *lower = figure.subplots(3, sharex=True, height_ratios=(2, 1, 1))
        curves = np.array(tempi.rows, float)
        lines = [
            top.plot(*curves[curves[:, 0] == n][:, [1, 3]].T, linewidth=1)[0]
            for n in performances.column("performance")
        ]
        if len(lines) <= 10:
            names = (row["artist"] or os.path.basename(row["path"]) for row in performances)
            labels = [f"{n}. {one_line(name)[:30]}" for n, name in enumerate(names, 1)]
            top.legend(lines, labels, ncols=5, fontsize="small")
        top.set(title=one_line(compared.name), ylabel="Tempo, against the mean of all")
        times_s, *deviations = np.array(timing.rows, float).T[:3]
        second = np.hanning(max(3, int(1 / times_s[1])))
        for axes, curve, label in zip(
            lower, deviations, ("Standard deviation", "Entropy (bits)"), strict=True
        ):
            axes.plot(times_s, curve, linewidth=0.4, color="silver")
            smooth = np.convolve(curve, second / second.sum(), "same")
            axes.plot(times_s, smooth, color="black", linewidth=1)
            axes.set(ylabel=label)
        lower[-1].set(xlabel="Time in the reference (s)")
